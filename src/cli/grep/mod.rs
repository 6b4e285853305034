//! `semre grep`: prints the lines that a semantic regular expression matches.

mod args;
mod input;
mod line_filter;
mod print;
mod queries;
mod search;

use std::io::{self, Write};

use std::process::ExitCode;
use std::time::Instant;

use self::args::Algorithm;
pub(super) use self::args::Args;
use self::print::{Printer, complain};
use self::queries::Queries;
pub(super) use self::queries::setup;
use self::search::{Search, Stop};
use super::Failure;
use crate::context::Repository;
use crate::engine::{Matcher, Options};
use crate::oracle::Reads;

use crate::source::{Ledger, Root};

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        if self.only_matching && self.algorithm == Algorithm::Dp {
            return Err("`--algorithm dp` finds lines but no spans: leave out -o".into());
        }
        let options = Options { case_insensitive: self.ignore_case, ..Options::default() };
        let matcher = Matcher::with(&self.pattern, options)?;
        let ledger = Ledger::default();
        let judges_paths =
            self.queries.iter().any(|definition| definition.query.kind().reads() == Reads::History);
        let here = judges_paths.then(std::env::current_dir).transpose()?;
        let root = here.map(|here| Root::discover(&here)).transpose()?;
        let repository = root.as_ref().map(|root| Repository::work_tree(root, &ledger));
        let queries =
            Queries::new(&self, &matcher, root.as_ref().map(Root::folder), repository.as_ref())?;

        let mut search = Search::new(&self, &matcher, queries, Printer::new(&self))?;
        let start = Instant::now();
        let searched = input::each(&self.files, |input| search.file(input));
        if self.stats {
            let _ = write!(io::stderr(), "{}", search.stats(start.elapsed()));
        }
        match searched {
            Ok(()) => {}
            Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Err(stop) => return Err(stop.into()),
        }
        let entries = ledger.events();
        entries.notices.iter().for_each(|notice| complain("note", notice));
        let gaps = entries.gaps.iter().map(|gap| format!("{}: {}", gap.what, gap.why));
        let faults: Vec<_> = gaps.chain(search.queries.failures()).collect();
        faults.iter().for_each(|fault| complain("error", fault));
        let incomplete = search.incomplete || !faults.is_empty();
        Ok(ExitCode::from(if incomplete { 2 } else { u8::from(search.selected == 0) }))
    }
}
