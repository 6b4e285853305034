//! Says once what many findings have in common.
//!
//! When a scan finds one dead path named in dozens of places, or dozens of them in one file, the
//! cause is seldom dozens of slips. More often the path is made at run time, or the file is a record.

use rustc_hash::FxHashMap;

use crate::finding::{Finding, Level};

/// More findings than this with one cause are said once.
const MOST_ALIKE: usize = 8;

/// Of each large group of guesses that share a reason or a file, keeps the first as it is and makes
/// the rest notes. Silenced findings do not count, so they cannot hide a new one.
/// With `keeps_fixes`, those that `--fix` can mend are left alone.
pub(super) fn say_once(findings: &mut [Finding], keeps_fixes: bool) {
    let by_reason = |finding: &Finding| finding.reason.clone().unwrap_or_default();
    lower_groups(findings, keeps_fixes, by_reason, "have the same cause");
    lower_groups(findings, keeps_fixes, |finding| finding.path.clone(), "are in this file");
}

fn lower_groups(
    findings: &mut [Finding],
    keeps_fixes: bool,
    key: impl Fn(&Finding) -> String,
    alike: &str,
) {
    let mut groups = FxHashMap::<_, Vec<&mut Finding>>::default();
    for finding in findings {
        let is_fixed = keeps_fixes && finding.fix.as_ref().is_some_and(|fix| fix.safe);
        let is_shown = finding.level > Level::Note && finding.silenced_by.is_none();
        if finding.may_share_cause && is_shown && !is_fixed {
            groups.entry(key(finding)).or_default().push(finding);
        }
    }
    for group in groups.into_values().filter(|group| group.len() > MOST_ALIKE) {
        let (others, first) = (group.len() - 1, format!("{}:{}", group[0].path, group[0].line));
        for (nth, finding) in group.into_iter().enumerate() {
            let reason = finding.reason.get_or_insert_default();
            if nth == 0 {
                *reason += &format!("; {others} more findings {alike}, and are notes");
            } else {
                *reason += &format!(", but the finding at {first} stands for it");
                finding.level = Level::Note;
            }
        }
    }
}
