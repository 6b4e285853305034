//! The `[queries.NAME]` table of an `llm` query.

use std::str::FromStr;

use super::example::Example;
use super::shown::Shown;
use crate::oracle::Subject;
use crate::oracle::model::Prompt;

/// No budget of questions limits the examples, so a config must not bring thousands.
const MAX_EXAMPLES: usize = 200;

/// Accepts what a language model says yes to.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// A question about the text, to be answered with yes or no. Without one, the table adds its
    /// examples to the query of the same name that is built in, or in a config that this one extends.
    question: Option<String>,
    /// What the model sees: `text` by default.
    context: Option<Shown>,
    /// Texts to which the answer is yes. With those of `no`, they set the model's threshold.
    pub(super) yes: Vec<Example>,
    /// Texts to which the answer is no.
    pub(super) no: Vec<Example>,
}

impl Settings {
    /// Completes a table that has no question from the `earlier` query of its name.
    pub(crate) fn inherit(&mut self, earlier: &Self) {
        if self.question.is_none() {
            self.question.clone_from(&earlier.question);
            self.context = self.context.or(earlier.context);
            self.yes.splice(..0, earlier.yes.iter().cloned());
            self.no.splice(..0, earlier.no.iter().cloned());
        }
    }

    /// The same query, showing the model nothing but the start of the text.
    pub(crate) fn for_value_alone(&self) -> Self {
        Self { context: Some(Shown::Value), ..self.clone() }
    }

    pub(crate) fn question(&self) -> &str {
        self.question.as_deref().unwrap_or_default().trim()
    }

    pub(super) fn shown(&self) -> Shown {
        self.context.unwrap_or_default()
    }

    /// What the model is shown of `subject`: the part of a prompt that follows the question.
    pub(crate) fn excerpt(&self, subject: &Subject<'_>) -> String {
        self.shown().excerpt(subject)
    }

    /// The same query with only its first `count` examples, and at least one of each answer.
    pub(crate) fn with_first_examples(mut self, count: usize) -> Self {
        self.yes.truncate(count.div_ceil(2).max(1));
        self.no.truncate((count / 2).max(1));
        self
    }

    /// What the model is shown of each example of `yes`, and of `no`.
    pub(super) fn example_excerpts(&self) -> Result<(Vec<String>, Vec<String>), String> {
        let excerpts = |examples: &[Example], list: &str| -> Result<Vec<String>, String> {
            let excerpt = |(number, example): (usize, &Example)| {
                let excerpt = example.excerpt(self.shown());
                let fits = |it: String| Prompt::new(self.question(), &it).map(|_| it);
                excerpt.and_then(fits).map_err(|why| format!("example {number} of `{list}`: {why}"))
            };
            (1..).zip(examples).map(excerpt).collect()
        };
        Ok((excerpts(&self.yes, "yes")?, excerpts(&self.no, "no")?))
    }

    /// Refuses a table from which no prompt or no threshold can be made.
    pub(crate) fn check(&self) -> Result<(), String> {
        if self.question().is_empty() {
            return Err("`llm` needs a question to be answered with yes or no".into());
        }
        if self.yes.is_empty() != self.no.is_empty() {
            return Err("give examples of both `yes` and `no`: the threshold lies between".into());
        }
        if self.yes.len() + self.no.len() > MAX_EXAMPLES {
            return Err(format!("it has over {MAX_EXAMPLES} examples: ten or twenty are enough"));
        }
        if let Some(index) = self.yes.iter().position(|example| self.no.contains(example)) {
            return Err(format!("example {} of `yes` is in `no` too: remove one", index + 1));
        }
        self.example_excerpts().map(drop)
    }
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(question: &str) -> Result<Self, String> {
        Ok(Self { question: Some(question.into()), ..Self::default() })
    }
}
