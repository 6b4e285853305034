//! Walks commits, past any that are missing.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Commit, Objects};
use crate::finding;
use crate::source::Ledger;

/// How much older than its parent a commit may claim to be, in seconds, before a range takes in
/// commits that its base has. None is ever left out.
const CLOCK_SKEW: i64 = 24 * 60 * 60;

/// A commit, with what to compare it to.
pub(crate) struct Step {
    pub commit: Commit,
    /// The first parent's tree.
    pub before: Option<ObjectId>,
    /// Whether a shallow clone's history ends here.
    pub at_edge: bool,
}

/// The commits that some tips lead to and others do not, newest first.
pub(crate) struct Walk<'a> {
    objects: Objects,
    ledger: &'a Ledger,
    shallow: FxHashSet<ObjectId>,
    hidden: FxHashSet<ObjectId>,
    /// The tree of each commit that was met, unless it is lost.
    trees: FxHashMap<ObjectId, Option<ObjectId>>,
    queue: BinaryHeap<Newest>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        objects: Objects,
        ledger: &'a Ledger,
        tips: &[ObjectId],
        bases: &[ObjectId],
    ) -> Self {
        let shallow = objects.repository.shallow_commits().ok().flatten();
        let shallow = shallow.iter().flat_map(|edge| edge.iter().copied()).collect();
        let hidden = hidden(&objects, tips, bases);
        let (trees, queue) = Default::default();
        let mut walk = Self { objects, ledger, shallow, hidden, trees, queue };
        for &tip in tips {
            walk.meet(tip, false);
        }
        walk
    }

    fn meet(&mut self, id: ObjectId, may_be_absent: bool) -> Option<ObjectId> {
        if let Some(&tree) = self.trees.get(&id) {
            return tree;
        }
        let commit = match self.objects.commit(id) {
            Ok(commit) => Some(commit),
            Err(_) if may_be_absent => return None,
            Err(why) => {
                self.ledger.gap(format!("commit {id} and those before it"), why);
                None
            }
        };
        let tree = commit.as_ref().map(|commit| commit.tree);
        self.trees.insert(id, tree);
        self.queue.extend(commit.filter(|_| !self.hidden.contains(&id)).map(Newest));
        tree
    }
}

impl Iterator for Walk<'_> {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let Newest(commit) = self.queue.pop()?;
        let shallow = self.shallow.contains(&commit.id);
        let trees: Vec<_> =
            commit.parents.iter().map(|&parent| self.meet(parent, shallow)).collect();
        let at_edge = shallow && trees.contains(&None);
        Some(Step { commit, before: trees.first().copied().flatten(), at_edge })
    }
}

/// Enough of the commits that `bases` lead to for a walk from `tips` to stop at them.
fn hidden(objects: &Objects, tips: &[ObjectId], bases: &[ObjectId]) -> FxHashSet<ObjectId> {
    let (mut hidden, mut shown) = (Side::default(), Side::default());
    if bases.is_empty() {
        return hidden.seen;
    }
    hidden.meet(objects, bases);
    shown.meet(objects, tips);
    let mut oldest = i64::MAX;
    while let Some(Newest(commit)) = shown.queue.pop() {
        if !hidden.seen.contains(&commit.id) {
            oldest = oldest.min(commit.time.saturating_sub(CLOCK_SKEW));
        }
        while !hidden.seen.contains(&commit.id)
            && hidden.queue.peek().is_some_and(|next| next.0.time >= oldest)
            && let Some(Newest(next)) = hidden.queue.pop()
        {
            hidden.meet(objects, &next.parents);
        }
        if !hidden.seen.contains(&commit.id) {
            shown.meet(objects, &commit.parents);
        }
    }
    hidden.seen
}

#[derive(Default)]
struct Side {
    seen: FxHashSet<ObjectId>,
    queue: BinaryHeap<Newest>,
}

impl Side {
    fn meet(&mut self, objects: &Objects, ids: &[ObjectId]) {
        let new = ids.iter().filter(|&&id| self.seen.insert(id));
        self.queue.extend(new.filter_map(|&id| objects.commit(id).ok()).map(Newest));
    }
}

struct Newest(Commit);

impl Ord for Newest {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0.time, self.0.id).cmp(&(other.0.time, other.0.id))
    }
}

impl PartialOrd for Newest {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Newest {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Newest {}

/// The message of a commit or tag object.
pub(crate) fn message(object: &[u8]) -> &[u8] {
    object.split_once_str("\n\n").map_or(b"", |(_, message)| message)
}

/// When a commit or tag object was written, in seconds since 1970.
pub(crate) fn written_at(object: &[u8]) -> i64 {
    writer(object).seconds()
}

fn writer(object: &[u8]) -> gix::actor::SignatureRef<'_> {
    let mut headers = object.lines().take_while(|line| !line.is_empty());
    let line =
        headers.find_map(|line| line.strip_prefix(b"author ").or(line.strip_prefix(b"tagger ")));
    line.and_then(|line| gix::actor::SignatureRef::from_bytes(line).ok()).unwrap_or_default()
}

/// Who wrote a commit or tag object, and when.
pub(crate) fn describe(id: ObjectId, object: &[u8]) -> finding::Commit {
    let by = writer(object);
    let time = by.time().unwrap_or_default();
    let offset = jiff::tz::Offset::from_seconds(time.offset).unwrap_or(jiff::tz::Offset::UTC);
    let date = jiff::Timestamp::from_second(time.seconds).unwrap_or_default();
    finding::Commit {
        id: id.to_string(),
        author: by.name.trim().as_bstr().to_string(),
        email: by.email.to_string(),
        date: date.display_with_offset(offset).to_string(),
    }
}
