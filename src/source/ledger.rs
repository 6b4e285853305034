//! The account of what a scan looked at, skipped and missed, shared by its threads.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::finding::{Exemption, Gap};

/// Counts a scan's work. A progress bar reads it from another thread.
#[derive(Default)]
pub(crate) struct Ledger {
    pub documents: AtomicU64,
    pub bytes: AtomicU64,
    /// Steps of the current stage that are done, of `total`; a total of 0 means unknown.
    pub done: AtomicU64,
    pub total: AtomicU64,
    events: Mutex<Events>,
}

/// The rarer events of a scan.
#[derive(Default)]
pub(crate) struct Events {
    pub stage: &'static str,
    /// When the current stage began, if it is a slow one.
    pub slow_stage_start: Option<Instant>,
    pub stage_times: Vec<(&'static str, Duration)>,
    pub gaps: BTreeSet<Gap>,
    pub notices: BTreeSet<String>,
    pub skipped: BTreeMap<&'static str, u64>,
    /// By family and path, why the family does not judge the file.
    pub unjudged: BTreeMap<(String, String), String>,
    /// Under `--list-silenced`, the inline markers that silence nothing.
    pub unused_markers: BTreeSet<Exemption>,
}

/// What was looked at in one file. A file may be read more than once, and is recorded only once.
#[derive(Default)]
pub(crate) struct Coverage {
    documents: u64,
    bytes: u64,
    skipped: Vec<&'static str>,
    gaps: Vec<Gap>,
    accepted: Vec<Gap>,
}

impl Coverage {
    /// Waives the gaps of a file with these `bytes` if `accepted` has its id, or else says how to.
    pub(crate) fn settle_gaps(&mut self, bytes: &[u8], accepted: &[String]) {
        if self.gaps.is_empty() {
            return;
        }
        let digest = Sha256::digest(bytes);
        let id: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        if accepted.contains(&id) {
            self.skip("files with accepted gaps");
            self.accepted.append(&mut self.gaps);
        }
        for gap in &mut self.gaps {
            gap.why += &format!(
                "; to accept this one version of the file, put `accept-gaps = [\"{id}\"]` in the config"
            );
        }
    }

    pub(super) fn scanned(&mut self, bytes: usize) {
        self.documents += 1;
        self.bytes += bytes as u64;
    }

    pub(super) fn skip(&mut self, kind: &'static str) {
        self.skipped.push(kind);
    }

    pub(super) fn gap(&mut self, what: String, why: String) {
        self.gaps.push(Gap { what, why });
    }
}

impl Ledger {
    /// Counts a file, with what was skipped or missed in it.
    pub(crate) fn record(&self, coverage: Coverage) {
        self.documents.fetch_add(coverage.documents, Relaxed);
        self.bytes.fetch_add(coverage.bytes, Relaxed);
        coverage.skipped.into_iter().for_each(|kind| self.skip(kind));
        coverage.gaps.into_iter().for_each(|gap| self.gap(gap.what, gap.why));
        for Gap { what, .. } in coverage.accepted {
            self.notice(format!("not all of {what} was scanned, as the config accepts"));
        }
    }

    pub(crate) fn events(&self) -> MutexGuard<'_, Events> {
        self.events.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records what could not be looked at, which makes the scan incomplete.
    pub(crate) fn gap(&self, what: impl Display, why: impl Display) {
        self.events().gaps.insert(Gap { what: what.to_string(), why: why.to_string() });
    }

    /// Records what a reader should know.
    pub(crate) fn notice(&self, text: impl Display) {
        self.events().notices.insert(text.to_string());
    }

    /// Counts something that is skipped by design. `kind` is a plural, such as "images".
    pub(crate) fn skip(&self, kind: &'static str) {
        *self.events().skipped.entry(kind).or_default() += 1;
    }

    /// Records a file that a family of rules does not judge, by design.
    pub(crate) fn leave_unjudged(&self, family: &str, path: &str, reason: String) {
        self.events().unjudged.entry((family.to_owned(), path.to_owned())).or_insert(reason);
    }

    /// Counts a document that was scanned.
    pub(crate) fn scanned(&self, bytes: usize) {
        self.documents.fetch_add(1, Relaxed);
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }

    /// Runs one stage of `total` steps, for progress and `--stats`. Stages do not nest.
    pub(crate) fn stage<T>(&self, name: &'static str, total: usize, work: impl FnOnce() -> T) -> T {
        self.events().stage = name;
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
        let start = Instant::now();
        let result = work();
        self.events().stage_times.push((name, start.elapsed()));
        result
    }

    /// A stage whose steps are alike and take seconds each, so that progress can show the time left.
    pub(crate) fn slow_stage<T>(
        &self,
        name: &'static str,
        total: usize,
        work: impl FnOnce() -> T,
    ) -> T {
        self.stage(name, total, || {
            self.events().slow_stage_start = Some(Instant::now());
            let result = work();
            self.events().slow_stage_start = None;
            result
        })
    }

    pub(crate) fn step(&self) {
        self.done.fetch_add(1, Relaxed);
    }
}
