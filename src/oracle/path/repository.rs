//! What the path judge needs to know of a repository.

use super::paths::{Kind, Paths};
use crate::oracle::name::Codebase;

/// A repository in one state. Paths are from its root, with `/` between their parts.
pub(crate) trait Repository: Sync {
    /// The files and folders that it has.
    fn present(&self) -> &Paths;

    /// The files and folders that it once had, and no longer has.
    fn gone(&self) -> &Paths;

    /// What became of a path that is gone.
    fn fate(&self, _path: &str) -> Fate {
        Fate::default()
    }

    /// Whether `document` already held `text` when the gone `path` was removed.
    fn mentioned_before(&self, _path: &str, _document: &str, _text: &str) -> bool {
        false
    }

    /// Whether git ignores `path`, so that a build may make it.
    fn ignores(&self, _path: &str, _kind: Kind) -> bool {
        false
    }

    /// Whether only references to what is gone count as faults.
    fn only_gone(&self) -> bool {
        false
    }

    /// The content of its files, where that can be read.
    fn codebase(&self) -> Option<&dyn Codebase> {
        None
    }
}

/// What became of a path.
#[derive(Clone, Default)]
pub(crate) struct Fate {
    /// The commit that removed it; `None` where the removal is not committed yet.
    pub commit: Option<String>,
    /// Whether that commit is no part of the change under scan.
    pub is_settled: bool,
    /// Whether it has been added and removed again and again.
    pub recurs: bool,
    /// Its present path, after all its renames.
    pub moved_to: Option<String>,
    /// Whether each of those renames is beyond doubt.
    pub certain: bool,
}

/// A repository that is only lists of paths, for examples.
pub(crate) struct Listed {
    present: Paths,
    gone: Paths,
}

impl Listed {
    /// A repository that has `files`, and once had `removed`.
    pub(crate) fn new(files: &[impl AsRef<str>], removed: &[impl AsRef<str>]) -> Self {
        let present = Paths::of_files(files);
        let removed = Paths::of_files(removed);
        let gone = removed.iter().filter(|(path, _)| present.get(path).is_none());
        let gone = Paths::new(gone.map(|(path, kind)| (path.to_owned(), kind)));
        Self { present, gone }
    }
}

impl Repository for Listed {
    fn present(&self) -> &Paths {
        &self.present
    }

    fn gone(&self) -> &Paths {
        &self.gone
    }
}
