//! The flags that choose reports, and the writing of them.

mod destination;
mod pairing;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use destination::Destination;
pub(crate) use pairing::Args;

use super::Failure;
use crate::finding::{Level, Report};
use crate::report::{Format, text, visible, words};

/// The most gaps that standard error names. The reports name them all.
const MAX_GAPS_TOLD: usize = 20;

/// Parses the value of `--fail-on` or `--min-level`.
pub(crate) fn level() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(["note", "warning", "error"]).map(|name| match name.as_str() {
        "note" => Level::Note,
        "warning" => Level::Warning,
        _ => Level::Error,
    })
}

/// 2 if the scan is incomplete, else 1 if a finding reaches `fail_on`, else 0.
pub(crate) fn exit_code(report: &Report, fail_on: Level) -> ExitCode {
    let fails = report.findings.iter().any(|finding| finding.level >= fail_on);
    ExitCode::from(if report.complete { u8::from(fails) } else { 2 })
}

impl Args {
    /// Refuses flags that do not fit together, before the scan spends any time.
    pub(crate) fn check(&self) -> Result<(), Failure> {
        self.plan(None).map(drop)
    }

    /// Writes every report that was asked for, then notices and gaps to standard error.
    pub(crate) fn write(&self, report: &Report) -> Result<(), Failure> {
        deliver(report, &self.plan(None)?)
    }

    /// [`Self::write`], following no link out of `scanned`, even where that is not a repository.
    pub(crate) fn write_from(&self, report: &Report, scanned: &Path) -> Result<(), Failure> {
        deliver(report, &self.plan(Some(scanned))?)
    }

    fn plan(&self, scanned: Option<&Path>) -> Result<Vec<(Format, Destination)>, Failure> {
        let mut plan: Vec<(Format, Destination)> = Vec::new();
        for (format, path) in self.pairs() {
            let destination = Destination::of(path, scanned)?;
            let clashes = |(other, taken): &(Format, Destination)| {
                let mix = format.shares_a_stream() && other.shares_a_stream();
                *taken == destination && !(mix && destination == Destination::Stdout)
            };
            if plan.iter().any(clashes) {
                let advice = "follow each --format with an --output of its own";
                return Err(format!("two reports would go to {destination}: {advice}").into());
            }
            plan.push((format, destination));
        }
        Ok(plan)
    }
}

/// One report that cannot be written does not stop the others.
fn deliver(report: &Report, plan: &[(Format, Destination)]) -> Result<(), Failure> {
    let mut failures = Vec::new();
    let mut notices = report.notices.clone();
    for (format, destination) in plan {
        let colour = *destination == Destination::Stdout
            && AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        let rendered = format.render(report, colour)?;
        if rendered.left_out > 0 {
            notices.push(format!("{destination}: {}", words::no_room(rendered.left_out)));
        }
        failures.extend(destination.write(rendered.body.as_bytes()).err().map(|e| e.to_string()));
    }

    let mut told: String =
        notices.iter().map(|notice| format!("note: {}\n", visible(notice))).collect();
    if !(io::stdout().is_terminal() && plan.contains(&(Format::Text, Destination::Stdout))) {
        told += &text::gaps(report, MAX_GAPS_TOLD, true);
    }
    if failures.is_empty() && plan.iter().all(|(_, to)| *to != Destination::Stdout) {
        told += &text::totals(report, true);
    }
    // A closed standard error loses nothing that the reports and the exit code do not say.
    let _ = anstream::stderr().write_all(told.as_bytes());
    if failures.is_empty() { Ok(()) } else { Err(failures.join("; ").into()) }
}
