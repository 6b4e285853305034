//! Arguments, progress and exit codes, a module a subcommand.

mod audit;
mod clone;
mod config;
mod console;
mod explain;
mod features;
mod generate;
mod grep;
mod hook;
mod import;
mod init;
mod merge;
mod model;
mod oracle;
mod output;
mod progress;
mod rules;
mod scan;
mod target;
mod trust;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use console::{Failure, as_text, print};

/// Stops leaked credentials, stale file paths and bad names
#[derive(Parser)]
#[command(name = "semre", version, max_term_width = 100)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Scan a folder, a commit, a range or all of history
    Scan(Box<scan::Args>),
    /// Scan the histories of many repositories, or of a whole organisation
    Audit(Box<audit::Args>),
    /// Show why a line is reported, or why it is not
    Explain(Box<explain::Args>),
    /// Let this clone's config, as it is now, run its commands
    Trust(trust::Args),
    /// Search with a semantic regular expression
    Grep(Box<grep::Args>),
    /// List, show or test the rules
    Rules(rules::Args),
    /// Install or remove the git hook
    Hook(hook::Args),
    /// Write a starting semre.toml
    Init(init::Args),
    /// Turn another scanner's config into semre.toml
    Import(import::Args),
    /// Join JSON reports, from shards or from many repositories
    Merge(merge::Args),
    /// Measure a language model on semre's questions
    Oracle(oracle::Args),
    /// Print shell completions, the man page or the config's JSON Schema
    Generate(generate::Args),
    #[command(hide = true)]
    Features(features::Args),
}

/// Runs the command line.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Scan(args) => args.run(),
        Command::Audit(args) => args.run(),
        Command::Explain(args) => args.run(),
        Command::Trust(args) => args.run(),
        Command::Grep(args) => args.run(),
        Command::Rules(args) => args.run(),
        Command::Hook(args) => args.run(),
        Command::Init(args) => args.run(),
        Command::Import(args) => args.run(),
        Command::Merge(args) => args.run(),
        Command::Oracle(args) => args.run(),
        Command::Generate(args) => args.run(Cli::command()),
        Command::Features(args) => args.run(),
    };
    outcome.unwrap_or_else(|failure| {
        // Nothing more can be done where standard error is closed.
        let _ = io::stderr().write_all(as_text(&format!("error: {failure}")).as_bytes());
        ExitCode::from(2)
    })
}
