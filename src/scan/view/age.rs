//! What has stood for a while. Age counts back from a commit, not from today, so that a state is
//! judged the same on any day. Nothing that the change under scan brings is old.

use std::iter::successors;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;
use gix::ObjectId;

use super::View;
use super::past::earlier_text;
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
    lost: OnceLock<Vec<String>>,
}

impl View<'_> {
    /// The old text of the file at `path` or, if there was none, of those that may have moved there.
    pub(super) fn read_old(&self, path: &str) -> Option<Arc<[u8]>> {
        let (old, objects) = (self.old()?, self.objects()?);
        let list = || {
            // What cannot be read is no gap here: it is only not there to excuse a finding.
            let files = objects.files(old.tree, &Ledger::default()).into_iter();
            let lost = files.map(|(file, _)| file).filter(|file| !self.lists(file));
            lost.map(|file| file.to_str_lossy().into_owned()).collect()
        };
        let moved = || {
            let lost = old.lost.get_or_init(list).iter().map(String::as_str);
            lost.filter(|file| name(file) == name(path))
        };
        Some(earlier_text(&objects, old.tree, path, moved).into())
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
            Some(Old { tree: commit.tree, lost: OnceLock::new() })
        };
        self.old.get_or_init(find).as_ref()
    }
}
