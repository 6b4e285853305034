//! Finds a value's name in the structure of a file of data.

use bstr::ByteSlice;

use super::cookie;
use super::scrambled::is_dense;
use crate::context::Context;
use crate::context::file::Format;
use crate::context::structure::Field;
use crate::judges::credentials::secret::site::{KeyName, SecretSite, Strength, Value};
use crate::judges::credentials::stretch::{Alphabet, continues_blob};
use crate::judges::credentials::words::{self, Classes, is_carrier, words};
use crate::oracle::Subject;

const SHORTEST: usize = 8;
const LONGEST: usize = 256;
/// A cookie may hold a whole session.
const LONGEST_COOKIE: usize = 4096;

/// The lines that hold something like a password or a key.
pub(super) fn places(text: &[u8], context: &Context<'_>) -> Vec<usize> {
    static UNQUOTED: Alphabet = Alphabet::new(&[*b"!!", *b"#&", *b"(_", *b"a~"], b"");
    if !is_read(context) {
        return Vec::new();
    }
    UNQUOTED
        .stretches(text, SHORTEST)
        .filter(|it| is_mixed(&text[it.clone()]) && !is_in_blob(text, it.start, context))
        .map(|it| it.start)
        .collect()
}

pub(super) fn name<'a>(site: SecretSite<'a>, subject: &Subject<'a>) -> Option<SecretSite<'a>> {
    // Most values are refused by their own line, so that most files are never parsed.
    let longest = if site.own_name() == Some(b"value") { LONGEST_COOKIE } else { LONGEST };
    let is_candidate = is_read(subject.context)
        && (SHORTEST..=longest).contains(&site.text.len())
        && is_mixed(site.text)
        && !is_in_blob(subject.question.haystack(), subject.question.span().start, subject.context)
        && !is_pinned(site.text)
        && !site.has_own_credential_name()
        && !site.own_name().is_some_and(is_no_secret)
        && (site.own_name().is_none_or(is_carrier)
            || subject.context.may_be_kubernetes_secret()
            || is_dense(site.text) && site.strength() == Strength::Random);
    let span = Some(subject.question.span()).filter(|_| is_candidate)?;
    let field = subject.context.data()?.at(span.start)?;
    let is_random = || site.strength() == Strength::Random;
    if field.span() != span {
        // A notebook keeps the line break and the quotes of what a cell printed.
        let printed = field.value().strip_suffix(br"\n").unwrap_or(field.value());
        let name = printed_name(field)
            .filter(|_| printed.trim_with(|it| it == '\'') == site.text && is_random())?;
        return Some(site.named(name));
    }
    if let Some(entries) = field.parent().filter(|parent| is_kubernetes_secret(*parent)) {
        let value = Value::new(site.text, entries.key() == b"data");
        return Some(SecretSite { value, ..site.named(b"secret") });
    }
    if is_login_cookie(field) {
        return is_random().then(|| cookie::as_cookie(site));
    }
    if site.text.len() > LONGEST {
        return None;
    }
    let is_credentials = |name: &&[u8]| {
        KeyName::whole(name)
            .is_some_and(|key| key.is_credentials() || key.is_collection() && is_random())
    };
    let marked = || {
        (is_marked_sensitive(field) && site.strength() >= Strength::Strong)
            .then_some(&b"secret"[..])
    };
    let name = names(field).into_iter().flatten().find(is_credentials);
    let name = name.or_else(marked).or_else(|| printed_name(field).filter(|_| is_random()))?;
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

/// Whether a letter stands before a digit or a capital, as in most passwords and few words. This
/// keeps a scan from parsing every file of data.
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
        // In Terraform's state, the type of a resource says what its `result` is.
        _ if key == b"result" => vec![outer, beside_ancestor(field, "type").map(Field::value)],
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

/// The nearest field under `key` beside the value, or beside a collection around it.
fn beside_ancestor<'a>(field: Field<'a>, key: &str) -> Option<Field<'a>> {
    field.ancestors().find_map(|around| around.sibling(key))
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

/// Whether it is the value of a login cookie, as HAR files and saved browser state list them.
fn is_login_cookie(field: Field<'_>) -> bool {
    let is_in_list = field.key_path().iter().any(|key| Classes::within(key).has(words::COOKIE));
    let name = if is_carrier(field.key()) { label(field) } else { Some(field.key()) };
    (is_in_list || field.sibling("domain").is_some()) && name.is_some_and(cookie::is_login_name)
}

/// Whether Terraform marks it: as an output or a variable with `sensitive = true`, or as an attribute
/// that `sensitive_attributes` in a state or `sensitive_values` in a plan names.
fn is_marked_sensitive(field: Field<'_>) -> bool {
    let is_true = |flag: Field<'_>| flag.value() == b"true";
    let Some(own) = field.named() else { return false };
    let is_in_state = |list: Field<'_>| {
        let steps = list.children().flat_map(Field::children).flat_map(Field::children);
        steps.filter(|it| it.key() == b"value").any(|step| step.value() == own.key())
    };
    let is_in_plan =
        |marks: Field<'_>| marks.children().any(|it| it.key() == own.key() && is_true(it));
    field
        .ancestors()
        .any(|around| is_carrier(around.key()) && around.sibling("sensitive").is_some_and(is_true))
        || beside_ancestor(field, "sensitive_attributes").is_some_and(is_in_state)
        || beside_ancestor(field, "sensitive_values").is_some_and(is_in_plan)
}

/// The credential that the last line of a notebook's cell, or one of its `print` calls, names, where
/// the value is that cell's output.
fn printed_name(field: Field<'_>) -> Option<&[u8]> {
    let source = field.ancestors().find(|around| around.key() == b"outputs")?.sibling("source")?;
    let lines: Vec<_> = [source]
        .into_iter()
        .chain(source.children())
        .flat_map(|it| it.value().split_str(r"\n"))
        .filter(|line| !line.is_empty())
        .collect();
    let shown = lines
        .iter()
        .filter(|line| line.contains_str("print") || line.contains_str("echo"))
        .chain(lines.last());
    let shown = shown.filter(|line| !Classes::within(line).has(words::HASH));
    let mut names = shown.flat_map(|line| line.split(|byte| !KeyName::is_part(byte)));
    names.find(|name| KeyName::whole(name).is_some_and(|key| key.is_credentials()))
}
