//! A repository as judges see it: what it has now, what it had before, and what became of that.
//! Nothing is indexed or read until a question needs it.

mod attributes;
mod change;
mod history;
mod path_set;
mod renames;
mod state;

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

pub(crate) use change::{Change, Changes};
use history::MAX_FORMER_PLACES;
pub(crate) use history::{Fate, History};
pub(crate) use path_set::{PathKind, PathSet};
pub(crate) use state::State;

use super::memo::JudgeMemory;
use crate::source::worktree::Walker;
use crate::source::{Ledger, Root};

/// Tells the paths that the config leaves out of the scan.
pub(crate) trait Exclusion: Sync {
    fn excludes(&self, path: &[u8]) -> bool;
}

/// What the change under scan does to files.
#[derive(Default)]
pub(crate) struct ChangedPaths {
    /// Those that it adds or edits, sorted.
    pub written: Vec<String>,
    /// Those that it deletes or renames.
    pub removed: Vec<String>,
    /// The former path of each that it renames.
    pub moved_from: BTreeMap<String, String>,
}

/// The state under scan, with its past.
pub(crate) struct Repository<'a> {
    pub now: State<'a>,
    history: History<'a>,
    /// None in a scan of the state as it stands.
    change: Option<ChangedPaths>,
    removed_set: OnceLock<PathSet>,
    exclusion: Option<&'a dyn Exclusion>,
    memory: JudgeMemory,
}

impl<'a> Repository<'a> {
    pub(crate) fn new(now: State<'a>, history: History<'a>) -> Self {
        let (change, removed_set, memory) = Default::default();
        Self { now, history, change, removed_set, exclusion: None, memory }
    }

    pub(crate) fn excluding(self, exclusion: &'a dyn Exclusion) -> Self {
        Self { exclusion: Some(exclusion), ..self }
    }

    pub(crate) fn is_excluded(&self, path: &str) -> bool {
        self.exclusion.is_some_and(|it| it.excludes(path.as_bytes()))
    }

    /// The same, as `change` leaves it.
    pub(crate) fn after_change(self, mut change: ChangedPaths) -> Self {
        change.written.sort_unstable();
        Self { change: Some(change), ..self }
    }

    pub(crate) fn is_after_change(&self) -> bool {
        self.change.is_some()
    }

    /// The work tree of `root`, for questions that are asked outside a scan.
    pub(crate) fn work_tree(root: &'a Root, ledger: &'a Ledger) -> Self {
        let head = root.git().and_then(|git| Some(git.head_id().ok()?.detach()));
        let walker = Walker::new(root, ledger).map_err(|why| ledger.gap("the work tree", why));
        let items = walker.iter().flat_map(|walker| walker.list("".into()));
        let now = State::on_disk(root, items.map(|item| item.path).collect());
        Self::new(now, History::new(root, ledger, head.into_iter().collect()))
    }

    /// The same, with `bytes` in place of the file at `path`, which need not exist.
    pub(crate) fn with_file(self, path: &str, bytes: &[u8]) -> Self {
        Self { now: self.now.with_file(path, bytes), ..self }
    }

    /// A repository that is only names, for examples: it has `files`, and once had `removed`.
    pub(crate) fn listed(files: &[impl AsRef<str>], removed: &[impl AsRef<str>]) -> Self {
        let now = State::listed(files.iter().map(|file| file.as_ref().into()).collect());
        let history = History::listed(removed.iter().map(|file| file.as_ref().to_owned()), &now);
        Self::new(now, history)
    }

    /// The files and folders that it once had, and no longer has.
    pub(crate) fn gone(&self) -> &PathSet {
        self.history.gone(&self.now)
    }

    /// Those of [`Self::gone`] that the change under scan removes.
    pub(crate) fn just_removed(&self) -> &PathSet {
        let removed = self.change.as_ref().map_or(&[][..], |change| &change.removed);
        self.removed_set.get_or_init(|| PathSet::of_files(removed).without(self.now.paths()))
    }

    pub(crate) fn removes_any(&self) -> bool {
        self.change.as_ref().is_some_and(|change| !change.removed.is_empty())
    }

    /// The files that the change under scan adds or edits.
    pub(crate) fn just_written(&self) -> &[String] {
        self.change.as_ref().map_or(&[], |change| &change.written)
    }

    pub(crate) fn is_just_written(&self, path: &str) -> bool {
        self.just_written().binary_search_by(|file| file.as_str().cmp(path)).is_ok()
    }

    /// Each file that the change under scan adds, edits, moves or deletes: the path that it had if it
    /// was there before, and the path that it has if it is there now.
    pub(crate) fn just_changed(&self) -> Vec<[Option<&str>; 2]> {
        let Some(ChangedPaths { written, removed, moved_from }) = &self.change else {
            return Vec::new();
        };
        let moved = moved_from.iter().map(|(new, old)| [Some(&**old), Some(&**new)]);
        let in_place = written.iter().filter(|path| !moved_from.contains_key(*path));
        let sources: std::collections::HashSet<_> = moved_from.values().collect();
        let deleted = removed.iter().filter(|path| !sources.contains(path));
        let in_place = in_place.map(|path| [Some(&**path); 2]);
        moved.chain(in_place).chain(deleted.map(|path| [Some(&**path), None])).collect()
    }

    /// The text that was at `path` before the change under scan.
    pub(crate) fn earlier_text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.history.base_text(path)
    }

    /// The new paths of the files that the change under scan moves.
    pub(crate) fn just_moved(&self) -> impl Iterator<Item = &str> {
        self.change.iter().flat_map(|change| change.moved_from.keys().map(String::as_str))
    }

    /// Where the file at `path` was before the change under scan, if that moves it.
    pub(crate) fn just_moved_from(&self, path: &str) -> Option<&str> {
        self.change.as_ref()?.moved_from.get(path).map(String::as_str)
    }

    /// Where the file at `path` may have been: by the change under scan, or else by its name.
    pub(crate) fn possible_former_places(&self, path: &str) -> impl Iterator<Item = &str> {
        let namesakes = self.change.is_none().then(|| self.gone_namesakes(path));
        self.just_moved_from(path).into_iter().chain(namesakes.into_iter().flatten())
    }

    /// A few gone paths with the name of `path`: those that share the most folders with its end.
    fn gone_namesakes(&self, path: &str) -> Vec<&str> {
        let tails =
            [path].into_iter().chain(path.match_indices('/').map(|(at, _)| &path[at + 1..]));
        let mut found = Vec::new();
        for (former, _) in tails.flat_map(|tail| self.gone().ending(tail)) {
            if found.len() == MAX_FORMER_PLACES {
                break;
            } else if !found.contains(&former) {
                found.push(former);
            }
        }
        found
    }

    /// The commit that removed the gone `path`, unless that is not committed yet.
    pub(crate) fn removing_commit(&self, path: &str) -> Option<gix::ObjectId> {
        self.history.removal(&self.now, path).map(|removal| removal.commit)
    }

    pub(crate) fn was_moved(&self, from: &str, to: &str) -> bool {
        self.just_moved_from(to) == Some(from) || self.fate(from).moved_to.as_deref() == Some(to)
    }

    /// What became of a path that is gone.
    pub(crate) fn fate(&self, path: &str) -> Fate {
        self.history.fate(&self.now, path)
    }

    /// The text of `document` just before the gone `path` was removed.
    pub(crate) fn text_before_removal(&self, path: &str, document: &str) -> Option<Arc<[u8]>> {
        let former = self.just_moved_from(document).into_iter();
        let former = former.chain(self.gone_namesakes(document));
        self.history.text_before_removal(&self.now, path, document, former)
    }

    /// The text of the file at `path` before the change under scan, or else in the last commit.
    pub(crate) fn base_text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.history.base_text(self.just_moved_from(path).unwrap_or(path))
    }

    /// The text of the file at `path` as it was many commits ago. A young repository has no such
    /// time, nor has a clone that is too shallow.
    pub(crate) fn old_text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.history.old_text(&self.now, path)
    }

    /// The files that commits have edited or removed since then, and those that the change under
    /// scan does, sorted.
    pub(crate) fn changed_since_old(&self) -> Vec<String> {
        let mut paths = self.history.changed_since_old(&self.now);
        paths.extend_from_slice(self.just_written());
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// What a judge keeps of its own about this repository.
    pub(crate) fn memory<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.memory.get()
    }
}
