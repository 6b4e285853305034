//! A match of a rule, before it becomes a finding.

use std::ops::Range;

use crate::finding::{Level, OpenCase, Raw};
use crate::oracle::{Certainty, Verdict};
use crate::rules::Rule;

pub(super) struct Hit {
    pub rule: usize,
    /// The span to point at.
    pub at: Range<usize>,
    pub level: Level,
    /// Whether its rule looks for secrets.
    pub is_secret: bool,
    pub verdict: Verdict,
    /// A text that a negated query would have accepted, and that is like the one it refused.
    pub closest: Option<String>,
    /// Present where the match lies under an encoding.
    pub decoded: Option<Decoded>,
    /// What the model would be shown, where there is one and the verdict has a doubt.
    pub case: Option<Box<OpenCase>>,
}

pub(super) struct Decoded {
    /// The text that matched.
    pub text: Vec<u8>,
    /// All of the encoded text in the document.
    pub within: Range<usize>,
}

/// The hit that is reported for a place, where several rules may have matched.
pub(super) struct Winner<'a> {
    pub hit: &'a Hit,
    /// The hits that overlap it, and are not reported.
    pub rivals: Vec<&'a Hit>,
    /// The line of the inline marker that silences it.
    pub marker_line: Option<usize>,
}

impl Hit {
    /// The rule's level, lowered as far as the judge is unsure.
    pub(super) fn level_of(rule: &Rule, verdict: &Verdict) -> Level {
        rule.level().min(match verdict.certainty {
            Certainty::Doubtful => Level::Note,
            Certainty::Likely => Level::Warning,
            Certainty::Sure => Level::Error,
        })
    }

    /// The text that matched, after any decoding. `text` is the document's.
    pub(super) fn value<'a>(&'a self, text: &'a [u8]) -> &'a [u8] {
        self.decoded.as_ref().map_or(&text[self.at.clone()], |decoded| &decoded.text)
    }

    pub(super) fn raw(&self, text: &[u8]) -> Raw {
        Raw::new(self.value(text), self.is_secret)
    }

    /// The span of the document that it rests on: for a decoded match, all of the encoded text.
    pub(super) fn source(&self) -> Range<usize> {
        self.decoded.as_ref().map_or(&self.at, |decoded| &decoded.within).clone()
    }
}
