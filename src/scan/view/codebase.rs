//! Shows the name judge the files around a document. Only so much is read for one document,
//! whatever the repository's size, and what is read depends on nothing but the state.

use std::sync::Arc;

use bstr::{BStr, ByteSlice};

use super::View;
use crate::oracle::name::{Census, Codebase};
use crate::scan::syntax;
use crate::source::{Document, decode};

/// The most files that are read for one document.
const MAX_NEIGHBOURS: usize = 200;
/// No further file is read once those before it come to this size.
const MAX_BYTES: usize = 1536 << 10;
/// A larger file is passed over, so that a few cannot crowd out the rest.
const MAX_FILE_BYTES: usize = 192 << 10;

/// What came of reading a source file.
#[derive(Clone, Default)]
pub(super) struct Reading {
    census: Option<Arc<Census>>,
    /// What it counts for against [`MAX_BYTES`].
    cost: usize,
}

impl Codebase for View<'_> {
    fn neighbours(&self, path: &str) -> Vec<Arc<Census>> {
        let files = &self.snapshot.files;
        let near = nearest_first(files, path.as_bytes()).filter(|index| {
            let other = files[*index].as_bstr();
            other != path && syntax::are_kin(path.as_bytes(), other) && self.is_precedent(other)
        });
        let (mut neighbours, mut spent) = (Vec::new(), 0);
        for index in near.take(MAX_NEIGHBOURS) {
            let reading = self.readings.get(index, || self.reading(files[index].as_bstr()));
            neighbours.extend(reading.census);
            spent += reading.cost;
            if spent >= MAX_BYTES {
                break;
            }
        }
        neighbours
    }

    fn text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.lists(path.as_bytes()).then_some(())?;
        self.texts.get(path.to_owned(), || {
            let bytes = self.read(path).filter(|bytes| bytes.len() <= MAX_FILE_BYTES)?;
            Some(decode::text(&bytes).into())
        })
    }

    fn old_text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.old_texts.get(path.to_owned(), || self.read_old(path))
    }
}

impl View<'_> {
    /// A change is no precedent for itself, nor is code that is not the project's own.
    fn is_precedent(&self, path: &BStr) -> bool {
        self.snapshot.change.written.binary_search_by(|file| file.as_bstr().cmp(path)).is_err()
            && !self.excluded.is_some_and(|globs| globs.matches(path))
            && !syntax::skips(path)
    }

    /// A file that cannot be read is no gap here: it is only not there to excuse a name.
    fn reading(&self, path: &BStr) -> Reading {
        let bytes = self.read(&path.to_str_lossy()).unwrap_or_default();
        if bytes.len() > MAX_FILE_BYTES {
            return Reading { census: None, cost: MAX_FILE_BYTES };
        }
        match syntax::census(&Document { path, member: None, text: &decode::text(&bytes) }) {
            Ok(census) => Reading { census: census.map(Arc::new), cost: bytes.len() },
            // It took all the time that parsing may, and so might the next.
            Err(_) => Reading { census: None, cost: MAX_BYTES },
        }
    }
}

/// The indices of the sorted `files`: those under the folder of `path`, then those under each
/// folder above, and each time outwards from `path` on both sides.
fn nearest_first(files: &[impl AsRef<[u8]>], path: &[u8]) -> impl Iterator<Item = usize> {
    let at = files.partition_point(|file| file.as_ref() < path);
    let nearness = move |index: &usize| {
        let shared = files[*index].as_ref().iter().zip(path).take_while(|(a, b)| a == b);
        (shared.filter(|(byte, _)| **byte == b'/').count(), std::cmp::Reverse(index.abs_diff(at)))
    };
    let (mut before, mut after) = ((0..at).rev().peekable(), (at..files.len()).peekable());
    std::iter::from_fn(move || {
        let goes_back = before.peek().map(nearness) > after.peek().map(nearness);
        if goes_back { before.next() } else { after.next() }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_read_before_the_one_above_it() {
        let files = ["a/1", "a/b/1", "a/b/2", "a/b/3", "a/b/4", "a/c/1", "z"];
        let order: Vec<_> = nearest_first(&files, b"a/b/1").map(|index| files[index]).collect();
        assert_eq!(order, ["a/b/1", "a/b/2", "a/b/3", "a/b/4", "a/1", "a/c/1", "z"]);
    }
}
