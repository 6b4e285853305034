//! What a mode says about a document that it wants scanned.

use std::ops::Range;
use std::sync::Arc;

use super::novelty::EarlierFindings;
use crate::context::Repository;
use crate::scan::active::Groups;
use crate::scan::candidates::{ChangeTraces, InheritedSpans};
use crate::source::Document;

/// A document to scan.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub document: Document<'a>,
    /// The rules to run.
    pub groups: Groups,
    /// The files around the document, for the judges that read them.
    pub repository: Option<&'a Repository<'a>>,
    /// Set where only what a change brings is to be reported.
    pub(in crate::scan) change: Option<Change<'a>>,
    /// In a scan of history, what the searches of other versions of the file have passed on.
    pub(in crate::scan) inherited: &'a [InheritedSpans],
}

/// What a commit or a range of commits does to a document.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Change<'a> {
    /// The lines that it adds, as sorted spans. A file that it does not touch has none.
    pub added: &'a [Range<usize>],
    /// The text before, where the change has one parent and edits a plain file in place.
    pub earlier_text: Option<&'a [u8]>,
    /// What it does elsewhere that may break references here.
    pub traces: &'a ChangeTraces,
    /// Scans the file as each parent commit had it. Called only if there is a match to compare.
    pub earlier: &'a dyn Fn() -> Vec<Arc<EarlierFindings>>,
}

impl<'a> Request<'a> {
    /// Asks for every finding of `groups` in `document`.
    pub(crate) fn whole(
        document: Document<'a>,
        groups: Groups,
        repository: Option<&'a Repository<'a>>,
    ) -> Self {
        Self { document, groups, repository, change: None, inherited: &[] }
    }
}
