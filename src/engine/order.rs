//! The order of questions where any match will do.
//!
//! A search for spans must ask in the pattern's order of preference. That serves a refinement of one
//! token well, as the longest comes first. One such as `(?&<q>.+)` also admits every fragment of every
//! word, and oracles seldom accept those. So a test of membership first tries the spans that are made
//! of whole words, from the left and the shortest first, and then all spans. Answers carry over, so a
//! text with no match costs the same questions in either order.

use regex_automata::util::look::{Look, LookMatcher};
use regex_automata::util::primitives::StateID;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::syntax::{Label, Pattern};

/// The spans that an evaluation may ask about. Any other counts as refused, negated or not.
#[derive(Clone, Copy)]
pub(super) enum Spans {
    All,
    WholeWords,
}

impl Spans {
    /// Whether a span may open, or else close, at `at`.
    pub(super) fn allow(self, opens: bool, haystack: &[u8], at: usize) -> bool {
        let edge = if opens { Look::WordStartUnicode } else { Look::WordEndUnicode };
        matches!(self, Self::All) || LookMatcher::new().matches(edge, haystack, at)
    }

    /// The two ways on from a fork, the one to try first in front. The way out of a repetition is
    /// compiled after its body, so the later state makes it lazy.
    pub(super) fn rank(self, preferred: StateID, other: StateID) -> (StateID, StateID) {
        match self {
            Self::All => (preferred, other),
            Self::WholeWords => (preferred.max(other), preferred.min(other)),
        }
    }
}

/// Whether a refinement repeats a class that has both letters and spaces.
pub(super) fn refines_free_text(pattern: &Pattern) -> bool {
    has_part(&pattern.hir, &|hir| match hir.kind() {
        HirKind::Capture(capture) => {
            matches!(pattern.label(capture.index as usize), Label::Refinement { .. })
                && has_part(&capture.sub, &is_free_text)
        }
        _ => false,
    })
}

fn has_part(hir: &Hir, test: &dyn Fn(&Hir) -> bool) -> bool {
    test(hir) || hir.kind().subs().iter().any(|sub| has_part(sub, test))
}

fn is_free_text(hir: &Hir) -> bool {
    let HirKind::Repetition(repetition) = hir.kind() else { return false };
    let HirKind::Class(class) = repetition.sub.kind() else { return false };
    let has = |byte: u8| match class {
        Class::Bytes(set) => set.iter().any(|it| (it.start()..=it.end()).contains(&byte)),
        Class::Unicode(set) => {
            set.iter().any(|it| (it.start()..=it.end()).contains(&char::from(byte)))
        }
    };
    repetition.max != Some(1) && has(b' ') && (has(b'a') || has(b'A'))
}
