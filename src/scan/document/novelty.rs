//! Decides whether a change is to blame for a finding.

use bstr::{BStr, BString};
use rustc_hash::FxHashMap;

use crate::finding::{Finding, Level, Raw};

/// What the rules for leaks found in a file before a change.
#[derive(Default)]
pub(in crate::scan) struct EarlierFindings {
    /// By a value, and whether a marker silenced it: its highest level, and the file that had it.
    values: FxHashMap<(Raw, bool), (Level, BString)>,
}

/// How a finding compares with what was there before.
#[derive(PartialEq, Eq)]
pub(in crate::scan) enum Novelty<'a> {
    /// The value was not there, or it has lost the marker that silenced it.
    New,
    /// The value was there at a lower level. A password for localhost now opens a real host, say.
    Raised,
    /// The file at this path had the value already, at the same level or above.
    Old(&'a BStr),
}

impl EarlierFindings {
    /// Adds the findings of the earlier file at `path`.
    pub(in crate::scan) fn add(&mut self, path: &BStr, findings: Vec<Finding>) {
        for Finding { raw, level, silenced_by, .. } in findings {
            let key = (raw, silenced_by.is_some());
            if self.values.get(&key).is_none_or(|(highest, _)| *highest <= level) {
                self.values.insert(key, (level, path.to_owned()));
            }
        }
    }

    /// Whether a finding of `value` is new, by value and by level. Every mode asks this function.
    pub(in crate::scan) fn compare(
        &self,
        value: &Raw,
        level: Level,
        is_marked: bool,
    ) -> Novelty<'_> {
        let earlier = |was_marked: bool| self.values.get(&(value.clone(), was_marked));
        let earlier = [earlier(false), earlier(true).filter(|_| is_marked)];
        match earlier.into_iter().flatten().max_by_key(|(level, _)| *level) {
            None => Novelty::New,
            Some((highest, _)) if *highest < level => Novelty::Raised,
            Some((_, path)) => Novelty::Old(path.as_ref()),
        }
    }
}
