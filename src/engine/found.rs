//! A match.

use std::ops::Range;

/// Where a pattern matched, in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub(super) span: Range<usize>,
    pub(super) at: Range<usize>,
    /// The refinements that said yes on the way, as a query's index and a span, outer before inner.
    pub(crate) accepted: Vec<(usize, Range<usize>)>,
    /// The same, for the negated refinements, whose queries said no.
    pub(crate) refused: Vec<(usize, Range<usize>)>,
}

impl Match {
    /// The whole match.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The part to point at: that of `(?<at>…)`, or else the whole match.
    pub fn at(&self) -> Range<usize> {
        self.at.clone()
    }
}
