//! Remembers the runs of lines in which a search of history found nothing, since many versions of a
//! file repeat the same edit.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct QuietParts {
    /// Keyed anew in each scan, so that nobody can craft a secret's lines to hash like quiet ones.
    hasher: RandomState,
    hashes: Mutex<FxHashSet<u64>>,
}

impl QuietParts {
    /// Past this many hashes it starts afresh. Little is lost, since the versions of one file are
    /// scanned close together.
    const MOST: usize = 200_000;

    pub(super) fn hash(&self, kind_of_file: impl Hash, lines: &[u8]) -> u64 {
        self.hasher.hash_one((kind_of_file, lines))
    }

    /// Gives `work` the hashes of the quiet parts, under a lock.
    pub(super) fn with(&self, work: impl FnOnce(&mut FxHashSet<u64>)) {
        let mut hashes = self.hashes.lock().unwrap_or_else(PoisonError::into_inner);
        if hashes.len() > Self::MOST {
            hashes.clear();
        }
        work(&mut hashes);
    }
}
