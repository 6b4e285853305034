//! What the name judge needs to know of the files around a document.

use std::sync::Arc;

use super::{Census, Site};
use crate::oracle::path::{folders, join};

/// A repository in one state. Paths are from its root, with `/` between their parts.
pub(crate) trait Codebase {
    /// The other files in the language of `path` that lie nearest to it.
    fn neighbours(&self, path: &str) -> Vec<Arc<Census>>;

    /// A small file, decoded.
    fn text(&self, path: &str) -> Option<Arc<[u8]>>;

    /// A file as it was many commits ago, decoded.
    fn old_text(&self, path: &str) -> Option<Arc<[u8]>>;
}

impl<'a> Site<'a> {
    pub(super) fn neighbours(&self) -> &'a [Arc<Census>] {
        let read = || self.codebase.map_or_else(Vec::new, |it| it.neighbours(self.path));
        self.outline.memo.neighbours.get_or_init(read)
    }

    /// The files called `name` in the document's folder and above, each with its folder.
    pub(super) fn above(&self, name: &str) -> impl Iterator<Item = (&'a str, Arc<[u8]>)> {
        folders(self.path)
            .filter_map(move |folder| Some((folder, self.codebase?.text(&join(folder, name))?)))
    }
}
