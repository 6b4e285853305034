//! Runs the rules that look at every commit on a set of commits, in three passes: learn what each commit did to each
//! path, scan each blob once, and work out a story for the few secrets that turn up.

mod blobs;
mod log;
mod selection;
mod shard;
mod story;

pub(super) use self::selection::Selection;

use self::log::Log;
use crate::finding::Finding;
use crate::scan::Run;
use crate::source::git::Store;
use crate::source::git::packs::Packs;

/// The findings, and under `--shard` a digest of how the paths were shared out.
pub(super) fn scan(
    run: &Run<'_>,
    store: Store<'_>,
    selection: &Selection<'_>,
) -> (Vec<Finding>, Option<String>) {
    let packs = if run.reads_git_quickly() {
        Packs::open(&store.objects().repository)
    } else {
        Packs::default()
    };
    let (log, mut findings) =
        run.ledger.stage("reading commits", 0, || Log::read(run, store, &packs, selection));
    let (mine, plan) = shard::share(run, store, &log);
    let secrets = blobs::scan(run, store, &packs, &log, &mine, selection.repository.as_ref());
    findings.extend(story::tell(run, store, selection, &log, secrets));
    (findings, plan)
}
