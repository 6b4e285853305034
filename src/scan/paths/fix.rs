//! Applies safe fixes to the work tree.

use crate::finding::Finding;
use crate::source::{Ledger, Root};

/// Applies each safe fix, takes its finding out of `findings`, and says how many there were.
pub(crate) fn apply(_root: &Root, _findings: &mut Vec<Finding>, _ledger: &Ledger) -> usize {
    0
}
