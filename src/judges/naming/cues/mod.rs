//! A shortcut that spares most files from being parsed.
//!
//! A *cue* is a word that may be a declared name and may deserve a warning. A scan that shows no
//! notes parses only the files that have one. So every name that a judge could warn of must be a
//! cue. A cue that turns out to be no such name only costs time.

mod declarations;
mod tokens;

use std::ops::Range;
use std::sync::OnceLock;

use super::conventions::Conventions;
use super::site::{why_informal, why_unjudged};
use crate::context::Context;
use crate::context::structure::code::NodeKind;
pub(super) use tokens::Token;
use tokens::Tokens;

/// The spans of the cues, in order, or none if they cannot be told. Only words that may be declared
/// as one of `kinds` count, and only those that touch the sorted spans of `focus`.
///
/// `is_suspect` is a quick first test of each word, and `may_warn` a closer one of the few that pass.
pub(super) fn find(
    context: &Context<'_>,
    kinds: &[NodeKind],
    focus: Option<&[Range<usize>]>,
    is_suspect: impl Fn(Token<'_>) -> bool,
    may_warn: impl Fn(Token<'_>, NodeKind, &Conventions) -> bool,
) -> Option<Vec<Range<usize>>> {
    let Some(language) = context.language() else { return Some(Vec::new()) };
    if why_informal(context).is_some() || why_unjudged(context).is_some() {
        return Some(Vec::new());
    }
    let (conventions, may_declare) = (Conventions::of(language)?, declarations::of(language)?);
    let read = || Some(Tokens::new(context.code_only(0..context.whole_text()?.len())?, language));
    let known = context.memory::<OnceLock<Option<Tokens>>>();
    let tokens = known.get_or_init(read).as_ref()?;
    let is_in_focus = |word: &Token<'_>| {
        focus.is_none_or(|spans| {
            let next = spans.get(spans.partition_point(|it| it.end < word.span().start));
            next.is_some_and(|it| it.start <= word.span().end)
        })
    };
    let is_cue = |word: &Token<'_>| {
        // Where brackets do not pair up, the tokens around a word cannot be trusted.
        let is_possible = |kind| !tokens.are_balanced || may_declare(*word, kind);
        kinds.iter().any(|kind| is_possible(*kind) && may_warn(*word, *kind, conventions))
    };
    let words = tokens.words().filter(is_in_focus).filter(|word| is_suspect(*word));
    Some(words.filter(is_cue).map(Token::span).collect())
}

#[cfg(test)]
mod tests;
