//! `semre init`: a config to start from.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use super::Failure;
use crate::report::visible;
use crate::source::{Root, atomic};

/// Each example works once its `# ` is removed.
const TEMPLATE: &str = r#"## semre needs no config. Remove the `# ` from what you want; `semre rules list` shows the rules.
version = 1

## Files that no rule reads.
# exclude = ["vendor/**"]

## Change a built-in rule or a family: level, enabled, files, exclude.
# [[rules]]
# id = "naming/*"
# enabled = false

## Accept findings. Every key that is given must hold.
# [[allow]]
# reason = "Made-up keys for the tests"
# rules = ["credentials/*"]
# files = ["tests/fixtures/**"]

## A rule of your own: the regex finds the place, and the query decides.
## `semre rules test` checks its examples.
# [queries.random]
# kind = "entropy"
# min = 3.0
#
# [[rules]]
# id = "custom/service-key"
# message = "A key to our service"
# pattern = '\bsvc_(?&<random>[a-z0-9]{24})\b'
# secret = true
# rejects = ["svc_xxxxxxxxxxxxxxxxxxxxxxxx"]
"#;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        create_config(&Root::discover(Path::new("."))?, TEMPLATE, "edit it, or move it away first")
    }
}

/// Writes the root's `semre.toml`. Where there is one already, `advice` says what to do.
pub(super) fn create_config(root: &Root, text: &str, advice: &str) -> Result<ExitCode, Failure> {
    let path = root.folder().join("semre.toml");
    if path.symlink_metadata().is_ok() {
        return Err(format!("{} already exists: {advice}", path.display()).into());
    }
    atomic::write(&path, text.as_bytes())?;
    // The file is written, whether or not anyone is listening.
    let _ = writeln!(io::stderr(), "wrote {}", visible(&path.to_string_lossy()));
    Ok(ExitCode::SUCCESS)
}
