//! Marks a document's own secrets in the text that its findings show.

use std::ops::Range;

use super::values::{SecretValues, is_plain_word, random_words};
use crate::source::spans::merged;

/// The secrets of one document.
pub(in crate::scan) struct DocumentSecrets {
    /// Where they were found: disjoint, and in order.
    spans: Vec<Range<usize>>,
    /// For hiding them where they stand again, with no rule matching.
    values: SecretValues,
}

impl DocumentSecrets {
    pub(in crate::scan) fn new<'a>(
        spans: Vec<Range<usize>>,
        found: impl Iterator<Item = &'a [u8]>,
    ) -> Self {
        let mut values = SecretValues::default();
        found.filter(|it| !is_plain_word(it) && !it.contains(&b'\n')).for_each(|it| values.add(it));
        Self { spans: merged(spans), values }
    }

    /// The spans to hide that touch `part` of `text`, disjoint and in order.
    pub(in crate::scan) fn within(&self, text: &[u8], part: Range<usize>) -> Vec<Range<usize>> {
        let first = self.spans.partition_point(|span| span.end <= part.start);
        let mut spans: Vec<_> =
            self.spans[first..].iter().take_while(|span| span.start < part.end).cloned().collect();
        let after = [part.start].into_iter().chain(spans.iter().map(|span| span.end));
        let before = spans.iter().map(|span| span.start).chain([part.end]);
        let visible: Vec<_> =
            after.zip(before).map(|(start, end)| start..end).filter(|it| !it.is_empty()).collect();
        let has_secret = !spans.is_empty();
        for part in visible {
            // A random word beside a secret may be its other half, as with a key and its id.
            if has_secret {
                spans.extend(random_words(text, part.clone()));
            }
            spans.extend(self.values.find(text, part));
        }
        merged(spans)
    }
}
