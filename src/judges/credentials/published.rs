//! Tells a value that is made to be committed, such as ciphertext or the key that a web page gives
//! to all, and one that was collected from other people's pages.

use std::ops::Range;
use std::sync::LazyLock;

use bstr::ByteSlice;
use memchr::{memchr_iter, memrchr_iter};

use crate::context::file::{Content, Format};
use crate::context::{WordSet, embedded_toml, path, words};
use crate::oracle::Subject;

static LISTS: LazyLock<PublishedLists> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/credentials/data/published.toml")));

/// The contents of `published.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PublishedLists {
    ciphertext: WordSet,
    ciphertext_key: WordSet,
    ciphertext_prefix: Vec<String>,
    app_service: WordSet,
    app_settings: WordSet,
    app_key: WordSet,
    server_key: WordSet,
    app_url: WordSet,
    image: WordSet,
    browser_prefix: Vec<String>,
    public_name: WordSet,
    saved_page: Vec<String>,
    data_set: WordSet,
}

/// How many lines on each side of a value, and how many bytes, count as beside it.
const NEAR_LINES: usize = 6;
const NEAR_BYTES: usize = 400;
/// How much of a page is searched for the signs that a site served it.
const PAGE_HEAD: usize = 16 << 10;
/// A page with a longer line was put together by a program.
const LONGEST_WRITTEN_LINE: usize = 2000;

/// Why a value with no format may be published, if it may.
pub(super) fn reason(subject: &Subject<'_>) -> Option<&'static str> {
    as_ciphertext(subject)
        .or_else(|| as_part_of_a_page(subject))
        .or_else(|| as_key_of_an_app(subject))
}

/// It is in the address of an image, as a badge's token is, or has the prefix of a key for browsers.
fn as_part_of_a_page(Subject { question, .. }: &Subject<'_>) -> Option<&'static str> {
    let (text, start) = (question.text(), question.span().start);
    let before = &question.haystack()[start.saturating_sub(200)..start];
    let address = before.rsplit(|byte| b" \n\"'(".contains(byte)).next().unwrap_or_default();
    let page = address.split_once_str("?").and_then(|(page, _)| page.to_str().ok());
    let is_of_image = page.is_some_and(|page| LISTS.image.ends(page));
    let is_for_browser = LISTS.browser_prefix.iter().any(|it| text.starts_with_str(it));
    (is_of_image || is_for_browser).then_some("it is made to be given to a browser or an app")
}

fn as_ciphertext(Subject { question, context, .. }: &Subject<'_>) -> Option<&'static str> {
    let is_sealed = |key: &&[u8]| {
        LISTS.ciphertext_key.has(key) || words(key).any(|word| LISTS.ciphertext.has(word))
    };
    let is_under_sealed_key = || {
        let field = context.data().and_then(|data| data.at(question.span().start));
        field.is_some_and(|field| field.key_path().iter().any(is_sealed))
    };
    (LISTS.ciphertext_prefix.iter().any(|it| question.text().starts_with_str(it))
        || is_under_sealed_key())
    .then_some("it seems to be ciphertext, which is made to be committed")
}

/// Why the value may be published, if it is the key of a web or mobile app: of the author's, or of
/// someone else's whose page was saved.
pub(super) fn as_key_of_an_app(subject: &Subject<'_>) -> Option<&'static str> {
    let (text, span) = (subject.question.haystack(), subject.question.span());
    let lead = &text[span.start.saturating_sub(60)..span.start];
    let lead = &lead[memrchr_iter(b'\n', lead).next().unwrap_or(0)..];
    let mut names = lead.rsplit(|byte| !byte.is_ascii_alphanumeric() && !b"_-".contains(byte));
    let name = names.find(|name| !name.is_empty()).unwrap_or_default();
    let is_near = |list: &WordSet| list.in_text(&text[lines_around(text, span.clone())]);
    // A name such as `apiKey` goes by its neighbours. `OPENAI_API_KEY` says itself whose it is.
    let is_plain_name = words(name).all(|word| LISTS.app_key.has(word));
    let file_name = path::name(subject.context.path());
    let is_among_settings = || {
        is_near(&LISTS.app_settings)
            || is_near(&LISTS.app_service)
            || LISTS.app_service.in_text(file_name) && !LISTS.server_key.in_text(file_name)
    };
    let is_apps = !LISTS.server_key.in_text(lead)
        && (LISTS.app_service.in_text(lead) || is_plain_name && is_among_settings());
    if is_apps || lead.ends_with(b"://") && is_near(&LISTS.app_url) {
        Some("it is the key of a web or mobile app, which all its users get")
    } else {
        (is_in_saved_page(subject) || is_in_collected_text(subject))
            .then_some("it is in a saved web page or a data set, so it is probably someone else's")
    }
}

/// Whether the file is HTML as a site served it, and not a template or a page that a person wrote.
fn is_in_saved_page(Subject { context, .. }: &Subject<'_>) -> bool {
    let is_page = context.file().content == Content::Markup;
    is_page.then(|| context.whole_text()).flatten().is_some_and(|text| {
        let head = &text[..text.len().min(PAGE_HEAD)];
        let is_marked = LISTS.saved_page.iter().any(|mark| head.contains_str(mark));
        is_marked
            || context.file().is_illustration()
                && text.lines().any(|line| line.len() > LONGEST_WRITTEN_LINE)
    })
}

/// Whether it is within a longer text in a data set, such as a link in a post. A column of
/// passwords is not: its values are whole fields.
fn is_in_collected_text(Subject { question, context, .. }: &Subject<'_>) -> bool {
    let is_table = matches!(context.file().format, Some(Format::Csv | Format::Json));
    let is_within_field = || {
        let field = context.data().and_then(|data| data.at(question.span().start));
        field.is_none_or(|field| field.span().len() > question.span().len() + 20)
    };
    is_table && LISTS.data_set.in_text(context.path()) && is_within_field()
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
