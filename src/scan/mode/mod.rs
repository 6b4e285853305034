//! What each mode looks at.

mod change;
mod commits;
mod diff;
mod history;
mod job;
mod present;
mod staged;
mod tree;

use std::path::{Path, PathBuf};

use self::job::Job;
use super::Run;
use crate::finding::{Finding, Mode};
use crate::source::Error;

/// What to scan.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    kind: Kind,
    /// As the user wrote them. They find the repository, and narrow the scan to parts of it.
    paths: Vec<PathBuf>,
    start: PathBuf,
}

#[derive(Clone, Debug)]
enum Kind {
    Tree,
    Staged,
    /// A range, and further commits whose history is left out of it.
    Diff(String, Vec<String>),
    History(Reach),
}

/// Which history to scan. The default is all that any ref or stash leads to.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reach {
    /// As `git log` takes them: `main`, `^v1`, `v1..main`. None means all refs.
    pub revisions: Vec<String>,
    /// Bounds on the commit date, in seconds since 1970, both included.
    pub since: Option<i64>,
    pub until: Option<i64>,
    /// Adds reflogs, and objects that nothing leads to.
    pub unreachable: bool,
    /// Accepts that a shallow clone's history ends early.
    pub allow_shallow: bool,
}

/// What a mode found.
#[derive(Default)]
pub(crate) struct Found {
    pub findings: Vec<Finding>,
    /// The commit at HEAD, or at the end of the range.
    pub head: Option<String>,
    /// The inline markers that the change adds, as `path:line`.
    pub added_markers: Vec<String>,
    /// A digest of how a history was shared out. Shards add up to the whole only if theirs agree.
    pub plan: Option<String>,
}

impl Target {
    /// Files and folders; `-` is standard input. No paths means the current folder.
    pub(crate) fn tree(paths: Vec<PathBuf>) -> Self {
        Self::new(Kind::Tree, if paths.is_empty() { vec![".".into()] } else { paths })
    }

    /// What the index adds. No paths means all of the current repository, here and below.
    pub(crate) fn staged(paths: Vec<PathBuf>) -> Self {
        Self::new(Kind::Staged, paths)
    }

    /// What `BASE[..HEAD]` adds.
    pub(crate) fn diff(paths: Vec<PathBuf>, range: &str) -> Self {
        Self::diff_without(paths, range, Vec::new())
    }

    /// What `BASE[..HEAD]` adds that none of `others` has.
    pub(crate) fn diff_without(paths: Vec<PathBuf>, range: &str, others: Vec<String>) -> Self {
        Self::new(Kind::Diff(range.to_owned(), others), paths)
    }

    pub(crate) fn history(paths: Vec<PathBuf>, reach: Reach) -> Self {
        Self::new(Kind::History(reach), paths)
    }

    fn new(kind: Kind, paths: Vec<PathBuf>) -> Self {
        let start = match job::locate(&paths) {
            Ok(places) => places.into_iter().reduce(|shared, place| {
                shared.iter().zip(&place).take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
            }),
            // Looking there fails, and says why.
            Err((path, _)) => Some(path.to_owned()),
        };
        Self { kind, paths, start: start.unwrap_or_else(|| ".".into()) }
    }

    pub(crate) fn mode(&self) -> Mode {
        match self.kind {
            Kind::Tree => Mode::Tree,
            Kind::Staged => Mode::Staged,
            Kind::Diff(..) => Mode::Diff,
            Kind::History(_) => Mode::History,
        }
    }

    /// Where to start looking for the repository.
    pub(crate) fn start(&self) -> &Path {
        &self.start
    }

    /// Tells the paths at which the scan sees all that its mode could ever report, so that a finding
    /// that it does not make there is gone. A change or a narrowed history has none.
    pub(crate) fn coverage<'a>(&self, run: &'a Run<'a>) -> impl Fn(&str) -> bool + use<'a> {
        let job = Job::new(run, &self.paths).ok().filter(|job| match &self.kind {
            Kind::Tree => !job.scope.is_empty(),
            Kind::History(reach) => {
                Reach { unreachable: false, ..reach.clone() } == Reach::default()
            }
            Kind::Staged | Kind::Diff(..) => false,
        });
        move |path| job.as_ref().is_some_and(|job| job.covers(path.into()))
    }

    pub(crate) fn scan(&self, run: &Run<'_>) -> Result<Found, Error> {
        let job = Job::new(run, &self.paths)?;
        match &self.kind {
            Kind::Tree => tree::scan(&job, &self.paths),
            Kind::History(reach) => history::scan(&job, reach),
            _ if run.shard.is_some() => Err(Error(
                "--shard splits a tree or --history: drop it for --staged and --diff".into(),
            )),
            Kind::Staged => staged::scan(&job),
            Kind::Diff(range, others) => diff::scan(&job, range, others),
        }
    }
}
