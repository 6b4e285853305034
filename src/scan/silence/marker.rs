//! Inline markers, such as `semre:allow`.

use std::ops::Range;

/// The markers of one document.
pub(crate) struct Markers {}

impl Markers {
    pub(crate) fn find(_text: &[u8]) -> Self {
        Self {}
    }

    /// Whether a marker silences a finding of `rule` at `span`.
    pub(crate) fn silences(&self, _rule: &str, _span: &Range<usize>) -> bool {
        false
    }

    /// The offset of each marker.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = usize> {
        std::iter::empty()
    }
}
