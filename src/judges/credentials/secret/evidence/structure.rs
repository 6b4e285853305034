//! Finds a value's name in the structure of a file of data.

use crate::context::Context;
use crate::context::file::Format;
use crate::context::structure::Field;
use crate::judges::credentials::secret::key::KeyName;
use crate::judges::credentials::secret::site::SecretSite;
use crate::judges::credentials::secret::value::Value;
use crate::judges::credentials::secret::words::{self, Classes, is_carrier, words};
use crate::judges::credentials::stretch::{Alphabet, continues_blob};
use crate::oracle::Subject;

const SHORTEST: usize = 8;
const LONGEST: usize = 256;

/// The lines that hold something like a password or a key.
pub(super) fn places(text: &[u8], context: &Context<'_>) -> Vec<usize> {
    static VALUE: Alphabet =
        Alphabet::new(&[*b"!!", *b"#&", *b"(+", *b"-:", *b"==", *b"?Z", *b"^z"], b"~");
    if !is_read(context) {
        return Vec::new();
    }
    VALUE
        .stretches(text, SHORTEST)
        .filter(|it| is_mixed(&text[it.clone()]) && !is_in_blob(text, it.start, context))
        .map(|it| it.start)
        .collect()
}

pub(super) fn name<'a>(site: SecretSite<'a>, subject: &Subject<'a>) -> Option<SecretSite<'a>> {
    // Most values are refused by their own line, so that most files are never parsed.
    let is_candidate = is_read(subject.context)
        && (SHORTEST..=LONGEST).contains(&site.text.len())
        && is_mixed(site.text)
        && !is_in_blob(subject.question.haystack(), subject.question.span().start, subject.context)
        && !is_pinned(site.text)
        && !site.has_own_credential_name()
        && !site.own_name().is_some_and(is_no_secret)
        && (site.value.is_drawn()
            || site.own_name().is_none_or(is_carrier)
            || subject.context.may_be_kubernetes_secret());
    let span = Some(subject.question.span()).filter(|_| is_candidate)?;
    let field = subject.context.data()?.at(span.start).filter(|field| field.span() == span)?;
    if let Some(entries) = field.parent().filter(|parent| is_kubernetes_secret(*parent)) {
        let value = Value::new(site.text, entries.key() == b"data");
        return Some(SecretSite { value, ..site.named(b"secret") });
    }
    let is_credentials = |name: &&[u8]| {
        KeyName::whole(name)
            .is_some_and(|key| key.is_credentials() || key.is_collection() && site.value.is_drawn())
    };
    let name = names(field).into_iter().flatten().find(is_credentials)?;
    Some(site.named(name))
}

/// Only in a table of one column is such a line a value of its own.
fn is_in_blob(text: &[u8], offset: usize, context: &Context<'_>) -> bool {
    context.file().format != Some(Format::Csv) && continues_blob(text, offset)
}

/// Whether it is a dependency at a commit, as in `owner/action@…`.
fn is_pinned(text: &[u8]) -> bool {
    text.split_last_chunk::<40>().is_some_and(|(name, commit)| {
        name.ends_with(b"@") && name.contains(&b'/') && commit.iter().all(u8::is_ascii_hexdigit)
    })
}

fn is_read(context: &Context<'_>) -> bool {
    context.has_data() && !context.file().is_lock && !context.file().is_translation
}

/// Whether a letter stands before a digit or a capital, as in most passwords and few words.
fn is_mixed(text: &[u8]) -> bool {
    let turns =
        |is_turn: fn(&[u8; 2]) -> bool| text.array_windows().filter(|it| is_turn(it)).count();
    turns(|[a, b]| a.is_ascii_alphabetic() && b.is_ascii_digit()) > 0
        || turns(|[a, b]| a.is_ascii_lowercase() && b.is_ascii_uppercase()) > 2
}

/// The texts that may name a value, from the nearest.
fn names(field: Field<'_>) -> Vec<Option<&[u8]>> {
    let (key, outer) = (field.key(), field.parent().and_then(Field::named));
    if key.is_empty() {
        // An item of a list, or the text of an element.
        let flag = field.previous().map(Field::value).filter(|it| it.starts_with(b"-"));
        let carrier = outer.filter(|outer| is_carrier(outer.key()));
        return match (flag, carrier) {
            (Some(flag), _) => vec![Some(flag)],
            (_, Some(carrier)) => names(carrier),
            // A list of UUIDs refers to secrets that are kept elsewhere.
            _ if Value::new(field.value(), false).is_uuid() => vec![label(field)],
            _ => vec![label(field), outer.map(Field::key)],
        };
    }
    let outer = outer.map(Field::key);
    match label(field) {
        // Postman calls the entry of an API key `value`.
        Some(label) if is_carrier(key) && !is_carrier(label) => vec![Some(label)],
        _ if is_carrier(key) => vec![outer],
        _ if is_no_secret(key) => Vec::new(),
        _ => vec![
            Some(key),
            outer.filter(|it| KeyName::whole(it).is_some_and(|it| it.is_collection())),
        ],
    }
}

/// The value of a sibling such as `name` or `ParameterKey`.
fn label(field: Field<'_>) -> Option<&[u8]> {
    let is_label = |other: &Field<'_>| {
        words(other.key()).last().is_some_and(|it| Classes::of(it).has(words::NAMING))
    };
    field.siblings().find(is_label).map(Field::text)
}

fn is_no_secret(key: &[u8]) -> bool {
    let classes = words::ABOUT
        | words::IDENTIFIER
        | words::HASH
        | words::PUBLIC
        | words::ACCOUNT
        | words::OPAQUE;
    words(key).last().is_some_and(|word| Classes::of(word).has(classes)) && !is_carrier(key)
}

fn is_kubernetes_secret(entries: Field<'_>) -> bool {
    matches!(entries.key(), b"data" | b"stringData")
        && entries.sibling("kind").is_some_and(|kind| kind.value() == b"Secret")
}
