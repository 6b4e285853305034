//! What the engine knows of an oracle: it answers yes or no about a span, or it fails.

use std::error::Error;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Decides the refinements of a pattern. It must answer the same question the same way each time.
///
/// A closure from `(query, text)` to `bool` is an oracle that cannot fail.
pub trait Oracle {
    /// Says whether the question's query accepts its text.
    ///
    /// # Errors
    /// An error ends the search and reaches its caller. It never counts as a "no".
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError>;

    /// Says what the answers to `query` depend on, so that they are reused only where they hold.
    fn dependence(&self, query: &str) -> Dependence {
        let _ = query;
        Dependence::Text
    }
}

impl<F: Fn(&str, &[u8]) -> bool> Oracle for F {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        Ok(self(question.query(), question.text()))
    }
}

/// What an oracle's answer depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependence {
    /// The text alone: equal texts share an answer.
    Text,
    /// The text and the path: equal texts in one document share an answer.
    Path,
    /// The surroundings too: each span has its own answer.
    Surroundings,
}

/// A span that a refinement puts to its query.
#[derive(Clone)]
pub struct Question<'a> {
    pub(crate) query: &'a str,
    pub(crate) haystack: &'a [u8],
    pub(crate) span: Range<usize>,
    pub(crate) path: Option<&'a str>,
}

impl<'a> Question<'a> {
    /// The `q` of `(?&<q>…)`.
    pub fn query(&self) -> &'a str {
        self.query
    }

    /// The text in question.
    pub fn text(&self) -> &'a [u8] {
        &self.haystack[self.span.clone()]
    }

    /// All of the text that is being searched.
    pub fn haystack(&self) -> &'a [u8] {
        self.haystack
    }

    /// Where [`text`](Self::text) lies in [`haystack`](Self::haystack).
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line or lines that hold the text, without the last line break.
    pub fn line(&self) -> &'a [u8] {
        let (before, after) = (&self.haystack[..self.span.start], &self.haystack[self.span.end..]);
        let start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        let end = self.span.end + memchr::memchr(b'\n', after).unwrap_or(after.len());
        &self.haystack[start..end]
    }

    /// The document's path, in a scan.
    pub fn path(&self) -> Option<&'a str> {
        self.path
    }
}

/// Leaves the text out, since it may be a secret.
impl fmt::Debug for Question<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Question");
        fields.field("query", &self.query).field("span", &self.span).finish_non_exhaustive()
    }
}

/// Why an oracle could not answer. Its message is shown to users, so it should not quote the text.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct OracleError(Arc<dyn Error + Send + Sync>);

impl OracleError {
    /// Wraps a message or another error.
    pub fn new(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(cause.into().into())
    }
}
