//! Refuses what is certainly no secret: a reference, a placeholder, a label, or a value in a known
//! public format. Such values never reach the model, in a scan or in training.
//!
//! A random password may hold any characters, so no mark counts where it was drawn by chance.

use std::sync::LazyLock;

use bstr::ByteSlice;

use super::site::{Encoding, GivenAs, SecretSite, Strength, Value};
use crate::context::embedded_toml;
use crate::context::structure::SyntaxKind;
use crate::judges::credentials::randomness::PartKind;
use crate::judges::credentials::words::{self, Classes, Holds};
use crate::oracle::Subject;

const SHORTEST: usize = 3;
/// What opens a gap that a template, a shell or a format string fills in.
const INTERPOLATIONS: [&str; 9] = ["${", "{{", "#{", "<%", "<?", "$(", "%(", "%{", "\\("];
/// What stands for the hidden or omitted part of a value.
const MASKS: [&str; 4] = ["****", "xxxxx", "XXXXX", "..."];
/// Parts of a regular expression, which describes secrets and is none.
const REGEX_PARTS: [&str; 8] = ["[a-z", "[A-Z", "[a-f", "[0-9", r"[\w", r"\w{", r"\d{", r"\s*"];

static STARTS: LazyLock<KnownStarts> = LazyLock::new(|| {
    embedded_toml(include_str!("../../../../rules/credentials/data/not-secrets.toml"))
});

/// The contents of `not-secrets.toml`.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct KnownStarts {
    pointers: Vec<String>,
    ciphertext: Vec<String>,
    digests: Vec<String>,
    password_hashes: Vec<String>,
    public_keys: Vec<String>,
}

/// Why the value is certainly no secret, if it is not.
pub(super) fn reason(site: &SecretSite<'_>) -> Option<&'static str> {
    let starts = |list: &[String]| list.iter().any(|start| site.text.starts_with_str(start));
    if is_expression(site) || starts(&STARTS.pointers) || is_reference(&site.value) {
        Some("it refers to a value that is kept elsewhere")
    } else if is_placeholder(&site.value) {
        Some("it is a placeholder")
    } else if is_label(site) {
        Some("it is text for people to read")
    } else if site.text.holds("eyJ") && site.text.holds(".eyJ") {
        Some("it is a JWT, which has a rule of its own if it is signed")
    } else if starts(&STARTS.ciphertext) {
        Some("it is ciphertext")
    } else if starts(&STARTS.public_keys) || is_public_nkey(site.text) {
        Some("it is a public key")
    } else {
        // The hashes of an `.htpasswd` file are what it leaks.
        let is_hash =
            starts(&STARTS.digests) || is_password_hash(site.text) && site.form != GivenAs::File;
        is_hash.then_some("it is a hash")
    }
}

pub(super) fn is_password_hash(value: &[u8]) -> bool {
    STARTS.password_hashes.iter().any(|start| value.starts_with_str(start))
}

/// Whether the value is part of an expression, and not in a string or a comment. In `f("a", "b")`,
/// even `, ` stands between quotes.
pub(super) fn is_code(site: &SecretSite<'_>, subject: &Subject<'_>) -> bool {
    let is_number = site.value.encoding == Encoding::Bytes || site.text.starts_with(b"0x");
    let is_in_markup = site.before.ends_with(b">") && site.after.starts_with(b"</");
    // No expression is one random word, so this needs no reading of the file.
    let is_one_random_word =
        || site.strength() == Strength::Random && site.text.find_byteset("().").is_none();
    let is_between_literals =
        || site.text.first().is_some_and(|first| !first.is_ascii_alphanumeric());
    site.file.content.is_code()
        && (site.quote.is_none() || is_between_literals())
        && !(is_number || is_in_markup || is_one_random_word())
        && subject.context.syntax_at(subject.question.span().start) == Some(SyntaxKind::Code)
}

/// Whether it is plainly a name in code, as in `password = settings.db_password`, or a command in
/// backticks. Most candidates are such names, and this tells them without reading the file.
fn is_expression(site: &SecretSite<'_>) -> bool {
    let in_template = site
        .before
        .rsplit_once_str("{{")
        .filter(|(_, rest)| !rest.holds("}}") && site.quote.is_none());
    if in_template.is_some() && site.strength() < Strength::Random {
        return true;
    }
    if !site.file.content.is_code() {
        return site.before.ends_with(b"=`")
            || site.quote == Some(b'`') && site.file.content.is_data();
    }
    let is_in_markup = site.before.ends_with(b">") && site.after.starts_with(b"</");
    let is_name = |byte: &u8| byte.is_ascii_alphabetic() || b"_.:$&*!?<>()[]-".contains(byte);
    let may_be_in_text = site.before.find_byteset("\"'`#/*").is_some()
        || site.key.gap == b"=" && site.after.is_empty();
    site.form == GivenAs::Named
        && site.quote.is_none()
        && !is_in_markup
        && site.text.iter().all(is_name)
        && (!may_be_in_text && site.text.len() < 20
            || site.strength() < Strength::Strong
                && (!may_be_in_text || site.text.find_byteset("_.(").is_some()))
}

/// Whether it is a variable such as `$PASSWORD`, `DB_PASSWORD` or `<password>`, or has a gap to fill.
fn is_reference(value: &Value<'_>) -> bool {
    let text = &*value.text;
    let is_name = |text: &[u8]| {
        !text.is_empty()
            && text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-. ".contains(byte))
    };
    let few_digits = text.iter().filter(|byte| byte.is_ascii_digit()).count() <= 1;
    let is_variable = match text {
        [b'<', name @ .., b'>']
        | [b'{', name @ .., b'}']
        | [b'[', name @ .., b']']
        | [b'%', name @ .., b'%']
        | [b'@', name @ .., b'@']
        | [b'_', b'_', name @ .., b'_', b'_'] => is_name(name),
        [b'$', names @ ..] => {
            few_digits
                && names
                    .split(|byte| b"$,:".contains(byte))
                    .filter(|name| !name.is_empty())
                    .all(is_name)
        }
        _ => {
            let joints = text.iter().filter(|byte| **byte == b'_').count();
            is_name(text)
                && !text.iter().any(u8::is_ascii_lowercase)
                && (joints > 0 && few_digits || joints > 2)
        }
    };
    // A gap holds a name or an expression. What follows the same marks in a password is random.
    let opens_gap = |end: usize| {
        let mut rest = value.composition().parts.iter().filter(|part| part.span.end > end);
        let is_word = |kind| matches!(kind, PartKind::CommonWord(_) | PartKind::RareWord);
        value.strength() < Strength::Random
            || value.drawn_share() < 0.75
                && rest.find(|part| part.span.len() > 1).is_some_and(|part| is_word(part.kind))
    };
    let mut marks = INTERPOLATIONS.iter().filter(|mark| text.holds(mark));
    is_variable && value.strength() < Strength::Random
        || marks.any(|mark| text.find(mark).is_some_and(|at| opens_gap(at + mark.len())))
}

/// Whether it is masked or a pattern, is one character over and over, or counts as the keys of test vectors do.
fn is_placeholder(value: &Value<'_>) -> bool {
    let text = &*value.text;
    // Escapes such as `a\0b\0` only look random. Keys that are written as `\x…` were decoded before.
    let is_escaped_bytes = text.len() >= 16 && text.find_iter(r"\").count() * 4 > text.len();
    value.length < SHORTEST + usize::from(text.contains(&b' '))
        || MASKS.iter().chain(&REGEX_PARTS).any(|mask| text.holds(mask))
        || is_escaped_bytes
        || text.iter().all(|byte| *byte == text[0] || byte.is_ascii_punctuation() || *byte == b' ')
        || text.len() >= 16 && text.iter().all(u8::is_ascii_hexdigit) && value.regularity() >= 0.7
}

/// Whether it is words for people to read, such as a translation of "password", or is no text at all.
fn is_label(site: &SecretSite<'_>) -> bool {
    let (text, value) = (site.text, &site.value);
    // The rules also see the text with its escapes decoded, and judge that.
    let is_escape = |at: &[u8]| matches!(at, [b'\\', b'u' | b'U', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit));
    let has_escapes = text.windows(6).any(is_escape) || site.after.get(..6).is_some_and(is_escape);
    let is_prose = text.contains(&b' ') || !text.iter().any(u8::is_ascii_digit);
    let is_foreign = text.iter().filter(|byte| !byte.is_ascii()).count() * 2 > text.len();
    let is_translated = site.file.is_translation || Classes::within(text).has(words::LABEL);
    // A script without letter case has no spaces either, so its sentences look like single words.
    let is_caseless =
        || !text.chars().any(|it| !it.is_ascii() && (it.is_lowercase() || it.is_uppercase()));
    !text.is_utf8()
        || text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
        || has_escapes
            && site.text.split(|byte| *byte == b'\\').all(|part| {
                part.len() < 24 || !Value::new(part, false).composition().is_mostly_random()
            })
        || is_foreign && (is_caseless() || is_prose && site.strength() < Strength::Strong)
        || site.form == GivenAs::Named
            && is_prose
            && is_translated
            && (site.file.is_translation || value.drawn_share() < 0.75)
}

/// Whether it is a public key as NATS writes it.
fn is_public_nkey(value: &[u8]) -> bool {
    matches!(value, [b'O' | b'A' | b'U' | b'N', b'A'..=b'D', ..])
        && value.len() == 56
        && value.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'2'..=b'7'))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::is_password_hash(b"$argon2id$v=19"));
    }
}
