//! Judges the files of a commit or of the index as they stand.

use bstr::{BString, ByteSlice};
use gix::ObjectId;

use crate::context::Repository;
use crate::context::repository::{History, State};
use crate::finding::Finding;
use crate::scan::{Groups, Run, file};
use crate::source::git::{EntryKind, Store, TreeEntry};
use crate::source::{Error, Ledger};

/// The files of a commit or of the index.
pub(super) struct StoredFiles<'a> {
    pub store: Store<'a>,
    /// Sorted by path.
    pub files: Vec<(BString, TreeEntry)>,
    /// The commits that it is, or descends from.
    pub tips: Vec<ObjectId>,
}

impl<'a> StoredFiles<'a> {
    pub(super) fn of_commit(
        store: Store<'a>,
        commit: ObjectId,
        ledger: &Ledger,
    ) -> Result<Self, Error> {
        let objects = store.objects();
        let mut files = objects.files(objects.commit(commit).map_err(Error)?.tree, Some(ledger));
        files.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Self { store, files, tips: vec![commit] })
    }

    /// The files at `head`, if a rule that runs on every commit asks about the repository.
    pub(super) fn for_every_commit(
        run: &Run<'a>,
        store: Store<'a>,
        head: Option<ObjectId>,
    ) -> Result<Option<Repository<'a>>, Error> {
        let head = head.filter(|_| run.needs_repository(Groups::EVERY_COMMIT));
        let state = head.map(|head| Self::of_commit(store, head, run.ledger)).transpose()?;
        Ok(state.map(|state| state.repository(run, None)))
    }

    /// The files as judges see them. A range of commits has a `base`, which it starts from.
    pub(super) fn repository(&self, run: &Run<'a>, base: Option<ObjectId>) -> Repository<'a> {
        let history = History::new(run.root, run.ledger, self.tips.clone()).with_base(base);
        run.repository(State::stored(self.store, &self.files), history)
    }

    /// This shard's files.
    pub(super) fn files_to_scan(&self, run: &Run<'_>) -> Vec<&(BString, TreeEntry)> {
        let mut files: Vec<_> =
            self.files.iter().filter(|file| run.covers(file.0.as_bstr())).collect();
        run.work.limit_copies(self.store, &mut files, |(path, entry)| (path.as_bstr(), *entry));
        files.retain(|file| run.work.owns(&file.0));
        files
    }

    /// The findings of `groups` in this shard's files.
    pub(super) fn scan(&self, run: &Run<'a>, groups: Groups) -> Vec<Finding> {
        let repository = run.needs_repository(groups).then(|| self.repository(run, None));
        let (files, ledger) = (self.files_to_scan(run), run.ledger_for(groups));
        let objects = || self.store.objects();
        run.work.each("scanning files", &files, objects, |objects, (path, entry)| {
            if entry.kind != EntryKind::File {
                let kind = if entry.kind == EntryKind::Link { "links" } else { "submodules" };
                ledger.inspect(|ledger| ledger.skip(kind));
                let is_judged = entry.kind == EntryKind::Link && groups.meet(Groups::REFERENCES);
                let target = is_judged.then(|| objects.read(entry.id).ok()).flatten();
                let scan = |target: Vec<u8>| {
                    file::scan_link(run, path.as_bstr(), &target, groups, repository.as_ref())
                };
                return target.map(scan).unwrap_or_default();
            }
            let Some(bytes) = objects.read_or_gap(entry.id, path, run.ledger) else {
                return Vec::new();
            };
            let (findings, coverage) =
                file::scan_whole(run, path.as_bstr(), &bytes, groups, repository.as_ref());
            ledger.inspect(|ledger| ledger.record(coverage));
            findings
        })
    }
}
