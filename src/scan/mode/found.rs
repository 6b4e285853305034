//! What a mode hands back.

use crate::finding::Finding;

/// What a mode found.
#[derive(Default)]
pub(crate) struct Found {
    pub findings: Vec<Finding>,
    /// What the files of a change held already. It is not reported, but its secrets are hidden.
    pub old_leaks: Vec<Finding>,
    /// The commit at HEAD, or at the end of the range.
    pub head: Option<String>,
    /// The inline markers that the change adds, as `path:line`.
    pub added_markers: Vec<String>,
    /// A digest of how a history was shared out. Shards add up to the whole only if theirs agree.
    pub plan: Option<String>,
}
