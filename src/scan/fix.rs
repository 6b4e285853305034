//! Applies safe fixes to the work tree.

use std::collections::BTreeMap;
use std::ops::Range;
use std::{fs, io};

use bstr::ByteSlice;

use crate::context::Context;
use crate::context::structure::Data;
use crate::finding::Finding;
use crate::source::{Ledger, Root, atomic, content, decode};

/// Applies each safe fix, takes its finding out of `findings`, and says how many there were. A fix
/// that cannot be applied leaves its finding, with a notice; a failed write is a gap.
pub(crate) fn apply(root: &Root, findings: &mut Vec<Finding>, ledger: &Ledger) -> usize {
    let mut by_file = BTreeMap::<&[u8], Vec<Edit<'_>>>::new();
    for (index, finding) in findings.iter().enumerate() {
        if let Some(fix) = finding.fix.as_ref().filter(|fix| fix.safe && finding.member.is_none()) {
            let path = finding.path_bytes.as_deref().unwrap_or(finding.path.as_bytes());
            by_file.entry(path).or_default().push(Edit { index, finding, new: &fix.replacement });
        }
    }
    let mut fixed = vec![false; findings.len()];
    for (path, mut edits) in by_file {
        edits.sort_by_key(|edit| (edit.finding.line, edit.finding.column));
        match rewrite(root, path, &edits) {
            Ok(()) => edits.iter().for_each(|edit| fixed[edit.index] = true),
            Err(Refusal::Unsafe(why)) => {
                ledger.notice(format!("{} was not fixed: {why}", path.as_bstr()));
            }
            Err(Refusal::Failed(error)) => ledger.gap(path.as_bstr(), error),
        }
    }
    let (before, mut fixed) = (findings.len(), fixed.into_iter());
    findings.retain(|_| fixed.next() != Some(true));
    before - findings.len()
}

struct Edit<'a> {
    index: usize,
    finding: &'a Finding,
    new: &'a str,
}

enum Refusal {
    Unsafe(&'static str),
    Failed(io::Error),
}

/// Makes all the edits of one file, or none.
fn rewrite(root: &Root, path: &[u8], edits: &[Edit<'_>]) -> Result<(), Refusal> {
    let file = root.absolute(path);
    // The root is canonical, so any link or `..` on the way makes the two differ.
    let direct =
        file.canonicalize().is_ok_and(|real| real == file && real.starts_with(root.folder()));
    let metadata = fs::symlink_metadata(&file).ok().filter(|found| direct && found.is_file());
    let metadata = metadata.filter(|_| !root.is_bare());
    let metadata = metadata.ok_or(Refusal::Unsafe("it is not a regular file of the work tree"))?;
    if metadata.permissions().readonly() {
        return Err(Refusal::Unsafe("it is read-only"));
    }
    let old = content::read_file(&file).map_err(Refusal::Failed)?;
    let spans = locate(&decode::text(&old), edits)
        .ok_or(Refusal::Unsafe("the work tree no longer has the text that was scanned"))?;
    let new = decode::replace(&old, &spans)
        .ok_or(Refusal::Unsafe("its encoding would not survive the change"))?;
    if !keeps_structure(&path.to_str_lossy(), &decode::text(&old), &decode::text(&new)) {
        return Err(Refusal::Unsafe("it would no longer parse as it does now"));
    }
    match atomic::write_as_owner(&file, &new) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Refusal::Unsafe("it belongs to another user, who would lose it")),
        Err(error) => Err(Refusal::Failed(error)),
    }
}

/// Whether `new` parses if `old` does, into as many values, comments and strings.
fn keeps_structure(path: &str, old: &[u8], new: &[u8]) -> bool {
    let structure = |text: &[u8]| {
        let context = Context::at(path, text, None);
        let data = context.file().format.and_then(|format| Data::parse_strictly(format, text));
        let code = context.outline().ok().flatten().map(|outline| outline.has_errors);
        let texts = context.comments_and_strings().map(|all| all.len());
        (data.map(|data| data.values().count()), code, texts.ok())
    };
    structure(old) == structure(new)
}

/// The span of each edit in `text`, if each finding's text is still at its place.
fn locate<'a>(text: &[u8], edits: &[Edit<'a>]) -> Option<Vec<(Range<usize>, &'a str)>> {
    let mut spans: Vec<(Range<usize>, &str)> = Vec::new();
    let (mut at, mut place) = (0, (1, 1));
    for Edit { finding, new, .. } in edits {
        while place < (finding.line, finding.column) {
            let (letter, length) =
                bstr::decode_utf8(text.get(at..).filter(|rest| !rest.is_empty())?);
            place = if letter == Some('\n') { (place.0 + 1, 1) } else { (place.0, place.1 + 1) };
            at += length;
        }
        let old = finding.raw.expose();
        let rest =
            text[at..].strip_prefix(old).filter(|_| place == (finding.line, finding.column))?;
        let edit = (at..at + old.len(), *new);
        match spans.last() {
            // Two rules may offer the same fix.
            Some(last) if *last == edit => {}
            Some((last, _)) if last.end > at => return None,
            _ if rest.first().is_some_and(u8::is_ascii_alphanumeric) => return None,
            _ => spans.push(edit),
        }
    }
    Some(spans)
}
