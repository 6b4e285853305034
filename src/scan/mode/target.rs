//! What to scan, and which mode does it.

use std::path::{Path, PathBuf};

use super::{Found, HistoryRange, diff, history, staged, stdin, tree};
use crate::finding::Mode;
use crate::scan::run::{self, Run};
use crate::source::Error;

/// What to scan.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    extent: Extent,
    /// As the user wrote them. They find the repository, and narrow the scan to parts of it.
    paths: Vec<PathBuf>,
    start: PathBuf,
}

#[derive(Clone, Debug)]
enum Extent {
    Tree,
    /// Standard input, as if it were the file at this absolute path.
    StandardInput(PathBuf),
    Staged,
    /// A range, and further commits whose history is left out of it.
    Diff(String, Vec<String>),
    History(HistoryRange),
}

impl Target {
    /// Files and folders; `-` is standard input. No paths means the current folder.
    pub(crate) fn tree(paths: Vec<PathBuf>) -> Self {
        Self::new(Extent::Tree, if paths.is_empty() { vec![".".into()] } else { paths })
    }

    /// Standard input, as if it were `file`, which need not exist.
    pub(crate) fn standard_input_as(file: &Path) -> Result<Self, Error> {
        let resolve = || {
            let absolute = std::path::absolute(file).ok()?;
            // The file may be new, and so may the folders that hold it.
            let start = absolute.ancestors().skip(1).find(|folder| folder.is_dir())?;
            let rest = absolute.strip_prefix(start).ok()?;
            let is_plain =
                rest.components().all(|part| matches!(part, std::path::Component::Normal(_)));
            Some(start.canonicalize().ok().filter(|_| is_plain && !absolute.is_dir())?.join(rest))
        };
        let file = resolve().ok_or_else(|| {
            Error(format!("--stdin-filename: {} cannot be the path of a file", file.display()))
        })?;
        // Outside a repository, paths are relative to the current folder if the file is within it.
        let here = Path::new(".").canonicalize().ok().filter(|here| file.starts_with(here));
        let folder = file.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let is_in_git = folder.ancestors().any(|folder| folder.join(".git").exists());
        let start = here.filter(|_| !is_in_git).unwrap_or_else(|| folder.to_owned());
        Ok(Self { extent: Extent::StandardInput(file), paths: vec!["-".into()], start })
    }

    /// What the index adds. No paths means all of the current repository, here and below.
    pub(crate) fn staged(paths: Vec<PathBuf>) -> Self {
        Self::new(Extent::Staged, paths)
    }

    /// What `BASE[..HEAD]` adds.
    pub(crate) fn diff(paths: Vec<PathBuf>, range: &str) -> Self {
        Self::diff_without(paths, range, Vec::new())
    }

    /// What `BASE[..HEAD]` adds that none of `others` has.
    pub(crate) fn diff_without(paths: Vec<PathBuf>, range: &str, others: Vec<String>) -> Self {
        Self::new(Extent::Diff(range.to_owned(), others), paths)
    }

    pub(crate) fn history(paths: Vec<PathBuf>, reach: HistoryRange) -> Self {
        Self::new(Extent::History(reach), paths)
    }

    fn new(extent: Extent, paths: Vec<PathBuf>) -> Self {
        let start = match run::locate(&paths) {
            Ok(places) => places.into_iter().reduce(|shared, place| {
                shared.iter().zip(&place).take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
            }),
            // Looking there fails, and says why.
            Err((path, _)) => Some(path.to_owned()),
        };
        Self { extent, paths, start: start.unwrap_or_else(|| ".".into()) }
    }

    pub(crate) fn mode(&self) -> Mode {
        match self.extent {
            Extent::Tree | Extent::StandardInput(_) => Mode::Tree,
            Extent::Staged => Mode::Staged,
            Extent::Diff(..) => Mode::Diff,
            Extent::History(_) => Mode::History,
        }
    }

    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Where to start looking for the repository.
    pub(crate) fn start(&self) -> &Path {
        &self.start
    }

    /// Tells the paths at which the scan sees all that its mode could ever report, so that a finding
    /// that it does not make there is gone. A change or a narrowed history has none.
    pub(crate) fn coverage<'a>(&self, run: &'a Run<'a>) -> impl Fn(&str) -> bool + use<'a> {
        let is_whole = match &self.extent {
            Extent::Tree => !run.scope.is_empty(),
            Extent::History(reach) => {
                HistoryRange { unreachable: false, ..reach.clone() } == HistoryRange::default()
            }
            Extent::StandardInput(_) | Extent::Staged | Extent::Diff(..) => false,
        };
        move |path| is_whole && run.covers(path.into())
    }

    pub(crate) fn scan(&self, run: &Run<'_>) -> Result<Found, Error> {
        match &self.extent {
            Extent::Tree => tree::scan(run, &self.paths),
            Extent::StandardInput(file) => stdin::scan_as(run, file),
            Extent::History(reach) => history::scan(run, reach),
            _ if run.options.shard.is_some() => Err(Error(
                "--shard splits a tree or --history: drop it for --staged and --diff".into(),
            )),
            Extent::Staged => staged::scan(run),
            Extent::Diff(range, others) => match diff::split(range).unwrap_or((range, "HEAD")) {
                (_, tip) if is_absent(tip) => {
                    run.ledger.notice("the range ends in a deleted ref, and so adds nothing");
                    Ok(Found::default())
                }
                (base, tip) if is_absent(base) => new_ref(run, tip, others),
                _ => diff::scan(run, range, others),
            },
        }
    }
}

/// Hooks and CI systems write an id of zeros for a ref that is not there yet, or no longer.
fn is_absent(end: &str) -> bool {
    gix::ObjectId::from_hex(end.as_bytes()).is_ok_and(|id| id.is_null())
}

/// What a new ref adds to HEAD, as on a server. Where HEAD has all of it or none, its whole history.
fn new_ref(run: &Run<'_>, tip: &str, others: &[String]) -> Result<Found, Error> {
    let objects = run.root.store("--diff")?.objects();
    let id = objects.resolve(tip)?;
    match objects.head()?.and_then(|head| diff::merge_base(&objects, head, id)) {
        Some(fork) if fork != id => diff::scan(run, &format!("HEAD..{tip}"), others),
        _ => {
            let revisions = others.iter().map(|other| format!("^{other}")).chain([tip.into()]);
            history::scan(
                run,
                &HistoryRange { revisions: revisions.collect(), ..Default::default() },
            )
        }
    }
}
