//! What a token's surroundings say of it.

use std::sync::LazyLock;

use bstr::ByteSlice;
use heck::ToSnakeCase;
use regex_automata::meta::Regex;

use crate::engine::Question;
use crate::judges::credentials::published::{is_public_word, lines_around};
use crate::oracle::Subject;

/// How far before a token its name or an escape may start.
const LOOK_BACK: usize = 48;

/// Whether the span is a whole token, rather than part of a longer run of letters and digits.
///
/// A pattern has no look-behind, and `\b` would miss the token in `\nTOKEN` or `%20TOKEN`.
pub(super) fn stands_alone(question: &Question<'_>) -> bool {
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        let escape = r"(?-u)(?:\\[0abfnrtv]|(?:%|%25|=|\\x|\\u00)[[:xdigit:]]{2}|\[[\d;]*m)$";
        Regex::new(escape).expect("the pattern is valid")
    });
    let joins = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    let (before, text) = (before(question), question.text());
    let runs_on = joins(text.last()) && joins(question.haystack().get(question.span().end));
    let runs_in = joins(text.first()) && joins(before.last());
    !runs_on && (!runs_in || ESCAPE.is_match(before)) && !is_within_base64(question)
}

/// Whether the span is a stretch of a blob, such as an image, that happens to lie between two signs.
fn is_within_base64(question: &Question<'_>) -> bool {
    let (before, after) = (before(question), &question.haystack()[question.span().end..]);
    let joints: &[u8] =
        if before.ends_with(b"-") || before.ends_with(b"_") { b"-_" } else { b"+/" };
    let is_joint = |byte: &u8| joints.contains(byte);
    before.len() == LOOK_BACK
        && before.last().is_some_and(is_joint)
        && (after.first().is_some_and(is_joint) || joints == b"-_")
        && before.iter().all(|byte| byte.is_ascii_alphanumeric() || is_joint(byte))
        && before.iter().filter(|byte| byte.is_ascii_uppercase()).count() >= LOOK_BACK / 6
}

/// Whether the span is the commit that a dependency is pinned to, as in `create-token@…`.
pub(super) fn is_pinned_commit(question: &Question<'_>) -> bool {
    let text = question.text();
    before(question).ends_with(b"@") && text.len() == 40 && text.iter().all(u8::is_ascii_hexdigit)
}

/// Whether the name before the token says that it is meant to be published.
pub(super) fn is_called_public(question: &Question<'_>) -> bool {
    let line = before(question).rsplit_str("\n").next().unwrap_or_default().to_str_lossy();
    let mut names = line.rsplit(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter));
    let name = names.find(|name| !name.is_empty()).unwrap_or_default();
    name.to_snake_case().split('_').any(is_public_word)
}

/// Whether the lines around the token name `provider`, and its own line names none of the `others`.
pub(super) fn names_provider(subject: &Subject<'_>, provider: &str, others: &[String]) -> bool {
    let (text, span) = (subject.question.haystack(), subject.question.span());
    // Asking for the whole text tells the scan that the answer rests on more than the token's line.
    let text =
        subject.context.whole_text().filter(|whole| whole.len() == text.len()).unwrap_or(text);
    let names =
        |text: &[u8], name: &str| text.to_ascii_lowercase().contains_str(name.to_lowercase());
    let own = before(&subject.question).rsplit_str("\n").next().unwrap_or_default();
    !others.iter().any(|other| names(own, other))
        && names(&text[lines_around(text, span)], provider)
}

fn before<'a>(question: &Question<'a>) -> &'a [u8] {
    let start = question.span().start;
    &question.haystack()[start.saturating_sub(LOOK_BACK)..start]
}
