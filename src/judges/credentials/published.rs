//! Tells a value that is made to be committed: ciphertext, or the key that a web page gives to all.

use std::ops::Range;
use std::sync::LazyLock;

use bstr::ByteSlice;
use memchr::{memchr_iter, memrchr_iter};

use crate::context::{WordSet, embedded_toml, words};
use crate::oracle::Subject;

static LISTS: LazyLock<PublishedLists> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/credentials/data/published.toml")));

/// The contents of `published.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PublishedLists {
    ciphertext: WordSet,
    ciphertext_key: WordSet,
    app_key: WordSet,
    server_key: WordSet,
    app_settings: WordSet,
    app_url: WordSet,
    image: WordSet,
    browser_prefix: WordSet,
    public_name: WordSet,
}

/// How many lines on each side of a value, and how many bytes, count as beside it.
const NEAR_LINES: usize = 6;
const NEAR_BYTES: usize = 400;

/// Why a value with no format may be published, if it may.
pub(super) fn reason(subject: &Subject<'_>) -> Option<&'static str> {
    as_ciphertext(subject)
        .or_else(|| as_key_of_an_app(subject))
        .or_else(|| as_part_of_a_page(subject))
}

/// It is in the address of an image, as a badge's token is, or it is what Stripe gives a browser.
fn as_part_of_a_page(Subject { question, .. }: &Subject<'_>) -> Option<&'static str> {
    let (text, start) = (question.text(), question.span().start);
    let before = &question.haystack()[start.saturating_sub(200)..start];
    let address = before.rsplit(|byte| b" \n\"'(".contains(byte)).next().unwrap_or_default();
    let page = address.split_once_str("?").and_then(|(page, _)| page.to_str().ok());
    let is_of_image = page.is_some_and(|page| LISTS.image.ends(page));
    let is_for_browser = LISTS.browser_prefix.iter().any(|it| text.starts_with_str(it));
    (is_of_image || is_for_browser).then_some("it is made to be given to a browser")
}

fn as_ciphertext(Subject { question, context, .. }: &Subject<'_>) -> Option<&'static str> {
    let keys = context.data()?.at(question.span().start)?.key_path();
    let is_sealed = |key: &&[u8]| {
        LISTS.ciphertext_key.has(key) || words(key).any(|word| LISTS.ciphertext.has(word))
    };
    keys.iter()
        .any(is_sealed)
        .then_some("it stands under a key for ciphertext, which is made to be committed")
}

/// Why the value may be published, if it is the API key in the settings of a web or mobile app.
pub(super) fn as_key_of_an_app(subject: &Subject<'_>) -> Option<&'static str> {
    let (text, span) = (subject.question.haystack(), subject.question.span());
    let name = &text[span.start.saturating_sub(60)..span.start];
    let name = &name[memrchr_iter(b'\n', name).next().unwrap_or(0)..];
    let is_api_key = LISTS.app_key.in_text(name) && !LISTS.server_key.in_text(name);
    let is_user_of_url = name.ends_with(b"://");
    let is_near = |list: &WordSet| list.in_text(&text[lines_around(text, span.clone())]);
    (is_api_key && is_near(&LISTS.app_settings) || is_user_of_url && is_near(&LISTS.app_url))
        .then_some("it is the key of a web or mobile app, which all its users get")
}

/// Whether a name with this word holds a key that is meant to be published.
pub(super) fn is_public_word(word: &str) -> bool {
    LISTS.public_name.has(word)
}

/// The lines beside `span`, and its own.
pub(super) fn lines_around(text: &[u8], span: Range<usize>) -> Range<usize> {
    let (start, end) =
        (span.start.saturating_sub(NEAR_BYTES), text.len().min(span.end + NEAR_BYTES));
    let above = memrchr_iter(b'\n', &text[start..span.start]).nth(NEAR_LINES);
    let below = memchr_iter(b'\n', &text[span.end..end]).nth(NEAR_LINES);
    above.map_or(start, |at| start + at + 1)..below.map_or(end, |at| span.end + at)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::is_public_word("publishable"));
    }
}
