//! Remembers the runs of lines in which a search found nothing open, since many deltas repeat one edit.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct QuietParts {
    /// Keyed anew in each scan, so that nobody can make a secret's lines pass for others.
    hasher: RandomState,
    names: Mutex<FxHashSet<u64>>,
}

impl QuietParts {
    /// Past this many it starts afresh: the versions of one file are scanned at about one time.
    const MOST: usize = 200_000;

    pub(super) fn name(&self, profile: impl Hash, lines: &[u8]) -> u64 {
        self.hasher.hash_one((profile, lines))
    }

    pub(super) fn with(&self, work: impl FnOnce(&mut FxHashSet<u64>)) {
        let mut names = self.names.lock().unwrap_or_else(PoisonError::into_inner);
        if names.len() > Self::MOST {
            names.clear();
        }
        work(&mut names);
    }
}
