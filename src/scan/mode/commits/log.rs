//! What each commit did to each path, against its first parent.
//!
//! Every version that a path ever had is the result of one such edit, so the edits name all that
//! there is to scan, and they hold every story too.

use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Selection;
use crate::finding::{Finding, Story};
use crate::scan::{Groups, Run, file};
use crate::source::git::commits::{self, Step, Walk};
use crate::source::git::packs::Packs;
use crate::source::git::tree::Differ;
use crate::source::git::{DEEPEN, EntryKind, Objects, Store, TreeEntry};

const COMMIT_MESSAGE: &str = "<commit message>";
const TAG_MESSAGE: &str = "<tag message>";
/// How many commits in a row one thread takes: neighbours share most of their trees.
const BATCH: usize = 512;

pub(super) struct Log {
    pub commits: Vec<LoggedCommit>,
    /// The paths that the scan covers, sorted, each with its edits from the earliest on.
    pub paths: Vec<(BString, Vec<PathEdit>)>,
}

pub(super) struct LoggedCommit {
    pub id: ObjectId,
    pub parents: Vec<ObjectId>,
    /// Its date, moved past all its parents' where clocks disagree.
    pub time: i64,
    /// Whether the selection's head leads to it.
    pub on_head: bool,
}

#[derive(Clone, Copy)]
pub(super) struct PathEdit {
    /// A place in [`Log::commits`]; none for an object that no commit has.
    pub commit: Option<u32>,
    pub old: Option<ObjectId>,
    pub new: Option<ObjectId>,
}

/// What one thread has learnt.
#[derive(Default)]
struct Part {
    edits: FxHashMap<BString, Vec<PathEdit>>,
    submodules: FxHashSet<BString>,
    /// Findings in messages, each with its commit.
    findings: Vec<(u32, Finding)>,
}

impl Log {
    /// The log, and the findings in commit and tag messages.
    pub(super) fn read(
        run: &Run<'_>,
        store: Store<'_>,
        packs: &Packs,
        selection: &Selection<'_>,
    ) -> (Self, Vec<Finding>) {
        let mut nodes = Vec::new();
        let walk = Walk::new(
            store.objects().with_packs(packs),
            run.ledger,
            &selection.tips.commits,
            &selection.bases,
        );
        let mut steps = (0..).zip(walk).filter(|(_, Step { commit, .. })| {
            let parents = commit.parents.clone();
            nodes.push(LoggedCommit { id: commit.id, parents, time: commit.time, on_head: false });
            selection.dates.contains(&commit.time)
        });
        let batches = std::iter::from_fn(|| {
            Some(steps.by_ref().take(BATCH).collect::<Vec<_>>()).filter(|batch| !batch.is_empty())
        });
        let mut whole = batches
            .par_bridge()
            .fold(
                || (store.objects().with_packs(packs), Part::default()),
                |(objects, mut part), batch| {
                    part.add_commits(run, &objects, selection, &batch);
                    (objects, part)
                },
            )
            .map(|(_, part)| part)
            .reduce_with(Part::join)
            .unwrap_or_default();
        whole.add_uncommitted(run, &store.objects(), selection);
        link(&mut nodes, selection.head);

        for path in &whole.submodules {
            if run.covers(path.as_bstr()) && run.work.owns(path) {
                run.ledger.skip("submodules");
            }
        }
        let mut paths: Vec<_> =
            whole.edits.into_par_iter().filter(|it| run.covers(it.0.as_bstr())).collect();
        paths.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));
        paths.par_iter_mut().for_each(|(_, edits)| {
            edits.sort_unstable_by_key(|edit| {
                let node = edit.commit.map(|at| &nodes[at as usize]);
                (node.is_none(), node.map(|node| (node.time, node.id)), edit.new)
            });
        });
        let in_commits = whole.findings.into_iter().map(|(at, mut finding)| {
            finding.history.iter_mut().for_each(|story| story.at_head = nodes[at as usize].on_head);
            finding
        });
        let tags = selection.tips.tags.iter();
        let tags = tags.filter(|(_, data)| selection.dates.contains(&commits::written_at(data)));
        let in_tags = tags.flat_map(|(id, data)| message(run, selection, TAG_MESSAGE, *id, data));
        let findings = in_commits.chain(in_tags).collect();
        (Self { commits: nodes, paths }, findings)
    }
}

impl Part {
    fn add_commits(
        &mut self,
        run: &Run<'_>,
        objects: &Objects,
        selection: &Selection<'_>,
        batch: &[(u32, Step)],
    ) {
        let mut differ = Differ::new(objects, Some(run.ledger));
        for (at, Step { commit, before, at_edge }) in batch {
            let before = if *at_edge { before.or(selection.fork) } else { *before };
            match (at_edge, selection.allow_shallow) {
                (true, true) => {
                    run.ledger.notice("this clone is shallow: earlier commits were not scanned")
                }
                (true, false) => {
                    let accept =
                        if selection.fork.is_none() { ", or pass --allow-shallow" } else { "" };
                    run.ledger.gap("earlier commits", format!("they are not here{DEEPEN}{accept}"));
                }
                (false, _) => {}
            }
            differ.diff(b"", before, Some(commit.tree), &mut |path, old, new| {
                self.add(path, Some(*at), old, new)
            });
            let found = message(run, selection, COMMIT_MESSAGE, commit.id, &commit.data);
            self.findings.extend(found.into_iter().map(|finding| (*at, finding)));
            run.ledger.step();
        }
    }

    /// Adds the trees and blobs that no commit leads to. They have no date, and so lie in no range.
    fn add_uncommitted(&mut self, run: &Run<'_>, objects: &Objects, selection: &Selection<'_>) {
        let tips = &selection.tips;
        if selection.is_cut() || *selection.dates.end() != i64::MAX {
            return;
        }
        for &tree in &tips.trees {
            for (path, entry) in objects.files(tree, Some(run.ledger)) {
                self.add(&path, None, None, Some(entry));
            }
        }
        if !tips.blobs.is_empty() {
            let mut known: FxHashSet<_> =
                self.edits.values().flatten().filter_map(|edit| edit.new).collect();
            for &id in tips.blobs.iter().filter(|&&id| known.insert(id)) {
                self.add(
                    format!("<blob {id}>").as_bytes(),
                    None,
                    None,
                    Some(TreeEntry { id, kind: EntryKind::File }),
                );
            }
        }
    }

    fn add(
        &mut self,
        path: &[u8],
        commit: Option<u32>,
        old: Option<TreeEntry>,
        new: Option<TreeEntry>,
    ) {
        if new.is_some_and(|new| new.kind == EntryKind::Submodule) {
            self.submodules.insert(path.into());
        }
        let blob = |entry: Option<TreeEntry>| {
            entry.filter(|it| it.kind != EntryKind::Submodule).map(|it| it.id)
        };
        let edit = PathEdit { commit, old: blob(old), new: blob(new) };
        if edit.old != edit.new {
            match self.edits.get_mut(path.as_bstr()) {
                Some(edits) => edits.push(edit),
                None => drop(self.edits.insert(path.into(), vec![edit])),
            }
        }
    }

    fn join(mut self, other: Self) -> Self {
        for (path, edits) in other.edits {
            self.edits.entry(path).or_default().extend(edits);
        }
        self.submodules.extend(other.submodules);
        self.findings.extend(other.findings);
        self
    }
}

/// The findings in the message of a commit or tag, if it falls to this shard.
fn message(
    run: &Run<'_>,
    selection: &Selection<'_>,
    path: &str,
    id: ObjectId,
    object: &[u8],
) -> Vec<Finding> {
    if !(run.work.owns(id.as_bytes()) && run.covers(path.into())) {
        return Vec::new();
    }
    let (mut findings, coverage) = file::scan_whole(
        run,
        path.into(),
        commits::message(object),
        Groups::EVERY_COMMIT,
        selection.repository.as_ref(),
    );
    run.ledger.record(coverage);
    for finding in &mut findings {
        // All messages share a path, and shards split them, so their order cannot tell them apart.
        finding.fingerprint += &id.to_hex_with_len(12).to_string();
        finding.history = Some(Story {
            current: None,
            introduced: commits::describe(id, object),
            removed: None,
            at_head: false,
        });
    }
    findings
}

/// Settles each commit's time, and whether `head` leads to it.
fn link(nodes: &mut [LoggedCommit], head: Option<ObjectId>) {
    let places: FxHashMap<ObjectId, usize> =
        nodes.iter().enumerate().map(|(at, node)| (node.id, at)).collect();
    let head = head.and_then(|head| places.get(&head).copied());
    let mut entered = vec![false; nodes.len()];
    // Depth first, parents before children. Starting at the head marks just what it leads to.
    for (start, on_head) in
        head.map(|at| (at, true)).into_iter().chain((0..nodes.len()).map(|at| (at, false)))
    {
        let mut stack = vec![(start, false)];
        while let Some((at, parents_done)) = stack.pop() {
            let parents = nodes[at].parents.iter().filter_map(|parent| places.get(parent).copied());
            if parents_done {
                let time = parents
                    .map(|parent| nodes[parent].time.saturating_add(1))
                    .fold(nodes[at].time, i64::max);
                (nodes[at].time, nodes[at].on_head) = (time, on_head);
            } else if !std::mem::replace(&mut entered[at], true) {
                stack.push((at, true));
                stack.extend(parents.map(|parent| (parent, false)));
            }
        }
    }
}
