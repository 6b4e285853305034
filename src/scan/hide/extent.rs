//! How far a secret reaches beyond what a rule matched. A pattern for passwords often stops at a
//! quote or a space that is in fact a part of the password.

use std::ops::Range;

use bstr::ByteSlice;

use crate::context::Context;

const QUOTES: &[u8] = b"\"'`";
/// How much of a line is read on each side of a match. It is more than a report shows.
const REACH: usize = 512;

/// All of the secret that a rule matched at `at` in `text`. One that `has_format`, such as a provider's
/// token, ends where its format does, even in a longer string.
pub(in crate::scan) fn whole_secret(
    text: &[u8],
    at: Range<usize>,
    context: &Context<'_>,
    has_format: bool,
) -> Range<usize> {
    let before = &text[at.start.saturating_sub(REACH)..at.start];
    let before = before.rsplit_once_str("\n").map_or(before, |(_, line)| line);
    let after = &text[at.end..text.len().min(at.end + REACH)];
    let after = after.split_once_str("\n").map_or(after, |(line, _)| line);
    if has_format || is_plainly_whole(before, after) {
        return at;
    }
    let whole = at.start..at.end + rest_of_word(before, after);
    // The match is the literal's own value, and not a value within a longer text such as a URL, if it
    // starts the literal, or if only the start of a word and a quote stand before it.
    let is_value_of = |literal: &Range<usize>| {
        let head = text.get(literal.start..at.start).unwrap_or_default();
        let is_word = |byte: &u8| !byte.is_ascii_whitespace() && !b"=:".contains(byte);
        head.last().is_none_or(|last| QUOTES.contains(last) && head.iter().all(is_word))
    };
    match context.literal_at(at.start).map(|literal| literal.content).filter(is_value_of) {
        Some(literal) => literal.start.min(at.start)..literal.end.max(whole.end),
        None => whole,
    }
}

/// Whether the line alone shows that a match is the whole value, so that nothing needs parsing.
fn is_plainly_whole(before: &[u8], after: &[u8]) -> bool {
    match (before, after) {
        ([.., open], [close, rest @ ..]) if open == close && QUOTES.contains(open) => {
            !before[..before.len() - 1].last().is_some_and(u8::is_ascii_alphanumeric)
                && rest.iter().all(|byte| b" \t,;)]}".contains(byte))
        }
        ([.., last], []) => !QUOTES.contains(last),
        _ => after.is_empty(),
    }
}

/// How many bytes of `after` belong to the match, because the quote that follows it closes nothing.
fn rest_of_word(before: &[u8], after: &[u8]) -> usize {
    let word = &after[..after.find_byteset(b" \t").unwrap_or(after.len())];
    let escapes = word.iter().take_while(|byte| **byte == b'\\').count();
    let Some(quote) = word.get(escapes).filter(|byte| QUOTES.contains(byte)) else { return 0 };
    let is_open = before.iter().filter(|byte| *byte == quote).count() % 2 == 1;
    // A string that ends here is followed by a separator. In `'it''s'` and `'it'\''s'`, it goes on.
    let next = word.iter().find(|byte| !QUOTES.contains(byte) && **byte != b'\\');
    let is_doubled = word.get(escapes + 1) == Some(quote) && word.get(escapes + 2) != Some(quote);
    let goes_on = next.is_some_and(|next| is_doubled || !b",;:)]}<>/+.&|".contains(next));
    if !is_open || goes_on { word.len() } else { 0 }
}
