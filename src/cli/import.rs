//! `semre import`: another scanner's config as ours.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{Failure, generate, init};
use crate::report::visible;
use crate::rules::gitleaks;
use crate::source::{Root, decode};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    scanner: Scanner,
}

#[derive(clap::Subcommand)]
enum Scanner {
    /// Convert a gitleaks config, and name what does not carry over
    Gitleaks {
        /// The config [default: .gitleaks.toml, at the repository's root]
        file: Option<PathBuf>,
        /// Print the result instead of writing semre.toml
        #[arg(long)]
        print: bool,
    },
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let Scanner::Gitleaks { file, print } = self.scanner;
        let root = Root::discover(Path::new("."))?;
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&decode::text(&bytes)).into_owned();
        // What the repository names is read within it; what the user names, anywhere.
        let read = |path: &str| match root.read(path, None) {
            Ok(Some(bytes)) => Ok(text(bytes)),
            Ok(None) => Err(format!("{} has no {path}", root.folder().display())),
            Err(error) => Err(error.to_string()),
        };
        let name = file.as_deref().unwrap_or(Path::new(gitleaks::FILE)).display();
        let theirs = match &file {
            Some(file) => text(fs::read(file).map_err(|why| format!("cannot read {name}: {why}"))?),
            None => read(gitleaks::FILE).map_err(|why| {
                format!("{why}: name the config, as `semre import gitleaks FILE`")
            })?,
        };
        let import = gitleaks::import(&theirs, &read).map_err(|why| format!("{name}: {why}"))?;
        let code = match print {
            true => generate::print(import.text.as_bytes())?,
            false => init::create_config(&root, &import.text, "use --print, and merge the two")?,
        };
        for note in &import.notes {
            // The config has the same notes, should standard error be closed.
            let _ = writeln!(io::stderr(), "note: {}", visible(note));
        }
        Ok(code)
    }
}
