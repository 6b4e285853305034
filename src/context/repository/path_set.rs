//! A set of paths that is searched by how they end.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::context::path::{core, folder, folders};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PathKind {
    /// A file, a link or a submodule.
    File,
    Folder,
}

/// Files and folders.
#[derive(Default)]
pub(crate) struct PathSet {
    /// Sorted by key, so that paths with the same tail are neighbours.
    entries: Vec<KeyedPath>,
    /// By the hash of a whole path, the first entry that has that hash.
    places: FxHashMap<u64, usize>,
    /// The hash of each last part. Most text that looks like a path ends in no file's name.
    names: FxHashSet<u64>,
    /// The same for the [`core`] of each.
    cores: FxHashSet<u64>,
    /// The same for the folder of each file.
    folder_names: FxHashSet<u64>,
    /// The indices of the files, sorted by folder and then by name.
    files_by_folder: OnceLock<Vec<usize>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct KeyedPath {
    key: Vec<u8>,
    path: String,
    kind: PathKind,
}

impl PathSet {
    pub(crate) fn new(entries: impl IntoIterator<Item = (String, PathKind)>) -> Self {
        let entry = |(path, kind): (String, PathKind)| KeyedPath { key: key(&path), path, kind };
        let mut entries: Vec<_> = entries.into_iter().map(entry).collect();
        entries.sort_unstable();
        let paths = entries.iter().map(|entry| entry.path.as_str());
        let names = paths.clone().map(|path| name_hash(&[path])).collect();
        let hashes = paths.clone().map(|path| FxBuildHasher.hash_one(path));
        let places = hashes.enumerate().rev().map(|(at, hash)| (hash, at)).collect();
        let cores = paths.map(|path| name_hash(&[core(path)])).collect();
        let files = entries.iter().filter(|entry| entry.kind == PathKind::File);
        let folder_names = files.map(|entry| name_hash(&[folder(&entry.path)])).collect();
        Self { places, names, cores, folder_names, entries, files_by_folder: OnceLock::new() }
    }

    /// `files`, and the folders that hold them.
    pub(crate) fn of_files(files: &[impl AsRef<str>]) -> Self {
        let (mut entries, mut seen) = (Vec::new(), FxHashSet::from_iter([""]));
        for file in files.iter().map(AsRef::as_ref) {
            entries.push((file.to_owned(), PathKind::File));
            let new = folders(file).take_while(|folder| seen.insert(*folder));
            entries.extend(new.map(|folder| (folder.to_owned(), PathKind::Folder)));
        }
        Self::new(entries)
    }

    /// Those of its paths that `other` lacks.
    pub(crate) fn without(&self, other: &Self) -> Self {
        let own = self.iter().filter(|(path, _)| other.get(path).is_none());
        Self::new(own.map(|(path, kind)| (path.to_owned(), kind)))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, PathKind)> {
        self.entries.iter().map(|entry| (&*entry.path, entry.kind))
    }

    /// Whether some path has the same last part as the one that `pieces` make, letter case aside.
    /// It may err towards yes.
    pub(crate) fn has_name_of(&self, pieces: &[&str]) -> bool {
        self.names.contains(&name_hash(pieces))
    }

    /// Whether some path has the same [`core`] as `path`, letter case aside. It may err towards yes.
    pub(crate) fn has_core_of(&self, path: &str) -> bool {
        self.cores.contains(&name_hash(&[core(path)]))
    }

    /// Whether some file is directly in a folder of this name. It may err towards yes.
    pub(crate) fn has_folder_named(&self, name: &str) -> bool {
        self.folder_names.contains(&name_hash(&[name]))
    }

    /// The files that are directly in `parent`.
    pub(crate) fn files_in(&self, parent: &str) -> impl Iterator<Item = &str> {
        self.files_from(parent).take_while(move |path| folder(path) == parent)
    }

    /// The files in `parent` and in the folders below it.
    pub(crate) fn files_under<'a>(
        &'a self,
        parent: &str,
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let start = if parent.is_empty() { String::new() } else { format!("{parent}/") };
        self.files_from(parent).take_while(move |path| path.starts_with(&start))
    }

    /// All files in the order of their folders, from the first one in or below `parent`.
    fn files_from<'a>(&'a self, parent: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let path = |at: &usize| self.entries[*at].path.as_str();
        let order = |a: &str, b: &str| a.split('/').cmp(b.split('/'));
        let files = self.files_by_folder.get_or_init(|| {
            let all = 0..self.entries.len();
            let mut files: Vec<_> =
                all.filter(|at| self.entries[*at].kind == PathKind::File).collect();
            files.sort_by(|a, b| {
                order(folder(path(a)), folder(path(b))).then_with(|| path(a).cmp(path(b)))
            });
            files
        });
        files[files.partition_point(|at| order(folder(path(at)), parent).is_lt())..]
            .iter()
            .map(path)
    }

    pub(crate) fn has_extension(&self, end: &str) -> bool {
        let key = key(end);
        let key = [&key[..end.len()], b"."].concat();
        let first = self.entries.get(self.entries.partition_point(|entry| entry.key < key));
        first.is_some_and(|entry| entry.key.starts_with(&key))
    }

    pub(crate) fn get(&self, path: &str) -> Option<PathKind> {
        let first = &self.entries[*self.places.get(&FxBuildHasher.hash_one(path))?];
        let search = || self.spellings(path).find(|(found, _)| *found == path).map(|it| it.1);
        (first.path == path).then_some(first.kind).or_else(search)
    }

    /// The paths that equal `path`, letter case aside.
    pub(crate) fn spellings(&self, path: &str) -> impl Iterator<Item = (&str, PathKind)> {
        self.ending_like(path).take_while(move |(found, _)| found.len() == path.len())
    }

    /// The paths whose last parts are `tail`.
    pub(crate) fn ending(&self, tail: &str) -> impl Iterator<Item = (&str, PathKind)> {
        self.ending_like(tail).filter(move |(found, _)| found.ends_with(tail))
    }

    /// The paths whose last parts are `tail`, letter case aside; whole matches come first.
    fn ending_like(&self, tail: &str) -> impl Iterator<Item = (&str, PathKind)> {
        let (key, from) = if self.has_name_of(&[tail]) {
            let key = key(tail);
            let from = self.entries.partition_point(|entry| entry.key < key);
            (key, from)
        } else {
            (Vec::new(), self.entries.len())
        };
        let found =
            self.entries[from..].iter().take_while(move |entry| entry.key.starts_with(&key));
        found.map(|entry| (&*entry.path, entry.kind))
    }
}

/// `/` and then the path, backwards and in lower case.
fn key(path: &str) -> Vec<u8> {
    path.bytes().rev().map(|byte| byte.to_ascii_lowercase()).chain([b'/']).collect()
}

fn name_hash(pieces: &[&str]) -> u64 {
    let name = pieces.iter().flat_map(|piece| piece.bytes()).rev().take_while(|byte| *byte != b'/');
    name.fold(0, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.to_ascii_lowercase().into()))
}
