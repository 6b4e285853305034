//! The report for programs: a [`Report`], serialised. It is the one format that is read back.

use serde::Deserialize;

use super::inert;
use crate::finding::Report;

pub(super) fn render(report: &Report) -> serde_json::Result<String> {
    Ok(inert::json(&serde_json::to_string_pretty(report)?, &[]) + "\n")
}

/// Reads a JSON report. The error follows the file's name in a sentence.
pub(crate) fn parse(bytes: &[u8]) -> Result<Report, String> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }

    // A PowerShell redirection writes UTF-16, or a byte-order mark.
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    // serde's own message may quote the file, and the wrong file may hold a secret.
    let refusal = |error: serde_json::Error| {
        let fault = if error.is_eof() { "is cut short" } else { "is not a JSON report of semre's" };
        let (line, column) = (error.line(), error.column());
        format!("{fault} (line {line}, column {column}): write it with `semre scan --format json`")
    };
    let Header { version } = serde_json::from_str(&text).map_err(refusal)?;
    if version > Report::VERSION {
        let known = Report::VERSION;
        return Err(format!("has version {version}, and this semre reads {known}: upgrade semre"));
    }
    let mut report: Report = serde_json::from_str(&text).map_err(refusal)?;
    if report.shard.is_some_and(|shard| !(1..=shard.count).contains(&shard.index)) {
        return Err("names a shard that cannot exist: scan it again".to_owned());
    }
    report.complete &= report.gaps.is_empty();
    Ok(report)
}
