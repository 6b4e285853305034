//! Works out where a removed file or folder went, from what the same change added.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many added files are compared with a removed one, those with the closest names first.
const CANDIDATES: usize = 32;
/// How many files of a folder vote on where it went.
const VOTERS: usize = 16;
/// The share of its text that a renamed file keeps, in per cent: git's default.
const SIMILAR: usize = 50;
/// The share from which a pair of different names is beyond doubt. Licence headers reach less.
const SURELY_SAME: usize = 75;

/// A file, link or submodule.
pub(crate) struct File {
    pub path: String,
    pub id: ObjectId,
}

impl File {
    pub(crate) fn new(path: &[u8], id: ObjectId) -> Self {
        Self { path: path.to_str_lossy().into_owned(), id }
    }
}

/// A new path.
#[derive(Clone)]
pub(crate) struct Move {
    pub to: String,
    /// False where it is a guess, or the best of several.
    pub certain: bool,
}

/// The files that one change removed and added.
#[derive(Default)]
pub(crate) struct Change {
    removed: BTreeMap<String, ObjectId>,
    /// Added files that have the very content of a removed one.
    copies: FxHashMap<ObjectId, Vec<String>>,
    others: Vec<File>,
}

type Read<'a> = &'a dyn Fn(&str, ObjectId) -> Option<Vec<u8>>;

impl Change {
    pub(crate) fn new(removed: Vec<File>, added: Vec<File>) -> Self {
        let contents: FxHashSet<_> = removed.iter().map(|file| file.id).collect();
        let removed = removed.into_iter().map(|file| (file.path, file.id)).collect();
        let mut change = Self { removed, ..Self::default() };
        for file in added {
            if contents.contains(&file.id) {
                change.copies.entry(file.id).or_default().push(file.path);
            } else {
                change.others.push(file);
            }
        }
        change
    }

    /// Where the file or folder at `path` went. `read` gives the content of a file of the change.
    pub(crate) fn destination(&self, path: &str, read: Read<'_>) -> Option<Move> {
        match self.removed.get(path) {
            Some(id) => self.copy_of(path, *id).or_else(|| self.most_like(path, *id, read)),
            None => self.folder_destination(path, read),
        }
    }

    fn copy_of(&self, path: &str, id: ObjectId) -> Option<Move> {
        let copies = self.copies.get(&id)?;
        let best = copies.iter().max_by_key(|copy| (closeness(path, copy), *copy))?;
        let rivals = copies.iter().filter(|copy| closeness(path, copy) == closeness(path, best));
        // All empty files are alike.
        let certain = rivals.count() == 1 && !id.is_empty_blob();
        Some(Move { to: best.clone(), certain })
    }

    fn most_like(&self, path: &str, id: ObjectId, read: Read<'_>) -> Option<Move> {
        let mut candidates: Vec<_> = self.others.iter().collect();
        candidates.sort_by_cached_key(|file| (Reverse(closeness(path, &file.path)), &file.path));
        let closest = &candidates.first()?.path;
        let old = read(path, id).unwrap_or_default();
        let score = |file: &&File| {
            let kept = similarity(&old, &read(&file.path, file.id)?);
            (kept >= SIMILAR).then(|| (name(&file.path) == name(path), kept, file.path.clone()))
        };
        let mut alike: Vec<_> = candidates.iter().take(CANDIDATES).filter_map(score).collect();
        alike.sort();
        let Some((same_name, kept, to)) = alike.pop() else {
            // Rewritten, perhaps in another language.
            let guess = || Move { to: closest.clone(), certain: false };
            return (stem(closest) == stem(path)).then(guess);
        };
        let rival = alike.last().is_some_and(|(named, ..)| *named == same_name);
        Some(Move { to, certain: !rival && (same_name || kept >= SURELY_SAME) })
    }

    fn folder_destination(&self, folder: &str, read: Read<'_>) -> Option<Move> {
        // `0` is the character after `/`.
        let inside = self.removed.range(format!("{folder}/")..format!("{folder}0"));
        let spacing = inside.clone().count().div_ceil(VOTERS).max(1);
        let voters: Vec<_> = inside.step_by(spacing).map(|(path, _)| path).collect();
        let mut votes = BTreeMap::<String, usize>::new();
        for path in &voters {
            let moved = self.destination(path, read).map(|moved| moved.to).unwrap_or_default();
            if let Some(to) = moved.strip_suffix(&path[folder.len()..]) {
                *votes.entry(to.to_owned()).or_default() += 1;
            }
        }
        let certain = votes.len() == 1;
        let (to, _) = votes.into_iter().find(|(_, count)| count * 2 > voters.len())?;
        Some(Move { to, certain })
    }
}

fn name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

fn stem(path: &str) -> &str {
    let name = name(path);
    name.rsplit_once('.').filter(|(stem, _)| !stem.is_empty()).map_or(name, |(stem, _)| stem)
}

/// Ranks `new` as a later name of `old`.
fn closeness(old: &str, new: &str) -> (usize, bool, usize) {
    let same = |(old, new): &(&str, &str)| old == new;
    let tail = old.rsplit('/').zip(new.rsplit('/')).take_while(same).count();
    let head = old.split('/').zip(new.split('/')).take_while(same).count();
    (tail, stem(old) == stem(new), head)
}

/// The per cent of the longer text that is in lines which both have.
fn similarity(old: &[u8], new: &[u8]) -> usize {
    let mut lines = FxHashMap::<&[u8], usize>::default();
    let (mut old_size, mut new_size, mut shared) = (0, 0, 0);
    for line in old.lines().map(<[u8]>::trim_ascii) {
        *lines.entry(line).or_default() += 1;
        old_size += line.len();
    }
    for line in new.lines().map(<[u8]>::trim_ascii) {
        new_size += line.len();
        if let Some(left @ 1..) = lines.get_mut(line) {
            *left -= 1;
            shared += line.len();
        }
    }
    shared * 100 / old_size.max(new_size).max(1)
}
