//! Accepts a real credential that has no format of its own, and not a placeholder, name or reference.
//!
//! `site` reads the `value` and its `key`, other `evidence` may name it, `veto` refuses what is never
//! a secret, `model` weighs the `features` of the rest, and `level` says how much it matters.

mod evidence;
mod features;
mod host;
mod key;
mod level;
mod model;
mod site;
mod value;
mod veto;
mod words;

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
        let (evidence, tells_doubts) = (self.evidence, setup.model.is_some());
        let Some(file) = &self.weights else {
            return Ok(Arc::new(Secret { evidence, model: None, tells_doubts }));
        };
        let model = Classifier::parse(&setup.files.text(file)?);
        let model = model.ok_or_else(|| {
            OracleError::new(format!(
                "{file} is not a model of this version of semre: train it again"
            ))
        })?;
        Ok(Arc::new(Secret { evidence, model: Some(model), tells_doubts }))
    }

    fn reads(&self) -> Reads {
        Reads::Document
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

/// The built-in model is read when the first value gets past the vetoes.
static BUILT_IN: LazyLock<Option<Classifier>> = LazyLock::new(|| {
    Classifier::parse(include_str!("../../../../rules/credentials/secret-model.txt"))
});

struct Secret {
    evidence: Evidence,
    /// The user's own.
    model: Option<Classifier>,
    /// Whether there is a language model to put them to.
    tells_doubts: bool,
}

impl Judge for Secret {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let site = site(&subject.question, subject.context);
        let site = site.and_then(|site| self.evidence.name(site, subject));
        let Some(site) = site.filter(|site| !veto::applies(site)) else { return Ok(false.into()) };
        let model = self.model.as_ref().or_else(|| BUILT_IN.as_ref());
        let model = model.ok_or_else(|| OracleError::new("the built-in model is damaged"))?;
        let probability = model.probability(&site);
        let verdict = level::verdict(&site, subject, probability, model);
        let is_open = self.tells_doubts && verdict.accepted;
        let doubt =
            is_open.then(|| level::doubt(&site, subject, probability, verdict.certainty)).flatten();
        Ok(Verdict { doubt, probability: Some(probability), ..verdict })
    }

    fn places(&self, text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
        self.evidence.places(text, context)
    }
}

fn site<'a>(question: &Question<'a>, context: &Context<'_>) -> Option<SecretSite<'a>> {
    (!question.text().is_empty()).then(|| SecretSite::new(question, *context.file()))
}

/// What the model would see of a question, for training.
pub(crate) fn features(question: &Question<'_>) -> Option<Vec<f32>> {
    let mut measures = Vec::new();
    let context = Context::at(question.path()?, question.haystack(), None);
    let site = site(question, &context).filter(|site| !veto::applies(site))?;
    features::measures(&site, &mut |measure| measures.push(measure));
    Some(measures)
}
