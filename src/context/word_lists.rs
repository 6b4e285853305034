//! Named lists of words, as the data files in `rules/` have them.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

/// A file of lines `NAME: WORD…`, read when first needed. Its words are in lower case.
pub(crate) struct WordLists {
    text: &'static str,
    lists: OnceLock<FxHashMap<&'static str, Vec<&'static str>>>,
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
        self.list(name).map(|list| &list[..])
    }

    fn list(&self, name: &str) -> Option<&Vec<&'static str>> {
        let lists = self.lists.get_or_init(|| {
            let mut lists = FxHashMap::<_, Vec<_>>::default();
            let lines = self.text.lines().filter(|line| !line.starts_with('#'));
            for (name, words) in lines.filter_map(|line| line.split_once(':')) {
                lists.entry(name).or_default().extend(words.split_whitespace());
            }
            lists.values_mut().for_each(|list| list.sort_unstable());
            lists
        });
        lists.get(name)
    }
}
