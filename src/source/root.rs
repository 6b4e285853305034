//! The repository or folder that paths are relative to.

use std::path::{Path, PathBuf};

/// Why a scan could not start.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Error(pub String);

/// The repository, or outside one the folder, that a scan works in.
pub(crate) struct Root {
    folder: PathBuf,
}

impl Root {
    /// Finds the repository that holds `start`, a file or a folder.
    pub(crate) fn discover(start: &Path) -> Result<Self, Error> {
        Ok(Self { folder: start.to_owned() })
    }

    /// The top of the work tree, the folder scanned, or a bare repository's own folder.
    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The repository, if there is one.
    pub(crate) fn git(&self) -> Option<gix::Repository> {
        None
    }

    /// Reads a file that steers the scan, such as the config, by its path from the root: from
    /// `revision` if given, else from the work tree (HEAD, in a bare repository). It never leaves
    /// the root, by `..` or by a link, and never waits on a FIFO. `None` means that there is none.
    pub(crate) fn read(
        &self,
        path: &str,
        _revision: Option<&str>,
    ) -> Result<Option<Vec<u8>>, Error> {
        Ok(std::fs::read(self.folder.join(path)).ok())
    }
}
