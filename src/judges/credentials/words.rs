//! Splits names into words, and looks them up in `rules/credentials/data/secret-words.toml`.

use std::collections::BTreeMap;
use std::ops::BitOr;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::context::embedded_toml;
pub(super) use crate::context::words;

/// A set of word classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Classes(u64);

macro_rules! classes {
    ($($constant:ident $name:literal)+) => {
        /// A key of the file. Any other key is refused.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Bit { $(#[serde(rename = $name)] $constant),+ }
        $(pub(super) const $constant: Classes = Classes(1 << Bit::$constant as u32);)+
    };
}

classes! {
    PASSWORD "password" PASS "pass" SECRET "secret" TOKEN "token" KEY "key" AUTH "auth"
    STRONG "strong" WEAK "weak" PUBLIC "public" ABOUT "about" IDENTIFIER "identifier" HASH "hash"
    FILLER "filler" TESTING "testing" COMMON "common" CODE "code" LABEL "label"
    LOOKUP "lookup" PGP "pgp" USER "user" CHECK "check" EXAMPLE "example"
    COLLECTION "collection" CARRIER "carrier" NAMING "naming"
    OPAQUE "opaque" CLIENT "client" BOAST "boast" CONTAINER "container" ACCOUNT "account"
    FAKE "fake" WALLET "wallet" NEUTRAL "neutral"
    COOKIE "cookie" LOGIN "login" ANONYMOUS "anonymous" ENDPOINT "endpoint" SIGNING "signing"
    CONSTRUCTOR "constructor" ID_PREFIX "id-prefix"
}

/// The classes that count at the end of a longer word.
const SUFFIXES: Classes = Classes(PASSWORD.0 | PASS.0 | SECRET.0 | TOKEN.0 | KEY.0);
/// The words that name a credential.
pub(super) const CREDENTIAL: Classes = Classes(SUFFIXES.0 | AUTH.0);
/// The words that made-up values are made of.
pub(super) const STOCK: Classes = Classes(CREDENTIAL.0 | COMMON.0 | TESTING.0 | FILLER.0 | BOAST.0);

impl Classes {
    pub(super) fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    /// The classes of one word, in any letter case.
    pub(super) fn of(word: &[u8]) -> Self {
        static KNOWN: LazyLock<FxHashMap<u64, Classes>> = LazyLock::new(|| {
            let mut known = FxHashMap::default();
            let lists: BTreeMap<Bit, Vec<String>> =
                embedded_toml(include_str!("../../../rules/credentials/data/secret-words.toml"));
            for (bit, words) in lists {
                for word in words {
                    known.entry(hash(word.as_bytes())).or_insert(Classes(0)).0 |= 1 << bit as u32;
                }
            }
            known
        });
        KNOWN.get(&hash(word)).copied().unwrap_or_default()
    }

    /// As [`Self::of`], but an unknown word has the class of a credential's word that it ends in,
    /// or starts with before a word such as `data`.
    pub(super) fn of_compound(word: &[u8]) -> Self {
        let whole = Self::of(word);
        if whole != Self::default() {
            return whole;
        }
        let ends = (word.len().saturating_sub(if word.is_ascii() { 10 } else { 16 }).max(1)
            ..word.len().saturating_sub(1))
            .map(|start| Self::of(&word[start..]));
        let starts = (3..word.len().min(11))
            .filter(|end| Self::of(&word[*end..]).has(CODE))
            .map(|end| Self::of(&word[..end]));
        ends.chain(starts).find(|part| part.has(SUFFIXES)).unwrap_or_default()
    }

    /// The classes of all the words in `text`.
    pub(super) fn within(text: &[u8]) -> Self {
        words(text).map(Self::of).fold(Self::default(), BitOr::bitor)
    }
}

impl BitOr for Classes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Search for a few bytes in a short text, where setting up a fast searcher costs more than it saves.
pub(super) trait Holds {
    fn holds(&self, part: impl AsRef<[u8]>) -> bool;
}

impl Holds for [u8] {
    fn holds(&self, part: impl AsRef<[u8]>) -> bool {
        let Some((first, rest)) = part.as_ref().split_first() else { return true };
        memchr::memchr_iter(*first, self).any(|at| self[at + 1..].starts_with(rest))
    }
}

/// FNV-1a with letter case folded, so that a look-up copies nothing.
fn hash(text: &[u8]) -> u64 {
    text.iter().map(u8::to_ascii_lowercase).fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    })
}

/// Whether a key such as `value` or `default` says nothing of what it holds.
pub(super) fn is_carrier(key: &[u8]) -> bool {
    words(key).last().is_some_and(|word| Classes::of(word).has(CARRIER))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::Classes::of(b"Senha").has(super::PASSWORD));
    }
}
