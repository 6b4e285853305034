//! `semre oracle check`: is this model good enough to be asked?

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::{Failure, grep, model, print};
use crate::oracle::model::{Model, Unanswered, Weight};
use crate::rules::Query;
use crate::scan::review::check::{Case, Check};

const HEADER: &str =
    "family       questions  built-in  ms an answer  model  ms an answer  doubtful  with --llm";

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
        let progress = ProgressBar::new(0);
        let mut families = Vec::new();
        for check in &Check::ALL {
            let judge = Query::parse(check.query)?.build(&grep::setup(Some(model.clone())))?;
            let cases = check.judged_cases(limit, Some(&*judge))?;
            progress.inc_length(cases.len() as u64);
            families.push((check.name, cases));
        }
        let (mut rows, mut all, mut guessed) = (vec![HEADER.to_owned()], Vec::new(), Vec::new());
        for (family, cases) in families {
            let (marks, weight) = examine(&model, &cases, &progress)?;
            rows.push(row(family, &marks));
            all.extend(marks);
            guessed.extend((!weight.beats_guessing()).then_some(family));
        }
        progress.finish_and_clear();
        rows.push(row("all", &all));
        let title = format!("Accuracy of {name} on {} model-labelled questions", all.len());
        print(&format!("{title}\n\n{}\n\n{}", rows.join("\n"), conclusion(&all, &guessed)))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Who answered one question rightly, and at what cost.
struct Mark {
    built_in: bool,
    model: bool,
    together: bool,
    /// Whether the built-in judge leaves it open.
    is_doubtful: bool,
    /// Whether the model's reply was neither yes nor no.
    is_unclear: bool,
    built_in_time: Duration,
    model_time: Duration,
}

fn examine(
    model: &Model,
    cases: &[Case],
    progress: &ProgressBar,
) -> Result<(Vec<Mark>, Weight), Failure> {
    let mut answers = Vec::new();
    for case in cases {
        let start = Instant::now();
        let answer = match model.fresh_log_odds(&case.prompt) {
            Err(Unanswered::Unclear(_)) => None,
            answer => Some(answer?),
        };
        answers.push((answer, start.elapsed()));
        progress.inc(1);
    }
    let short = answers.iter().zip(cases).take(Check::SHORT);
    let short: Vec<_> =
        short.map(|((answer, _), case)| (answer.unwrap_or(0.0), case.label)).collect();
    let weight = Weight::fit(&short);
    let mark = |(case, (answer, model_time)): (&Case, (Option<f32>, _))| {
        let open = case.verdict.doubt.zip(answer);
        let is_overturned = open.is_some_and(|(doubt, it)| weight.overturns(doubt.chance, it));
        Mark {
            built_in: case.is_reported() == case.label,
            model: answer.is_some_and(|it| weight.means_yes(it) == case.label),
            together: (case.is_reported() != is_overturned) == case.label,
            is_doubtful: case.verdict.doubt.is_some(),
            is_unclear: answer.is_none(),
            built_in_time: case.time,
            model_time,
        }
    };
    Ok((cases.iter().zip(answers).map(mark).collect(), weight))
}

fn count(marks: &[Mark], is: fn(&Mark) -> bool) -> usize {
    marks.iter().filter(|mark| is(mark)).count()
}

fn row(name: &str, marks: &[Mark]) -> String {
    let share = |is| format!("{:.0}%", 100.0 * count(marks, is) as f64 / marks.len() as f64);
    // The first answer pays for loading the model and for the opening, which the median leaves out.
    let median = |time: fn(&Mark) -> Duration| {
        let mut times: Vec<_> = marks.iter().map(time).collect();
        times.sort_unstable();
        times.get(times.len() / 2).map_or(0.0, |time| time.as_secs_f64() * 1000.0)
    };
    format!(
        "{name:<11}  {:>9}  {:>8}  {:>12.3}  {:>5}  {:>12.0}  {:>8}  {:>10}",
        marks.len(),
        share(|it| it.built_in),
        median(|it| it.built_in_time),
        share(|it| it.model),
        median(|it| it.model_time),
        count(marks, |it| it.is_doubtful),
        share(|it| it.together),
    )
}

fn conclusion(all: &[Mark], guessed: &[&str]) -> String {
    let (built_in, together) = (count(all, |it| it.built_in), count(all, |it| it.together));
    let unclear = count(all, |it| it.is_unclear);
    let advice = if together > built_in && unclear == 0 { "helps" } else { "is not good enough" };
    let idle = match guessed.join(", ") {
        families if families.is_empty() => families,
        families => {
            format!("It is no better than guessing, and changes nothing, on: {families}.\n")
        }
    };
    format!(
        "The built-in judges get {built_in} right, and {together} when their doubts go to the model.\n\
         Replies that were neither yes nor no: {unclear}.\n\
         {idle}This model {advice}."
    )
}
