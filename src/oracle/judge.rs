//! A judge is an oracle that also says how sure it is, and why.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::traces::{Answers, Traces};
use crate::context::{Context, Repository};
use crate::engine::{OracleError, Question};

/// Answers one query, for all threads.
pub(crate) trait Judge: Send + Sync {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError>;

    /// A shortcut for rules with no literals: offsets in `text`, in order, one of which lies on the line
    /// of each span that it would accept. None if it cannot tell them quickly. Under a change, it is
    /// asked only about the lines that the change leaves alone.
    fn places(&self, _text: &[u8], _: &Context<'_>) -> Option<Vec<usize>> {
        None
    }

    /// How to find the places where the change under scan may turn its answer into one of `wanted`,
    /// without editing them. None where there can be no such place.
    fn traces(&self, _: &Repository<'_>, _wanted: Answers) -> Option<Arc<dyn Traces>> {
        None
    }

    /// Why it can say neither yes nor no in this document, if that is so. Asked before the first question.
    fn obstacle(&self, _: &Context<'_>) -> Option<Obstacle> {
        None
    }

    /// After a failure, what its program wrote to standard error. That may hold secrets.
    fn error_output(&self) -> Option<String> {
        None
    }

    /// For a text that it refused, the most similar text that it would accept.
    fn closest(&self, _: &Subject<'_>) -> Option<String> {
        None
    }
}

/// Why a judge cannot answer. The scan says it once, however many questions there would have been.
#[derive(Clone)]
pub(crate) enum Obstacle {
    /// The query does not apply to this file, which is left unjudged.
    ThisFile(String),
    /// The query's settings do not fit the repository, which makes the scan incomplete.
    EveryFile(String),
}

/// A question, with all that the scan knows of its place.
pub(crate) struct Subject<'a> {
    /// Its haystack is the document, or an excerpt of it: UTF-8 but for stray bytes, with `\n` for line breaks.
    pub question: Question<'a>,
    pub context: &'a Context<'a>,
    /// The declaration that the rule looks within, as an index into the context's outline.
    pub declaration: Option<usize>,
}

/// How sure a "yes" is. It caps the finding's level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// A note at most.
    Doubtful,
    /// A warning at most.
    Likely,
    /// The rule's own level.
    #[default]
    Sure,
}

/// A "yes" that rests on a guess, and that a language model could overturn or make surer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Doubt {
    /// The `llm` query to ask. A "yes" to it means that the finding is right.
    pub query: Cow<'static, str>,
    /// The judge's own chance that the finding is worth stopping a commit for.
    pub chance: f32,
    /// What the model would be shown, where the judge is that query's own, in a dry run. It may
    /// quote a secret.
    pub excerpt: Option<String>,
}

/// A judge's answer. No field quotes a secret.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Verdict {
    pub accepted: bool,
    pub certainty: Certainty,
    /// Set where the model, under `--llm`, may change the finding's level.
    pub doubt: Option<Doubt>,
    pub reason: Option<Cow<'static, str>>,
    pub probability: Option<f32>,
    /// When the credential expires, in seconds since 1970. The finding is a note in any later commit.
    pub expires: Option<i64>,
    /// Who decided, where it was not the query's own kind.
    pub decided_by: Option<Cow<'static, str>>,
    /// Set where the answer is about the whole statement around the span.
    pub statement: Option<Range<usize>>,
    /// Text to put in the span's place.
    pub replacement: Option<String>,
    /// Whether `--fix` may apply the replacement unseen.
    pub safe_to_apply: bool,
    /// Whether many such answers, with one reason or in one file, are likely to have one cause.
    pub may_share_cause: bool,
    /// Whether the change under scan caused this answer, on a line that it did not edit.
    pub is_due_to_change: bool,
    /// Labelled texts for `semre explain`, such as a model's prompt. Unlike the other fields, they
    /// may quote a secret, which must be hidden before they are shown.
    pub details: Vec<(&'static str, String)>,
}

impl Verdict {
    pub(crate) fn yes(certainty: Certainty, reason: impl Into<Cow<'static, str>>) -> Self {
        Self { accepted: true, certainty, reason: Some(reason.into()), ..Self::default() }
    }

    /// A refusal, with the reason that `semre explain` gives for it.
    pub(crate) fn no(reason: impl Into<Cow<'static, str>>) -> Self {
        Self { reason: Some(reason.into()), ..Self::default() }
    }

    /// Marks a "yes" that rests on a guess, so that under `--llm` a model may change its level.
    ///
    /// `query` names the `llm` query to ask, to which "yes" means that the finding is right. `chance`
    /// is how often findings like this one are worth stopping a commit for.
    pub(crate) fn with_doubt(self, query: &'static str, chance: f32) -> Self {
        Self { doubt: Some(Doubt { query: query.into(), chance, excerpt: None }), ..self }
    }

    /// Makes it a note, unless it is one already.
    pub(crate) fn lower(&mut self, why: &str) {
        if self.certainty == Certainty::Sure {
            (self.certainty, self.doubt) = (Certainty::Doubtful, None);
            self.reason = self.reason.take().map(|reason| format!("{reason}, but {why}").into());
        }
    }
}

impl From<bool> for Verdict {
    fn from(accepted: bool) -> Self {
        Self { accepted, ..Self::default() }
    }
}
