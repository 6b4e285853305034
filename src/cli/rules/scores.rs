//! What `semre rules test --llm` shows of an `llm` query: the scores of its examples, and the texts
//! of this project that would make the best next examples.

use std::collections::HashSet;
use std::fmt::Write;

use bstr::ByteSlice;

use crate::cli::{Failure, model};
use crate::finding::Finding;
use crate::oracle::llm::{self, Calibration};
use crate::oracle::model::{Model, Prompt, Purpose};
use crate::scan::mode::Target;
use crate::scan::review::{ask_about_texts, calibrate};
use crate::scan::{Options, Project};
use crate::source::Ledger;

/// How many texts that no scan has asked about are put to the model. All of them could take hours.
const NEW_TEXTS: usize = 30;
const CLOSEST_TEXTS: usize = 5;
const SHOWN_CHARACTERS: usize = 100;

/// One `llm` query, and a model to try it on.
pub(super) struct QueryTest<'a> {
    pub project: &'a Project,
    pub model: &'a Model,
    pub name: &'a str,
    pub query: &'a llm::Settings,
    pub ledger: &'a Ledger,
}

impl QueryTest<'_> {
    pub(super) fn report(&self) -> Result<String, Failure> {
        let Self { model, name, query, .. } = *self;
        query.check().map_err(|why| format!("query `{name}`: {why}"))?;
        let mut out = format!("query `{name}`: {}\n", query.question());
        let calibration = calibrate(model, query, self.ledger)?;
        match &calibration.threshold {
            Some(threshold) => {
                self.write_examples(&mut out, &calibration)?;
                writeln!(out, "  threshold: {threshold}")?;
            }
            None => {
                out +=
                    "  It has no examples in `yes` and `no`, so the model's own answer decides.\n"
            }
        }
        if calibration.is_guessing() {
            writeln!(out, "  The {}, so it stops no commit.", llm::cannot_tell_apart(model, name))?;
            out += "  Reword the question, add examples, or choose a larger model.\n";
        } else {
            self.write_closest(&mut out, &calibration)?;
        }
        Ok(out)
    }

    fn write_examples(&self, out: &mut String, calibration: &Calibration) -> Result<(), Failure> {
        let mut rows: Vec<_> =
            calibration.examples.iter().zip(calibration.leave_one_out()).collect();
        rows.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
        writeln!(out, "   score  example  left out")?;
        for (example, is_right) in &rows {
            let label =
                format!("{} {}", if example.is_yes { "yes" } else { "no" }, example.index + 1);
            let mark = if *is_right { "right" } else { "WRONG" };
            let text = if self.may_hold_secrets() { String::new() } else { clip(&example.text) };
            let row = format!("  {:+6.2}  {label:7}  {mark:8}  {text}", example.score);
            writeln!(out, "{}", row.trim_end())?;
        }
        let right = rows.iter().filter(|(_, is_right)| *is_right).count();
        writeln!(out, "  {right} of {} right when each is left out in turn", rows.len())?;
        Ok(())
    }

    /// Whether the examples may be a user's real secrets, which are then named by number only.
    fn may_hold_secrets(&self) -> bool {
        let rules = &self.project.rules;
        let finds_secrets = self.name == model::CREDENTIAL_QUERY
            || rules.asking(self.name).any(|rule| rules.is_secret(rule));
        finds_secrets && rules.query_index(self.name).is_some_and(|it| rules.is_declared(it))
    }

    fn write_closest(&self, out: &mut String, calibration: &Calibration) -> Result<(), Failure> {
        let distance =
            |score| calibration.threshold.as_ref().map_or(score, |it| it.distance(score));
        let texts = self.texts(calibration)?;
        let is_new = |prompt: &&Prompt| !self.model.remembers(prompt);
        let new: Vec<&Prompt> = texts.iter().map(|(_, prompt)| prompt).filter(is_new).collect();
        // Taken evenly, so that they do not all come from the first file.
        let count = NEW_TEXTS.min(self.model.questions_left()).min(new.len());
        let sample = (0..count).map(|index| new[index * new.len() / count]).collect();
        ask_about_texts(self.model, sample, self.ledger);

        let known = texts.iter().filter(|(_, prompt)| self.model.remembers(prompt));
        let mut scored: Vec<(f32, &Finding)> = known
            .filter_map(|(finding, prompt)| {
                Some((self.model.answer(prompt, Purpose::ScannedText).ok()?.score(), finding))
            })
            .collect();
        scored.sort_by(|a, b| distance(a.0).abs().total_cmp(&distance(b.0).abs()));
        match (texts.len(), scored.len()) {
            (0, _) => writeln!(out, "  A scan of this project has no text to ask it about.")?,
            (all, scored) => writeln!(
                out,
                "  Closest to the line, of {scored} scored among this project's {all} texts. Add these as examples next:"
            )?,
        }
        for (score, Finding { path, line, snippet, .. }) in scored.into_iter().take(CLOSEST_TEXTS) {
            let text = clip(&format!("{}{}{}", snippet.before, snippet.at, snippet.after));
            writeln!(out, "  {score:+6.2}  {path}:{line}  {text}")?;
        }
        Ok(())
    }

    /// Each distinct question that a scan of the work tree has for this query. Its place comes as a
    /// finding, in which secrets are hidden.
    fn texts(&self, calibration: &Calibration) -> Result<Vec<(Finding, Prompt)>, Failure> {
        let project = self.project;
        // No rule names a second opinion, so all rules run for it.
        let select = project.rules.asking(self.name).map(|rule| rule.id.to_string()).collect();
        let options = Options { select, ..Options::default() };
        let target = Target::tree(vec![project.root.folder().to_owned()]);
        let mut seen = HashSet::new();
        let with_prompt = |finding: Finding| {
            let case = finding.open_case.as_deref();
            let case = case.filter(|case| case.query == self.name && !case.shows_value_alone)?;
            let prompt = calibration.prompt(&case.excerpt.expose().to_str_lossy()).ok()?;
            seen.insert(case.excerpt.clone()).then_some((finding, prompt))
        };
        let findings = project.dry_run(self.model, &target, &options)?;
        Ok(findings.into_iter().filter_map(with_prompt).collect())
    }
}

/// The start of `text`, on one line.
fn clip(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
