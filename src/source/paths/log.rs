//! Which commit removed which path.
//!
//! What a commit removed never changes, so each commit's record is kept in the cache, and a scan
//! reads from git only the commits that are new since. The answer is worked out from the records that
//! the tips reach, so it is the same whatever else the cache holds.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{panic, thread};

use gix::ObjectId;
use gix::objs::FindExt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Cache, Record};
use super::{Trees, unreadable};
use crate::source::Error;

/// The most bytes of removed paths in a history.
const MAX_REMOVED_BYTES: usize = 256 << 20;
/// Fewer new commits than this are quicker to read again than to save.
const WORTH_SAVING: usize = 32;

/// The commit that last removed a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Removal {
    pub commit: ObjectId,
    /// Its first parent, which has the path.
    pub parent: ObjectId,
}

/// A commit that the cache lacks.
struct Commit {
    id: ObjectId,
    tree: ObjectId,
    parents: Vec<ObjectId>,
    time: i64,
}

/// Each file that `tips` or their ancestors removed, with its last removal, the latest first.
pub(crate) fn removals(
    git: &gix::Repository,
    tips: &[ObjectId],
    use_cache: bool,
) -> Result<Vec<(String, Removal)>, Error> {
    let edge = git.shallow_commits().map_err(|error| Error(error.to_string()))?;
    let edge: FxHashSet<_> = edge.iter().flat_map(|edge| edge.iter().copied()).collect();
    // A record from the edge of a shallow clone would be wrong once the clone is deepened.
    let cache = Cache::of(git).filter(|_| use_cache && edge.is_empty());
    let saved = cache.as_ref().and_then(Cache::load).unwrap_or_default();
    let id_length = git.object_hash().len_in_bytes();
    let by_id = |bytes| Record::all(bytes, id_length).map(|record| (record.id, record));
    let mut records: FxHashMap<_, _> = by_id(&saved).collect();

    let commits = walk(git, tips, &edge, |id| records.contains_key(id.as_bytes()))?;
    let fresh = record_all(git, &commits)?;
    if let Some(cache) = cache.filter(|_| commits.len() >= WORTH_SAVING) {
        cache.save(&[&saved, &fresh]);
    }
    records.extend(by_id(&fresh));
    Ok(latest(records, tips))
}

/// The commits from `tips` back to those that are `known`.
fn walk(
    git: &gix::Repository,
    tips: &[ObjectId],
    edge: &FxHashSet<ObjectId>,
    known: impl Fn(&ObjectId) -> bool,
) -> Result<Vec<Commit>, Error> {
    let (mut commits, mut seen, mut buffer) = (Vec::new(), FxHashSet::default(), Vec::new());
    let mut pending = tips.to_vec();
    while let Some(id) = pending.pop() {
        if known(&id) || !seen.insert(id) {
            continue;
        }
        let fields = git.objects.find_commit_iter(&id, &mut buffer);
        let fields = fields.map_err(|error| unreadable(&id, error))?;
        let tree = { fields }.tree_id().map_err(|error| unreadable(&id, error))?;
        let parents: Vec<_> = fields.parent_ids().filter(|_| !edge.contains(&id)).collect();
        let time = fields.committer().map_or(0, |committer| committer.seconds());
        pending.extend(&parents);
        commits.push(Commit { id, tree, parents, time });
    }
    Ok(commits)
}

/// The records of `commits`.
fn record_all(git: &gix::Repository, commits: &[Commit]) -> Result<Vec<u8>, Error> {
    /// Neighbouring commits share delta bases, so a thread takes a long run of them.
    const RUN: usize = 1024;
    let roots: FxHashMap<_, _> = commits.iter().map(|commit| (commit.id, commit.tree)).collect();
    let (next, total) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |git| {
        let (mut trees, mut bytes) = (Trees::new(git), Vec::new());
        while let Some(run) = commits.chunks(RUN).nth(next.fetch_add(1, Relaxed)) {
            for commit in run {
                let removed = match commit.parents.first() {
                    Some(parent) => {
                        let old = roots.get(parent).map_or_else(|| trees.of(*parent), |t| Ok(*t))?;
                        trees.only_in(old, Some(commit.tree))?
                    }
                    None => Vec::new(),
                };
                let size = removed.iter().map(|file| file.path.len()).sum();
                if total.fetch_add(size, Relaxed) + size > MAX_REMOVED_BYTES {
                    let limit = MAX_REMOVED_BYTES >> 20;
                    return Err(Error(format!(
                        "it removes over {limit} MiB of paths: leave out the `paths` rules with --select"
                    )));
                }
                Record::write(&mut bytes, commit.id, commit.time, &commit.parents, &removed);
            }
        }
        Ok(bytes)
    };
    // Not rayon: this runs inside a `OnceLock` that the pool's other jobs wait on, and a worker that
    // stole one of those would wait on itself.
    thread::scope(|scope| {
        let threads = commits.len().div_ceil(RUN).min(rayon::current_num_threads());
        let spawn = |git| thread::Builder::new().spawn_scoped(scope, move || work(git)).ok();
        let others: Vec<_> = (1..threads).filter_map(|_| spawn(git.clone())).collect();
        let mut bytes = work(git.clone())?;
        for other in others {
            bytes.extend(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?);
        }
        Ok(bytes)
    })
}

fn latest(mut records: FxHashMap<&[u8], Record<'_>>, tips: &[ObjectId]) -> Vec<(String, Removal)> {
    let mut pending: VecDeque<_> = tips.iter().map(|tip| tip.as_bytes()).collect();
    let mut removing = Vec::new();
    while let Some(id) = pending.pop_front() {
        let Some(record) = records.remove(id) else { continue };
        pending.extend(record.parents());
        if record.removed().next().is_some() {
            removing.push(record);
        }
    }
    // A merge repeats its branch's removals, so it is named only where no other commit is.
    removing.sort_by_key(|record| (record.parents().len() > 1, Reverse(record.time)));
    let (mut removals, mut seen) = (Vec::new(), FxHashSet::default());
    for record in removing {
        let Some(parent) = record.parents().next() else { continue };
        let [commit, parent] = [record.id, parent].map(ObjectId::from_bytes_or_panic);
        let paths = record.removed().filter(|path| seen.insert(*path));
        removals.extend(paths.map(|path| (path.to_owned(), Removal { commit, parent })));
    }
    removals
}
