//! Sets of words, as the TOML files in the `data` folders of `rules/` list them.

use serde::de::DeserializeOwned;

/// Reads a TOML file that is part of the binary. Call it lazily, since every hook pays for start-up,
/// and from a test, so that a misspelt key fails the tests and never a scan.
pub(crate) fn embedded_toml<T: DeserializeOwned>(text: &'static str) -> T {
    toml::from_str(text).expect("a test has loaded each embedded file")
}

/// A TOML array of words, which are looked up regardless of ASCII letter case.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(from = "Vec<String>")]
pub(crate) struct WordSet {
    sorted: Vec<String>,
    /// By first letter, a bit for each length. Most words that are looked up fail this quick test.
    lengths: [u32; 32],
}

impl From<Vec<String>> for WordSet {
    fn from(mut sorted: Vec<String>) -> Self {
        let mut lengths = [0; 32];
        for word in &mut sorted {
            word.make_ascii_lowercase();
            let (at, bit) = slot(word.as_bytes());
            lengths[at] |= bit;
        }
        sorted.sort_unstable();
        Self { sorted, lengths }
    }
}

fn slot(word: &[u8]) -> (usize, u32) {
    (word.first().map_or(0, |first| usize::from(first % 32)), 1 << (word.len() % 32))
}

impl WordSet {
    /// The words in lower case, sorted.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.sorted.iter().map(String::as_str)
    }

    pub(crate) fn has(&self, word: impl AsRef<[u8]>) -> bool {
        let lower = || word.as_ref().iter().map(u8::to_ascii_lowercase);
        let (at, bit) = slot(word.as_ref());
        self.lengths[at] & bit != 0
            && self.sorted.binary_search_by(|entry| entry.bytes().cmp(lower())).is_ok()
    }

    /// Whether `text` has one of the words, or two words in a row that an entry joins with `-`.
    pub(crate) fn in_text(&self, text: impl AsRef<[u8]>) -> bool {
        let (each, next) = (words(text.as_ref()), words(text.as_ref()).skip(1));
        words(text.as_ref()).any(|word| self.has(word))
            || each.zip(next).any(|(first, second)| self.has([first, second].join(&b'-')))
    }

    /// Whether `text` ends in one of the entries.
    pub(crate) fn ends(&self, text: &str) -> bool {
        self.iter().any(|ending| {
            let start = text.len().checked_sub(ending.len());
            start.is_some_and(|at| text.as_bytes()[at..].eq_ignore_ascii_case(ending.as_bytes()))
        })
    }
}

/// The words of `text`, split at all but letters, and where `camelCase` or `HTTPServer` would be.
pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).flat_map(|mut run| {
        std::iter::from_fn(move || {
            let starts_word = |at: &usize| {
                let is_followed_by_lower = run.get(at + 1).is_some_and(u8::is_ascii_lowercase);
                run[*at].is_ascii_uppercase()
                    && (run[at - 1].is_ascii_lowercase() || is_followed_by_lower)
            };
            let word;
            (word, run) = run.split_at((1..run.len()).find(starts_word).unwrap_or(run.len()));
            (!word.is_empty()).then_some(word)
        })
    })
}
