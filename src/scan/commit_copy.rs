//! Where a config comes from a commit, its commands run in a copy of that commit. Otherwise the
//! branch under scan could rewrite the script that judges it, or a module that the script imports.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use bstr::ByteSlice;
use tempfile::TempDir;

use crate::source::{Root, checkout};

/// The files of one commit, copied when a command first has to run, and removed when dropped.
#[derive(Default)]
pub(super) struct CommitCopy(OnceLock<Result<TempDir, String>>);

impl CommitCopy {
    pub(super) fn folder(&self, root: &Root, revision: &str) -> Result<&Path, String> {
        let copy = || checkout::temporary(root, revision).map_err(|error| error.to_string());
        self.0.get_or_init(copy).as_ref().map(TempDir::path).map_err(Clone::clone)
    }
}

/// Where a command that runs in `copy` is to find the repository's file at `path`. What git does not
/// track, such as an installed tool, cannot have come from the branch, and so is used where it is.
pub(super) fn place_of(root: &Root, copy: &Path, path: &str) -> PathBuf {
    let (copied, on_disk) = (copy.join(path), root.absolute(path.as_bytes()));
    let is_untracked = || {
        let Some(index) = root.git().and_then(|git| git.open_index().ok()) else { return false };
        // A link or a submodule may stand for one of the folders above it.
        let mut tracked = index.entries().iter().map(|entry| entry.path(&index).to_path_lossy());
        !tracked.any(|tracked| Path::new(path).starts_with(tracked))
    };
    if !copied.exists() && on_disk.is_file() && is_untracked() { on_disk } else { copied }
}
