//! `semre hook`: puts semre in git's hooks, and decides what each hook scans.

mod git;
mod install;
mod run;

use std::process::ExitCode;

use super::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Scan before each commit; a hook that is already there keeps running
    Install {
        /// Scan before each push too
        #[arg(long)]
        pre_push: bool,
    },
    /// Remove semre's hooks, and put back those that were there
    Uninstall,
    /// What installed hooks call. They outlive upgrades, so this is a promise too.
    #[command(hide = true, subcommand)]
    Run(run::Caller),
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        match self.action {
            Action::Install { pre_push } => install::install(pre_push).map(|()| ExitCode::SUCCESS),
            Action::Uninstall => install::uninstall().map(|()| ExitCode::SUCCESS),
            Action::Run(caller) => Ok(caller.run()),
        }
    }
}
