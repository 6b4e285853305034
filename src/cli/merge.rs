use std::process::ExitCode;

use super::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        Err("this command is not built yet".into())
    }
}
