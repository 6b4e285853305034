//! The `llm` kind, and the cascade that puts the built-in judges' doubts to a language model.

mod address;
mod answer;
mod cascade;
mod config;
mod model;
mod prompt;
mod server;

use std::str::FromStr;
use std::sync::Arc;

pub(crate) use cascade::{cascade, open_doubt};
pub(crate) use config::{Budget, Config};
pub(crate) use model::Model;

use super::{Judge, Setup, Subject, Verdict};
use crate::engine::{Dependence, OracleError};

/// Accepts what a language model says yes to.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// A question about the text, to be answered with yes or no.
    question: String,
    /// What the model sees: `text` by default.
    #[serde(default)]
    context: Context,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Context {
    /// The text alone.
    #[default]
    Text,
    /// The text and the line that holds it.
    Line,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(question: &str) -> Result<Self, String> {
        Ok(Self { question: question.into(), context: Context::Text })
    }
}

impl Settings {
    pub(crate) fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        if self.question.trim().is_empty() {
            return Err(OracleError::new("`llm` needs a question to be answered with yes or no"));
        }
        Ok(Arc::new(Asker { settings: self.clone(), model: setup.model.clone() }))
    }
}

struct Asker {
    settings: Settings,
    model: Option<Arc<Model>>,
}

impl Judge for Asker {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let model = self.model.as_ref();
        let model =
            model.ok_or_else(|| OracleError::new("this query needs a model: pass --llm"))?;
        let Settings { question, context } = &self.settings;
        let prompt = prompt::custom(question, &subject.question, *context);
        let answer = model.ask(prompt.map_err(OracleError::new)?).map_err(OracleError::new)?;
        Ok(Verdict { reason: Some(answer.reason().into()), ..model.verdict(answer) })
    }

    fn dependence(&self) -> Dependence {
        match self.settings.context {
            Context::Text => Dependence::Text,
            Context::Line => Dependence::Surroundings,
        }
    }
}
