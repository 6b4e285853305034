//! The rename detector: pairs what one change removed with what it added.
//!
//! It works only on the files that it is asked about, in either direction, and reads each file once.
//! A file is first sought where its folder went, then among exact copies, and then among the few
//! files whose paths are most like its own. So the work for one file does not grow with the change.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::context::path::{folder, folders, join, name, stem};
use crate::source::decode;
use crate::source::git::Objects;

/// How many files are compared with one, those with the closest paths first.
const CANDIDATES: usize = 32;
/// How many files of a folder vote on where it went.
const VOTERS: usize = 16;
/// The share of its text that a renamed file keeps, in per cent: git's default.
const SIMILAR: usize = 50;
/// The share from which a pair of different names is beyond doubt. Licence headers reach less.
const SURELY_SAME: usize = 75;
/// The largest earlier version of a file that is read.
const MAX_COMPARED_BYTES: u64 = 4 << 20;

/// A file, link or submodule, with its content.
#[derive(Clone)]
pub(super) struct Version {
    pub path: String,
    pub id: ObjectId,
}

impl Version {
    pub(super) fn new(path: &[u8], id: ObjectId) -> Self {
        Self { path: path.to_str_lossy().into_owned(), id }
    }
}

/// A new path.
pub(super) struct Move {
    pub to: String,
    /// False where it is a guess, or the best of several.
    pub certain: bool,
    /// Whether nothing but a like name in another folder speaks for it.
    pub is_namesake: bool,
}

/// Gives the content of a file of the change.
type Read<'a> = &'a dyn Fn(&Version) -> Option<Vec<u8>>;

/// A blob's content, unless a partial clone lacks it or it is too large to compare.
pub(super) fn read_blob(objects: &Objects, id: ObjectId) -> Option<Vec<u8>> {
    (objects.size(id) <= MAX_COMPARED_BYTES).then(|| objects.read(id).ok())?
}

/// The files that one change removed and added.
#[derive(Default)]
pub(super) struct Renames {
    removed: Side,
    added: Side,
}

/// The removed files or the added ones, sorted by path.
#[derive(Default)]
struct Side {
    files: Vec<(Version, OnceLock<Sketch>)>,
    /// Those whose very content the other side has, and the rest.
    copies: FxHashMap<ObjectId, Group>,
    others: Group,
    /// For each folder of the other side that has moved, its path on this side.
    folders: FxHashMap<String, String>,
}

/// Some files of a side, by their indices.
#[derive(Default)]
struct Group {
    by_path: Vec<usize>,
    /// In the order of [`from_the_end`], in which files of one name are neighbours.
    by_tail: OnceLock<Vec<usize>>,
}

impl Renames {
    pub(super) fn new(removed: Vec<Version>, added: Vec<Version>) -> Self {
        let contents = |files: &[Version]| files.iter().map(|file| file.id).collect();
        let (old, new) = (contents(&removed), contents(&added));
        let (mut removed, mut added) = (Side::new(removed, &new), Side::new(added, &old));
        let pairs = evident_pairs(&removed, &added);
        let backward = moved_folders(pairs.iter().map(|(old, new)| (*new, *old)));
        (added.folders, removed.folders) = (moved_folders(pairs.into_iter()), backward);
        Self { removed, added }
    }

    /// The removed file that the added one at `path` was.
    pub(super) fn source(&self, path: &str, read: Read<'_>) -> Option<&str> {
        Some(self.removed.counterpart(self.added.get(path)?, read)?.0)
    }

    /// Where the removed file or folder at `path` went.
    pub(super) fn destination(&self, path: &str, read: Read<'_>) -> Option<Move> {
        let Some(file) = self.removed.get(path) else { return self.folder_destination(path, read) };
        // A file of the same stem may be this one rewritten, perhaps in another language.
        let rewritten = || {
            let closest =
                &self.added.files[*self.added.closest(&self.added.others, path).first()?].0.path;
            (stem(closest) == stem(path)).then_some((&**closest, false))
        };
        let counterpart = self.added.counterpart(file, read);
        let (to, certain) = counterpart.or_else(rewritten)?;
        let is_namesake = counterpart.is_none() && folder(to) != folder(path);
        Some(Move { to: to.to_owned(), certain, is_namesake })
    }

    fn folder_destination(&self, folder: &str, read: Read<'_>) -> Option<Move> {
        // `0` is the character after `/`.
        let [start, end] = ["/", "0"].map(|mark| self.removed.position(&[folder, mark].concat()));
        let spacing = (end - start).div_ceil(VOTERS).max(1);
        let voters = self.removed.files[start..end].iter().step_by(spacing);
        let (count, mut votes) = (voters.len(), BTreeMap::<String, usize>::new());
        for (Version { path, .. }, _) in voters {
            let moved = self.destination(path, read).map(|moved| moved.to).unwrap_or_default();
            if let Some(to) = moved.strip_suffix(&path[folder.len()..]) {
                *votes.entry(to.to_owned()).or_default() += 1;
            }
        }
        let certain = votes.len() == 1;
        let (to, _) = votes.into_iter().find(|(_, votes)| votes * 2 > count)?;
        Some(Move { to, certain, is_namesake: false })
    }
}

impl Side {
    fn new(mut files: Vec<Version>, opposite: &FxHashSet<ObjectId>) -> Self {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let mut side = Self::default();
        for (at, file) in files.into_iter().enumerate() {
            match opposite.contains(&file.id) {
                true => side.copies.entry(file.id).or_default().by_path.push(at),
                false => side.others.by_path.push(at),
            }
            side.files.push((file, OnceLock::new()));
        }
        side
    }

    fn position(&self, path: &str) -> usize {
        self.files.partition_point(|(file, _)| *file.path < *path)
    }

    fn get(&self, path: &str) -> Option<&(Version, OnceLock<Sketch>)> {
        self.files.get(self.position(path)).filter(|(file, _)| file.path == path)
    }

    /// The files of `group` whose paths are most like `path`, the closest first. They are among its
    /// neighbours, in the order of whole paths or in that of their ends.
    fn closest(&self, group: &Group, path: &str) -> Vec<usize> {
        let path_of = |at: &usize| self.files[*at].0.path.as_str();
        let by_tail = group.by_tail.get_or_init(|| {
            let mut files = group.by_path.clone();
            files.sort_by(|a, b| from_the_end(path_of(a)).cmp(from_the_end(path_of(b))));
            files
        });
        let places = [
            (&group.by_path, group.by_path.partition_point(|at| path_of(at) < path)),
            (
                by_tail,
                by_tail.partition_point(|at| from_the_end(path_of(at)).lt(from_the_end(path))),
            ),
        ];
        let near = places.into_iter().flat_map(|(files, at)| {
            &files[at.saturating_sub(CANDIDATES)..files.len().min(at + CANDIDATES)]
        });
        let mut ranked: Vec<_> =
            near.map(|at| (Reverse(closeness(path, path_of(at))), *at)).collect();
        ranked.sort_unstable();
        ranked.dedup();
        ranked.into_iter().take(CANDIDATES).map(|(_, at)| at).collect()
    }

    /// The file on this side that is where the move of a folder above `path` would have put it.
    fn in_moved_folder(&self, path: &str) -> Option<&(Version, OnceLock<Sketch>)> {
        folders(path).find_map(|folder| {
            self.get(&join(self.folders.get(folder)?, path[folder.len()..].trim_start_matches('/')))
        })
    }

    /// The path of the file on this side that `other` is, and whether that is beyond doubt.
    fn counterpart(
        &self,
        other: &(Version, OnceLock<Sketch>),
        read: Read<'_>,
    ) -> Option<(&str, bool)> {
        let (path, id) = (&other.0.path, other.0.id);
        let copies = self.copies.get(&id);
        if let Some(file) = self.in_moved_folder(path) {
            let is_edited_version =
                || Sketch::of(other, read).percent_shared(Sketch::of(file, read)) >= SIMILAR;
            if file.0.id == id || copies.is_none() && is_edited_version() {
                return Some((&file.0.path, true));
            }
        }
        if let Some(copies) = copies {
            let closest = self.closest(copies, path);
            let mut closest = closest.iter().map(|at| &*self.files[*at].0.path);
            let best = closest.next()?;
            let has_rival =
                closest.next().is_some_and(|it| closeness(path, it) == closeness(path, best));
            // All empty files are alike.
            return Some((best, !has_rival && !id.is_empty_blob()));
        }
        let score = |at: usize| {
            let file = &self.files[at];
            let kept = Sketch::of(other, read).percent_shared(Sketch::of(file, read));
            (kept >= SIMILAR).then_some((kept, &*file.0.path))
        };
        let closest = self.closest(&self.others, path).into_iter();
        let (namesakes, rest): (Vec<_>, Vec<_>) =
            closest.partition(|at| name(&self.files[*at].0.path) == name(path));
        [(namesakes, SIMILAR), (rest, SURELY_SAME)].into_iter().find_map(|(files, sure)| {
            let alike: Vec<_> = files.into_iter().filter_map(score).collect();
            let (kept, best) = *alike.iter().rev().max_by_key(|(kept, _)| *kept)?;
            Some((best, alike.len() == 1 && kept >= sure))
        })
    }
}

/// Old and new paths that plainly belong together: no other file of either side has their content,
/// or none has their name.
fn evident_pairs<'a>(removed: &'a Side, added: &'a Side) -> Vec<(&'a str, &'a str)> {
    fn by_unique<'a, K: Eq + Hash>(
        sides: [&'a Side; 2],
        key: impl Fn(&'a Version) -> K,
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut files = FxHashMap::<K, [Vec<&str>; 2]>::default();
        for (nth, side) in sides.into_iter().enumerate() {
            side.files
                .iter()
                .for_each(|(file, _)| files.entry(key(file)).or_default()[nth].push(&file.path));
        }
        files
            .into_values()
            .filter_map(|[old, new]| (old.len() == 1 && new.len() == 1).then(|| (old[0], new[0])))
    }
    let sides = [removed, added];
    by_unique(sides, |file| file.id).chain(by_unique(sides, |file| name(&file.path))).collect()
}

/// Where each folder went, by the votes of pairs of files. The pair `a/x/f` and `b/x/f` votes for
/// the moves of `a/x` to `b/x` and of `a` to `b`.
fn moved_folders<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> FxHashMap<String, String> {
    let mut votes = FxHashMap::<&str, BTreeMap<&str, usize>>::default();
    for (mut from, mut to) in pairs {
        while name(from) == name(to) && !from.is_empty() {
            (from, to) = (folder(from), folder(to));
            *votes.entry(from).or_default().entry(to).or_default() += 1;
        }
    }
    let winner = |(from, votes): (&str, BTreeMap<&str, usize>)| {
        let total: usize = votes.values().sum();
        let (to, _) = votes.into_iter().find(|(_, count)| count * 2 > total)?;
        Some((from.to_owned(), to.to_owned()))
    };
    votes.into_iter().filter_map(winner).collect()
}

/// A path's stem, and then its folders from the innermost.
fn from_the_end(path: &str) -> impl Iterator<Item = &str> {
    [stem(path)].into_iter().chain(folder(path).rsplit('/'))
}

/// Ranks `new` as another name of `old`.
fn closeness(old: &str, new: &str) -> (usize, bool, usize, Reverse<usize>) {
    let same = |(old, new): &(&str, &str)| old == new;
    let tail = old.rsplit('/').zip(new.rsplit('/')).take_while(same).count();
    let head = old.split('/').zip(new.split('/')).take_while(same).count();
    let depths = old.matches('/').count().abs_diff(new.matches('/').count());
    (tail, stem(old) == stem(new), head, Reverse(depths))
}

/// How many of a file's bytes each of its lines, or pieces of a long line, accounts for.
#[derive(Default)]
struct Sketch {
    pieces: FxHashMap<u64, usize>,
    bytes: usize,
}

impl Sketch {
    fn of<'a>((file, sketch): &'a (Version, OnceLock<Self>), read: Read<'_>) -> &'a Self {
        sketch.get_or_init(|| {
            let (mut sketch, bytes) = (Self::default(), read(file).unwrap_or_default());
            for piece in decode::text(&bytes).lines().flat_map(|line| line.trim_ascii().chunks(64))
            {
                *sketch.pieces.entry(FxBuildHasher.hash_one(piece)).or_default() += piece.len();
                sketch.bytes += piece.len();
            }
            sketch
        })
    }

    /// The per cent of the longer text that both have.
    fn percent_shared(&self, other: &Self) -> usize {
        let longer = self.bytes.max(other.bytes).max(1);
        if self.bytes.min(other.bytes) * 100 < longer * SIMILAR {
            return 0;
        }
        let shared =
            self.pieces.iter().filter_map(|(it, bytes)| Some(bytes.min(other.pieces.get(it)?)));
        shared.sum::<usize>() * 100 / longer
    }
}
