//! What a state has lost: in its history, and since its last commit.

use std::sync::Arc;

use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::FxHashMap;

use super::View;
use crate::oracle::path::{Fate, Kind, Paths, Repository, folders};
use crate::source::Error;
use crate::source::paths::{self, Change, File, Move, Removal, Trees};

/// How many renames of one path are followed.
const MAX_HOPS: usize = 32;

/// The last removal of each file and folder that is gone; `None` where it is not committed yet.
pub(super) struct Past {
    pub gone: Paths,
    removals: FxHashMap<String, Option<Removal>>,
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
        Self { gone: Paths::new(entries), removals }
    }
}

impl View<'_> {
    pub(super) fn past(&self) -> &Past {
        self.past.get_or_init(|| {
            let logged = self.ask_git(|git| paths::removals(&git, &self.snapshot.tips, self.cached));
            let uncommitted = self.committed().iter().map(|file| (file.path.clone(), None));
            let logged = logged.into_iter().map(|(path, removal)| (path, Some(removal)));
            Past::new(uncommitted.chain(logged), self.present())
        })
    }

    /// The files of the tips.
    fn committed(&self) -> &[File] {
        self.committed.get_or_init(|| {
            self.ask_git(|git| {
                let (mut trees, mut files) = (Trees::new(git), Vec::new());
                for tip in &self.snapshot.tips {
                    let tree = trees.of(*tip)?;
                    files.extend(trees.only_in(tree, None)?);
                }
                Ok(files)
            })
        })
    }

    /// What `question` gives; nothing outside git, and nothing but a gap where it fails.
    fn ask_git<T: Default>(&self, question: impl FnOnce(gix::Repository) -> Result<T, Error>) -> T {
        let answer = self.root.git().map(question).transpose();
        let answer = answer.map_err(|error| self.ledger.gap("the history of paths", error));
        answer.ok().flatten().unwrap_or_default()
    }

    fn removal(&self, path: &str) -> Option<Removal> {
        *self.past().removals.get(path)?
    }

    pub(super) fn trace(&self, path: &str) -> Fate {
        let commit = self.removal(path).map(|removal| removal.commit.to_hex_with_len(12).to_string());
        let mut fate = Fate { commit, moved_to: None, certain: true };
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

    fn next_path(&self, path: &str) -> Option<Move> {
        let removal = *self.past().removals.get(path)?;
        let change = self.changes.get(removal, || Arc::new(self.change(removal)));
        let git = self.root.git()?;
        let read = |path: &str, id| match removal {
            None if self.present().get(path).is_some() => self.read(path),
            _ => blob(&git, id),
        };
        change.destination(path, &read)
    }

    fn change(&self, removal: Option<Removal>) -> Change {
        self.ask_git(|git| {
            let Some(Removal { commit, parent }) = removal else {
                return Ok(self.uncommitted_change(git.object_hash()));
            };
            let mut trees = Trees::new(git);
            let (old, new) = (trees.of(parent)?, trees.of(commit)?);
            Ok(Change::new(trees.only_in(old, Some(new))?, trees.only_in(new, Some(old))?))
        })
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

    /// Whether `document` held `text` just before `path` was removed.
    pub(super) fn held(&self, path: &str, document: &str, text: &str) -> Option<bool> {
        let before = self.removal(path).map(|removal| removal.parent);
        let git = self.root.git()?;
        let tree = git.find_commit(*before.as_ref().or(self.snapshot.tips.first())?).ok()?.tree();
        let entry = tree.ok()?.lookup_entry(document.split('/').map(str::as_bytes)).ok()??;
        Some(crate::source::decode::text(&blob(&git, entry.object_id())?).contains_str(text))
    }
}

/// A blob's content, unless a partial clone lacks it or it is too large to compare.
fn blob(git: &gix::Repository, id: ObjectId) -> Option<Vec<u8>> {
    const MAX_COMPARED_BYTES: u64 = 4 << 20;
    git.find_header(id).ok().filter(|header| header.size() <= MAX_COMPARED_BYTES)?;
    Some(git.find_blob(id).ok()?.take_data())
}
