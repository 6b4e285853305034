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
    // In a string within a string, quotes are escaped, and pair only with others that are.
    let is_alike = |at: &usize| before[..*at].ends_with(b"\\") == (escapes > 0);
    let is_open = before.find_iter(&[*quote]).filter(is_alike).count() % 2 == 1
        || before.ends_with(&word[..=escapes])
        || before.len() == REACH;
    // A string that ends here is followed by a separator. In `'it''s'` and `'it'\''s'`, it goes on.
    let rest = &word[escapes + 1..];
    let is_doubled = rest.first() == Some(quote) && rest.get(1) != Some(quote) && escapes == 0;
    let next = rest.iter().position(|byte| !QUOTES.contains(byte) && *byte != b'\\');
    let is_separator = |at: usize| {
        b",;:)]}<>/+.&|".contains(&rest[at])
            || rest[..at].ends_with(b"\\") && b"nrt".contains(&rest[at])
    };
    let goes_on = next.is_some_and(|next| is_doubled || !is_separator(next));
    if !is_open || goes_on { word.len() } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is hidden of `line`, where a rule matched `MATCH`.
    fn hidden(path: &str, line: &str) -> String {
        let (start, context) =
            (line.find("MATCH").unwrap(), Context::at(path, line.as_bytes(), None));
        line[whole_secret(line.as_bytes(), start..start + 5, &context, false)].to_owned()
    }

    #[test]
    fn a_secret_reaches_as_far_as_its_value_and_no_further() {
        for (path, line, whole) in [
            ("a.yml", "password: MATCH and more # ours", "MATCH and more"),
            ("a.txt", "log in with password=MATCH\",tail now", "MATCH\",tail"),
            ("a.py", r#"url = "db://app:MATCH@host/db""#, "MATCH"),
            ("a.py", r#"headers = {"Authorization": "Bearer MATCH"}"#, "MATCH"),
            ("a.json", r#"{"raw": "{\"password\":\"MATCH\"}"}"#, "MATCH"),
            ("a.json", r#"{"text": "PASSWORD=\"MATCH\"\nHOST=db"}"#, "MATCH"),
        ] {
            assert_eq!(hidden(path, line), whole, "{line}");
        }
    }
}
