//! One scan in progress: what the modes hand their documents to.

use std::ops::Range;

use bstr::BStr;

use crate::finding::{Finding, Shard};
use crate::oracle::path::Repository;
use crate::source::{Document, Ledger, Root};

/// Which of the selected rules to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// Rules whose findings matter once committed, even if removed since: credentials, and users' rules.
    Lasting,
    /// Rules that ask the path judge. They judge the present state.
    Paths,
    /// Other rules that judge the present state: naming, and any rule that looks within syntax.
    Style,
}

/// One scan in progress, shared by its threads.
pub(crate) struct Run<'a> {
    pub root: &'a Root,
    pub ledger: &'a Ledger,
    pub shard: Option<Shard>,
    /// False switches off every shortcut, which must change no finding.
    pub shortcuts: bool,
}

impl Run<'_> {
    /// Whether any selected rule is in `group`.
    pub(crate) fn wants(&self, _group: Group) -> bool {
        true
    }

    /// Whether the config excludes `path`.
    pub(crate) fn excludes(&self, _path: &BStr) -> bool {
        false
    }

    /// The findings of `groups` in a document, at all levels, with secrets hidden, less those that an
    /// inline marker silences. What cannot be judged goes to the ledger as a gap.
    pub(crate) fn scan(
        &self,
        _document: &Document<'_>,
        _groups: &[Group],
        _repository: Option<&dyn Repository>,
    ) -> Vec<Finding> {
        Vec::new()
    }

    /// Given that another version of this document, at the same path, is quiet (no lasting rule
    /// matched it, even silenced), says that this one is too. `changed` is sorted, and covers all
    /// but runs copied from that version; an empty range marks a seam. False means "scan it".
    pub(crate) fn stays_quiet(&self, _document: &Document<'_>, _changed: &[Range<usize>]) -> bool {
        false
    }

    /// [`Self::scan`] for the lasting rules, or `None` where the document is quiet.
    pub(crate) fn scan_lasting(&self, _document: &Document<'_>) -> Option<Vec<Finding>> {
        None
    }
}
