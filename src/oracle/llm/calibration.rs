//! Works out how to put a query to one model: how to word the prompt, and where the threshold lies.
//!
//! A few answered examples in the prompt make a small model order texts better, but they also move
//! all its scores. So each example is scored as a scanned text would be, with *other* examples in
//! its prompt, and those scores set the threshold. A model that is only confused by examples in its
//! prompt is tried again without.

use std::fmt::Write;

use super::settings::Settings;
use super::threshold::Threshold;
use crate::oracle::model::{Prompt, Unanswered};

/// How many of `yes`, and as many of `no`, a prompt holds. They are the first ones, so an example
/// that is added at the end leaves all cached scores valid.
const MOST_PAIRS_SHOWN: usize = 3;
/// The most room that one example may take in a prompt, which must hold a scanned text too.
const MAX_SHOWN_EXAMPLE_BYTES: usize = 300;

/// A query, ready to be put to the model that it was calibrated for.
pub(crate) struct Calibration {
    /// The question, with any examples that the model is shown.
    opening: String,
    /// Those of `yes` and `no` by turns.
    pub examples: Vec<ScoredExample>,
    /// None for a query with no examples.
    pub threshold: Option<Threshold>,
}

pub(crate) struct ScoredExample {
    pub is_yes: bool,
    /// Its place in `yes` or in `no`, from 0.
    pub index: usize,
    pub text: String,
    pub score: f32,
}

/// Gives the model's score for each prompt.
pub(crate) type Scorer<'a> = &'a mut dyn FnMut(&[Prompt]) -> Result<Vec<f32>, Unanswered>;

impl Calibration {
    pub(crate) fn new(query: &Settings, scorer: Scorer<'_>) -> Result<Self, Unanswered> {
        let (yes, no) = query.example_excerpts().map_err(Unanswered::Failed)?;
        let is_short = |excerpt: &String| excerpt.len() <= MAX_SHOWN_EXAMPLE_BYTES;
        let pairs =
            yes.iter().zip(&no).enumerate().filter(|(_, (yes, no))| is_short(yes) && is_short(no));
        let pairs: Vec<_> = pairs.collect();
        // The opening for the examples at `left_out`, or for scanned text.
        let opening = |shown: usize, left_out: Option<usize>| {
            let others = pairs.iter().filter(|(index, _)| Some(*index) != left_out);
            opening(query.question(), others.take(shown).map(|(_, pair)| *pair))
        };
        let mut attempt = |shown: usize| {
            let (mut prompts, mut examples) = (Vec::new(), Vec::new());
            for index in 0..yes.len().max(no.len()) {
                for (is_yes, excerpts, list) in [(true, &yes, &query.yes), (false, &no, &query.no)]
                {
                    let Some(excerpt) = excerpts.get(index) else { continue };
                    let prompt = Prompt::new(&opening(shown, Some(index)), excerpt);
                    prompts.push(prompt.map_err(Unanswered::Failed)?);
                    let text = list[index].text().to_owned();
                    examples.push(ScoredExample { is_yes, index, text, score: 0.0 });
                }
            }
            examples.iter_mut().zip(scorer(&prompts)?).for_each(|(it, score)| it.score = score);
            let threshold = Threshold::fit(&labelled_scores(&examples));
            Ok(Self { opening: opening(shown, None), examples, threshold })
        };
        // One pair is kept in reserve, so that every prompt shows the same number.
        let shown = MOST_PAIRS_SHOWN.min(pairs.len().saturating_sub(1));
        let calibration = attempt(shown)?;
        if shown > 0 && calibration.is_guessing() { attempt(0) } else { Ok(calibration) }
    }

    /// Whether the query has examples, and the model cannot tell them apart.
    pub(crate) fn is_guessing(&self) -> bool {
        self.threshold.as_ref().is_some_and(|threshold| !threshold.separates_examples())
    }

    pub(crate) fn prompt(&self, excerpt: &str) -> Result<Prompt, String> {
        Prompt::new(&self.opening, excerpt)
    }

    /// For each example, whether the threshold of the others puts it on the right side.
    pub(crate) fn leave_one_out(&self) -> Vec<bool> {
        Threshold::leave_one_out(&labelled_scores(&self.examples))
    }
}

fn labelled_scores(examples: &[ScoredExample]) -> Vec<(f32, bool)> {
    examples.iter().map(|example| (example.score, example.is_yes)).collect()
}

/// The question comes again after the examples: a small model needs it right before the text.
fn opening<'a>(question: &str, pairs: impl Iterator<Item = (&'a String, &'a String)>) -> String {
    let mut examples = String::new();
    for (yes, no) in pairs {
        let _ = write!(examples, "{no}\nNo\n\n{yes}\nYes\n\n");
    }
    match examples.is_empty() {
        true => question.to_owned(),
        false => format!("{question}\n\nExamples:\n\n{examples}{question}"),
    }
}
