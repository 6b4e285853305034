//! Reads what a value spells, and whether a machine or a person made it.

use std::borrow::Cow;
use std::cell::OnceCell;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use bstr::ByteSlice;
use percent_encoding::percent_decode;

use crate::judges::credentials::placeholder::has_marker;
use crate::judges::credentials::randomness::{Composition, Part, PartKind};
use crate::judges::credentials::vocabulary;
use crate::judges::credentials::words::{self, Classes};

/// How much of a long value is measured.
const MEASURED: usize = 128;
/// The fewest bytes that make a list of them a key.
const FEWEST_BYTES: usize = 8;
/// A value with fewer characters, or less [`Value::surprise`], may be one that a person dashed off.
const STRONG_LENGTH: usize = 14;
const STRONG_BITS: f32 = 46.0;
/// Words of a lower rank are what every name is made of, so they surprise nobody.
const EVERYDAY_RANK: u16 = 300;
/// What a word such as `test` or `password` takes off the surprise, since it marks a made-up value.
const STOCK_PENALTY: f32 = 40.0;
/// What parts the words of a passphrase or a name.
const SEPARATORS: &[u8] = b" -_.";

/// How a value is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Plain,
    /// `0x1f, 0x2e`, `31, 46`, `\x1f\x2e` or `1f:2e`
    Bytes,
    /// `user:password`, as it is or in base64.
    Pair,
}

/// How hard a value is to guess, from the easiest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strength {
    /// Just words such as `postgres`, `guest` or `my-test-password`.
    Stock,
    /// What a person types from memory, such as `Orchard2019!`.
    Chosen,
    /// A passphrase, or a long password of unusual words. Nobody makes a throwaway one like that.
    Strong,
    /// Drawn by a service or a password manager, perhaps behind a prefix.
    Random,
}

/// The start of a value, in the form that is judged: bytes as hex, a pair as its secret half, and
/// percent escapes decoded.
pub(crate) struct Value<'a> {
    pub text: Cow<'a, [u8]>,
    /// The length of the whole, up to a bound.
    pub length: usize,
    pub encoding: Encoding,
    composition: OnceCell<Composition>,
    strength: OnceCell<Strength>,
}

impl<'a> Value<'a> {
    pub(crate) fn new(written: &'a [u8], is_authorization: bool) -> Self {
        let start = &written[..written.len().min(8 * MEASURED)];
        let decoded = is_authorization.then(|| text_of_base64(start)).flatten();
        let (encoding, mut text): (_, Cow<'_, [u8]>) = if let Some(secret) =
            decoded.as_deref().and_then(secret_of_pair)
        {
            (Encoding::Pair, secret.to_vec().into())
        } else if let Some(decoded) = decoded {
            (Encoding::Plain, decoded.into())
        } else if let Some(password) =
            is_authorization.then(|| password_of_plain_pair(start)).flatten()
        {
            (Encoding::Pair, password.into())
        } else if let Some(hex) = hex_of_bytes(start) {
            (Encoding::Bytes, hex.into())
        } else {
            (Encoding::Plain, without_percent_escapes(start.strip_prefix(b"0x").unwrap_or(start)))
        };
        let length = text.len();
        if length > MEASURED {
            text.to_mut().truncate(MEASURED);
        }
        Self { text, length, encoding, composition: OnceCell::new(), strength: OnceCell::new() }
    }

    pub(crate) fn composition(&self) -> &Composition {
        self.composition.get_or_init(|| Composition::of(&self.text))
    }

    pub(crate) fn strength(&self) -> Strength {
        *self.strength.get_or_init(|| self.find_strength())
    }

    fn find_strength(&self) -> Strength {
        if has_marker(&self.text) {
            if self.is_stock() { Strength::Stock } else { Strength::Chosen }
        } else if self.composition().looks_random() {
            if self.is_words_in_odd_case() { Strength::Chosen } else { Strength::Random }
        } else if self.is_stock() {
            Strength::Stock
        } else if self.is_strong() {
            Strength::Strong
        } else {
            Strength::Chosen
        }
    }

    /// The share of it that was drawn at random.
    pub(crate) fn drawn_share(&self) -> f32 {
        self.composition().share(|kind| kind == PartKind::Drawn)
    }

    /// The bits that someone would have to guess who knows the words of made-up values.
    pub(crate) fn surprise(&self) -> f32 {
        // In a passphrase, any word may turn up by chance.
        let (penalty, everyday) = if self.is_passphrase() {
            (STOCK_PENALTY / 4.0, 0)
        } else {
            (STOCK_PENALTY, EVERYDAY_RANK)
        };
        let bits = |part: &Part| match part.kind {
            _ if part.span.len() >= 4 && self.classes(part).has(words::STOCK) => -penalty,
            PartKind::CommonWord(word) if word.rank < everyday => 0.0,
            PartKind::Pattern | PartKind::Repeat | PartKind::Separator => 0.0,
            _ => part.bits,
        };
        self.composition().parts.iter().map(bits).sum()
    }

    /// The classes of a part that is a word, even if it is disguised as in `s3cret`.
    pub(crate) fn classes(&self, part: &Part) -> Classes {
        match part.kind {
            PartKind::CommonWord(word) => Classes::of(word.text.as_bytes()),
            PartKind::RareWord => Classes::of(&self.text[part.span.clone()]),
            _ => Classes::default(),
        }
    }

    /// Whether one of its words of four letters or more is in one of the classes.
    pub(crate) fn has_word(&self, classes: Classes) -> bool {
        let mut parts = self.composition().parts.iter();
        parts.any(|part| part.span.len() >= 4 && self.classes(part).has(classes))
    }

    /// Whether it is common words in a disguise that looks random, as `sUpErSeCrEt` is.
    fn is_words_in_odd_case(&self) -> bool {
        let is_long_word =
            |kind| matches!(kind, PartKind::CommonWord(word) if word.text.len() >= 4);
        self.length <= 32
            && Composition::of(&self.text.to_ascii_lowercase()).share(is_long_word) >= 0.5
    }

    fn is_stock(&self) -> bool {
        let parts = &self.composition().parts;
        let is_stock = |part: &Part| self.classes(part).has(words::STOCK | words::CODE);
        let is_usual = |part: &Part| {
            is_stock(part) || matches!(part.kind, PartKind::CommonWord(_) | PartKind::Separator)
        };
        let is_listed = |word| Classes::of(word).has(words::STOCK | words::CODE);
        self.is_words()
            && (words::words(&self.text).all(is_listed)
                || parts.iter().all(is_usual)
                    && (parts.len() == 1 || parts.iter().any(is_stock))
                    && self.surprise() < STRONG_BITS)
    }

    /// Whether it is long and surprising, and is built as passwords are and names and lists are not.
    fn is_strong(&self) -> bool {
        let has = |test: fn(char) -> bool| self.text.chars().any(test);
        let has_symbol = has(|it| it.is_ascii_punctuation() && !SEPARATORS.contains(&(it as u8)));
        let is_mixed = has(char::is_uppercase)
            && has(char::is_lowercase)
            && (has(char::is_numeric) || has_symbol);
        let is_password = is_mixed
            && self.text.find_byteset(" ,:;=/\\\"()[]{}<>|").is_none()
            && self.text.chars().count() + usize::from(has_symbol) >= STRONG_LENGTH;
        // Words that are run together show themselves only by their number.
        let is_run_together = || {
            self.text.chars().all(char::is_alphanumeric)
                && self.surprise() >= 1.5 * STRONG_BITS
                && self.length >= 20
        };
        (is_password || self.is_passphrase() || is_run_together()) && self.surprise() >= STRONG_BITS
    }

    /// Whether it is four words or more, or three and a number, with one separator and one letter
    /// case. Unlike a sentence or a name, it has no word as short as `of`, and at most one as
    /// everyday as `with` or `key`.
    pub(crate) fn is_passphrase(&self) -> bool {
        let Some(separator) = self.text.iter().find(|byte| SEPARATORS.contains(byte)) else {
            return false;
        };
        let words: Vec<_> = self.text.split(|byte| byte == separator).collect();
        let has_capital = |word: &[u8]| word.chars().next().is_some_and(char::is_uppercase);
        let fits = |word: &&[u8]| {
            let letters = word.trim_end_with(char::is_numeric);
            !word.is_empty() && letters.is_empty()
                || letters.chars().count() >= 3
                    && letters.chars().all(char::is_alphabetic)
                    && has_capital(word) == has_capital(words[0])
                    && !Classes::of(letters).has(words::LABEL | words::PASSWORD)
        };
        let numbered =
            words.iter().filter(|word| word.last().is_some_and(u8::is_ascii_digit)).count();
        let spelt =
            words.iter().filter(|word| !word.first().is_some_and(u8::is_ascii_digit)).count();
        if numbered > 1 || spelt + numbered < 4 || !words.iter().all(fits) {
            return false;
        }
        let rank = |word: &[u8]| vocabulary::rank(word).unwrap_or(u16::MAX);
        let is_everyday = |word: &&&[u8]| {
            rank(word) < EVERYDAY_RANK || Classes::of_compound(word).has(words::STOCK)
        };
        let is_programmers_name = words.len() < 6 && words.iter().all(|word| rank(word) < u16::MAX);
        words.iter().filter(is_everyday).count() <= 1 && !is_programmers_name
    }

    pub(crate) fn is_sentence(&self) -> bool {
        self.text.contains(&b' ') && !self.is_passphrase()
    }

    /// Whether it is stock words with a number or a symbol, as `admin123` and `P@ssw0rd!` are.
    pub(crate) fn is_decorated_stock(&self) -> bool {
        let is_word = |part: &&Part| {
            part.span.len() > 2
                && matches!(
                    part.kind,
                    PartKind::CommonWord(_) | PartKind::RareWord | PartKind::Drawn
                )
        };
        let mut own_words = self.composition().parts.iter().filter(is_word);
        own_words.all(|part| self.classes(part).has(words::STOCK))
    }

    pub(crate) fn is_words(&self) -> bool {
        self.text.chars().all(|it| it.is_alphabetic() || "_- :".contains(it))
    }

    pub(crate) fn is_uuid(&self) -> bool {
        self.text.split_str("-").map(<[u8]>::len).eq([8, 4, 4, 4, 12])
    }

    pub(crate) fn is_hex_of_text(&self) -> bool {
        let is_letter =
            |pair: &[u8]| byte(pair, 16).is_some_and(|it| it.is_ascii_graphic() || it == b' ');
        self.text.chunks(2).all(is_letter)
    }

    /// The share of it that counts or repeats, as `abcd`, `000102` and `9b9b9b` do.
    pub(crate) fn regularity(&self) -> f32 {
        let bytes: Vec<u8> = self.text.chunks_exact(2).map_while(|pair| byte(pair, 16)).collect();
        let is_steady = |run: &&[u8]| run[1].wrapping_sub(run[0]) == run[2].wrapping_sub(run[1]);
        let as_bytes =
            bytes.windows(3).filter(is_steady).count() as f32 / bytes.len().max(1) as f32;
        as_bytes.max(
            self.composition().share(|kind| matches!(kind, PartKind::Pattern | PartKind::Repeat)),
        )
    }
}

/// In a password that is not from a URL, `%` is a symbol like any other.
fn without_percent_escapes(text: &[u8]) -> Cow<'_, [u8]> {
    let decoded: Cow<'_, [u8]> = percent_decode(text).into();
    if decoded.is_utf8() { decoded } else { text.into() }
}

/// What `written` decodes to, if that is text. Some Latin-1 is allowed for, but not any bytes.
fn text_of_base64(written: &[u8]) -> Option<Vec<u8>> {
    let decoded = BASE64_STANDARD_NO_PAD.decode(written.trim_end_with(|end| end == '=')).ok()?;
    let text = decoded.trim_ascii_end();
    let is_legible =
        text.is_utf8() || text.iter().filter(|byte| !byte.is_ascii()).count() * 8 < text.len();
    (is_legible && text.len() >= 5 && !text.iter().any(u8::is_ascii_control)).then(|| text.to_vec())
}

/// The password of `user:password`, or the user where an API key stands as one.
fn secret_of_pair(pair: &[u8]) -> Option<&[u8]> {
    let (user, password) = pair.split_once_str(":")?;
    let is_key =
        user.len() >= 16 && user.len() > password.len() && user.find_byteset("@.").is_none();
    Some(if is_key { user } else { password })
}

/// The random password of a `user:password` that is not encoded.
fn password_of_plain_pair(pair: &[u8]) -> Option<&[u8]> {
    let (user, password) = pair.split_once_str(":")?;
    let is_user = user.iter().all(|byte| byte.is_ascii_lowercase() || b"_-.@".contains(byte));
    (is_user
        && password.find_byteset("/: ").is_none()
        && Composition::of(password).is_mostly_random())
    .then_some(password)
}

fn hex_of_bytes(text: &[u8]) -> Option<Vec<u8>> {
    let bytes: Vec<u8> = if text.starts_with(br"\x") {
        text.split_str(r"\x").skip(1).map_while(|digits| byte(digits.get(..2)?, 16)).collect()
    } else if text.contains(&b',') {
        let number = |item: &[u8]| {
            let item = item.trim_ascii();
            let item = item.strip_prefix(b"(byte)").unwrap_or(item).trim_ascii();
            match item {
                [b'0', b'x' | b'X', digits @ ..] => byte(digits, 16),
                [b'-', digits @ ..] => byte(digits, 10).map(u8::wrapping_neg),
                digits => byte(digits, 10),
            }
        };
        text.split_str(",").map_while(number).collect()
    } else {
        let pairs = text.split(|byte| b" :".contains(byte));
        pairs.map_while(|digits| byte(digits, 16).filter(|_| digits.len() == 2)).collect()
    };
    let digits = |byte: &u8| format!("{byte:02x}").into_bytes();
    (bytes.len() >= FEWEST_BYTES).then(|| bytes.iter().flat_map(digits).collect())
}

fn byte(digits: &[u8], radix: u32) -> Option<u8> {
    u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}
