//! `semre merge`: joins JSON reports into a report of any format.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{Failure, output};
use crate::finding::Level;
use crate::report::json;
use crate::report::merge::{self, Input};

/// The size of the largest report that is read.
const MAX_REPORT_BYTES: u64 = 2 << 30;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Reports written by `semre scan --format json`; `-` is standard input
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    output: output::Args,
    /// The lowest level that exits 1
    #[arg(long, value_name = "LEVEL", default_value = "warning", value_parser = output::level())]
    fail_on: Level,
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.output.check()?;
        let inputs = self.reports.iter().map(|path| load(path)).collect::<Result<_, _>>()?;
        let report = merge::join(inputs)?;
        self.output.write(&report)?;
        Ok(output::exit_code(&report, self.fail_on))
    }
}

fn load(path: &Path) -> Result<Input, String> {
    let file = path.display().to_string();
    let bytes = read(path).map_err(|error| format!("cannot read {file}: {error}"))?;
    let report = json::parse(&bytes).map_err(|fault| format!("{file} {fault}"))?;
    Ok(Input { file, report })
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(MAX_REPORT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_REPORT_BYTES {
        let limit = MAX_REPORT_BYTES >> 30;
        return Err(io::Error::other(format!("it is over {limit} GiB: scan in more shards")));
    }
    Ok(bytes)
}
