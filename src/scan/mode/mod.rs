//! What each mode looks at.

use std::path::{Path, PathBuf};

use super::Run;
use crate::finding::{Finding, Mode};
use crate::source::Error;

/// What to scan.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// Files and folders; `-` is standard input.
    Tree(Vec<PathBuf>),
}

/// What a mode found.
#[derive(Default)]
pub(crate) struct Found {
    pub findings: Vec<Finding>,
    /// The commit at HEAD, or at the end of the range.
    pub head: Option<String>,
    /// The inline markers that the change adds, as `path:line`.
    pub added_markers: Vec<String>,
}

impl Target {
    pub(crate) fn mode(&self) -> Mode {
        Mode::Tree
    }

    /// Where to start looking for the repository.
    pub(crate) fn start(&self) -> &Path {
        Path::new(".")
    }

    pub(crate) fn scan(&self, _run: &Run<'_>) -> Result<Found, Error> {
        Ok(Found::default())
    }
}
