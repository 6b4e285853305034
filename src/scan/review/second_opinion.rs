//! Weighs the model's scores against the guesses of the built-in judges, once all findings are known.
//!
//! The model can make a note a warning, or a warning a note. How much it counts follows from how well
//! it tells the examples of the query apart, and it is asked only where that could be enough.

use std::collections::{BTreeMap, HashSet};

use bstr::ByteSlice;

use super::batch::{ask_about_texts, calibrate};
use crate::finding::{Finding, Level, OpenCase, Raw};
use crate::oracle::llm::{self, Calibration, Threshold};
use crate::oracle::model::{Model, Prompt, Purpose, Unanswered};
use crate::rules::RuleSet;
use crate::scan::open_case::query_for;
use crate::source::Ledger;

/// Whatever chance a judge gives, its level stands unless the model has at least this much to
/// overcome: a note counts for 0.25 at most, and a warning for 0.75 at least.
const HIGHEST_CHANCE_OF_A_NOTE: f32 = 0.25;

/// A finding on which the model could overturn the judge.
struct Review<'a> {
    finding: &'a mut Finding,
    query: String,
    chance: f32,
    threshold: Threshold,
    prompt: Prompt,
}

/// Changes the levels of findings that are not silenced. Gives the number of questions that the
/// budget left unasked.
pub(super) fn apply(
    model: &Model,
    rules: &RuleSet,
    findings: &mut [Finding],
    ledger: &Ledger,
) -> usize {
    let budget = model.questions_left();
    let (mut reviews, mut calibrations, mut passed_over) = (Vec::new(), BTreeMap::new(), 0);
    for finding in findings.iter_mut().filter(|finding| finding.silenced_by.is_none()) {
        let Some(case) = finding.open_case.clone() else { continue };
        let Some(query) = query_for(rules, &case) else { continue };
        let fit = || match budget {
            0 => Err(Unanswered::OverBudget),
            _ => usable_calibration(model, &case.query, &query, ledger),
        };
        match calibrations.entry((case.query.clone(), case.shows_value_alone)).or_insert_with(fit) {
            Ok(Some(calibration)) => reviews.extend(Review::new(finding, *case, calibration)),
            Ok(None) => {}
            Err(_) => passed_over += 1,
        }
    }

    // The most doubtful come first. The sort is stable, so equals stay in the order of the report.
    reviews.sort_by(|a, b| (a.chance - 0.5).abs().total_cmp(&(b.chance - 0.5).abs()));
    let mut seen = HashSet::new();
    let mut chosen: Vec<&Review> =
        reviews.iter().filter(|it| seen.insert(it.prompt.text())).collect();
    passed_over += chosen.drain(budget.min(chosen.len())..).count();
    // The questions of one query go together, and the query with the most doubtful one goes first.
    let order: Vec<&str> = chosen.iter().map(|review| &*review.query).collect();
    chosen.sort_by_cached_key(|review| order.iter().position(|query| *query == review.query));
    ask_about_texts(model, chosen.iter().map(|review| &review.prompt).collect(), ledger);

    let mut scores = BTreeMap::new();
    for Review { prompt, .. } in chosen {
        match model.answer(prompt, Purpose::ScannedText) {
            Ok(answer) => scores.extend([(prompt.text().to_owned(), answer.score())]),
            Err(_) => passed_over += 1,
        }
    }
    for review in reviews {
        if let Some(score) = scores.get(review.prompt.text()) {
            review.conclude(*score, model);
        }
    }
    passed_over
}

/// The query's calibration, if the model is of any use for it. Otherwise the user is told why not.
fn usable_calibration(
    model: &Model,
    name: &str,
    query: &llm::Settings,
    ledger: &Ledger,
) -> Result<Option<Calibration>, Unanswered> {
    if let Err(why) = query.check() {
        ledger.gap(format!("query `{name}`"), why);
        return Ok(None);
    }
    let calibration = calibrate(model, query, ledger).inspect_err(|why| {
        if matches!(why, Unanswered::OverBudget) {
            ledger.notice("a model counts once it has seen the examples: run `semre oracle check`");
        }
    })?;
    let why = match calibration.threshold {
        Some(_) if !calibration.is_guessing() => return Ok(Some(calibration)),
        Some(_) => llm::cannot_tell_apart(model, name),
        None => format!("query `{name}` has no examples in `yes` and `no`"),
    };
    ledger.notice(format!("{why}, so its second opinion changes nothing"));
    Ok(None)
}

impl<'a> Review<'a> {
    fn new(finding: &'a mut Finding, case: OpenCase, calibration: &Calibration) -> Option<Self> {
        let chance = match finding.level {
            Level::Note => case.chance.min(HIGHEST_CHANCE_OF_A_NOTE),
            _ => case.chance.max(1.0 - HIGHEST_CHANCE_OF_A_NOTE),
        };
        let prompt = calibration.prompt(&case.excerpt.expose().to_str_lossy()).ok()?;
        let review = Self {
            finding,
            query: case.query,
            chance,
            threshold: calibration.threshold.clone()?,
            prompt,
        };
        [f32::MIN, f32::MAX].into_iter().any(|score| review.is_overturned(score)).then_some(review)
    }

    fn is_overturned(&self, score: f32) -> bool {
        (self.threshold.combine(self.chance, score) > 0.5) != (self.chance > 0.5)
    }

    fn conclude(self, score: f32, model: &Model) {
        if let Some(case) = &mut self.finding.open_case {
            let details = llm::details(&self.prompt, score, Some(&self.threshold)).into_iter();
            let details = details.map(|(label, text)| (label, Raw::new(text.as_bytes(), true)));
            case.answer = Some((self.threshold.distance(score) > 0.0, details.collect()));
        }
        if !self.is_overturned(score) {
            return;
        }
        let (chance, finding) = (self.threshold.combine(self.chance, score), self.finding);
        let (level, why) = match chance > 0.5 {
            true => (Level::Warning, "the model takes it for a real fault"),
            false => (Level::Note, "the model takes it for a false alarm"),
        };
        finding.level = level;
        finding.reason =
            Some(finding.reason.take().map_or(why.into(), |own| format!("{own}; {why}")));
        finding.decided_by = model.signature();
        finding.confidence = Some((chance * 1000.0).round() / 1000.0);
        finding.fix.iter_mut().for_each(|fix| fix.safe = false);
    }
}
