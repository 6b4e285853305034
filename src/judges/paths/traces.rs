//! Quick tests of whether a text can refer to some paths at all.

use aho_corasick::{AhoCorasick, MatchKind};
use percent_encoding::percent_decode;

use super::form::Form;
use super::heading::{is_page, loses_anchor};
use crate::context::Repository;
use crate::context::path::core;
use crate::context::repository::PathSet;

/// What a change takes away, as pieces of text of which each reference to that has one.
pub(crate) struct Traces<'a> {
    pieces: Option<AhoCorasick>,
    /// The pages that lose an anchor.
    pages: Vec<&'a str>,
    repository: &'a Repository<'a>,
}

impl<'a> Traces<'a> {
    /// None where the change removes no path and no anchor.
    pub(crate) fn of(repository: &'a Repository<'a>) -> Option<Self> {
        let written = repository.just_written().iter().map(String::as_str);
        let pages: Vec<_> = written.filter(|path| loses_anchor(repository, path)).collect();
        if pages.is_empty() && !repository.removes_any() {
            return None;
        }
        let spellings = Form::spellings();
        let paths = repository.just_removed().iter().map(|(path, _)| path).chain(pages.clone());
        let written = paths.flat_map(|path| spellings.iter().filter_map(|it| it.undo(path)));
        // A reference may leave out folders and endings, but never the start of the name.
        let mut pieces: Vec<_> = written.map(|it| core(&it).to_owned()).collect();
        pieces.sort_unstable();
        pieces.dedup();
        Some(Self {
            pieces: AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(pieces).ok(),
            pages,
            repository,
        })
    }

    /// Whether the file at `path` is worth reading: only a page can link to a heading.
    pub(crate) fn may_be_in(&self, path: &str) -> bool {
        self.repository.removes_any() || is_page(path)
    }

    /// A link may escape any of its letters, and a file that moves may break any of its references.
    pub(crate) fn are_in(&self, path: &str, text: &[u8]) -> bool {
        let Some(pieces) = &self.pieces else { return true };
        let unescaped = || percent_decode(text).collect::<Vec<_>>();
        self.pages.contains(&path)
            || self.repository.just_moved_from(path).is_some()
            || pieces.is_match(text)
            || memchr::memchr(b'%', text).is_some()
                && is_page(path)
                && pieces.is_match(&unescaped())
    }
}

/// Whether `text` may name one of `paths`. Most text that is asked about is `object.field`, and does not.
pub(super) fn may_name(text: &[u8], paths: &PathSet) -> bool {
    let word = str::from_utf8(text).ok().filter(|_| !text.iter().any(|it| b"/\\%".contains(it)));
    // A module's file is named by the last word.
    let last = |word: &str| word.rsplit('.').next().is_some_and(|it| paths.has_core_of(it));
    word.is_none_or(|word| paths.has_core_of(word) || last(word))
}
