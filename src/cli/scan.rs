//! `semre scan`

use std::io::{Write, stderr};
use std::num::NonZero;
use std::process::ExitCode;

use super::{Failure, config, model, output, progress, target};
use crate::finding::{Level, Mode, Shard};
use crate::scan::{Options, Scanned};
use crate::source::Ledger;

/// The threads added under `--llm`, so that scanning goes on while some wait for the model.
const WAITING_THREADS: usize = 16;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only these families (credentials, paths, naming) or rule ids
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    select: Vec<String>,
    /// The lowest level shown [default: warning, or --fail-on if that is lower]
    #[arg(long, value_name = "LEVEL", value_parser = output::level())]
    min_level: Option<Level>,
    /// The lowest level that exits 1
    #[arg(long, value_name = "LEVEL", value_parser = output::level(), default_value = "warning")]
    fail_on: Level,
    /// Correct the stale paths that have one clear successor, in the work tree
    #[arg(long)]
    fix: bool,
    /// Accept this scan's findings into .semre-baseline.json
    #[arg(long, conflicts_with = "config_from")]
    update_baseline: bool,
    /// Send each token to its provider, to learn which still work
    #[arg(long, conflicts_with = "update_baseline")]
    verify: bool,
    /// Print secrets in full
    #[arg(long)]
    show_secrets: bool,
    /// Scan only part I of N, for `semre merge` to join
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// The number of threads [default: one for each core]
    #[arg(long, short = 'j', value_name = "N")]
    threads: Option<NonZero<u8>>,
    /// Print where the time went, by stage and by rule
    #[arg(long)]
    stats: bool,
    /// List each file that a family of rules leaves unjudged, with the reason
    #[arg(long)]
    list_unjudged: bool,
    /// List each silenced finding with what silenced it, and all that silences nothing
    #[arg(long)]
    list_silenced: bool,
    /// Switch off every shortcut: slower, with the same findings
    #[arg(long, hide = true)]
    no_shortcuts: bool,
    #[command(flatten)]
    output: output::Args,
    #[command(flatten)]
    target: target::Args,
    #[command(flatten)]
    config: config::Args,
    #[command(flatten)]
    model: model::Args,
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.output.check()?;
        if self.update_baseline && self.target.remote()?.is_some() {
            return Err("--update-baseline writes to the repository: clone it yourself".into());
        }
        if (self.fix || self.update_baseline) && self.target.names_stdin() {
            return Err("--stdin-filename reads no file, so it goes with neither --fix nor --update-baseline".into());
        }
        let (target, mirror) = self.target.target()?;
        if self.fix && target.mode() == Mode::History {
            return Err("--fix changes the work tree, so it does not go with --history".into());
        }
        let mut project = self.config.open_as(target.start(), mirror.is_some())?;
        project.setup.model = self.model.model(&project.rules.llm, project.setup.trusted)?;
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = self.threads.map(|threads| usize::from(threads.get()));
        if let Some(threads) =
            threads.or(project.setup.model.as_ref().map(|_| cores() + WAITING_THREADS))
        {
            // A pool is there already where the hook runs several scans.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        }
        let options = Options {
            select: self.select.iter().map(|name| name.trim().to_owned()).collect(),
            min_level: self.min_level.unwrap_or(self.fail_on.min(Level::Warning)),
            fail_on: self.fail_on,
            show_secrets: self.show_secrets,
            shard: self.shard,
            no_shortcuts: self.no_shortcuts,
            stats: self.stats,
            list_unjudged: self.list_unjudged,
            list_silenced: self.list_silenced,
            fix: self.fix,
            update_baseline: self.update_baseline,
            caller: self.verify.then(Default::default),
            ..Options::default()
        };
        let ledger = Ledger::default();
        let Scanned { report, stats, fails_unseen, .. } =
            progress::during(&ledger, || project.scan(&target, &options, &ledger))?;
        self.output.write_from(&report, project.root.folder())?;
        if let Some(stats) = stats {
            let _ = stderr().write_all(stats.as_bytes());
        }
        let fails_unseen = fails_unseen && report.complete;
        Ok(if fails_unseen { ExitCode::FAILURE } else { output::exit_code(&report, self.fail_on) })
    }
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let shard = numbers.map(|(index, count)| Shard { index, count });
    let shard = shard.filter(|shard| (1..=shard.count).contains(&shard.index));
    shard.ok_or_else(|| "write it as I/N, with I from 1 to N".to_owned())
}
