//! What a state has lost, in its history and since its last commit, and what its files held earlier.

use std::iter::successors;
use std::sync::{Arc, OnceLock};

use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::path_set::{PathKind, PathSet};
use super::renames::{Move, Renames, Version, read_blob};
use super::state::State;
use crate::context::Memo;
use crate::context::path::{folder, folders, name};
use crate::source::git::tree::Differ;
use crate::source::git::{Commit, EntryKind, Objects, Store, TreeEntry};
use crate::source::removals::{self, Removal, Removals};
use crate::source::{Ledger, Root, decode};

/// How many renames of one path are followed.
const MAX_HOPS: usize = 32;
/// How many files of one name are taken for earlier places of a document.
pub(super) const MAX_FORMER_PLACES: usize = 8;
/// What this many commits have followed is old: it has been reviewed, built and run,
const OLD_COMMITS: usize = 20;
/// unless they all came within this many seconds.
const OLD_SECONDS: i64 = 24 * 60 * 60;
/// How many commits back that age is looked for.
const MAX_COMMITS: usize = 20_000;

/// What became of a path.
#[derive(Clone, Default)]
pub(crate) struct Fate {
    /// The commit that removed it; `None` where the removal is not committed yet.
    pub commit: Option<String>,
    /// Whether it has been added and removed again and again.
    pub recurs: bool,
    /// Its present path, after all its renames.
    pub moved_to: Option<String>,
    /// Whether each of those renames is beyond doubt.
    pub certain: bool,
    /// Whether one of them is to another folder, and only the name is alike.
    pub is_namesake: bool,
}

/// The files and folders that are gone.
#[derive(Default)]
struct Losses {
    paths: PathSet,
    /// The last removal of each; `None` where it is not committed yet.
    removals: FxHashMap<String, Option<Removal>>,
    recurring: FxHashSet<String>,
}

impl Losses {
    /// `removed` has the latest removals first.
    fn new(removed: impl Iterator<Item = (String, Option<Removal>)>, now: &State<'_>) -> Self {
        let (mut removals, mut paths) = (FxHashMap::default(), Vec::new());
        for (file, removal) in removed {
            let folders = folders(&file).map(|folder| (folder, PathKind::Folder));
            for (path, kind) in [(&*file, PathKind::File)].into_iter().chain(folders) {
                if path.is_empty() || removals.contains_key(path) || now.paths().get(path).is_some()
                {
                    break;
                }
                removals.insert(path.to_owned(), removal);
                paths.push((path.to_owned(), kind));
            }
        }
        Self { paths: PathSet::new(paths), removals, ..Self::default() }
    }
}

/// The commits before a state.
#[derive(Default)]
pub(crate) struct History<'a> {
    /// None outside git.
    git: Option<(Store<'a>, &'a Ledger)>,
    /// The commits that the state is, or descends from.
    tips: Vec<ObjectId>,
    /// The commit that a range under scan starts from.
    base: Option<ObjectId>,
    skips_cache: bool,
    losses: OnceLock<Losses>,
    /// The files of the tips that the state no longer has, and the paths of those that it has.
    committed: OnceLock<(Vec<Version>, FxHashSet<String>)>,
    renames: Memo<Option<Removal>, Arc<Renames>>,
    fates: Memo<String, Fate>,
    old_tree: OnceLock<Option<ObjectId>>,
    /// The files of the old tree that the state no longer has.
    lost_since_old: OnceLock<Vec<String>>,
    /// The entries of trees. A folder may hold thousands of files, each of which is looked up.
    listings: Memo<ObjectId, Arc<FxHashMap<BString, TreeEntry>>>,
    /// By tree and path.
    texts: Memo<(ObjectId, String), Arc<[u8]>>,
}

impl<'a> History<'a> {
    pub(crate) fn new(root: &'a Root, ledger: &'a Ledger, tips: Vec<ObjectId>) -> Self {
        Self { git: root.store("").ok().map(|store| (store, ledger)), tips, ..Self::default() }
    }

    pub(crate) fn with_base(self, base: Option<ObjectId>) -> Self {
        Self { base, ..self }
    }

    pub(crate) fn with_cache(self, is_used: bool) -> Self {
        Self { skips_cache: !is_used, ..self }
    }

    pub(super) fn listed(removed: impl Iterator<Item = String>, now: &State<'_>) -> Self {
        Self {
            losses: Losses::new(removed.map(|path| (path, None)), now).into(),
            ..Self::default()
        }
    }

    fn objects(&self) -> Option<Objects> {
        self.git.map(|(store, _)| store.objects())
    }

    pub(super) fn gone(&self, now: &State<'_>) -> &PathSet {
        &self.losses(now).paths
    }

    fn losses(&self, now: &State<'_>) -> &Losses {
        self.losses.get_or_init(|| {
            let read =
                |(store, ledger)| removals::read(store, &self.tips, !self.skips_cache, ledger);
            let Removals { latest, recurring } = self.git.map(read).unwrap_or_default();
            let uncommitted = self.committed(now).0.iter().map(|file| (file.path.clone(), None));
            let logged = latest.into_iter().map(|(path, removal)| (path, Some(removal)));
            Losses { recurring, ..Losses::new(uncommitted.chain(logged), now) }
        })
    }

    fn committed(&self, now: &State<'_>) -> &(Vec<Version>, FxHashSet<String>) {
        self.committed.get_or_init(|| {
            let Some((store, ledger)) = self.git else { return Default::default() };
            let objects = store.objects();
            let tips = self.tips.iter().filter_map(|tip| objects.commit(*tip).ok());
            let files = tips.flat_map(|tip| objects.files(tip.tree, Some(ledger)));
            let files = files.map(|(path, entry)| Version::new(&path, entry.id));
            let (kept, lost): (Vec<_>, _) = files.partition(|file| now.has_file(&file.path));
            (lost, kept.into_iter().map(|file| file.path).collect())
        })
    }

    pub(super) fn removal(&self, now: &State<'_>, path: &str) -> Option<Removal> {
        *self.losses(now).removals.get(path)?
    }

    pub(super) fn fate(&self, now: &State<'_>, path: &str) -> Fate {
        self.fates.get(path.to_owned(), || {
            let commit = self.removal(now, path).map(|removal| removal.commit);
            let mut fate = Fate {
                commit: commit.map(|id| id.to_hex_with_len(12).to_string()),
                recurs: self.losses(now).recurring.contains(path),
                moved_to: None,
                certain: true,
                is_namesake: false,
            };
            let moves = successors(self.next_path(now, path), |last| self.next_path(now, &last.to));
            for Move { to, certain, is_namesake } in moves.take(MAX_HOPS) {
                fate.certain &= certain;
                fate.is_namesake |= is_namesake;
                fate.moved_to = now.paths().get(&to).map(|_| to);
            }
            fate
        })
    }

    fn next_path(&self, now: &State<'_>, path: &str) -> Option<Move> {
        let (removal, objects) = (*self.losses(now).removals.get(path)?, self.objects()?);
        let renames = self.renames.get(removal, || {
            Arc::new(match removal {
                Some(removal) => self.committed_renames(&objects, removal),
                None => self.uncommitted_renames(now, objects.repository.object_hash()),
            })
        });
        renames.destination(path, &|file| match removal {
            None if now.has_file(&file.path) => now.read(&file.path),
            _ => read_blob(&objects, file.id),
        })
    }

    fn committed_renames(&self, objects: &Objects, removal: Removal) -> Renames {
        let tree = |commit| objects.commit(commit).ok().map(|commit| commit.tree);
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        let mut differ = Differ::new(objects, self.git.map(|(_, ledger)| ledger));
        differ.diff(b"", tree(removal.parent), tree(removal.commit), &mut |path, old, new| match (
            old, new,
        ) {
            (Some(old), None) => removed.push(Version::new(path, old.id)),
            (None, Some(new)) => added.push(Version::new(path, new.id)),
            _ => {}
        });
        Renames::new(removed, added)
    }

    fn uncommitted_renames(&self, now: &State<'_>, hash: gix::hash::Kind) -> Renames {
        let (lost, kept) = self.committed(now);
        let new =
            now.files().iter().map(|path| path.to_str_lossy()).filter(|it| !kept.contains(&**it));
        let added =
            new.filter_map(|path| Some(Version::new(path.as_bytes(), now.id(&path, hash)?)));
        Renames::new(lost.clone(), added.collect())
    }

    pub(super) fn text_before_removal<'p>(
        &self,
        now: &State<'_>,
        path: &str,
        document: &str,
        former_places: impl Iterator<Item = &'p str>,
    ) -> Option<Arc<[u8]>> {
        let objects = self.objects()?;
        let tree = |commit| Some(objects.commit(commit).ok()?.tree);
        // What a range removes was there at its base, whichever of its commits removes it.
        let has_path = |tree: &ObjectId| self.entry(&objects, *tree, path).is_some();
        let parent = || self.removal(now, path).map(|it| it.parent).or(self.tips.first().copied());
        let tree = self.base.and_then(tree).filter(has_path).or_else(|| tree(parent()?))?;
        Some(self.text_in(&objects, tree, document, || former_places))
    }

    /// What `tree` holds at `path`.
    fn entry(&self, objects: &Objects, tree: ObjectId, path: &str) -> Option<TreeEntry> {
        let parent = folder(path);
        let id = if path.contains('/') {
            self.entry(objects, tree, parent).filter(|it| it.kind == EntryKind::Folder)?.id
        } else {
            tree
        };
        let listing = self.listings.get(id, || Arc::new(objects.listing(id).into_iter().collect()));
        listing.get(name(path).as_bytes().as_bstr()).copied()
    }

    /// The commit that the change under scan starts from, or else the last one.
    fn start(&self, objects: &Objects) -> Option<Commit> {
        objects.commit(self.base.or(self.tips.first().copied())?).ok()
    }

    pub(super) fn base_text(&self, path: &str) -> Option<Arc<[u8]>> {
        let objects = self.objects()?;
        let entry = self.entry(&objects, self.start(&objects)?.tree, path)?;
        Some(decode::text(&read_blob(&objects, entry.id)?).into())
    }

    /// Age counts back from a commit, not from today, so that a state is judged the same on any day.
    /// Nothing that the change under scan brings is old.
    fn old_tree(&self, objects: &Objects) -> Option<ObjectId> {
        *self.old_tree.get_or_init(|| {
            let tip = self.start(objects)?;
            let limit = tip.time.saturating_sub(OLD_SECONDS);
            let line = successors(Some(tip), |child| objects.commit(*child.parents.first()?).ok());
            Some(line.take(MAX_COMMITS).skip(OLD_COMMITS).find(|it| it.time <= limit)?.tree)
        })
    }

    pub(super) fn old_text(&self, now: &State<'_>, path: &str) -> Option<Arc<[u8]>> {
        let objects = self.objects()?;
        let tree = self.old_tree(&objects)?;
        let list = || {
            let files = objects.files(tree, None).into_iter().map(|(file, _)| file);
            files.filter(|file| !now.has_file(file)).map(|file| file.to_string()).collect()
        };
        let moved = || {
            let lost = self.lost_since_old.get_or_init(list).iter().map(String::as_str);
            lost.filter(|file| name(file) == name(path))
        };
        Some(self.text_in(&objects, tree, path, moved))
    }

    /// The files of the old tree that are gone, or that the last commit has in another version.
    pub(super) fn changed_since_old(&self, now: &State<'_>) -> Vec<String> {
        let list = || {
            let objects = self.objects()?;
            let old = self.old_tree(&objects)?;
            let last = objects.commit(*self.tips.first()?).ok()?.tree;
            let last: FxHashMap<_, _> = objects.files(last, None).into_iter().collect();
            let changed = objects.files(old, None).into_iter().filter(|(path, entry)| {
                !now.has_file(path) || last.get(path).is_none_or(|later| later.id != entry.id)
            });
            Some(changed.map(|(path, _)| path.to_string()).collect())
        };
        list().unwrap_or_default()
    }

    /// The file at `path` in `tree`, decoded. If there is none, those that may have `moved` there.
    fn text_in<'p, I: Iterator<Item = &'p str>>(
        &self,
        objects: &Objects,
        tree: ObjectId,
        path: &str,
        moved: impl FnOnce() -> I,
    ) -> Arc<[u8]> {
        let read = |path: &str| {
            let entry = self.entry(objects, tree, path)?;
            Some(decode::text(&read_blob(objects, entry.id)?).into_owned())
        };
        let former = || bstr::join("\n", moved().take(MAX_FORMER_PLACES).filter_map(read));
        self.texts.get((tree, path.to_owned()), || read(path).unwrap_or_else(former).into())
    }
}
