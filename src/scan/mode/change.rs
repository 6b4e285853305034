//! Scans one change, for what it alone is to blame for. The change is what the index adds, or the
//! net effect of a range of commits.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::OnceLock;

use bstr::{BStr, BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashSet;

use super::Found;
use super::added;
use super::parent::Parent;
use super::present::StoredFiles;
use crate::context::Repository;
use crate::context::repository::{self, ChangedPaths};
use crate::finding::Finding;
use crate::scan::candidates::ChangeTraces;
use crate::scan::document::Change;
use crate::scan::{DocumentScan, Groups, Request, Run, file};
use crate::source::Error;
use crate::source::content::{self, Form};
use crate::source::git::index::Index;
use crate::source::git::{EntryKind, Objects, Store, TreeEntry};

/// Scans the change from `parents` to `state`. A range of commits has a `base`, which it starts from.
pub(super) fn scan<'a>(
    run: &Run<'a>,
    store: Store<'a>,
    parents: &[Parent],
    base: Option<ObjectId>,
    state: impl FnOnce() -> Result<StoredFiles<'a>, Error>,
    groups: Groups,
) -> Result<Found, Error> {
    let first = &parents[0].changes;
    let paths = first.changed.keys().map(|path| path.as_bstr()).filter(|path| run.covers(path));
    let mut files: Vec<_> = paths.filter_map(|path| ChangedFile::at(path, parents)).collect();
    run.work.limit_copies(store, &mut files, |file| (file.path, file.new));

    let is_empty = files.is_empty() && first.removed.is_empty();
    let state = (run.needs_repository(groups) && !is_empty).then(state).transpose()?;
    let repository = state
        .as_ref()
        .map(|state| state.repository(run, base).after_change(changed_paths(run, parents)));
    let traces =
        repository.as_ref().map(|it| ChangeTraces::of(&run.active, it)).unwrap_or_default();
    let groups = groups.only(run.active.selected);
    let (repository, left_out) = (repository.as_ref(), OnceLock::new());
    let change = ChangeScan { run, parents, groups, repository, traces: &traces, left_out };

    let mut found = Found::default();
    let scan_file = |objects: &Objects, file: &_| vec![change.changed_file(objects, file)];
    for part in run.work.each("scanning changes", &files, || store.objects(), scan_file) {
        found.findings.extend(part.findings);
        found.added_markers.extend(part.added_markers);
    }
    if let Some(state) = &state {
        found.findings.extend(change.untouched_files(state, &files));
    }
    if found.findings.iter().any(|finding| finding.level >= run.options.min_level) {
        let old_leaks = |objects: &Objects, file: &_| change.all_leaks(objects, file);
        found.old_leaks =
            run.work.each("finding secrets to hide", &files, || store.objects(), old_leaks);
    }
    Ok(found)
}

/// What the change does to files, as judges see it. That includes the files that are not scanned.
fn changed_paths(run: &Run<'_>, parents: &[Parent]) -> ChangedPaths {
    let first = &parents[0].changes;
    let is_removed = |path: &&BString| parents.iter().all(|it| it.changes.removes(path.as_bstr()));
    let moved = first.changed.iter().filter_map(|(path, change)| {
        let (old, _) = change.old.as_ref().filter(|(old, _)| is_removed(&old))?;
        Some((path.to_string(), old.to_string()))
    });
    let files = first.changed.keys().filter_map(|path| ChangedFile::at(path.as_bstr(), parents));
    ChangedPaths {
        written: files.filter(|it| it.is_edited(run)).map(|it| it.path.to_string()).collect(),
        removed: first.removed.keys().filter(is_removed).map(ToString::to_string).collect(),
        moved_from: moved.collect(),
    }
}

/// A path that holds something else than it did in every parent.
struct ChangedFile<'a> {
    path: &'a BStr,
    new: TreeEntry,
    /// By parent, what the change does here.
    changes: Vec<&'a repository::Change>,
}

impl<'a> ChangedFile<'a> {
    fn at(path: &'a BStr, parents: &'a [Parent]) -> Option<Self> {
        let changes: Vec<_> = parents.iter().map(|it| it.change(path)).collect::<Option<_>>()?;
        let is_same = |it: &&repository::Change| {
            it.old.as_ref().is_some_and(|(old_path, old)| old_path == path && old.id == it.new.id)
        };
        (!changes.iter().any(is_same)).then(|| Self { path, new: changes[0].new, changes })
    }

    /// What the parents had. A file that comes from an excluded path counts as new.
    fn earlier(&self, run: &Run<'_>) -> impl Iterator<Item = TreeEntry> {
        let olds = self.changes.iter().filter_map(|change| change.old.as_ref());
        olds.filter(|(path, _)| !run.excludes(path.as_bstr())).map(|(_, entry)| *entry)
    }

    /// False where the file has only moved.
    fn is_edited(&self, run: &Run<'_>) -> bool {
        self.earlier(run).all(|old| old.id != self.new.id)
    }
}

/// What the files of one change are scanned with.
struct ChangeScan<'a> {
    run: &'a Run<'a>,
    parents: &'a [Parent],
    groups: Groups,
    repository: Option<&'a Repository<'a>>,
    traces: &'a ChangeTraces,
    /// The files outside a sparse checkout, listed when one cannot be read.
    left_out: OnceLock<FxHashSet<BString>>,
}

impl ChangeScan<'_> {
    /// Scans a file that the change adds, edits or moves. A move alone can raise a secret's level, as
    /// when a file leaves the tests.
    fn changed_file(&self, objects: &Objects, file: &ChangedFile<'_>) -> Found {
        let Self { run, parents, repository, traces, .. } = *self;
        let is_edited = file.is_edited(run);
        let (mut found, ledger) =
            (Found::default(), run.ledger_for(self.groups).filter(|_| is_edited));
        if file.new.kind == EntryKind::Submodule {
            ledger.inspect(|ledger| ledger.skip("submodules"));
            return found;
        }
        let bytes = match is_edited {
            true => objects.read_or_gap(file.new.id, file.path, run.ledger),
            false => self.read_unchanged(objects, file.path, file.new),
        };
        let Some(bytes) = bytes else { return found };
        let olds =
            file.earlier(run).filter(|_| is_edited).filter_map(|old| objects.read(old.id).ok());
        let olds: Vec<_> = olds.collect();
        let earlier_text = match (&olds[..], &file.changes[..]) {
            ([old], [repository::Change { old: Some((path, _)), .. }]) if path == file.path => {
                Some(&old[..]).filter(|old| content::is_plain(old) && content::is_plain(&bytes))
            }
            _ => None,
        };
        let earlier_findings = OnceCell::new();
        let earlier = || {
            let each = parents.iter().zip(&file.changes);
            let scan =
                each.map(|(parent, change)| parent.findings(run, objects, repository, change));
            earlier_findings.get_or_init(|| scan.collect::<Vec<_>>()).clone()
        };
        let coverage = file::documents(run, file.path, &bytes, self.groups, |document, form| {
            let mut groups = file::groups_for(form, self.groups);
            // The text of a link is the path that it leads to, and has no names to judge.
            if file.new.kind == EntryKind::Link {
                groups = groups.only(Groups::EVERY_COMMIT | Groups::REFERENCES);
            }
            let has_lines = is_edited && form == Form::Source;
            let markers = if has_lines { run.markers(document.text).all } else { Vec::new() };
            let mut added: Vec<Range<usize>> = Vec::new();
            if has_lines && (groups.meet(Groups::PRESENT) || !markers.is_empty()) {
                let lines = added::lines(&olds, document.text);
                let markers = markers.iter().filter(|it| added::has_line(&lines, it.line));
                found.added_markers =
                    markers.map(|it| format!("{}:{}", file.path, it.line)).collect();
                found.added_markers.dedup();
                added = added::spans(document.text, &lines);
            }
            let change = Some(Change { added: &added, earlier_text, traces, earlier: &earlier });
            let request = Request { change, ..Request::whole(*document, groups, repository) };
            found.findings.extend(DocumentScan::new(run, request).scan().findings);
        });
        ledger.inspect(|ledger| ledger.record(coverage));
        found
    }

    /// The leaks in an edited file, old ones too: another file's finding may show one of their values.
    fn all_leaks(&self, objects: &Objects, file: &ChangedFile<'_>) -> Vec<Finding> {
        let (run, groups) = (self.run, self.groups.only(Groups::EVERY_COMMIT));
        let has_past = file.is_edited(run) && file.earlier(run).next().is_some();
        let bytes =
            (has_past && run.wants(groups)).then(|| objects.read(file.new.id).ok()).flatten();
        bytes
            .map(|it| file::scan_whole(run, file.path, &it, groups, self.repository).0)
            .unwrap_or_default()
    }

    /// Finds the references that the change breaks in the files that it does not touch.
    fn untouched_files(
        &self,
        state: &StoredFiles<'_>,
        changed: &[ChangedFile<'_>],
    ) -> Vec<Finding> {
        let Self { run, repository, traces, .. } = *self;
        let groups = self.groups.only(Groups::REFERENCES);
        if !groups.meet(Groups::REFERENCES) || !run.chooser.reads_untouched_files(traces) {
            return Vec::new();
        }
        let mut files = state.files_to_scan(run);
        files.retain(|(path, entry)| {
            entry.kind != EntryKind::Submodule
                && changed.binary_search_by(|file| file.path.cmp(path.as_bstr())).is_err()
                && run.chooser.reads_untouched_file(&run.active, traces, &path.to_str_lossy())
        });
        let objects = || state.store.objects();
        run.work.each("finding references", &files, objects, |objects, (path, entry)| {
            let mut findings = Vec::new();
            let Some(bytes) = self.read_unchanged(objects, path.as_bstr(), *entry) else {
                return findings;
            };
            file::documents(run, path.as_bstr(), &bytes, groups, |document, form| {
                if form == Form::Source {
                    if traces.may_be_in(&run.active, &path.to_str_lossy()) {
                        run.ledger.scanned(document.text.len());
                    }
                    let change =
                        Some(Change { added: &[], earlier_text: None, traces, earlier: &Vec::new });
                    let request =
                        Request { change, ..Request::whole(*document, groups, repository) };
                    findings = DocumentScan::new(run, request).scan().findings;
                }
            });
            findings
        })
    }

    /// Reads a file whose content the change leaves as it was. If that fails, it is a gap only where
    /// the change may have broken a reference in the file.
    fn read_unchanged(&self, objects: &Objects, path: &BStr, entry: TreeEntry) -> Option<Vec<u8>> {
        let (read, ledger) = (objects.read(entry.id), self.run.ledger);
        if let Err(why) = &read
            && self.traces.may_be_in(&self.run.active, &path.to_str_lossy())
        {
            let left_out =
                || self.left_out.get_or_init(|| outside_sparse_checkout(self.run, objects));
            match objects.is_partial() && left_out().contains(path) {
                true => ledger.skip("files outside the sparse checkout"),
                false => ledger.gap(path, why),
            }
        }
        read.ok()
    }
}

/// A partial clone never fetches these files, and a hook must not stop every rename for that.
fn outside_sparse_checkout(run: &Run<'_>, objects: &Objects) -> FxHashSet<BString> {
    let index = Index::open(objects, run.root.hook_index()).ok();
    let files = index.map(|index| index.left_out(objects, run.ledger));
    files.into_iter().flatten().map(|(path, _)| path).collect()
}
