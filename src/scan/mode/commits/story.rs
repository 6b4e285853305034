//! Works out who brought a secret to a path, who took it out, and whether it is still there.

use std::collections::BTreeMap;

use bstr::{BString, ByteSlice};
use gix::ObjectId;

use super::Selection;
use super::blobs::{self, Occurrences, SecretAtPath};
use super::log::{Log, LoggedCommit, PathEdit};
use crate::context::repository::Changes;
use crate::finding::{self, Extent, Finding, Story};
use crate::scan::document::Novelty;
use crate::scan::mode::parent::Parent;
use crate::scan::{Groups, Run, file};
use crate::source::git::{Objects, Store, commits};

pub(super) fn tell(
    run: &Run<'_>,
    store: Store<'_>,
    selection: &Selection<'_>,
    log: &Log,
    mut secrets: BTreeMap<SecretAtPath, Occurrences>,
) -> Vec<Finding> {
    let head =
        selection.head.and_then(|head| store.objects().commit(head).ok()).map(|commit| commit.tree);
    let chronology = Chronology { run, selection, log, head };
    let all: Vec<_> = secrets.iter().collect();
    let by_path: Vec<_> = all.chunk_by(|a, b| a.0.path == b.0.path).collect();
    let stories = run.work.each(
        "telling stories",
        &by_path,
        || store.objects(),
        |objects, it| chronology.stories(objects, it),
    );
    for (occurrences, story) in secrets.values_mut().zip(stories) {
        occurrences.finding.history = story;
    }
    if selection.is_cut() {
        chronology.keep_new(store, &mut secrets);
    }
    // A secret that any version has without a marker is not silenced.
    let is_told = |key: &SecretAtPath| {
        !key.is_marked || !secrets.contains_key(&SecretAtPath { is_marked: false, ..key.clone() })
    };
    let told: Vec<bool> = secrets.keys().map(is_told).collect();
    let findings = secrets.into_values().zip(told).filter(|(_, is_told)| *is_told);
    findings.map(|(occurrences, _)| occurrences.finding).collect()
}

type Told<'a> = (&'a SecretAtPath, &'a Occurrences);

struct Chronology<'a> {
    run: &'a Run<'a>,
    selection: &'a Selection<'a>,
    log: &'a Log,
    /// The head's tree.
    head: Option<ObjectId>,
}

impl Chronology<'_> {
    fn node(&self, edit: &PathEdit) -> Option<&LoggedCommit> {
        edit.commit.map(|at| &self.log.commits[at as usize])
    }

    /// The stories of the secrets at one path.
    fn stories(&self, objects: &Objects, secrets: &[Told<'_>]) -> Vec<Option<Story>> {
        let (path, edits) = &self.log.paths[secrets[0].0.path];
        let last = self.head.and_then(|tree| objects.entry(tree, path).ok()?).map(|entry| entry.id);
        // The head's version was not scanned where dates leave its commit out.
        let unscanned = last.filter(|_| edits.iter().all(|edit| edit.new != last));
        let found_late = unscanned.and_then(|id| objects.read(id).ok()).map(|bytes| {
            file::scan_whole(
                self.run,
                path.as_bstr(),
                &bytes,
                Groups::EVERY_COMMIT,
                self.selection.repository.as_ref(),
            )
            .0
        });
        let mut late = BTreeMap::new();
        for finding in found_late.iter().flatten() {
            late.entry((&finding.member, &finding.raw)).or_insert(blobs::span(finding));
        }
        // A secret that gains a marker, or that another rule takes over, is not removed by that.
        let story = |(key, occurrences): (&SecretAtPath, &Occurrences), alike: &[Told<'_>]| {
            let place = |blob: Option<ObjectId>| {
                let mut all = [occurrences].into_iter().chain(alike.iter().map(|it| it.1));
                all.find_map(|it| Some(&it.blobs.get(&blob?)?.1))
            };
            let has = |blob| place(blob).is_some();
            let now = place(last).or_else(|| late.get(&(&key.member, &key.raw)));
            let current = now.map(|&[line, column, end_line, end_column]| Extent {
                path: path.to_string(),
                line,
                column,
                end_line,
                end_column,
            });
            let at_head = current.is_some();
            let removals = edits[occurrences.edit..]
                .iter()
                .filter(|edit| !at_head && has(edit.old) && !has(edit.new));
            // A merge only passes on what a branch did.
            let removal = removals
                .filter_map(|edit| self.node(edit))
                .max_by_key(|node| (node.on_head, node.parents.len() < 2));
            let introduced = describe(objects, self.node(&edits[occurrences.edit])?);
            Some(Story {
                current,
                introduced,
                removed: removal.map(|node| describe(objects, node)),
                at_head,
            })
        };
        let texts = secrets.chunk_by(|a, b| (&a.0.member, &a.0.raw) == (&b.0.member, &b.0.raw));
        texts.flat_map(|alike| alike.iter().map(|secret| story(*secret, alike))).collect()
    }

    /// Drops each secret that a parent of its first commit had already. Under `--diff`, a secret that
    /// moves is told as one story.
    fn keep_new(&self, store: Store<'_>, secrets: &mut BTreeMap<SecretAtPath, Occurrences>) {
        let mut by_commit: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (key, occurrences) in &*secrets {
            if let Some(node) = self.node(&self.log.paths[key.path].1[occurrences.edit]) {
                by_commit
                    .entry((node.time, node.id))
                    .or_default()
                    .push((key, &occurrences.finding));
            }
        }
        let by_commit: Vec<_> = by_commit.into_iter().collect();
        let inherited = self.run.work.each(
            "finding what is new",
            &by_commit,
            || store.objects(),
            |objects, ((_, id), found)| self.inherited(objects, *id, found),
        );
        // The latest first, so that an ending is handed back along a chain of renames.
        for (key, origin) in inherited.into_iter().rev() {
            let Some(origin) = origin else {
                secrets
                    .get_mut(&key)
                    .into_iter()
                    .for_each(|it| self.point_at_gravest(store, &key, it));
                continue;
            };
            let Some(moved) = secrets.remove(&key) else { continue };
            let origin = self.log.paths.binary_search_by(|path| path.0.cmp(&origin)).ok();
            let origin = origin.filter(|_| self.selection.fork.is_some());
            if let Some(first) =
                origin.and_then(|path| secrets.get_mut(&SecretAtPath { path, ..key }))
            {
                first.raise(&moved.finding);
                if let Some((story, ending)) =
                    first.finding.history.as_mut().zip(moved.finding.history)
                {
                    *story = Story { introduced: story.introduced.clone(), ..ending };
                }
            }
        }
    }

    /// Has a secret that was there before, at a lower level, point at the use that raised it.
    fn point_at_gravest(&self, store: Store<'_>, key: &SecretAtPath, secret: &mut Occurrences) {
        let Some((edit, mut gravest)) = secret.gravest.take() else { return };
        gravest.history = secret.finding.history.take();
        let commit = self.node(&self.log.paths[key.path].1[edit]);
        if let Some((story, commit)) = gravest.history.as_mut().zip(commit) {
            story.introduced = describe(&store.objects(), commit);
        }
        secret.finding = gravest;
    }

    /// Those of a commit's findings whose values a parent had. Each has the path where, unless the
    /// parent had it only at a lower level.
    fn inherited(
        &self,
        objects: &Objects,
        id: ObjectId,
        found: &[(&SecretAtPath, &Finding)],
    ) -> Vec<(SecretAtPath, Option<BString>)> {
        let mut inherited = Vec::new();
        let Ok(commit) = objects.commit(id) else { return inherited };
        for parent in &commit.parents {
            let Some(tree) = objects.commit(*parent).ok().map(|it| it.tree).or(self.selection.fork)
            else {
                continue;
            };
            let parent = Parent::new(Changes::between(objects, self.run.ledger, tree, commit.tree));
            for at_path in found.chunk_by(|a, b| a.0.path == b.0.path) {
                let path = self.log.paths[at_path[0].0.path].0.as_bstr();
                let repository = self.selection.repository.as_ref();
                let earlier = parent
                    .change(path)
                    .map(|it| parent.findings(self.run, objects, repository, it));
                for (key, finding) in at_path {
                    // A merge may take the file from this parent just as it was.
                    let novelty = earlier.as_ref().map_or(Novelty::Old(path), |earlier| {
                        earlier.compare(&finding.raw, finding.level, key.is_marked)
                    });
                    match novelty {
                        Novelty::New => {}
                        Novelty::Raised => inherited.push(((*key).clone(), None)),
                        Novelty::Old(path) => inherited.push(((*key).clone(), Some(path.into()))),
                    }
                }
            }
        }
        inherited
    }
}

fn describe(objects: &Objects, node: &LoggedCommit) -> finding::Commit {
    commits::describe(node.id, &objects.read(node.id).unwrap_or_default())
}
