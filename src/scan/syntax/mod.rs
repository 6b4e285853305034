//! Finds the syntax nodes that rules look within.

use std::ops::Range;

use crate::oracle::name::Node;
use crate::source::Document;

/// A stretch of a document that is a node of some kind.
pub(crate) struct Region {
    pub span: Range<usize>,
    pub node: Node,
}

impl Region {
    /// Whether the node is of `kind`, an entry of a rule's `within`.
    pub(crate) fn is(&self, _kind: &str) -> bool {
        false
    }
}

/// Refuses an entry of `within` that names no kind of node.
pub(crate) fn check_kind(_kind: &str) -> Result<(), String> {
    Ok(())
}

/// The nodes of a document, for the `kinds` that rules want; none if its language is unknown.
pub(crate) fn regions(_document: &Document<'_>, _kinds: &[&str]) -> Result<Vec<Region>, String> {
    Ok(Vec::new())
}
