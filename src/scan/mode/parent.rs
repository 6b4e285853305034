//! A state that a change starts from, and the leaks that it already had.

use std::sync::{Arc, OnceLock};

use bstr::{BStr, BString, ByteSlice};

use crate::context::Repository;
use crate::context::repository::{Change, Changes};
use crate::scan::document::EarlierFindings;
use crate::scan::{Groups, Run, file};
use crate::source::git::{Objects, TreeEntry};

/// A state that a change starts from. A merge has several.
pub(super) struct Parent {
    pub changes: Changes,
    /// The findings in the files that the change deletes outright.
    deleted: OnceLock<Arc<EarlierFindings>>,
}

impl Parent {
    pub(super) fn new(changes: Changes) -> Self {
        Self { changes, deleted: OnceLock::new() }
    }

    /// What this parent had in the file that the change leaves at `path`. What lay at an excluded
    /// path was never reported, so it does not count.
    pub(super) fn findings(
        &self,
        run: &Run<'_>,
        objects: &Objects,
        repository: Option<&Repository<'_>>,
        change: &Change,
    ) -> Arc<EarlierFindings> {
        let scan = |files: &mut dyn Iterator<Item = (&BString, &TreeEntry)>| {
            let mut earlier = EarlierFindings::default();
            for (path, entry) in files.filter(|(path, _)| !run.excludes(path.as_bstr())) {
                let (path, bytes) = (path.as_bstr(), objects.read(entry.id).unwrap_or_default());
                let found = file::scan_whole(run, path, &bytes, Groups::EVERY_COMMIT, repository);
                earlier.add(path, found.0);
            }
            Arc::new(earlier)
        };
        match &change.old {
            Some((path, entry)) => scan(&mut [(path, entry)].into_iter()),
            // A small file that is renamed and edited looks like a deletion and an addition.
            None => Arc::clone(self.deleted.get_or_init(|| {
                let deleted =
                    self.changes.removed.iter().filter(|(_, (_, is_renamed))| !is_renamed);
                scan(&mut deleted.map(|(path, (entry, _))| (path, entry)))
            })),
        }
    }

    /// What the change does at `path`, if anything.
    pub(super) fn change(&self, path: &BStr) -> Option<&Change> {
        self.changes.changed.get(path)
    }
}
