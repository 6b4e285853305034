//! What has stood for a while. Age counts back from a commit, not from today, so that a state is
//! judged the same on any day. Nothing that the change under scan brings is old.

use std::iter::successors;
use std::sync::Arc;

use bstr::{BString, ByteSlice};
use gix::ObjectId;

use super::View;
use super::past::{MAX_FORMER_PLACES, text_in};
use crate::oracle::path::name;
use crate::source::Ledger;

/// What this many commits have followed has been reviewed, built and run,
const COMMITS: usize = 20;
/// unless they all came within this many seconds.
const SECONDS: i64 = 24 * 60 * 60;
/// How many commits back that age is looked for.
const MAX_COMMITS: usize = 20_000;

/// The latest commit of that age on the first-parent line.
pub(super) struct Old {
    tree: ObjectId,
    /// Its files that the state no longer has.
    lost: Vec<BString>,
}

impl View<'_> {
    /// The old text of the file at `path` or, if there was none, of those that may have moved there.
    pub(super) fn read_old(&self, path: &str) -> Option<Arc<[u8]>> {
        let (old, objects) = (self.old()?, self.objects()?);
        let read = |path: &str| text_in(&objects, old.tree, path);
        let lost = old.lost.iter().map(|file| file.to_str_lossy());
        let moved = lost.filter(|file| name(file) == name(path)).take(MAX_FORMER_PLACES);
        let text = read(path).unwrap_or_else(|| bstr::join("\n", moved.filter_map(|it| read(&it))));
        Some(text.into())
    }

    /// A young repository has none, nor has a clone that is too shallow.
    fn old(&self) -> Option<&Old> {
        let find = || {
            let objects = self.objects()?;
            let tip = self.snapshot.change.base.or(self.snapshot.tips.first().copied())?;
            let tip = objects.commit(tip).ok()?;
            let limit = tip.time.saturating_sub(SECONDS);
            let line = successors(Some(tip), |child| objects.commit(*child.parents.first()?).ok());
            let commit = line.take(MAX_COMMITS).skip(COMMITS).find(|it| it.time <= limit)?;
            // What cannot be read is no gap here: it is only not there to excuse a finding.
            let files = objects.files(commit.tree, &Ledger::default()).into_iter();
            let lost = files.map(|(path, _)| path).filter(|path| !self.lists(path)).collect();
            Some(Old { tree: commit.tree, lost })
        };
        self.old.get_or_init(find).as_ref()
    }
}
