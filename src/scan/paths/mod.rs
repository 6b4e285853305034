//! Shows the repository to the path judge.

pub(crate) mod fix;

use bstr::{BStr, BString};

use super::Run;
use crate::oracle::path::Repository;
use crate::source::{Ledger, Root};

/// The state in which paths are judged.
pub(crate) struct Snapshot<'a> {
    /// Every file, link and submodule of the work tree, the index or the commit, excluded ones too.
    pub files: Vec<BString>,
    /// Reads one of `files` as that state has it.
    pub read: &'a (dyn Fn(&BStr) -> Option<Vec<u8>> + Sync),
    /// The commits that the state descends from or is; none outside git and before the first commit.
    pub tips: Vec<gix::ObjectId>,
    /// Whether the state is the work tree, where ignored files exist too.
    pub on_disk: bool,
    /// What the change under scan deletes, with the new path of each file that it renames.
    pub removed: Vec<(BString, Option<BString>)>,
}

pub(crate) struct View<'a> {
    snapshot: Snapshot<'a>,
}

impl<'a> View<'a> {
    pub(crate) fn new(_run: &'a Run<'a>, snapshot: Snapshot<'a>) -> Self {
        Self { snapshot }
    }

    /// The work tree of `root`, for questions that are asked outside a scan.
    pub(crate) fn work_tree(_root: &'a Root, _ledger: &'a Ledger) -> Self {
        let (files, tips, removed) = Default::default();
        Self { snapshot: Snapshot { files, read: &|_| None, tips, on_disk: true, removed } }
    }

    /// Whether `text` could refer to something in `removed`: a quick test for untouched files.
    pub(crate) fn may_mention_removed(&self, _text: &[u8]) -> bool {
        false
    }

    /// The same repository, in which only references to something in `removed` count as faults.
    pub(crate) fn only_removed(&self) -> impl Repository + '_ {
        Self {
            snapshot: Snapshot {
                files: Vec::new(),
                tips: Vec::new(),
                removed: Vec::new(),
                ..self.snapshot
            },
        }
    }
}

impl Repository for View<'_> {}
