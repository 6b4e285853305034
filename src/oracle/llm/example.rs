//! The examples of an `llm` query.

use super::shown::Shown;
use crate::context::Context;
use crate::engine::Question;
use crate::oracle::Subject;

/// A text whose answer is known.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, schemars::JsonSchema)]
#[serde(untagged, expecting = "an example is a string, or a table of `text` with `in` or `path`")]
#[schemars(rename = "ModelExample")]
pub(super) enum Example {
    Text(String),
    InContext(ExampleInContext),
}

/// An example for a query that shows the model more than the text.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ExampleInContext {
    /// The text that the question is about.
    text: String,
    /// The line or lines that hold the text.
    #[serde(rename = "in")]
    lines: Option<String>,
    /// The file's path.
    #[serde(default)]
    path: String,
}

impl Example {
    pub(super) fn text(&self) -> &str {
        match self {
            Self::Text(text) | Self::InContext(ExampleInContext { text, .. }) => text,
        }
    }

    /// What the model would be shown if a scan met this example.
    pub(super) fn excerpt(&self, shown: Shown) -> Result<String, String> {
        let text = self.text();
        let (lines, path) = match self {
            Self::Text(_) => (text, ""),
            Self::InContext(example) => (example.lines.as_deref().unwrap_or(text), &*example.path),
        };
        if text.trim().is_empty() {
            return Err("it is empty".into());
        }
        let start = lines.find(text).ok_or("its `in` does not hold its `text`")?;
        let (haystack, span) = (lines.as_bytes(), start..start + text.len());
        let question = Question { query: "", haystack, span, path: Some(path) };
        let context = &Context::at(path, haystack, None);
        Ok(shown.excerpt(&Subject { question, context, declaration: None }))
    }
}
