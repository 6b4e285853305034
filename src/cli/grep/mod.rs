//! `semre grep`: prints the lines that a semantic regular expression matches.

mod args;
mod definitions;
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
use self::definitions::Definitions;
use self::print::{Printer, complain};
use self::queries::Queries;
use self::search::{Search, Stop};
use super::Failure;
use crate::context::Repository;
use crate::engine::{Matcher, Options};
use crate::source::{Ledger, Root};

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        if self.only_matching && self.algorithm == Algorithm::Dp {
            return Err("`--algorithm dp` finds lines but no spans: leave out -o".into());
        }
        let options = Options { case_insensitive: self.ignore_case, ..Options::default() };
        let matcher = Matcher::with(&self.pattern, options)?;
        let ledger = Ledger::default();
        let definitions = Definitions::find(&self, &matcher)?;
        let here = definitions.reads_repository.then(std::env::current_dir).transpose()?;
        let root = here.map(|here| Root::discover(&here)).transpose()?;
        let repository = root.as_ref().map(|root| Repository::work_tree(root, &ledger));
        let queries = Queries::new(
            &self,
            &definitions,
            root.as_ref().map(Root::folder),
            repository.as_ref(),
        )?;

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
        // A query of the command line can have no examples, so advice about them is of no use.
        if let Some(model) = search.queries.model.as_ref().filter(|_| definitions.uses_config()) {
            model.notices().iter().for_each(|notice| complain("note", notice));
        }
        let gaps = entries.gaps.iter().map(|gap| format!("{}: {}", gap.what, gap.why));
        let faults: Vec<_> = gaps.chain(search.queries.failures()).collect();
        faults.iter().for_each(|fault| complain("error", fault));
        let incomplete = search.incomplete || !faults.is_empty();
        Ok(ExitCode::from(if incomplete { 2 } else { u8::from(search.selected == 0) }))
    }
}
