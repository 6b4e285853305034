//! The `llm` kind: what a language model says yes to.

use std::str::FromStr;
use std::sync::Arc;

use super::model::Model;
use super::model::prompt::{Prompt, Shown};
use super::{Judge, QueryKind, Reads, Setup, Subject, Verdict};
use crate::engine::OracleError;

/// Accepts what a language model says yes to.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// A question about the text, to be answered with yes or no.
    question: String,
    /// What the model sees: `text` by default.
    #[serde(default)]
    context: Shown,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(question: &str) -> Result<Self, String> {
        Ok(Self { question: question.into(), context: Shown::Text })
    }
}

impl QueryKind for Settings {
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        if self.question.trim().is_empty() {
            return Err(OracleError::new("`llm` needs a question to be answered with yes or no"));
        }
        Ok(Arc::new(Asker { settings: self.clone(), model: setup.model.clone() }))
    }

    fn reads(&self) -> Reads {
        match self.context {
            Shown::Text => Reads::Text,
            Shown::Line => Reads::Lines,
        }
    }

    fn needs_model(&self) -> bool {
        true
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
        let prompt = Prompt::custom(question, &subject.question, *context);
        model.verdict(&prompt.map_err(OracleError::new)?).map_err(OracleError::new)
    }
}
