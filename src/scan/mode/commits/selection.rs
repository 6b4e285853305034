//! Which commits a scan takes in.

use std::ops::RangeInclusive;

use gix::ObjectId;

use crate::context::Repository;
use crate::source::git::tips::Tips;

/// Which commits to scan.
pub(crate) struct Selection<'a> {
    pub tips: Tips,
    /// What these lead to is left out.
    pub bases: Vec<ObjectId>,
    /// Commit dates, in seconds since 1970.
    pub dates: RangeInclusive<i64>,
    /// Where stories end.
    pub head: Option<ObjectId>,
    /// Under `--diff`, the merge base's tree. It stands in for a parent that a shallow clone lacks.
    pub fork: Option<ObjectId>,
    pub allow_shallow: bool,
    /// The files at `head`, where a rule for every commit needs a repository to ask.
    pub repository: Option<Repository<'a>>,
}

impl Selection<'_> {
    /// Whether earlier commits are left out, so that a secret may be older than all that are scanned.
    pub(super) fn is_cut(&self) -> bool {
        !self.bases.is_empty() || *self.dates.start() != i64::MIN
    }
}
