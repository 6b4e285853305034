//! `semre oracle check`: is this model good enough to be asked?

mod exam;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::ProgressBar;

use self::exam::{FAMILIES, Score};
use super::{Failure, model, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Ask a model the built-in questions, and compare it with the built-in judges
    Check {
        /// Ask only the first N questions of each family
        #[arg(long, value_name = "N")]
        limit: Option<NonZeroUsize>,
        #[command(flatten)]
        model: model::Choice,
    },
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let Command::Check { limit, model } = self.command;
        let limit = limit.map_or(usize::MAX, NonZeroUsize::get);
        let model = model.model()?;
        let name = model.check()?;
        let count: usize = FAMILIES.iter().map(|family| family.lines().take(limit).count()).sum();
        let progress = ProgressBar::new(count as u64);
        let mut rows = Vec::new();
        let mut all = Score::default();
        for family in &FAMILIES {
            let (judge, mut score) = (family.judge()?, Score::default());
            for (seed, line) in (0..).zip(family.lines().take(limit)) {
                let marks = family.ask(line, seed, &*judge, &model)?;
                score.add(&marks);
                all.add(&marks);
                progress.inc(1);
            }
            rows.push(row(family.name, &score));
        }
        progress.finish_and_clear();
        let table = [HEADER.to_owned(), rows.join("\n"), row("all", &all)].join("\n");
        let title = format!("Accuracy of {name} on {count} model-labelled questions");
        print(&format!("{title}\n\n{table}\n\n{}", conclusion(&all)))?;
        Ok(ExitCode::SUCCESS)
    }
}

const HEADER: &str =
    "family       questions  built-in  ms an answer  model  ms an answer  doubtful  with --llm";

fn row(name: &str, score: &Score) -> String {
    let share =
        |right: u32| format!("{:.0}%", 100.0 * f64::from(right) / f64::from(score.questions));
    let each = |time: Duration| (time / score.questions).as_secs_f64() * 1000.0;
    format!(
        "{name:<11}  {:>9}  {:>8}  {:>12.3}  {:>5}  {:>12.0}  {:>8}  {:>10}",
        score.questions,
        share(score.built_in),
        each(score.built_in_time),
        share(score.model),
        each(score.model_time),
        score.doubtful,
        share(score.cascade),
    )
}

fn conclusion(all: &Score) -> String {
    let Score { built_in, cascade, unclear, .. } = all;
    let advice = if cascade > built_in && *unclear == 0 { "helps" } else { "is not good enough" };
    format!(
        "The built-in judges get {built_in} right, and {cascade} when their doubts go to the model.\n\
         Replies that were neither yes nor no: {unclear}.\n\
         This model {advice}."
    )
}
