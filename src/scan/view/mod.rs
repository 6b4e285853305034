//! Shows the repository to the path and name judges. Nothing is indexed or read until a question
//! needs it.

mod age;
mod codebase;
mod memo;
mod past;
mod removed;

use std::sync::{Arc, OnceLock};

use bstr::{BStr, BString, ByteSlice};
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use self::age::Old;
use self::codebase::Reading;
use self::memo::Memo;
use self::past::Past;
use self::removed::Removed;
use super::Run;
use crate::oracle::name::Codebase;
use crate::oracle::path::{Fate, Kind, Paths, Repository, folders, join};
use crate::rules::Globs;
use crate::source::paths::{Change, File, Removal};
use crate::source::worktree::Walker;
use crate::source::{Ledger, Root, decode};

const NO_HISTORY: &str = "outside git there is no history to find stale paths in: only links and \
    letter case were checked";
const SHALLOW: &str = "the clone is shallow, so paths removed before its edge are found only as \
    broken links: run `git fetch --unshallow` to find all stale paths";

/// The state in which paths and names are judged.
pub(crate) struct Snapshot<'a> {
    /// Every file, link and submodule of the work tree, the index or the commit, excluded ones too.
    /// They are sorted.
    pub files: Vec<BString>,
    /// Reads one of `files` as that state has it.
    pub read: &'a (dyn Fn(&BStr) -> Option<Vec<u8>> + Sync),
    /// The commits that the state descends from or is; none outside git and before the first commit.
    pub tips: Vec<gix::ObjectId>,
    /// Whether the state is the work tree, where ignored files exist too.
    pub on_disk: bool,
    /// Empty unless a change is under scan.
    pub change: Touched,
}

/// The paths that a change touches.
#[derive(Default)]
pub(crate) struct Touched {
    /// What it adds or edits, sorted.
    pub written: Vec<BString>,
    /// What it deletes or renames.
    pub removed: Vec<BString>,
    /// The commit that it starts from, where it has commits of its own.
    pub base: Option<gix::ObjectId>,
}

/// A [`Snapshot`] with its history.
pub(crate) struct View<'a> {
    root: &'a Root,
    ledger: &'a Ledger,
    snapshot: Snapshot<'a>,
    /// Whether history may come from the cache.
    cached: bool,
    excluded: Option<&'a Globs>,
    present: OnceLock<Paths>,
    committed: OnceLock<Vec<File>>,
    past: OnceLock<Past>,
    old: OnceLock<Option<Old>>,
    removed: OnceLock<Removed>,
    changes: Memo<Option<Removal>, Arc<Change>>,
    fates: Memo<String, Fate>,
    mentions: Memo<[String; 3], bool>,
    ignore_files: Memo<String, Option<Arc<Gitignore>>>,
    texts: Memo<String, Option<Arc<[u8]>>>,
    old_texts: Memo<String, Option<Arc<[u8]>>>,
    readings: Memo<usize, Reading>,
}

impl<'a> View<'a> {
    pub(crate) fn new(run: &'a Run<'a>, snapshot: Snapshot<'a>) -> Self {
        if run.wants(super::Group::Paths) {
            match run.root.git().map(|git| git.is_shallow().unwrap_or(false)) {
                None => run.ledger.notice(NO_HISTORY),
                Some(true) => run.ledger.notice(SHALLOW),
                Some(false) => {}
            }
        }
        let excluded = Some(&run.plan.rules.exclude);
        Self { cached: run.shortcuts, excluded, ..Self::of(run.root, run.ledger, snapshot) }
    }

    /// The work tree of `root`, for questions that are asked outside a scan.
    pub(crate) fn work_tree(root: &'a Root, ledger: &'a Ledger) -> Self {
        let head = root.git().and_then(|git| Some(git.head_id().ok()?.detach()));
        let walker = Walker::new(root, ledger).map_err(|why| ledger.gap("the work tree", why));
        let items = walker.iter().flat_map(|walker| walker.list("".into()));
        let mut files: Vec<_> = items.map(|item| item.path).collect();
        files.sort_unstable();
        let tips = head.into_iter().collect();
        let snapshot =
            Snapshot { files, read: &|_| None, tips, on_disk: true, change: Touched::default() };
        Self::of(root, ledger, snapshot)
    }

    fn of(root: &'a Root, ledger: &'a Ledger, snapshot: Snapshot<'a>) -> Self {
        Self {
            root,
            ledger,
            snapshot,
            cached: true,
            excluded: None,
            present: OnceLock::new(),
            committed: OnceLock::new(),
            past: OnceLock::new(),
            old: OnceLock::new(),
            removed: OnceLock::new(),
            changes: Memo::default(),
            fates: Memo::default(),
            mentions: Memo::default(),
            ignore_files: Memo::default(),
            texts: Memo::default(),
            old_texts: Memo::default(),
            readings: Memo::default(),
        }
    }

    fn lists(&self, path: &[u8]) -> bool {
        self.snapshot.files.binary_search_by(|file| file[..].cmp(path)).is_ok()
    }

    fn read(&self, path: &str) -> Option<Vec<u8>> {
        let from_disk = || self.root.read(path, None).ok()?;
        (self.snapshot.read)(path.into()).or_else(|| self.snapshot.on_disk.then(from_disk)?)
    }

    /// The `.gitignore` of `folder`, as this state has it.
    fn ignore_file(&self, folder: &str) -> Option<Arc<Gitignore>> {
        let path = join(folder, ".gitignore");
        self.present().get(&path)?;
        self.ignore_files.get(path.clone(), || {
            let mut patterns = GitignoreBuilder::new(".");
            for line in decode::text(&self.read(&path)?).lines() {
                // Git too passes over a pattern that it cannot parse.
                patterns.add_line(None, &line.to_str_lossy()).ok();
            }
            patterns.build().ok().map(Arc::new)
        })
    }
}

impl Repository for View<'_> {
    fn present(&self) -> &Paths {
        self.present.get_or_init(|| {
            let files: Vec<_> =
                self.snapshot.files.iter().map(|path| path.to_str_lossy()).collect();
            Paths::of_files(&files)
        })
    }

    fn gone(&self) -> &Paths {
        &self.past().gone
    }

    fn fate(&self, path: &str) -> Fate {
        self.fates.get(path.to_owned(), || self.trace(path))
    }

    fn mentioned_before(&self, path: &str, document: &str, text: &str) -> bool {
        let key = [path, document, text].map(str::to_owned);
        self.mentions.get(key, || self.held(path, document, text).unwrap_or(false))
    }

    fn ignores(&self, path: &str, kind: Kind) -> bool {
        // The nearest file that has a pattern for the path decides.
        let by_pattern = folders(path).find_map(|folder| {
            let (patterns, inside) = (self.ignore_file(folder)?, &path[folder.len()..]);
            let inside = inside.trim_start_matches('/');
            let found = patterns.matched_path_or_any_parents(inside, kind == Kind::Folder);
            (!found.is_none()).then(|| found.is_ignore())
        });
        // A file on disk that is not listed is ignored by the user's own patterns.
        let unlisted = || {
            let on_disk = self.root.folder().join(path).symlink_metadata();
            on_disk.is_ok_and(|file| !file.is_dir()) && self.present().spellings(path).count() == 0
        };
        by_pattern.unwrap_or_else(|| self.snapshot.on_disk && unlisted())
    }

    fn codebase(&self) -> Option<&dyn Codebase> {
        Some(self)
    }
}
