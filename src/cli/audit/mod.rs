//! `semre audit`: scans the histories of many repositories, into one report.

mod auditor;
mod forge;
mod identity;
mod roster;
mod state;

use std::collections::BTreeMap;
use std::io::{Write, stderr};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use self::auditor::Auditor;
use self::identity::digest;
use self::roster::Roster;
use self::state::State;
use super::{Failure, as_text, clone, output, print, scan};
use crate::finding::{Level, Mode, Report, Shard};
use crate::report::{merge, text, visible, words};
use crate::scan::{ConfigChoice, Options, ScanSecrets};
use crate::source::remote::Location;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only these families (credentials, paths, naming) or rule ids
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    select: Vec<String>,
    /// The lowest level shown, unless --fail-on is lower [default: warning]
    #[arg(long, value_name = "LEVEL", value_parser = output::level())]
    min_level: Option<Level>,
    /// The lowest level that exits 1
    #[arg(long, value_name = "LEVEL", value_parser = output::level(), default_value = "warning")]
    fail_on: Level,
    /// Send each token to its provider, to learn which still work
    #[arg(long)]
    verify: bool,
    /// The config for every repository; their own are not read
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Audit only part I of N of the repositories, for `semre merge` to join
    #[arg(long, value_name = "I/N", value_parser = scan::shard)]
    shard: Option<Shard>,
    /// How many repositories to work on, and so to hold on disk, at once
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZero<u8>,
    /// Keep each repository's result here, so that later audits scan only what has changed
    #[arg(long, value_name = "FOLDER")]
    state: Option<PathBuf>,
    /// Print the repositories in the form that --list reads, and scan nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: output::Args,
    #[command(flatten)]
    roster: roster::Args,
    #[command(flatten)]
    clone: clone::Args,
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.output.check()?;
        let options = Options {
            select: self.select.iter().map(|name| name.trim().to_owned()).collect(),
            min_level: self.min_level.unwrap_or(Level::Warning).min(self.fail_on),
            caller: self.verify.then(Default::default),
            ..Options::default()
        };
        let config =
            ConfigChoice { file: self.config.clone(), audited: true, ..Default::default() };
        let auditor = Auditor::new(config, options, self.clone.limits(false))?;

        let Roster { mut repositories, gaps, notices } = self.roster.roster(&tell)?;
        let plan = digest(&repositories.keys().map(String::as_bytes).collect::<Vec<_>>());
        let heading = Report {
            version: Report::VERSION,
            semre: env!("CARGO_PKG_VERSION").to_owned(),
            mode: Mode::History,
            repository: words::repositories(repositories.len()),
            complete: gaps.is_empty(),
            gaps,
            notices,
            ..Report::default()
        };
        if let Some(Shard { index, count }) = self.shard {
            let mut turns = (1..=count).cycle();
            repositories.retain(|_, _| turns.next() == Some(index));
        }
        if self.dry_run {
            print(&repositories.values().map(|it| format!("{it}\n")).collect::<String>())?;
            tell(&text::gaps(&heading, usize::MAX, false));
            heading.notices.iter().for_each(|notice| tell(&format!("note: {notice}")));
            return Ok(output::exit_code(&heading, self.fail_on));
        }

        let audit = format!("{:?} {:?}", self.roster, self.shard);
        let state = State::open(self.state.as_deref(), &auditor.settings, &audit)?;
        let mut reports = self.each(&repositories, &auditor, &state);
        hide_across(&mut reports, &repositories, &state)?;
        let mut report = merge::join_audit(heading, reports);
        match self.shard {
            Some(shard) => (report.shard, report.plan) = (Some(shard), Some(plan)),
            None => merge::group_secrets(&mut report),
        }
        self.output.write(&report)?;
        state.finish();
        Ok(output::exit_code(&report, self.fail_on))
    }

    /// Audits the repositories, a few at once, and tells of each as it is done.
    fn each(
        &self,
        repositories: &BTreeMap<String, Location>,
        auditor: &Auditor,
        state: &State,
    ) -> Vec<(String, Report)> {
        let total = repositories.len();
        let bar = ProgressBar::new(total as u64);
        if let Ok(style) =
            ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} ({elapsed})")
        {
            bar.set_style(style);
        }
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
        let say = |line: &str| bar.suspend(|| tell(line));
        let (waiting, done) = (Mutex::new(repositories.iter()), Mutex::new(Vec::new()));
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((name, location)) = next() {
                let (report, words) = auditor.audit(name, location, state, &say);
                let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
                say(&format!("[{}/{total}] {}: {words}", done.len() + 1, visible(name)));
                done.push((name.clone(), report));
                bar.inc(1);
            }
        };
        std::thread::scope(|scope| (0..self.jobs.get()).for_each(|_| drop(scope.spawn(work))));
        bar.finish_and_clear();
        done.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Hides each repository's secrets in the reports of the others, and in what is saved of those. The
/// secrets of a repository that an earlier run scanned are no longer known.
fn hide_across(
    reports: &mut [(String, Report)],
    repositories: &BTreeMap<String, Location>,
    state: &State,
) -> Result<(), Failure> {
    let mut secrets = ScanSecrets::default();
    reports.iter().for_each(|(_, report)| secrets.add(&report.findings));
    for (name, report) in reports {
        let before = report.clone();
        secrets.hide_in_report(report);
        if *report != before {
            state.replace(&repositories[name].long_name(), report)?;
        }
    }
    Ok(())
}

fn tell(lines: &str) {
    // A closed standard error loses nothing that the report does not say.
    let _ = stderr().write_all(as_text(lines).as_bytes());
}
