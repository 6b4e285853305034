//! What a kind of query declares about itself, and how it makes its judge.

use std::ops::Range;
use std::sync::Arc;

use super::trust::asked_in;
use super::{Judge, Setup};
use crate::context::Context;
use crate::context::structure::code::NodeKind;
use crate::engine::{Dependence, OracleError};

/// How much a judge reads. What is cached, which shortcuts hold and what a scan loads all follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reads {
    /// The span's text alone.
    Text,
    /// The file's path, the span's lines and the line above.
    Lines,
    /// More, through the [`Context`]. In a file of data or markup, that is any part. In other files it
    /// is the [nearby lines](Self::NEARBY_LINES), whether the file seems vendored, and whether the span
    /// is in a comment or a string.
    Document,
    /// Any part of the document, and the other files of its state.
    Repository,
    /// The same, and it cannot answer without those files. A change to them can give it findings in
    /// files that the change does not touch.
    References,
    /// All that, and what became of the paths that are gone.
    History,
}

impl Reads {
    /// How many lines above and below a span count as near it.
    pub(crate) const NEARBY_LINES: usize = 6;

    /// Where the engine may use an answer again.
    pub(crate) fn dependence(self) -> Dependence {
        if self == Self::Text { Dependence::Text } else { Dependence::Surroundings }
    }
}

/// The settings of one `[queries.NAME]` table.
pub(crate) trait QueryKind {
    /// Makes the judge. It refuses what `setup` does not trust, and starts no process and no
    /// connection until the first question.
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError>;

    fn reads(&self) -> Reads {
        Reads::Text
    }

    /// How far beyond its span a [`Verdict::statement`](super::Verdict::statement) may reach, in bytes.
    fn statement_reach(&self) -> usize {
        0
    }

    /// Whether what it accepts is a secret, which reports hide.
    fn finds_secrets(&self) -> bool {
        false
    }

    /// Whether what it accepts has a fixed format, so that a secret ends where the match does.
    fn knows_format(&self) -> bool {
        false
    }

    /// The program and arguments that it runs, if it runs any.
    fn command(&self) -> &[String] {
        &[]
    }

    /// What it does that a stranger's config may not, as in "run the command `x`". `untrusted` is the
    /// setup of a config that is not trusted.
    fn needs_trust_to(&self, untrusted: &Setup) -> Option<String> {
        asked_in(&self.build(untrusted).err()?)
    }

    /// Whether it asks a command, a server or a model, which only a selected rule may do.
    fn asks_outside(&self) -> bool {
        self.needs_model()
    }

    /// Whether it can answer only under `--llm`.
    fn needs_model(&self) -> bool {
        false
    }

    /// Why it accepts nothing in this file, if it does not. The scan tells the user.
    fn leaves_unjudged(&self, _: &Context<'_>) -> Option<String> {
        None
    }

    /// Whether it gives [`Self::cues`].
    fn has_cues(&self) -> bool {
        false
    }

    /// A shortcut for rules that ask it about whole declared names: the only places at which a name
    /// that is declared as one of `kinds` can be more than a note, if it can tell them without
    /// parsing. Those that touch none of the sorted spans of `focus` may be left out.
    fn cues(
        &self,
        _: &Context<'_>,
        _kinds: &[NodeKind],
        _focus: Option<&[Range<usize>]>,
    ) -> Option<Vec<Range<usize>>> {
        None
    }
}
