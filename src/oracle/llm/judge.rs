//! Answers an `llm` query during a search.

use std::sync::{Arc, OnceLock};

use super::calibration::Calibration;
use super::settings::Settings;
use super::threshold::{Side, Threshold};
use crate::engine::OracleError;
use crate::oracle::model::{Model, Prompt, Purpose, Unanswered};
use crate::oracle::{Certainty, Doubt, Judge, QueryKind, Reads, Setup, Subject, Verdict};

impl QueryKind for Settings {
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        self.check().map_err(OracleError::new)?;
        let (settings, model) = (self.clone(), setup.model.clone());
        Ok(Arc::new(ModelJudge { settings, model, calibration: OnceLock::new() }))
    }

    fn reads(&self) -> Reads {
        self.shown().reads()
    }

    fn statement_reach(&self) -> usize {
        self.shown().statement_reach()
    }

    fn needs_model(&self) -> bool {
        true
    }
}

struct ModelJudge {
    settings: Settings,
    model: Option<Arc<Model>>,
    /// Set at the first question, so that a scan with no candidate asks nothing at all.
    calibration: OnceLock<Result<Calibration, Unanswered>>,
}

impl Judge for ModelJudge {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let model = self.model.as_deref();
        let model =
            model.ok_or_else(|| OracleError::new("this query needs a model: pass --llm"))?;
        let (name, excerpt) = (subject.question.query(), self.settings.excerpt(subject));
        let statement = self.settings.shown().statement(subject);
        if model.is_dry_run() {
            let doubt =
                Doubt { query: name.to_owned().into(), chance: 0.5, excerpt: Some(excerpt) };
            let verdict = Verdict::yes(Certainty::Doubtful, "the model was not asked");
            return Ok(Verdict { doubt: Some(doubt), statement, ..verdict });
        }
        let calibration = self.calibration.get_or_init(|| self.calibrate(model, name));
        let calibration = calibration.as_ref().map_err(|why| OracleError::new(why.clone()))?;
        let prompt = calibration.prompt(&excerpt).map_err(OracleError::new)?;
        let verdict = verdict(model, &prompt, calibration.threshold.as_ref());
        let verdict = verdict.map_err(OracleError::new)?;
        Ok(Verdict { decided_by: Some(model.signature().into()), statement, ..verdict })
    }
}

impl ModelJudge {
    /// Also tells the user where the examples are missing, or of no use with this model.
    fn calibrate(&self, model: &Model, query: &str) -> Result<Calibration, Unanswered> {
        let calibration = Calibration::new(&self.settings, &mut |it| model.score_examples(it))?;
        match &calibration.threshold {
            None => model.notice(format!(
                "query `{query}` has no examples, so the model's own yes or no decides: a few in \
                 `yes` and `no` make a small model far more accurate"
            )),
            Some(threshold) if !threshold.separates_examples() => model.notice(format!(
                "{}, so that query gives only notes: see `semre rules test --llm {query}`",
                cannot_tell_apart(model, query)
            )),
            Some(_) => {}
        }
        Ok(calibration)
    }
}

/// The start of a notice that `model` is of no use for `query`.
pub(crate) fn cannot_tell_apart(model: &Model, query: &str) -> String {
    let name = model.check().unwrap_or_default();
    format!("model `{name}` cannot tell the examples of query `{query}` apart")
}

fn verdict(
    model: &Model,
    prompt: &Prompt,
    threshold: Option<&Threshold>,
) -> Result<Verdict, Unanswered> {
    // Such a model's score would say nothing, so it is not worth the wait.
    if threshold.is_some_and(|threshold| !threshold.separates_examples()) {
        let reason = "the model cannot tell the query's examples apart";
        return Ok(Verdict::yes(Certainty::Doubtful, reason));
    }
    let answer = model.answer(prompt, Purpose::ScannedText)?;
    let score = answer.score();
    let mut verdict = match threshold.map(|threshold| threshold.side(score)) {
        None if answer.yes => Verdict::yes(Certainty::Sure, "the model says yes"),
        None => Verdict::no("the model says no"),
        Some(Side::Yes) => Verdict::yes(Certainty::Sure, "the model scores it as a yes"),
        Some(Side::Near) => Verdict::yes(Certainty::Doubtful, "the model scores it near the line"),
        Some(Side::No) => Verdict::no("the model scores it as a no"),
    };
    verdict.probability = match threshold {
        Some(threshold) => Some(threshold.chance_of_yes(score)),
        None => answer.probability.filter(|_| answer.yes),
    };
    Ok(Verdict { details: details(prompt, score, threshold), ..verdict })
}

/// The label of the one detail that holds scanned text.
pub(crate) const EXCERPT_LABEL: &str = "the prompt ends with";

/// What `semre explain` shows of a question to the model.
pub(crate) fn details(
    prompt: &Prompt,
    score: f32,
    threshold: Option<&Threshold>,
) -> Vec<(&'static str, String)> {
    let (opening, excerpt) = prompt.parts();
    let mut details = vec![
        ("prompt", opening.into()),
        (EXCERPT_LABEL, excerpt.into()),
        ("score", format!("{score:+.2}")),
    ];
    details.extend(threshold.map(|threshold| ("threshold", threshold.to_string())));
    details
}
