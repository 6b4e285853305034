//! Named lists of words, as the data files in `rules/` have them.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

/// A file of lines `NAME: WORD…`, read when first needed. Its words are in lower case.
pub(crate) struct WordLists {
    text: &'static str,
    lists: OnceLock<FxHashMap<&'static str, List>>,
}

#[derive(Default)]
struct List {
    sorted: Vec<&'static str>,
    /// By first letter, a bit for each length. Most words that are looked up fail this.
    lengths: [u32; 32],
}

impl List {
    fn slot(word: &[u8]) -> (usize, u32) {
        (word.first().map_or(0, |first| usize::from(first % 32)), 1 << (word.len() % 32))
    }
}

impl WordLists {
    pub(crate) const fn new(text: &'static str) -> Self {
        Self { text, lists: OnceLock::new() }
    }

    /// The words of the list called `name`, sorted.
    pub(crate) fn get(&self, name: &str) -> &[&'static str] {
        let list = self.find(name);
        debug_assert!(list.is_some(), "no list `{name}`");
        list.unwrap_or_default()
    }

    /// The same, of a list that the file need not have.
    pub(crate) fn find(&self, name: &str) -> Option<&[&'static str]> {
        self.list(name).map(|list| &list.sorted[..])
    }

    fn list(&self, name: &str) -> Option<&List> {
        let lists = self.lists.get_or_init(|| {
            let mut lists = FxHashMap::<_, List>::default();
            let lines = self.text.lines().filter(|line| !line.starts_with('#'));
            for (name, words) in lines.filter_map(|line| line.split_once(':')) {
                lists.entry(name).or_default().sorted.extend(words.split_whitespace());
            }
            for List { sorted, lengths } in lists.values_mut() {
                sorted.sort_unstable();
                sorted
                    .iter()
                    .map(|word| List::slot(word.as_bytes()))
                    .for_each(|(at, bit)| lengths[at] |= bit);
            }
            lists
        });
        lists.get(name)
    }

    /// Whether the list called `name` has `word`, letter case aside.
    pub(crate) fn has(&self, name: &str, word: impl AsRef<[u8]>) -> bool {
        let lower = || word.as_ref().iter().map(u8::to_ascii_lowercase);
        let (at, bit) = List::slot(word.as_ref());
        self.list(name).is_none_or(|list| list.lengths[at] & bit != 0)
            && self.get(name).binary_search_by(|entry| entry.bytes().cmp(lower())).is_ok()
    }

    /// Whether `text` has a word of the list, or two in a row that the list joins with `-`.
    pub(crate) fn in_text(&self, name: &str, text: impl AsRef<[u8]>) -> bool {
        let (each, next) = (words(text.as_ref()), words(text.as_ref()).skip(1));
        words(text.as_ref()).any(|word| self.has(name, word))
            || each.zip(next).any(|(first, second)| self.has(name, [first, second].join(&b'-')))
    }

    /// Whether `text` ends in an entry of the list, letter case aside.
    pub(crate) fn ends(&self, name: &str, text: &str) -> bool {
        self.get(name).iter().any(|ending| {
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
