//! One scan in progress: its rules, its options, and the paths that it covers.

use std::io;
use std::path::{Path, PathBuf};

use bstr::{BStr, BString, ByteSlice};

use super::active::{ActiveRules, Groups};
use super::candidates::CandidateChooser;
use super::options::Options;
use super::project::Project;
use super::silence::marker::Markers;
use super::verify::Verifier;
use super::workload::Workload;
use crate::context::Repository;
use crate::context::repository::{Exclusion, History, State};
use crate::oracle::Reads;
use crate::rules::RuleSet;
use crate::source::{Error, Ledger, Root};

const NO_HISTORY: &str = "outside git there is no history to find stale paths in: only links and \
    letter case were checked";
const SHALLOW: &str = "the clone is shallow, so paths removed before its edge are found only as \
    broken links: run `git fetch --unshallow` to find all stale paths";

/// One scan in progress, shared by its threads. The modes hand it their files.
pub(crate) struct Run<'a> {
    pub(super) root: &'a Root,
    pub(super) ledger: &'a Ledger,
    pub(super) options: &'a Options,
    pub(super) active: ActiveRules<'a>,
    pub(super) chooser: CandidateChooser,
    pub(super) work: Workload<'a>,
    /// Present under `--verify`.
    pub(super) verifier: Option<Verifier<'a>>,
    /// The paths that the user named: from the root, sorted, and none within another. None means all.
    pub(super) scope: Vec<BString>,
}

impl<'a> Run<'a> {
    pub(crate) fn start(
        project: &'a Project,
        options: &'a Options,
        paths: &[PathBuf],
        ledger: &'a Ledger,
    ) -> Result<Self, Error> {
        let active = ActiveRules::new(&project.rules, &project.setup, options, ledger)?;
        let caller = options.caller.as_deref();
        let verifier = caller.map(|caller| Verifier::new(&project.rules, &project.setup, caller));
        let verifier = verifier.transpose()?;
        let (root, scope) = (&*project.root, scope(&project.root, paths)?);
        let chooser = CandidateChooser::new(&active, !options.no_shortcuts);
        let work = Workload { ledger, shard: options.shard };
        Ok(Self { root, ledger, options, active, chooser, work, verifier, scope })
    }

    /// Whether git's data may be read in the quicker ways, such as through a cache. They give the
    /// same bytes, and `--no-shortcuts` is how tests know that.
    pub(super) fn reads_git_quickly(&self) -> bool {
        !self.options.no_shortcuts
    }

    /// Whether a selected rule in `groups` needs to see the files around a document.
    pub(super) fn needs_repository(&self, groups: Groups) -> bool {
        self.wants(groups.only(Groups::PRESENT)) || self.active.any_reads(groups, Reads::References)
    }

    /// The inline markers in `text`, unless the config switches them off.
    pub(super) fn markers<'t>(&self, text: &'t [u8]) -> Markers<'t> {
        if self.active.rules.markers { Markers::find(text) } else { Markers::default() }
    }

    /// Whether any selected rule is in `groups`.
    pub(super) fn wants(&self, groups: Groups) -> bool {
        self.active.selected.meet(groups)
    }

    /// The ledger, unless a pass over commits has counted the files that `groups` are to see again.
    pub(super) fn ledger_for(&self, groups: Groups) -> Option<&'a Ledger> {
        (groups.meet(Groups::EVERY_COMMIT) || !self.wants(Groups::EVERY_COMMIT))
            .then_some(self.ledger)
    }

    /// Whether the config excludes `path`.
    pub(super) fn excludes(&self, path: &BStr) -> bool {
        self.active.rules.excludes(path)
    }

    /// Whether `path` was asked for, and is not excluded.
    pub(super) fn covers(&self, path: &BStr) -> bool {
        let named = |end: usize| self.scope.binary_search_by(|it| it[..].cmp(&path[..end])).is_ok();
        let asked = self.scope.is_empty() || path.find_iter("/").chain([0, path.len()]).any(named);
        asked && !self.excludes(path)
    }

    /// What judges are shown of the files around a document.
    pub(super) fn repository(&self, now: State<'a>, history: History<'a>) -> Repository<'a> {
        if self.active.any_reads(Groups::ALL, Reads::History) {
            match self.root.git().map(|git| git.is_shallow().unwrap_or(false)) {
                None => self.ledger.notice(NO_HISTORY),
                Some(true) => self.ledger.notice(SHALLOW),
                Some(false) => {}
            }
        }
        Repository::new(now, history.with_cache(self.reads_git_quickly()))
            .excluding(self.active.rules)
    }
}

impl Exclusion for RuleSet {
    fn excludes(&self, path: &[u8]) -> bool {
        self.exclude.matches(path)
    }
}

fn scope(root: &Root, paths: &[PathBuf]) -> Result<Vec<BString>, Error> {
    let mut places = locate(paths).map_err(|(path, error)| Error::reading(path, error))?;
    places.sort();
    places.dedup_by(|inner, outer| inner.starts_with(outer));
    let mut scope = Vec::new();
    for place in places {
        let in_git_folder = root
            .git()
            .is_some_and(|git| git.git_dir().canonicalize().is_ok_and(|folder| folder == place));
        let path = if in_git_folder { Some(BString::default()) } else { root.relative(&place) };
        scope.push(path.ok_or_else(|| Error::reading(&place, "it lies outside the repository"))?);
    }
    scope.sort();
    Ok(scope)
}

/// Where `paths` really are. A link is followed only where it is all that was asked for: a shell's
/// `*` may have named it in a stranger's folder.
pub(super) fn locate(paths: &[PathBuf]) -> Result<Vec<PathBuf>, (&Path, io::Error)> {
    let place = |path: &Path| match path.parent().zip(path.file_name()) {
        Some((folder, name)) if paths.len() > 1 && path.is_symlink() => {
            Ok(Path::new(".").join(folder).canonicalize()?.join(name))
        }
        _ => path.canonicalize(),
    };
    let on_disk = paths.iter().filter(|path| *path != Path::new("-"));
    on_disk.map(|path| place(path).map_err(|error| (path.as_path(), error))).collect()
}
