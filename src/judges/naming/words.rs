//! The words of a name, and what `rules/naming/data/words.toml` knows of them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, IntoDeserializer, value};

use crate::context::embedded_toml;

/// The keys of the word list, which says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Class {
    Placeholder,
    Ambiguous,
    Scratch,
    Vague,
    Construct,
    Generic,
    Verb,
    Object,
    Filler,
    Pairing,
    Width,
    Keyboard,
    Initialism,
}

static LISTS: LazyLock<FxHashMap<Class, Vec<String>>> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/naming/data/words.toml")));

static WORDS: LazyLock<FxHashMap<&str, Class>> = LazyLock::new(|| {
    let each = |(class, words): (&'static Class, &'static Vec<String>)| {
        words.iter().map(|word| (word.as_str(), *class))
    };
    LISTS.iter().flat_map(each).collect()
});

pub(super) fn class(word: &str) -> Option<Class> {
    WORDS.get(word.to_ascii_lowercase().as_str()).copied()
}

/// A quick test, by its first three letters, that a name may start with a listed word or with mash.
pub(super) fn may_start_with_listed_word(name: &[u8]) -> bool {
    // The low five bits tell letters apart, whatever their case.
    fn slot(letters: &[u8]) -> usize {
        letters.iter().fold(0, |slot, letter| slot << 5 | usize::from(letter & 31))
    }
    static STARTS: LazyLock<Vec<bool>> = LazyLock::new(|| {
        let mut starts = vec![false; 1 << 15];
        for (word, class) in WORDS.iter() {
            let count = if *class == Class::Keyboard { word.len() } else { 1 };
            word.as_bytes().windows(3).take(count).for_each(|start| starts[slot(start)] = true);
            if let [first, second] = word.as_bytes() {
                starts[slot(&[*first, *second, 0])..][..32].fill(true);
            }
        }
        starts
    });
    let name = name.strip_prefix(b"r#").unwrap_or(name);
    let core = &name[name.iter().take_while(|byte| b"_$#@".contains(byte)).count()..];
    core.get(..3).is_some_and(|start| STARTS[slot(start)])
}

/// Whether a word is made of runs along a keyboard row, as `sdfg` and `qweqwe` are.
pub(super) fn is_keyboard_mash(word: &str) -> bool {
    let adjacent = |left: &u8, right: &u8| {
        let pair = [left.to_ascii_lowercase(), right.to_ascii_lowercase()];
        LISTS[&Class::Keyboard].iter().any(|row| row.as_bytes().windows(2).any(|keys| keys == pair))
    };
    word.len() >= 4 && word.as_bytes().chunk_by(adjacent).all(|run| run.len() >= 3)
}

/// Splits a name into what leads (`_`, `$`, `#`, `@`, Rust's `r#`), its core, and what trails.
pub(super) fn affixes(name: &str) -> (&str, &str, &str) {
    let rest = name.strip_prefix("r#").unwrap_or(name).trim_start_matches(['_', '$', '#', '@']);
    let core = rest.trim_end_matches(['_', '$']);
    (&name[..name.len() - rest.len()], core, &rest[core.len()..])
}

/// Splits at underscores and where letter case changes. Digits stay with the word before them.
pub(super) fn split(core: &str) -> impl Iterator<Item = &str> {
    core.split('_').flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let (word, after) = rest.split_at(first_word_len(rest)?);
            rest = after;
            Some(word)
        })
    })
}

fn first_word_len(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().peekable();
    let (_, mut previous) = letters.next()?;
    while let Some((at, letter)) = letters.next() {
        let lower_follows = letters.peek().is_some_and(|(_, next)| next.is_lowercase());
        if letter.is_uppercase() && (previous.is_lowercase() || lower_follows) {
            return Some(at);
        }
        previous = letter;
    }
    Some(text.len())
}

#[inline]
pub(super) fn is_in_identifier(byte: &u8) -> bool {
    // A table, since it is asked of every byte of every file of code.
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(*byte)]
}

pub(super) fn identifiers(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|byte| !is_in_identifier(byte)).filter(|word| !word.is_empty())
}

/// Reads a variant of an enum, spelt as in a config.
pub(super) fn from_word<T: DeserializeOwned>(word: &str) -> Result<T, String> {
    T::deserialize(word.into_deserializer()).map_err(|error: value::Error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_split_at_underscores_and_changes_of_case() {
        let words = |name| split(affixes(name).1).collect::<Vec<_>>();
        assert_eq!(words("__parseHTTPResponse_"), ["parse", "HTTP", "Response"]);
        assert_eq!(words("sha256Sum__v2"), ["sha256", "Sum", "v2"]);
        assert_eq!(words("r#größeÄndern"), ["größe", "Ändern"]);
        assert!(words("__").is_empty());
    }

    #[test]
    fn runs_along_a_row_are_mash_and_words_on_one_row_are_not() {
        assert!(["sdfg", "asdasd", "QWERTY", "hjkl"].into_iter().all(is_keyboard_mash));
        assert!(!["property", "flask", "sdf", "were"].into_iter().any(is_keyboard_mash));
    }
}
