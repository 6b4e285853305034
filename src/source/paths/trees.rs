//! Finds the files that one tree has and another lacks.
//!
//! It runs once for each commit of a history, so it compares entries as bytes and parses only those
//! that differ.

use std::cmp::Ordering;

use gix::ObjectId;
use gix::objs::FindExt;
use gix::odb::pack::cache::lru::MemoryCappedHashmap;

use super::unreadable;
use crate::source::Error;

/// The most bytes of paths that one comparison may visit. It stops a tree that repeats a subtree.
const MAX_PATH_BYTES: usize = 128 << 20;
const DELTA_CACHE_BYTES: usize = 16 << 20;

/// A file, link or submodule.
pub(crate) struct File {
    pub path: String,
    pub id: ObjectId,
}

/// Reads trees, for one thread.
pub(crate) struct Trees {
    git: gix::Repository,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Trees {
    pub(crate) fn new(mut git: gix::Repository) -> Self {
        git.objects.set_pack_cache(|| Box::new(MemoryCappedHashmap::new(DELTA_CACHE_BYTES)));
        Self { git, old: Vec::new(), new: Vec::new() }
    }

    /// The tree of a commit.
    pub(crate) fn of(&mut self, commit: ObjectId) -> Result<ObjectId, Error> {
        let fields = self.git.objects.find_commit_iter(&commit, &mut self.old);
        let tree = fields.map_err(|error| unreadable(&commit, error))?.tree_id();
        tree.map_err(|error| unreadable(&commit, error))
    }

    /// The files of `old` at paths where `new` has none.
    pub(crate) fn only_in(
        &mut self,
        old: ObjectId,
        new: Option<ObjectId>,
    ) -> Result<Vec<File>, Error> {
        let (mut files, mut visited) = (Vec::new(), 0);
        let mut pending = vec![(String::new(), old, new)];
        while let Some((folder, old, new)) = pending.pop() {
            let mut before = Entries::read(&self.git, Some(old), &mut self.old)?;
            let mut after = Entries::read(&self.git, new, &mut self.new)?;
            while let Some(entry) = before.next_unlike(&mut after) {
                let namesake = after.seek(entry);
                if entry.is_tree() || namesake.is_none() {
                    let path = folder.clone() + &String::from_utf8_lossy(entry.name);
                    visited += path.len() + size_of::<File>();
                    match namesake {
                        Some(same) if same.id == entry.id => {}
                        _ if entry.is_tree() => {
                            pending.push((path + "/", entry.id(), namesake.map(Entry::id)));
                        }
                        _ => files.push(File { path, id: entry.id() }),
                    }
                }
                if visited > MAX_PATH_BYTES {
                    let limit = MAX_PATH_BYTES >> 20;
                    return Err(Error(format!(
                        "a commit has over {limit} MiB of paths: leave out the `paths` rules with --select"
                    )));
                }
            }
        }
        Ok(files)
    }
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    mode: &'a [u8],
    name: &'a [u8],
    id: &'a [u8],
}

impl<'a> Entry<'a> {
    fn is_tree(self) -> bool {
        matches!(self.mode, b"40000" | b"040000")
    }

    fn id(self) -> ObjectId {
        ObjectId::from_bytes_or_panic(self.id)
    }

    /// Git sorts a folder as if its name ended in `/`.
    fn order(self) -> impl Iterator<Item = &'a u8> {
        self.name.iter().chain(self.is_tree().then_some(&b'/'))
    }
}

/// The entries of a tree that are still to be read.
#[derive(Clone, Copy)]
struct Entries<'a> {
    rest: &'a [u8],
    id_length: usize,
}

impl<'a> Entries<'a> {
    fn read(
        git: &gix::Repository,
        tree: Option<ObjectId>,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Self, Error> {
        let rest = match tree.filter(|tree| !tree.is_empty_tree()) {
            Some(id) => git.objects.find(&id, buffer).map_err(|error| unreadable(&id, error))?.data,
            None => &[],
        };
        Ok(Self { rest, id_length: git.object_hash().len_in_bytes() })
    }

    fn next_bytes(&mut self) -> Option<&'a [u8]> {
        let length = memchr::memchr(0, self.rest)? + 1 + self.id_length;
        self.rest.split_off(..length)
    }

    fn parse(&self, bytes: &'a [u8]) -> Option<Entry<'a>> {
        let (head, id) = bytes.split_at(bytes.len() - self.id_length);
        let space = memchr::memchr(b' ', head)?;
        Some(Entry { mode: &head[..space], name: &head[space + 1..head.len() - 1], id })
    }

    /// Passes over the entries that both trees have next, and takes the one after them.
    fn next_unlike(&mut self, other: &mut Self) -> Option<Entry<'a>> {
        if self.rest == other.rest {
            return None;
        }
        loop {
            let bytes = self.next_bytes()?;
            match other.rest.strip_prefix(bytes) {
                Some(rest) => other.rest = rest,
                None => return self.parse(bytes),
            }
        }
    }

    /// Passes over what sorts before `wanted`, and takes its namesake if there is one.
    fn seek(&mut self, wanted: Entry<'_>) -> Option<Entry<'a>> {
        loop {
            let mut ahead = *self;
            let entry = self.parse(ahead.next_bytes()?)?;
            match entry.order().cmp(wanted.order()) {
                Ordering::Greater => return None,
                Ordering::Less => *self = ahead,
                Ordering::Equal => {
                    *self = ahead;
                    return Some(entry);
                }
            }
        }
    }
}
