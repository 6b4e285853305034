//! The misspellings that the `typos-dict` crate knows, and how sure each of them is.
//!
//! `build.rs` packs the crate's table into an automaton. The table itself would add ten megabytes to
//! the binary, and pointers that the loader has to fix at every start.

use std::sync::LazyLock;

use fst::Map;

use crate::judges::naming::conventions::COMMON;

/// From each misspelling, in lower case, to the start of its line in [`CORRECTIONS`].
static MISSPELLINGS: LazyLock<Map<&[u8]>> = LazyLock::new(|| {
    let packed = include_bytes!(concat!(env!("OUT_DIR"), "/misspellings.fst"));
    Map::new(&packed[..]).expect("a test reads the dictionary")
});
/// A line has the words that a misspelling may stand for, with commas between them.
static CORRECTIONS: &str = include_str!(concat!(env!("OUT_DIR"), "/corrections.txt"));

/// Shorter words are mostly abbreviations, and are not looked up.
const MIN_LETTERS: usize = 4;
/// No word of the dictionary is longer.
const MAX_LETTERS: usize = 40;
/// From this length, a word that is one letter away from another is hardly ever a word of its own.
const LETTERS_FOR_ONE_EDIT: usize = 6;
/// The same, for a word that is two letters away.
const LETTERS_FOR_TWO_EDITS: usize = 8;

/// A word that the dictionary takes for a misspelling.
pub(super) struct Misspelling {
    /// In lower case.
    pub word: String,
    /// The words that it may stand for, closest first.
    corrections: Vec<&'static str>,
}

impl Misspelling {
    /// Looks up a word in any letter case. It is asked of every word of a file.
    pub(super) fn of(word: &[u8]) -> Option<Self> {
        let mut buffer = [0; MAX_LETTERS];
        let lower = buffer.get_mut(..word.len()).filter(|it| it.len() >= MIN_LETTERS)?;
        lower.copy_from_slice(word);
        lower.make_ascii_lowercase();
        let line =
            CORRECTIONS.get(usize::try_from(MISSPELLINGS.get(&*lower)?).ok()?..)?.lines().next()?;
        let word = String::from_utf8_lossy(lower).into_owned();
        let mut corrections: Vec<_> = line.split(',').collect();
        corrections.sort_by_key(|correction| strsim::osa_distance(&word, correction));
        (!COMMON.accepted_spellings.has(&word)).then_some(Self { word, corrections })
    }

    /// The closest correction.
    pub(super) fn correction(&self) -> &'static str {
        self.corrections.first().copied().unwrap_or_default()
    }

    /// Whether no other correction is as close.
    pub(super) fn has_one_correction(&self) -> bool {
        let distance = |correction| strsim::osa_distance(&self.word, correction);
        self.corrections.get(1).is_none_or(|other| distance(other) > distance(self.correction()))
    }

    /// Why the word may be meant, wherever it stands. The dictionary is made for prose, and code is
    /// full of jargon and coined words. A slip of the fingers is close to the word that was meant.
    pub(super) fn doubt(&self) -> Option<&'static str> {
        let (word, correction) = (&*self.word, self.correction());
        let is_close = match strsim::osa_distance(word, correction) {
            1 if word.len() >= LETTERS_FOR_ONE_EDIT => true,
            // A short word that ends in `s` is often an abbreviation or its plural, as `bais` is.
            1 => sorted(word) == sorted(correction) && !word.ends_with('s'),
            2 => word.len() >= LETTERS_FOR_TWO_EDITS,
            _ => false,
        };
        if !is_close {
            Some("it may be jargon or an abbreviation")
        } else if word.strip_suffix('s') == Some(correction) && !correction.ends_with('s') {
            Some("a list may be named by a coined plural")
        } else if word.strip_prefix('a') == Some(correction) {
            Some("Python puts an `a` before the name of an async twin")
        } else {
            let is_variant = word.ends_with("able")
                && adjective_stem(word).is_some_and(|it| adjective_stem(correction) == Some(it));
            is_variant.then_some("such coined adjectives are spelt in several ways")
        }
    }
}

/// Two words have the same sorted letters if one only swaps letters of the other, as `nmae` does.
fn sorted(word: &str) -> Vec<u8> {
    let mut letters = word.as_bytes().to_vec();
    letters.sort_unstable();
    letters
}

/// What the spellings of an adjective share: `parseable` and `parsable`, `invokable` and `invocable`,
/// `convertable` and `convertible`.
fn adjective_stem(word: &str) -> Option<String> {
    let stem = word.strip_suffix("able").or(word.strip_suffix("ible"))?;
    Some(stem.strip_suffix('e').unwrap_or(stem).replace('k', "c"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// None for a word that is spelt right, and else whether it is surely a slip.
    fn is_slip(word: &str) -> Option<bool> {
        Misspelling::of(word.as_bytes()).map(|it| it.doubt().is_none())
    }

    #[test]
    fn slips_are_sure_and_jargon_is_not() {
        for word in ["recieve", "ATEMPTS", "Subcription", "widht", "neccesary", "avaliable"] {
            assert_eq!(is_slip(word), Some(true), "{word}");
        }
        for word in [
            "flate",
            "crypted",
            "cose",
            "ratatui",
            "unparseable",
            "invokable",
            "bais",
            "befores",
            "aapply",
        ] {
            assert_eq!(is_slip(word), Some(false), "{word}");
        }
        for word in ["receive", "colour", "referer", "ser", "", "größe", &"a".repeat(99)] {
            assert_eq!(is_slip(word), None, "{word}");
        }
    }
}
