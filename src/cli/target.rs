//! The flags that choose what to scan.

use std::io::{IsTerminal, Write, stderr};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;

use super::{Failure, as_text, clone};
use crate::scan::mode::{HistoryRange, Target};
use crate::source::remote::{Mirror, Remote};

#[derive(clap::Args)]
#[group(id = "target-flags")]
#[command(next_help_heading = "What to scan")]
pub(crate) struct Args {
    /// Files and folders; `-` is standard input; with --history, a URL to clone [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Scan what this commit adds
    #[arg(long, conflicts_with_all = ["diff", "history"])]
    staged: bool,
    /// Scan what a range adds, from the merge base
    #[arg(long, value_name = "BASE[..HEAD]", conflicts_with = "history")]
    diff: Option<String>,
    /// Scan all that was ever committed
    #[arg(long)]
    history: bool,
    /// Scan standard input as if it were this file of the repository
    #[arg(long, value_name = "PATH", conflicts_with_all = ["staged", "diff", "history"])]
    stdin_filename: Option<PathBuf>,
    /// Narrow --history to a revision or range, such as `main` or `v1..main`; `^main` narrows --diff too
    #[arg(long = "rev", value_name = "REVISION")]
    revisions: Vec<String>,
    /// Narrow --history to commits from this date on, such as 2024-01-31
    #[arg(long, value_name = "DATE", value_parser = |date: &str| moment(date, Time::MIN))]
    since: Option<i64>,
    /// Narrow --history to commits up to this date
    #[arg(long, value_name = "DATE", value_parser = |date: &str| moment(date, Time::MAX))]
    until: Option<i64>,
    /// Add reflogs and unreachable objects to --history
    #[arg(long, conflicts_with = "revisions")]
    unreachable: bool,
    /// Accept that a shallow clone's --history ends early
    #[arg(long)]
    allow_shallow: bool,
    #[command(flatten)]
    clone: clone::Args,
}

impl Args {
    pub(crate) fn names_stdin(&self) -> bool {
        self.stdin_filename.is_some()
    }

    /// The repository to clone, if a URL stands in place of the paths.
    pub(crate) fn remote(&self) -> Result<Option<Remote>, Failure> {
        for path in &self.paths {
            let Some(remote) = Remote::parse(&path.to_string_lossy())? else { continue };
            if self.paths.len() > 1 {
                return Err("`scan` takes one URL alone: `semre audit` takes several".into());
            }
            if !self.history {
                return Err(format!("{remote} is a URL: scan it with --history").into());
            }
            return Ok(Some(remote));
        }
        Ok(None)
    }

    /// What to scan, and the clone that it lies in, which is removed when dropped.
    pub(crate) fn target(&self) -> Result<(Target, Option<Mirror>), Failure> {
        let Self { since, until, unreachable, allow_shallow, .. } = *self;
        let (mut revisions, mut others) = (self.revisions.clone(), Vec::new());
        if self.diff.is_some() {
            others.extend(
                revisions.extract_if(.., |it| it.starts_with('^')).map(|it| it[1..].to_owned()),
            );
        }
        let reach = HistoryRange { revisions, since, until, unreachable, allow_shallow };
        if !self.history && reach != HistoryRange::default() {
            return Err(
                "--rev, --since, --until, --unreachable and --allow-shallow need --history".into(),
            );
        }
        if since.zip(until).is_some_and(|(since, until)| since > until) {
            return Err("--since is later than --until, which leaves nothing to scan".into());
        }
        if let Some(remote) = self.remote()? {
            // A progress bar would draw over git's question for a password.
            if stderr().is_terminal() {
                let _ = stderr().write_all(as_text(&format!("cloning {remote}")).as_bytes());
            }
            let mirror = Mirror::of(&remote, self.clone.limits(true))?;
            return Ok((Target::history(vec![mirror.folder().to_owned()], reach), Some(mirror)));
        }
        let paths = self.paths.clone();
        let piped = paths.iter().any(|path| path == Path::new("-"));
        if let Some(file) = &self.stdin_filename {
            if paths.iter().any(|path| path != Path::new("-")) {
                return Err(
                    "--stdin-filename scans standard input alone: give no other path".into()
                );
            }
            return Ok((Target::standard_input_as(file)?, None));
        }
        let target = match &self.diff {
            Some(range) => Target::diff_without(paths, range, others),
            None if self.staged => Target::staged(paths),
            None if self.history => Target::history(paths, reach),
            None => return Ok((Target::tree(paths), None)),
        };
        if piped {
            return Err(
                "standard input has no commits: scan `-` without --staged, --diff or --history"
                    .into(),
            );
        }
        Ok((target, None))
    }
}

/// Seconds since 1970. A date alone is taken at `time`, and without a zone it is in UTC.
fn moment(text: &str, time: Time) -> Result<i64, String> {
    let civil = if text.contains(':') {
        text.parse::<DateTime>()
    } else {
        text.parse::<Date>().map(|date| date.to_datetime(time))
    };
    let moment = text.parse::<Timestamp>().or_else(|_| Offset::UTC.to_timestamp(civil?));
    moment.map(Timestamp::as_second).map_err(|_| "write 2024-01-31 or 2024-01-31T12:00:00Z".into())
}
