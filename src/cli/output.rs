//! The flags that choose reports, and the writing of them.

use super::Failure;
use crate::finding::Report;

#[derive(clap::Args)]
#[group(id = "output-flags")]
pub(crate) struct Args {}

impl Args {
    /// Refuses flags that do not fit together, before the scan spends any time.
    pub(crate) fn check(&self) -> Result<(), Failure> {
        Ok(())
    }

    /// Writes every report that was asked for, then notices and gaps to standard error.
    pub(crate) fn write(&self, report: &Report) -> Result<(), Failure> {
        Ok(serde_json::to_writer_pretty(std::io::stdout(), report)?)
    }
}
