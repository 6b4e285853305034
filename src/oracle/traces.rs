//! How a judge leads a scan to the references that a change breaks from afar, as by deleting a file
//! or a definition.

use std::ops::Range;

/// A quick test for the places that a change may affect without editing them. It may point at too
/// much, since the judge is still asked about each match there, but never at too little.
pub(crate) trait Traces: Send + Sync {
    /// Whether the file at `path` is worth reading.
    fn may_be_in(&self, path: &str) -> bool;

    /// Spans of the file's text, one of which overlaps each such place.
    fn find(&self, path: &str, text: &[u8]) -> Vec<Range<usize>>;
}

/// The answers of a query that can make a rule match: yes for `(?&<q>…)`, and no for `(?&!<q>…)`.
#[derive(Clone, Copy)]
pub(crate) struct Answers {
    pub yes: bool,
    pub no: bool,
}
