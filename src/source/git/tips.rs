//! Where history starts: refs, stashes, every work tree's HEAD, and on request all else.

use std::fs;
use std::path::PathBuf;

use bstr::ByteSlice;
use gix::ObjectId;
use gix::objs::Kind as ObjectKind;
use rustc_hash::FxHashSet;

use super::{Objects, cause};
use crate::source::{Error, Ledger, content};

/// What refs lead to, sorted by kind.
#[derive(Default)]
pub(crate) struct Tips {
    pub commits: Vec<ObjectId>,
    /// Annotated tags, each with its whole object.
    pub tags: Vec<(ObjectId, Vec<u8>)>,
    /// Trees and blobs that a ref names directly.
    pub trees: Vec<ObjectId>,
    pub blobs: Vec<ObjectId>,
    seen: FxHashSet<ObjectId>,
}

impl Tips {
    /// All that `git log --all` starts from, and every entry of the stash.
    pub(crate) fn of_refs(objects: &Objects, ledger: &Ledger) -> Result<Self, Error> {
        let repository = &objects.repository;
        let refuse = |cause| Error(format!("cannot list the refs ({cause}): run `git fsck`"));
        let mut tips = Self::default();
        if let Some(head) = objects.head()? {
            tips.add(objects, ledger, "HEAD", head);
        }
        let refs = repository.references().map_err(|error| refuse(cause(&error)))?;
        for found in refs.all().map_err(|error| refuse(cause(&error)))? {
            match found {
                // A symbolic ref's target is listed in its own right.
                Ok(found) => found.try_id().into_iter().for_each(|id| {
                    tips.add(objects, ledger, &found.name().to_string(), id.detach());
                }),
                Err(error) => ledger.gap("a ref", format!("{error}: run `git fsck`")),
            }
        }
        for folder in git_folders(objects) {
            let head = ObjectId::from_hex(read(folder.join("HEAD"), ledger).trim());
            head.into_iter().for_each(|id| tips.add(objects, ledger, "a work tree's HEAD", id));
        }
        let stash = read(repository.common_dir().join("logs/refs/stash"), ledger);
        for id in stash.lines().filter_map(|line| ObjectId::from_hex(line.fields().nth(1)?).ok()) {
            if !id.is_null() {
                tips.add(objects, ledger, "the stash", id);
            }
        }
        Ok(tips)
    }

    /// Adds every commit, tag and blob that is stored. That covers all that reflogs can lead to.
    pub(crate) fn add_stored(&mut self, objects: &Objects, ledger: &Ledger) {
        let repository = &objects.repository;
        let gap = |cause| ledger.gap("unreachable objects", format!("{cause}: run `git fsck`"));
        let stored = repository.objects.iter().map_err(|error| gap(error.to_string()));
        for id in stored.into_iter().flatten() {
            let Ok(id) = id.map_err(|error| gap(error.to_string())) else { continue };
            match repository.find_header(id).map(|header| header.kind()) {
                Ok(ObjectKind::Tree) => {}
                Ok(ObjectKind::Blob) => self.blobs.push(id),
                Ok(ObjectKind::Commit) => self.commits.push(id),
                Ok(ObjectKind::Tag) | Err(_) => {
                    self.add(objects, ledger, "an unreachable object", id)
                }
            }
        }
    }

    /// Adds what `name` points at, through any tags.
    pub(crate) fn add(&mut self, objects: &Objects, ledger: &Ledger, name: &str, mut id: ObjectId) {
        while self.seen.insert(id) {
            match objects.find(id) {
                Ok((ObjectKind::Commit, _)) => self.commits.push(id),
                Ok((ObjectKind::Tree, _)) => self.trees.push(id),
                Ok((ObjectKind::Blob, _)) => self.blobs.push(id),
                Ok((ObjectKind::Tag, data)) => {
                    let target = gix::objs::TagRefIter::from_bytes(&data, id.kind()).target_id();
                    self.tags.push((id, data));
                    match target {
                        Ok(target) => id = target,
                        Err(_) => ledger.gap(name, "the tag is damaged: run `git fsck`"),
                    }
                }
                Err(why) => ledger.gap(name, why),
            }
        }
    }
}

impl Objects {
    /// The commits that a merge in progress joins to HEAD.
    pub(crate) fn merge_heads(&self, ledger: &Ledger) -> Vec<ObjectId> {
        let heads = read(self.repository.git_dir().join("MERGE_HEAD"), ledger);
        heads.lines().filter_map(|line| ObjectId::from_hex(line.trim()).ok()).collect()
    }
}

/// The git folder of each work tree.
fn git_folders(objects: &Objects) -> Vec<PathBuf> {
    let common = objects.repository.common_dir();
    let linked = fs::read_dir(common.join("worktrees")).into_iter().flatten().flatten();
    linked.map(|entry| entry.path()).chain([common.to_owned()]).collect()
}

/// One of git's own files, which is empty if absent.
fn read(file: PathBuf, ledger: &Ledger) -> Vec<u8> {
    if !file.is_file() {
        return Vec::new();
    }
    let gap = |error| ledger.gap(file.display(), format!("{error}: make it readable"));
    content::read_file(&file).map_err(gap).unwrap_or_default()
}
