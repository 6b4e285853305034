//! Quick tests of whether a text can refer to some paths at all.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use aho_corasick::{AhoCorasick, MatchKind};
use percent_encoding::percent_decode;

use super::form::Form;
use super::glob;
use super::heading::{is_page, loses_anchor};
use crate::context::Repository;
use crate::context::file::File;
use crate::context::path::core;
use crate::context::repository::PathSet;
use crate::oracle::Traces;

/// What a change takes away, as pieces of text of which each reference to that has one.
pub(super) struct RemovedPaths {
    pieces: Option<AhoCorasick>,
    removes_any: bool,
    /// The pages that lose an anchor, and the files that move, sorted. Any reference in them may break.
    unsettled_files: Vec<String>,
}

impl RemovedPaths {
    /// None where the change removes no path and no anchor. All `path` queries share the answer.
    pub(super) fn of(repository: &Repository<'_>) -> Option<Arc<dyn Traces>> {
        let known = repository.memory::<OnceLock<Option<Arc<Self>>>>();
        Some(known.get_or_init(|| Self::new(repository).map(Arc::new)).clone()?)
    }

    fn new(repository: &Repository<'_>) -> Option<Self> {
        let written = repository.just_written().iter().map(String::as_str);
        let pages: Vec<_> = written.filter(|path| loses_anchor(repository, path)).collect();
        if pages.is_empty() && !repository.removes_any() {
            return None;
        }
        let spellings = Form::spellings();
        let paths = repository.just_removed().iter().map(|(path, _)| path).chain(pages.clone());
        let written = paths.flat_map(|path| {
            spellings.iter().filter_map(|it| it.undo_gone(path, repository.now.paths()))
        });
        // A reference may leave out folders and endings, but never the start of the name.
        let mut pieces: Vec<_> = written.map(|it| core(&it).to_owned()).collect();
        pieces.sort_unstable();
        pieces.dedup();
        let files = pages.into_iter().chain(repository.just_moved());
        let mut unsettled_files: Vec<_> = files.map(str::to_owned).collect();
        unsettled_files.sort_unstable();
        Some(Self {
            pieces: AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(pieces).ok(),
            removes_any: repository.removes_any(),
            unsettled_files,
        })
    }
}

impl Traces for RemovedPaths {
    /// Only a page can link to a heading.
    fn may_be_in(&self, path: &str) -> bool {
        self.removes_any || is_page(path)
    }

    fn find(&self, path: &str, text: &[u8]) -> Vec<Range<usize>> {
        let has_piece = |text: &[u8]| self.pieces.as_ref().is_none_or(|it| it.is_match(text));
        // A link may escape any of its letters.
        let is_escaped = || memchr::memchr(b'%', text).is_some() && is_page(path);
        let may_refer = self.unsettled_files.binary_search_by(|it| it.as_str().cmp(path)).is_ok()
            || has_piece(text)
            || memchr::memchr(b'*', text).is_some()
                && glob::may_be_in(path, &File::new(path, text))
            || is_escaped() && has_piece(&percent_decode(text).collect::<Vec<_>>());
        may_refer.then_some(0..text.len()).into_iter().collect()
    }
}

/// Whether `text` may name one of `paths`. Most text that is asked about is `object.field`, and does not.
pub(super) fn may_name(text: &[u8], paths: &PathSet) -> bool {
    let word = str::from_utf8(text).ok().filter(|_| !text.iter().any(|it| b"/\\%*@&".contains(it)));
    // A module's file is named by the last word.
    let last = |word: &str| {
        word.rsplit('.')
            .next()
            .is_some_and(|it| paths.has_core_of(it) || paths.has_folder_named(it))
    };
    word.is_none_or(|word| paths.has_core_of(word) || last(word))
}
