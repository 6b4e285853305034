//! `semre trust`

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{Failure, print};
use crate::report::visible;
use crate::scan::{Project, TrustStore};
use crate::source::Root;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Take the trust back
    #[arg(long, conflicts_with = "dry_run")]
    revoke: bool,
    /// Show what the config would be allowed to do, and allow nothing
    #[arg(long)]
    dry_run: bool,
    /// Trust this config of the repository in place of the root's semre.toml
    #[arg(long, value_name = "FILE", conflicts_with = "revoke")]
    config: Option<PathBuf>,
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let here = Path::new(".");
        if self.revoke {
            print(match TrustStore::of(&Root::discover(here)?).revoke()? {
                true => "semre: this clone's config is no longer trusted",
                false => "semre: this clone's config was not trusted",
            })?;
            return Ok(ExitCode::SUCCESS);
        }
        let (root, request) = Project::trust_request(here, self.config)?;
        if request.permissions.is_empty() {
            print(
                "semre: the config runs no command, names no host and reads nothing outside the repository, so it needs no trust",
            )?;
            return Ok(ExitCode::SUCCESS);
        }
        let mut out = String::from("The config may:\n");
        request.permissions.iter().try_for_each(|it| writeln!(out, "  {}", visible(it)))?;
        out += "Trust ends when any of these files changes:\n";
        request.files().try_for_each(|path| writeln!(out, "  {}", visible(path)))?;
        out += "A file that a command reads or imports without naming it is not watched.\n";
        if self.dry_run {
            out += "semre: nothing was trusted: run `semre trust` to allow this";
        } else {
            TrustStore::of(&root).grant(&request)?;
            out +=
                "semre: this clone's config is now trusted; `semre trust --revoke` takes that back";
        }
        print(&out)?;
        Ok(ExitCode::SUCCESS)
    }
}
