//! A fingerprint names a finding across scans. It is a digest of the finding's rule, file and line
//! of text, and then a number that tells apart the findings that share a digest.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use crate::finding::{Finding, Snippet};

/// The start of a fingerprint. `line` has its secrets hidden, and its white space does not count.
pub(super) fn digest(finding: &Finding, line: &Snippet) -> String {
    let path = finding.path_bytes.as_deref().unwrap_or(finding.path.as_bytes());
    let mut hasher = Sha256::new();
    for part in [finding.rule.as_bytes(), path, finding.member.as_deref().unwrap_or("").as_bytes()]
    {
        hasher.update(part);
        hasher.update([0]);
    }
    for part in [&line.before, &line.at, &line.after] {
        part.split_whitespace().for_each(|word| hasher.update(word));
        hasher.update([0]);
    }
    let digest = hasher.finalize();
    format!("{:016x}", digest[..8].iter().fold(0u64, |value, byte| value << 8 | u64::from(*byte)))
}

/// Finishes the fingerprints of sorted findings, by numbering those that look alike. Those
/// that a marker silences come last, so that they change no other's number.
pub(super) fn number(findings: &mut [Finding]) {
    let mut seen = HashMap::new();
    let (open, marked): (Vec<_>, Vec<_>) =
        findings.iter_mut().partition(|finding| finding.silenced_by.is_none());
    for finding in open.into_iter().chain(marked) {
        let count = seen.entry(finding.fingerprint.clone()).or_insert(0);
        *count += 1;
        finding.fingerprint += &format!(":{count}");
    }
}
