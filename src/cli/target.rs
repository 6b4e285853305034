//! The flags that choose what to scan.

use std::path::PathBuf;

use super::Failure;
use crate::scan::mode::Target;

#[derive(clap::Args)]
#[group(id = "target-flags")]
pub(crate) struct Args {
    paths: Vec<PathBuf>,
}

impl Args {
    pub(crate) fn target(&self) -> Result<Target, Failure> {
        Ok(Target::Tree(self.paths.clone()))
    }
}
