//! One self-contained page for an auditor to hand on.
//!
//! The page holds the JSON report, and its script draws that with text nodes alone. Its security
//! policy lets only that script and its style sheet run, and lets nothing reach the network.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

use super::{inert, visible, words};
use crate::finding::Report;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("script.js");

pub(super) fn render(report: &Report) -> serde_json::Result<String> {
    // A browser hashes these with `\n`, whatever line breaks they were checked out with.
    let (style, script) = (STYLE.replace('\r', ""), SCRIPT.replace('\r', ""));
    let policy = format!(
        "default-src 'none'; base-uri 'none'; form-action 'none'; style-src {}; script-src {}",
        hash(&style),
        hash(&script),
    );
    let state = match (report.complete, report.findings.is_empty()) {
        (false, _) => "incomplete",
        (true, false) => "findings",
        (true, true) => "quiet",
    };
    let slots = [
        ("policy", policy),
        ("style", style),
        ("script", script),
        ("state", state.to_owned()),
        ("repository", escape(&report.repository)),
        ("verdict", escape(&words::verdict(report))),
        ("omissions", escape(&words::omissions(report).unwrap_or_default().replace('`', ""))),
        ("report", inert::json(&serde_json::to_string(report)?, &['<', '>', '&'])),
    ];
    // One pass, so that what fills a slot is never searched for slots.
    let fill = |piece: &'static str| {
        let (name, rest) = piece.split_once("}}").unwrap_or(("", piece));
        let slot = slots.iter().find(|slot| slot.0 == name);
        [slot.map_or("", |slot| slot.1.as_str()), rest]
    };
    Ok(PAGE.split("{{").flat_map(fill).collect())
}

fn hash(source: &str) -> String {
    format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(source)))
}

/// For an element's text, not for an attribute.
fn escape(text: &str) -> String {
    visible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
