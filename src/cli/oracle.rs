//! `semre oracle check`: how well does this model tell the examples of the built-in queries apart?

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::{Failure, model, print, progress};
use crate::oracle::llm::{self, Calibration};
use crate::oracle::model::{Model, Prompt, Purpose, Unanswered};
use crate::rules::RuleSet;
use crate::source::Ledger;

const HEADER: &str = "query                          examples  right  ms an answer  the model";

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Ask a model about the examples of the built-in `llm` queries
    Check {
        /// Ask only about the first N examples of each query
        #[arg(long, value_name = "N")]
        limit: Option<NonZeroUsize>,
        #[command(flatten)]
        model: model::Choice,
    },
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let Command::Check { limit, model } = self.command;
        let model = model.model()?;
        let name = model.check()?;
        let (limit, mut queries) = (limit.map_or(usize::MAX, NonZeroUsize::get), Vec::new());
        for (name, query) in RuleSet::built_in()?.llm_queries() {
            let query = query.clone().with_first_examples(limit);
            // A scan asks this one in two ways, and neither should have to wait for its examples.
            if name == model::CREDENTIAL_QUERY {
                queries.push((format!("{name}, value alone"), query.for_value_alone()));
            }
            queries.push((name.to_owned(), query));
        }
        let ledger = Ledger::default();
        let trials = progress::during(&ledger, || -> Result<Vec<Trial>, Unanswered> {
            queries.iter().map(|(_, query)| Trial::run(&model, query, &ledger)).collect()
        })?;

        let total: usize = trials.iter().map(|trial| trial.calibration.examples.len()).sum();
        let rows = queries.iter().zip(&trials).map(|((name, _), trial)| trial.row(name));
        let rows = rows.collect::<Vec<_>>().join("\n");
        let title = format!("Accuracy of {name} on {total} model-labelled examples");
        print(&format!("{title}\n\n{HEADER}\n{rows}\n\n{}", conclusion(&trials)))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// How a model did on the examples of one query.
struct Trial {
    calibration: Calibration,
    /// The time of each answer, in ascending order.
    times: Vec<Duration>,
    /// How many replies were neither yes nor no.
    unclear: usize,
}

impl Trial {
    /// Asks the server whatever is cached, since its speed is part of the result.
    fn run(model: &Model, query: &llm::Settings, ledger: &Ledger) -> Result<Self, Unanswered> {
        let (mut times, mut unclear) = (Vec::new(), 0);
        let mut score = |prompt: &Prompt| {
            let start = Instant::now();
            let answer = model.send(prompt, Purpose::Example);
            times.push(start.elapsed());
            ledger.step();
            if matches!(answer, Err(Unanswered::Unclear(_))) {
                unclear += 1;
                return Ok(0.0);
            }
            Ok(answer?.score())
        };
        let calibration = Calibration::new(query, &mut |prompts| {
            let stage = "scoring the examples of one query";
            ledger.slow_stage(stage, prompts.len(), || prompts.iter().map(&mut score).collect())
        })?;
        times.sort_unstable();
        Ok(Self { calibration, times, unclear })
    }

    fn counts(&self) -> bool {
        self.unclear == 0 && !self.calibration.is_guessing()
    }

    fn row(&self, name: &str) -> String {
        let examples = self.calibration.examples.len();
        let right = self.calibration.leave_one_out().into_iter().filter(|it| *it).count();
        let share = 100.0 * right as f64 / examples.max(1) as f64;
        // The first answer pays for loading the model and for the opening, which the median leaves out.
        let time = self.times.get(self.times.len() / 2).map_or(0, Duration::as_millis);
        let outcome = if self.counts() { "counts" } else { "is no better than guessing" };
        format!("{name:<29}  {examples:>8}  {share:>4.0}%  {time:>12}  {outcome}")
    }
}

fn conclusion(trials: &[Trial]) -> String {
    let unclear: usize = trials.iter().map(|trial| trial.unclear).sum();
    let advice = match trials.iter().filter(|trial| trial.counts()).count() {
        0 => "is not good enough".to_owned(),
        counted => format!("helps with {counted} of {} queries", trials.len()),
    };
    format!(
        "An example is right if the threshold that the others set puts it on its own side.\n\
         Replies that were neither yes nor no: {unclear}.\n\
         This model {advice}."
    )
}
