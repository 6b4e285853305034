//! Recognises the values of known secrets in any text.

use std::ops::Range;

use bstr::ByteSlice;
use rustc_hash::{FxHashMap, FxHashSet};

/// Stands for a secret, whatever its length.
pub(super) const HIDDEN: &str = "[hidden]";
/// A shorter secret is hidden only where it was found, since its letters may be anywhere.
const SHORTEST: usize = 6;
/// The shortest word that is taken for a secret because it looks random.
const SHORTEST_RANDOM: usize = 16;

/// A set of values to hide.
#[derive(Default)]
pub(in crate::scan) struct SecretValues {
    values: FxHashSet<Box<[u8]>>,
    /// By their first bytes, the lengths that values have.
    lengths: FxHashMap<[u8; SHORTEST], Vec<usize>>,
}

impl SecretValues {
    /// A longer value is kept in pieces of this length, so that any part of it can be recognised.
    pub(in crate::scan) const LONGEST: usize = 128;

    pub(super) fn add(&mut self, value: &[u8]) {
        let last = &value[value.len().saturating_sub(Self::LONGEST)..];
        for piece in value.chunks_exact(Self::LONGEST).chain([last]) {
            let Some(start) = piece.first_chunk() else { continue };
            let lengths = self.lengths.entry(*start).or_default();
            if !lengths.contains(&piece.len()) {
                lengths.push(piece.len());
            }
            self.values.insert(piece.into());
        }
    }

    /// The spans of `text` that hold a value and overlap `part`.
    pub(super) fn find(&self, text: &[u8], part: Range<usize>) -> Vec<Range<usize>> {
        let mut spans = Vec::new();
        let first = if self.values.is_empty() { part.end } else { 0 };
        for start in part.start.saturating_sub(Self::LONGEST - 1).max(first)..part.end {
            let lengths = text[start..].first_chunk().and_then(|first| self.lengths.get(first));
            let here = lengths.into_iter().flatten().map(|length| start..start + length);
            spans.extend(here.filter(|span| {
                span.end > part.start
                    && text.get(span.clone()).is_some_and(|it| self.values.contains(it))
            }));
        }
        spans
    }
}

/// Whether a value is a short word in lower case, such as a password of "password". Such a word is
/// as likely to be a name elsewhere as to be the secret.
pub(super) fn is_plain_word(value: &[u8]) -> bool {
    value.len() < 12 && value.iter().all(u8::is_ascii_lowercase)
}

/// `part` of `text`, with each of the sorted and disjoint `hidden` spans replaced.
pub(super) fn show(text: &[u8], part: Range<usize>, hidden: &[Range<usize>]) -> String {
    let (mut shown, mut at) = (String::new(), part.start);
    for span in hidden.iter().filter(|span| span.start.max(part.start) < span.end.min(part.end)) {
        shown += &text[at..span.start.max(at)].to_str_lossy();
        shown += HIDDEN;
        at = span.end.min(part.end);
    }
    shown + &text[at..part.end].to_str_lossy()
}

/// The long words in `part` of `text` that often change between digits, capitals and small letters.
pub(super) fn random_words(text: &[u8], part: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut at = part.start;
    text[part].split(|byte| !byte.is_ascii_alphanumeric() && !b"+/".contains(byte)).filter_map(
        move |word| {
            let span = at..at + word.len();
            at = span.end + 1;
            let kind = |byte: u8| (byte.is_ascii_digit(), byte.is_ascii_uppercase());
            let changes = word.windows(2).filter(|pair| kind(pair[0]) != kind(pair[1])).count();
            (word.len() >= SHORTEST_RANDOM && changes * 3 >= word.len()).then_some(span)
        },
    )
}
