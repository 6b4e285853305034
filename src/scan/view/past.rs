//! What a state has lost: in its history, and since its last commit.

use std::sync::Arc;

use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::oracle::path::{Fate, Kind, Paths, Repository, folders, name};
use crate::source::decode;
use crate::source::git::tree::Differ;
use crate::source::git::{Objects, Store};
use crate::source::paths::{self, Change, File, Move, Removal, Removals};

/// How many renames of one path are followed.
const MAX_HOPS: usize = 32;
/// How many files of one name are taken for earlier places of a document.
const MAX_FORMER_PLACES: usize = 8;
/// The largest file whose content is read to follow a rename or to date a reference.
const MAX_COMPARED_BYTES: u64 = 4 << 20;

/// The last removal of each file and folder that is gone; `None` where it is not committed yet.
pub(super) struct Past {
    pub gone: Paths,
    removals: FxHashMap<String, Option<Removal>>,
    recurring: FxHashSet<String>,
}

impl Past {
    /// `removed` has the latest removals first.
    pub(super) fn new(
        removed: impl Iterator<Item = (String, Option<Removal>)>,
        present: &Paths,
    ) -> Self {
        let (mut removals, mut entries) = (FxHashMap::default(), Vec::new());
        for (file, removal) in removed {
            let folders = folders(&file).map(|folder| (folder, Kind::Folder));
            for (path, kind) in [(&*file, Kind::File)].into_iter().chain(folders) {
                if path.is_empty() || removals.contains_key(path) || present.get(path).is_some() {
                    break;
                }
                removals.insert(path.to_owned(), removal);
                entries.push((path.to_owned(), kind));
            }
        }
        Self { gone: Paths::new(entries), removals, recurring: FxHashSet::default() }
    }
}

impl View<'_> {
    pub(super) fn past(&self) -> &Past {
        self.past.get_or_init(|| {
            let logged = self
                .store()
                .map(|store| paths::removals(store, &self.snapshot.tips, self.cached, self.ledger));
            let Removals { latest, recurring } = logged.unwrap_or_default();
            let uncommitted = self.committed().iter().map(|file| (file.path.clone(), None));
            let logged = latest.into_iter().map(|(path, removal)| (path, Some(removal)));
            Past { recurring, ..Past::new(uncommitted.chain(logged), self.present()) }
        })
    }

    /// The files of the tips.
    fn committed(&self) -> &[File] {
        self.committed.get_or_init(|| {
            let Some(objects) = self.objects() else { return Vec::new() };
            let trees = self.snapshot.tips.iter().filter_map(|tip| objects.commit(*tip).ok());
            let files = trees.flat_map(|tip| objects.files(tip.tree, self.ledger));
            files.map(|(path, entry)| File::new(&path, entry.id)).collect()
        })
    }

    fn store(&self) -> Option<Store<'_>> {
        self.root.store("").ok()
    }

    pub(super) fn objects(&self) -> Option<Objects> {
        self.store().map(Store::objects)
    }

    fn removal(&self, path: &str) -> Option<Removal> {
        *self.past().removals.get(path)?
    }

    pub(super) fn trace(&self, path: &str) -> Fate {
        let commit = self.removal(path).map(|removal| removal.commit);
        let mut fate = Fate {
            commit: commit.map(|id| id.to_hex_with_len(12).to_string()),
            is_settled: commit.is_some() && !self.was_at_base(path).unwrap_or(false),
            recurs: self.past().recurring.contains(path),
            moved_to: None,
            certain: true,
        };
        let mut path = path.to_owned();
        for _ in 0..MAX_HOPS {
            let Some(Move { to, certain }) = self.next_path(&path) else { break };
            fate.certain &= certain;
            if self.present().get(&to).is_some() {
                fate.moved_to = Some(to);
                break;
            }
            path = to;
        }
        fate
    }

    /// Whether the range under scan starts from a commit that has `path`.
    fn was_at_base(&self, path: &str) -> Option<bool> {
        let objects = self.objects()?;
        let tree = objects.commit(self.snapshot.change.base?).ok()?.tree;
        Some(objects.entry(tree, path.as_bytes()).ok()?.is_some())
    }

    fn next_path(&self, path: &str) -> Option<Move> {
        let removal = *self.past().removals.get(path)?;
        let objects = self.objects()?;
        let change = self.changes.get(removal, || {
            Arc::new(match removal {
                Some(removal) => self.committed_change(&objects, removal),
                None => self.uncommitted_change(objects.repository.object_hash()),
            })
        });
        let read = |path: &str, id| match removal {
            None if self.present().get(path).is_some() => self.read(path),
            _ => blob(&objects, id),
        };
        change.destination(path, &read)
    }

    fn committed_change(&self, objects: &Objects, removal: Removal) -> Change {
        let tree = |commit| objects.commit(commit).ok().map(|commit| commit.tree);
        let (old, new) = (tree(removal.parent), tree(removal.commit));
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        Differ::new(objects, self.ledger).diff(
            b"",
            old,
            new,
            &mut |path, old, new| match (old, new) {
                (Some(old), None) => removed.push(File::new(path, old.id)),
                (None, Some(new)) => added.push(File::new(path, new.id)),
                _ => {}
            },
        );
        Change::new(removed, added)
    }

    fn uncommitted_change(&self, hash: gix::hash::Kind) -> Change {
        let mut committed: FxHashMap<_, _> =
            self.committed().iter().map(|file| (&*file.path, file.id)).collect();
        let files = self.snapshot.files.iter().map(|path| path.to_str_lossy());
        let added = files.filter(|path| committed.remove(&**path).is_none()).filter_map(|path| {
            let id = gix::objs::compute_hash(hash, gix::objs::Kind::Blob, &self.read(&path)?);
            Some(File { path: path.into_owned(), id: id.ok()? })
        });
        let added = added.collect();
        let removed = committed.into_iter().map(|(path, id)| File { path: path.to_owned(), id });
        Change::new(removed.collect(), added)
    }

    /// Whether `document`, here or where it may have moved from, held `text` just before `path` was
    /// removed.
    pub(super) fn held(&self, path: &str, document: &str, text: &str) -> Option<bool> {
        let before = self.removal(path).map(|removal| removal.parent);
        let objects = self.objects()?;
        let tree = objects.commit(*before.as_ref().or(self.snapshot.tips.first())?).ok()?.tree;
        let moved = || self.past().gone.ending(name(document)).map(|(place, _)| place);
        Some(earlier_text(&objects, tree, document, moved).contains_str(text))
    }
}

/// The file at `path` in `tree`, decoded. If there is none, the files that may have `moved` there.
pub(super) fn earlier_text<'p, I: Iterator<Item = &'p str>>(
    objects: &Objects,
    tree: ObjectId,
    path: &str,
    moved: impl FnOnce() -> I,
) -> Vec<u8> {
    let read = |path: &str| {
        let entry = objects.entry(tree, path.as_bytes()).ok()??;
        Some(decode::text(&blob(objects, entry.id)?).into_owned())
    };
    read(path).unwrap_or_else(|| bstr::join("\n", moved().take(MAX_FORMER_PLACES).filter_map(read)))
}

/// A blob's content, unless a partial clone lacks it or it is too large to compare.
fn blob(objects: &Objects, id: ObjectId) -> Option<Vec<u8>> {
    (objects.size(id) <= MAX_COMPARED_BYTES).then(|| objects.read(id).ok())?
}
