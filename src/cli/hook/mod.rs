//! `semre hook`: puts semre in git's hooks, and decides what each hook scans.

mod exit_code;
mod git;
mod install;
mod managers;
mod name;
mod run;
mod script;
mod shell;
mod status;

use std::process::ExitCode;

use self::git::Checkout;
use self::name::Hook;
use super::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Scan before each commit, through the project's hook manager if it has one
    Install {
        /// Scan before each push too
        #[arg(long)]
        pre_push: bool,
        /// On a server, scan what is pushed to this repository [default in a bare repository]
        #[arg(long, conflicts_with = "pre_push")]
        pre_receive: bool,
    },
    /// Say whether a commit would be scanned, and exit 1 if not
    Status,
    /// Remove semre's hooks, and put back those that were there
    Uninstall,
    /// What installed hooks call. They outlive upgrades, so this is a promise too.
    #[command(hide = true, subcommand)]
    Run(run::Caller),
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        match self.action {
            Action::Install { pre_push, pre_receive } => {
                let checkout = Checkout::here()?;
                let hooks: &[Hook] = match pre_push {
                    true => &[Hook::Commit, Hook::Push],
                    false if pre_receive || checkout.is_bare => &[Hook::Receive],
                    false => &[Hook::Commit],
                };
                install::install(&checkout, hooks).map(|()| ExitCode::SUCCESS)
            }
            Action::Status => status::report(&Checkout::here()?),
            Action::Uninstall => install::uninstall(&Checkout::here()?).map(|()| ExitCode::SUCCESS),
            Action::Run(caller) => Ok(caller.run()),
        }
    }
}
