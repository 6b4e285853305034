//! Accepts a real credential that has no format of its own, and not a placeholder, name or reference.
//!
//! A value is a candidate if some `evidence` at its `site` calls it a credential, and no `veto`
//! shows that it is certainly something else. A candidate is then judged in three steps:
//!
//! 1. `features` measures the value, its name and its line.
//! 2. The trained `model` turns the measures into the probability that it is a credential.
//! 3. The table of `harm` gives the level, from that probability, the kind of value and its place.

mod evidence;
mod features;
mod harm;
mod model;
mod site;
mod veto;

use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use self::evidence::Evidence;
use self::model::Classifier;
use self::site::SecretSite;
use crate::context::Context;
use crate::engine::{OracleError, Question};
use crate::oracle::{Judge, QueryKind, Reads, Setup, Subject, Verdict};

/// Accepts a real credential, and not a placeholder, name or reference.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// A file that the training script wrote, in place of the built-in model.
    weights: Option<String>,
    /// What shows that a value is a credential.
    evidence: Evidence,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(argument: &str) -> Result<Self, String> {
        argument
            .is_empty()
            .then(Self::default)
            .ok_or_else(|| "`secret` takes no argument".to_owned())
    }
}

impl QueryKind for Settings {
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let read = |file: &String| {
            Classifier::parse(&setup.files.text(file)?).ok_or_else(|| {
                OracleError::new(format!(
                    "{file} is not a model of this version of semre: train it again"
                ))
            })
        };
        let own_model = self.weights.as_ref().map(read).transpose()?;
        Ok(Arc::new(Secret {
            evidence: self.evidence,
            own_model,
            has_language_model: setup.model.is_some(),
        }))
    }

    fn reads(&self) -> Reads {
        Reads::Document
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

/// The built-in model is read when the first candidate is found.
static BUILT_IN: LazyLock<Option<Classifier>> = LazyLock::new(|| {
    Classifier::parse(include_str!("../../../../rules/credentials/secret-model.txt"))
});

struct Secret {
    evidence: Evidence,
    own_model: Option<Classifier>,
    has_language_model: bool,
}

impl Judge for Secret {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let site = match candidate(self.evidence, subject) {
            Ok(site) => site,
            Err(reason) => return Ok(Verdict::no(reason)),
        };
        let model = self.own_model.as_ref().or_else(|| BUILT_IN.as_ref());
        let model = model.ok_or_else(|| OracleError::new("the built-in model is damaged"))?;
        let probability = model.probability(&features::measure(&site));
        let verdict = match harm::verdict(&site, subject, probability, model.thresholds) {
            // This may read the whole file, so it is asked last.
            Some(_) if veto::is_code(&site, subject) => {
                Verdict::no("it is code, and not a literal")
            }
            Some(verdict) => verdict,
            None if self.has_language_model => harm::long_shot(&site),
            None => Verdict::no("the trained model finds it unlike a credential"),
        };
        Ok(Verdict { probability: Some(probability), ..verdict })
    }

    fn places(&self, text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
        self.evidence.places(text, context)
    }
}

/// The value in its place, or why it is no candidate.
fn candidate<'a>(
    evidence: Evidence,
    subject: &Subject<'a>,
) -> Result<SecretSite<'a>, &'static str> {
    let site = SecretSite::new(&subject.question, *subject.context.file()).ok_or("it is empty")?;
    let site = evidence.name(site, subject).ok_or("nothing calls it a credential")?;
    veto::reason(&site).map_or(Ok(site), Err)
}

/// What the model would see of a question, for training.
pub(crate) fn features(question: &Question<'_>) -> Option<Vec<f32>> {
    let context = &Context::at(question.path()?, question.haystack(), None);
    let subject = Subject { question: question.clone(), context, declaration: None };
    Some(features::measure(&candidate(Evidence::Line, &subject).ok()?))
}
