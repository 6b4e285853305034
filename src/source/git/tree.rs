//! Lists and compares trees, however often they repeat themselves.

use std::cmp::Ordering;
use std::sync::Arc;

use bstr::{BStr, BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashSet;

use super::{EntryKind, Objects, TreeEntry};
use crate::source::Ledger;

/// The most folders within one another.
pub(crate) const MAX_DEPTH: usize = 512;
/// The most entries that one commit may list under folders that are copies of others. A few objects
/// can spell billions of paths; past this, each folder is still entered once.
const MAX_REPEATED_ENTRIES: usize = 200_000;

/// Takes a path that is not a folder, with what it held and what it holds.
pub(crate) type Visit<'a> = dyn FnMut(&BStr, Option<TreeEntry>, Option<TreeEntry>) + 'a;

/// Compares trees. What it cannot read is a gap, unless there is no ledger to care.
pub(crate) struct Differ<'a> {
    objects: &'a Objects,
    ledger: Option<&'a Ledger>,
    path: BString,
    entered: FxHashSet<(Option<ObjectId>, Option<ObjectId>)>,
    repeated: usize,
}

impl<'a> Differ<'a> {
    pub(crate) fn new(objects: &'a Objects, ledger: Option<&'a Ledger>) -> Self {
        Self {
            objects,
            ledger,
            path: BString::default(),
            entered: FxHashSet::default(),
            repeated: 0,
        }
    }

    /// Visits what differs between two trees that lie at `folder`, which is empty or ends in `/`.
    pub(crate) fn diff(
        &mut self,
        folder: &[u8],
        old: Option<ObjectId>,
        new: Option<ObjectId>,
        visit: &mut Visit<'_>,
    ) {
        self.path = folder.into();
        self.entered.clear();
        if self.repeated <= MAX_REPEATED_ENTRIES {
            self.repeated = 0;
        }
        self.enter(old, new, 0, visit);
    }

    fn enter(
        &mut self,
        old: Option<ObjectId>,
        new: Option<ObjectId>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) {
        if old == new {
            return;
        }
        if depth > MAX_DEPTH {
            return self.gap(format!("folders nest past the limit of {MAX_DEPTH}: flatten them"));
        }
        let repeats = !self.entered.insert((old, new));
        if repeats && self.repeated > MAX_REPEATED_ENTRIES {
            let why = format!(
                "a commit repeats its folders past the limit of {MAX_REPEATED_ENTRIES} entries, so \
                 files were not scanned under every name: remove the copies"
            );
            return self.ledger.into_iter().for_each(|it| it.gap("repeated folders", &why));
        }
        let (old_tree, new_tree) = (self.load(old), self.load(new));
        let hash_len = self.objects.repository.object_hash().len_in_bytes();
        let (mut olds, mut news) =
            (Cursor::new(&old_tree, hash_len), Cursor::new(&new_tree, hash_len));
        loop {
            olds.skip_shared(&mut news);
            let (before, after) = match (olds.peek(), news.peek()) {
                (None, None) => break,
                (Some(a), Some(b)) => {
                    let order = a.order(b);
                    (order.is_le().then_some(a), order.is_ge().then_some(b))
                }
                sides => sides,
            };
            olds.pass(before);
            news.pass(after);
            self.repeated += usize::from(repeats);
            self.differ(before, after, depth, visit);
        }
        if !(olds.rest.is_empty() && news.rest.is_empty()) {
            self.gap("its tree is damaged: run `git fsck`, or clone again".into());
        }
    }

    fn differ(
        &mut self,
        old: Option<Row<'_>>,
        new: Option<Row<'_>>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) {
        let Some(row) = new.or(old) else { return };
        let (old, new) = (old.map(Row::entry), new.map(Row::entry));
        let length = self.path.len();
        self.path.extend_from_slice(row.name);
        if row.kind == EntryKind::Folder {
            self.path.push(b'/');
            self.enter(old.map(|it| it.id), new.map(|it| it.id), depth + 1, visit);
        } else if old != new {
            visit(self.path.as_bstr(), old, new);
        }
        self.path.truncate(length);
    }

    fn load(&self, tree: Option<ObjectId>) -> Arc<Vec<u8>> {
        tree.and_then(|id| self.objects.read_cached(id).map_err(|why| self.gap(why)).ok())
            .unwrap_or_default()
    }

    fn gap(&self, why: String) {
        let folder = if self.path.is_empty() { b"./".as_bstr() } else { self.path.as_bstr() };
        self.ledger.into_iter().for_each(|ledger| ledger.gap(folder, &why));
    }
}

impl Objects {
    /// Every file, link and submodule of a tree.
    pub(crate) fn files(
        &self,
        tree: ObjectId,
        ledger: Option<&Ledger>,
    ) -> Vec<(BString, TreeEntry)> {
        let mut files = Vec::new();
        Differ::new(self, ledger).diff(b"", None, Some(tree), &mut |path, _, entry| {
            files.extend(entry.map(|entry| (path.to_owned(), entry)));
        });
        files
    }

    /// What a tree holds directly. One that cannot be read holds nothing.
    pub(crate) fn listing(&self, tree: ObjectId) -> Vec<(BString, TreeEntry)> {
        let rows = self.read(tree).unwrap_or_default();
        Cursor::new(&rows, tree.as_bytes().len())
            .map(|row| (row.name.into(), row.entry()))
            .collect()
    }

    /// What a tree holds at `path`.
    pub(crate) fn entry(&self, tree: ObjectId, path: &[u8]) -> Result<Option<TreeEntry>, String> {
        let mut entry = TreeEntry { id: tree, kind: EntryKind::Folder };
        for name in path.split_str("/") {
            if entry.kind != EntryKind::Folder {
                return Ok(None);
            }
            let tree = self.read(entry.id)?;
            match Cursor::new(&tree, entry.id.as_bytes().len()).find(|row| row.name == name) {
                Some(row) => entry = row.entry(),
                None => return Ok(None),
            }
        }
        Ok(Some(entry))
    }
}

/// One entry of a tree, as it is stored: `MODE NAME\0ID`.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub name: &'a [u8],
    kind: EntryKind,
    id: &'a [u8],
    length: usize,
}

impl Row<'_> {
    pub(super) fn entry(self) -> TreeEntry {
        TreeEntry { id: ObjectId::from_bytes_or_panic(self.id), kind: self.kind }
    }

    /// Git's order, in which a folder's name ends in `/`.
    fn order(self, other: Row<'_>) -> Ordering {
        let shared = self.name.len().min(other.name.len());
        let next = |row: Row<'_>| {
            row.name.get(shared).copied().or((row.kind == EntryKind::Folder).then_some(b'/'))
        };
        self.name[..shared].cmp(&other.name[..shared]).then_with(|| next(self).cmp(&next(other)))
    }
}

/// The entries of a tree. Two versions of one are nearly all alike, so it can pass over entries
/// without parsing them, which gix's iterator cannot.
pub(super) struct Cursor<'a> {
    rest: &'a [u8],
    hash_len: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(tree: &'a [u8], hash_len: usize) -> Self {
        Self { rest: tree, hash_len }
    }

    fn peek(&self) -> Option<Row<'a>> {
        let end = self.rest.find_byte(0)?;
        let (mode, name) = self.rest[..end].split_once_str(" ")?;
        let kind = match mode.strip_prefix(b"0").unwrap_or(mode) {
            [b'4', _, _, _, _] => EntryKind::Folder,
            b"120000" => EntryKind::Link,
            b"160000" => EntryKind::Submodule,
            _ => EntryKind::File,
        };
        let length = end + 1 + self.hash_len;
        Some(Row { name, kind, id: self.rest.get(end + 1..length)?, length })
    }

    fn pass(&mut self, row: Option<Row<'_>>) {
        self.rest = &self.rest[row.map_or(0, |row| row.length)..];
    }

    /// Passes over the entries that both cursors start with.
    fn skip_shared(&mut self, other: &mut Self) {
        let shared = shared_prefix(self.rest, other.rest);
        let mut at = 0;
        if shared == self.rest.len() && shared == other.rest.len() {
            at = shared;
        }
        while let Some(end) =
            first_nul(&self.rest[at..shared]).map(|nul| at + nul + 1 + self.hash_len)
            && end <= shared
        {
            at = end;
        }
        (self.rest, other.rest) = (&self.rest[at..], &other.rest[at..]);
    }
}

impl<'a> Iterator for Cursor<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let row = self.peek();
        self.pass(row);
        row
    }
}

/// Names are short, so reading a word at a time beats a call to `memchr`.
fn first_nul(bytes: &[u8]) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<16>();
    let ones = u128::MAX / 0xFF;
    for (at, word) in words.iter().enumerate() {
        let word = u128::from_le_bytes(*word);
        let nuls = word.wrapping_sub(ones) & !word & (ones << 7);
        if nuls != 0 {
            return Some(at * 16 + nuls.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|&byte| byte == 0).map(|at| words.len() * 16 + at)
}

fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0);
    let whole = blocks.take_while(|(a, b)| a == b).count() * 32;
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}
