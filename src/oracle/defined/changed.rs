//! What the change under scan does to a query's definitions, and so where it may have broken a
//! reference without editing it.

use std::collections::BTreeSet;
use std::ops::Range;

use aho_corasick::AhoCorasick;

use super::catalogue::{DefiningFiles, DefinitionFile};
use super::syntax::{DefinitionSyntax, Names};
use crate::context::Repository;
use crate::context::path::folders;
use crate::oracle::{Answers, Traces};

/// One file of definitions before and after the change. It may have moved, or be missing from a side.
pub(super) type Versions<'f> = [Option<&'f DefinitionFile>; 2];

pub(super) struct ChangedDefinitions {
    /// The texts that a file has stopped or started defining.
    names: Option<AhoCorasick>,
    /// Under `nearest`, the folders and the moved files for which other files may count than before.
    /// Any reference there may have changed its answer.
    reassigned: BTreeSet<String>,
}

impl ChangedDefinitions {
    /// None where no answer can have turned into one of `wanted`.
    pub(super) fn new(
        edited: &[Versions<'_>],
        defining: &DefiningFiles,
        syntax: &DefinitionSyntax,
        repository: &Repository<'_>,
        wanted: Answers,
    ) -> Option<Self> {
        let (mut names, mut reassigned, none) = (Vec::new(), BTreeSet::new(), Names::default());
        for versions in edited {
            let homes = versions.map(|file| Some(defining.home(&file?.path)));
            if defining.nearest && homes[0] != homes[1] {
                reassigned.extend(homes.into_iter().flatten().map(str::to_owned));
            }
            // A new file takes no definition away, so it need not be parsed for that.
            if versions[0].is_none() && !wanted.yes {
                continue;
            }
            let [before, after] =
                versions.map(|file| file.and_then(|it| it.names(syntax, repository).ok()));
            let (before, after) = (before.unwrap_or(&none), after.unwrap_or(&none));
            names.extend(before.difference(after).filter(|_| wanted.no).cloned());
            names.extend(after.difference(before).filter(|_| wanted.yes).cloned());
        }
        reassigned.extend(repository.just_moved().filter(|_| defining.nearest).map(str::to_owned));
        let searcher = (!names.is_empty()).then(|| AhoCorasick::new(names));
        if let Some(Err(_)) = searcher {
            // They are too many to search for, so every file counts.
            reassigned.insert(String::new());
        }
        let names = searcher.and_then(Result::ok);
        (names.is_some() || !reassigned.is_empty()).then_some(Self { names, reassigned })
    }

    fn is_reassigned(&self, path: &str) -> bool {
        folders(path).chain([path]).any(|it| self.reassigned.contains(it))
    }
}

impl Traces for ChangedDefinitions {
    fn may_be_in(&self, path: &str) -> bool {
        self.names.is_some() || self.is_reassigned(path)
    }

    fn find(&self, path: &str, text: &[u8]) -> Vec<Range<usize>> {
        if self.is_reassigned(path) {
            return std::iter::once(0..text.len()).collect();
        }
        let found = self.names.iter().flat_map(|names| names.find_overlapping_iter(text));
        found.map(|it| it.range()).collect()
    }
}
