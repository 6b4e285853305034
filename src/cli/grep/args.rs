//! The flags of `semre grep`.

use std::path::PathBuf;
use std::str::FromStr;

use crate::cli::{config, model};
use crate::rules::Query;

#[derive(clap::Args)]
#[command(after_help = "Example:
  semre grep --query 'intranet=cidr:10.0.0.0/8' '\\b(?&!<intranet>\\d+(\\.\\d+){3})\\b' access.log")]
pub(crate) struct Args {
    /// A regex, in which (?&<NAME>r) is text that matches r and that the query NAME accepts
    pub(super) pattern: String,
    /// Files, or folders to search through; `-` or none is standard input
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Define a query: list:FILE, cidr:NETS, command:PROGRAM, llm:QUESTION, geoip:CODES@FILE,
    /// rdap:unregistered, rdap:after=DAY, secret, checksum:SCHEME, path:missing, path:stale or name.
    /// Any other name is looked up in the config
    #[arg(long = "query", value_name = "NAME=KIND:ARG")]
    pub(super) queries: Vec<Definition>,
    /// Match only whole lines
    #[arg(short = 'x', long)]
    pub(super) line_regexp: bool,
    /// Ignore letter case in the pattern; queries see the text as it is
    #[arg(short, long)]
    pub(super) ignore_case: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub(super) invert_match: bool,
    /// Print each line's number
    #[arg(short = 'n', long)]
    pub(super) line_number: bool,
    /// Print only each match, or its (?<at>…) part
    #[arg(short, long)]
    pub(super) only_matching: bool,
    /// Print only how many lines of each file are selected
    #[arg(short, long)]
    pub(super) count: bool,
    /// Print only the names of files with a selected line
    #[arg(short = 'l', long)]
    pub(super) files_with_matches: bool,
    /// Folders are always searched through, but fingers type this by habit.
    #[arg(short = 'r', hide = true)]
    _recursive: bool,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub(super) color: clap::ColorChoice,
    /// How to match
    #[arg(long, default_value = "graph")]
    pub(super) algorithm: Algorithm,
    /// Gives every line to the algorithm, as the paper does to its baseline.
    #[arg(long, hide = true)]
    pub(super) no_line_filter: bool,
    /// Print speed and use of the oracle to standard error
    #[arg(long)]
    pub(super) stats: bool,
    #[command(flatten)]
    pub(super) config: config::Args,
    #[command(flatten)]
    pub(super) model: model::Choice,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Algorithm {
    /// The query graph
    Graph,
    /// The paper's dynamic-programming baseline, for comparison
    Dp,
}

/// `NAME=KIND:ARG`
#[derive(Clone)]
pub(super) struct Definition {
    pub name: String,
    pub query: Query,
}

impl FromStr for Definition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, query) = text.split_once('=').ok_or("write it as NAME=KIND:ARG")?;
        Ok(Self { name: name.into(), query: Query::parse(query)? })
    }
}
