//! Shares a scan's work between threads and shards, and bounds the work on copies.

use std::cell::LazyCell;

use bstr::{BStr, BString, ByteSlice};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::finding::Shard;
use crate::source::Ledger;
use crate::source::git::{Store, TreeEntry};

/// Starting threads takes longer than scanning this many files.
pub(super) const FEW: usize = 8;
/// The most that is scanned of one blob's copies: in git a copy is free, and a scan of it is not.
const MAX_COPIED_BYTES: usize = 1 << 30;

/// Divides the work of one scan.
pub(super) struct Workload<'a> {
    pub ledger: &'a Ledger,
    pub shard: Option<Shard>,
}

impl Workload<'_> {
    /// Whether the piece of work called `name` falls to this shard. It depends on nothing but the
    /// name, so that shards agree though their folders differ by a stray file.
    pub(super) fn owns(&self, name: &[u8]) -> bool {
        self.shard.is_none_or(|shard| {
            let mixed = crc32fast::hash(name).wrapping_mul(0x9E37_79B1);
            (u64::from(mixed) * u64::from(shard.count)) >> 32 == u64::from(shard.index) - 1
        })
    }

    /// Whether a blob of `size` bytes may be scanned for the `nth` time, from 0, under yet another name.
    pub(super) fn affords(&self, first_path: &BStr, nth: usize, size: usize) -> bool {
        let within = nth.saturating_mul(size) <= MAX_COPIED_BYTES;
        if !within {
            let limit = MAX_COPIED_BYTES >> 20;
            let why =
                format!("its copies at other paths pass the limit of {limit} MiB: exclude them");
            self.ledger.gap(first_path, why);
        }
        within
    }

    /// Drops the copies of a blob that the scan cannot afford.
    pub(super) fn limit_copies<T>(
        &self,
        store: Store<'_>,
        files: &mut Vec<T>,
        blob: impl Fn(&T) -> (&BStr, TreeEntry),
    ) {
        let objects = LazyCell::new(|| store.objects());
        let mut seen: FxHashMap<_, (usize, usize, BString)> = FxHashMap::default();
        files.retain(|file| {
            let (path, entry) = blob(file);
            let (copies, size, first) =
                seen.entry(entry.id).or_insert_with(|| (0, 0, path.to_owned()));
            if *copies == 1 {
                *size = objects.size(entry.id).try_into().unwrap_or(usize::MAX);
            }
            *copies += 1;
            self.affords(first.as_bstr(), *copies - 1, *size)
        });
    }

    /// Runs a stage of one step an item, with a `local` for each thread, and joins the results in order.
    pub(super) fn each<I: Sync, L, T: Send>(
        &self,
        stage: &'static str,
        items: &[I],
        local: impl Fn() -> L + Sync + Send,
        work: impl Fn(&L, &I) -> Vec<T> + Sync,
    ) -> Vec<T> {
        let step = |local: &mut L, item: &I| {
            let results = work(local, item);
            self.ledger.step();
            results
        };
        self.ledger.stage(stage, items.len(), || {
            if items.len() <= FEW {
                let mut local = local();
                return items.iter().flat_map(|item| step(&mut local, item)).collect();
            }
            items.par_iter().map_init(local, step).flatten_iter().collect()
        })
    }
}
