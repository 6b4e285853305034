//! Hides a document's secrets in whatever a finding shows of it.

use std::collections::BTreeMap;
use std::ops::Range;

use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use crate::source::spans::merged;

/// Stands for a secret, whatever its length.
const HIDDEN: &str = "[hidden]";
/// A shorter secret is hidden only where it was found, since its letters may be anywhere.
const SHORTEST_ECHO: usize = 6;
/// A longer secret is known again by its two ends, which are more than a snippet shows of it.
const LONGEST_ECHO: usize = 128;
/// Next to a secret, a random-looking word this long is hidden too: it may be the secret's other half.
const SHORTEST_BYSTANDER: usize = 16;

/// The secrets of one document.
#[derive(Default)]
pub(super) struct Secrets<'a> {
    /// Disjoint and in order.
    spans: Vec<Range<usize>>,
    /// The secrets' texts by length, for hiding them where they stand again unreported.
    echoes: BTreeMap<usize, FxHashSet<&'a [u8]>>,
}

impl<'a> Secrets<'a> {
    pub(super) fn new(spans: Vec<Range<usize>>, texts: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut secrets = Self { spans: merged(spans), ..Self::default() };
        // A plain word, such as a password of "password", is also the name that it is assigned to.
        let is_word = |text: &[u8]| text.len() < 12 && text.iter().all(u8::is_ascii_lowercase);
        for text in texts
            .filter(|text| text.len() >= SHORTEST_ECHO && !is_word(text) && !text.contains(&b'\n'))
        {
            let length = text.len().min(LONGEST_ECHO);
            let ends = [&text[..length], &text[text.len() - length..]];
            secrets.echoes.entry(length).or_default().extend(ends);
        }
        secrets
    }

    /// The spans to hide that touch `part` of `text`, disjoint and in order.
    pub(super) fn within(&self, text: &[u8], part: Range<usize>) -> Vec<Range<usize>> {
        let first = self.spans.partition_point(|span| span.end <= part.start);
        let mut spans: Vec<_> =
            self.spans[first..].iter().take_while(|span| span.start < part.end).cloned().collect();
        let after = [part.start].into_iter().chain(spans.iter().map(|span| span.end));
        let before = spans.iter().map(|span| span.start).chain([part.end]);
        let visible: Vec<_> =
            after.zip(before).map(|(start, end)| start..end).filter(|it| !it.is_empty()).collect();
        let has_secret = !spans.is_empty();
        for part in visible {
            if has_secret {
                spans.extend(random_words(text, part.clone()));
            }
            for (length, texts) in &self.echoes {
                let starts = part.start.saturating_sub(length - 1)..part.end;
                let is_echo = |span: &Range<usize>| {
                    text.get(span.clone()).is_some_and(|text| texts.contains(text))
                };
                spans.extend(starts.map(|start| start..start + length).filter(is_echo));
            }
        }
        merged(spans)
    }
}

/// `part` of `text`, with each of the `hidden` spans replaced.
pub(super) fn show(text: &[u8], part: Range<usize>, hidden: &[Range<usize>]) -> String {
    let (mut shown, mut at) = (String::new(), part.start);
    for span in hidden.iter().filter(|span| span.start.max(part.start) < span.end.min(part.end)) {
        shown += &text[at..span.start.max(at)].to_str_lossy();
        shown += HIDDEN;
        at = span.end.min(part.end);
    }
    shown + &text[at..part.end].to_str_lossy()
}

fn random_words(text: &[u8], part: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut at = part.start;
    text[part].split(|byte| !byte.is_ascii_alphanumeric() && !b"+/".contains(byte)).filter_map(
        move |word| {
            let span = at..at + word.len();
            at = span.end + 1;
            let kind = |byte: u8| (byte.is_ascii_digit(), byte.is_ascii_uppercase());
            let changes = word.windows(2).filter(|pair| kind(pair[0]) != kind(pair[1])).count();
            (word.len() >= SHORTEST_BYSTANDER && changes * 3 >= word.len()).then_some(span)
        },
    )
}
