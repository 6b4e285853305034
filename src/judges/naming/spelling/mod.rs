//! The `spelling` judge: does a name, or any other text, hold a misspelt word?

mod dictionary;
mod exceptions;
mod origin;

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use super::site::{self, NameSite, with_second_opinion};
use super::words::is_in_identifier;
use super::{cues, imposed};
use crate::context::structure::code::NodeKind;
use crate::context::{Context, words};
use crate::engine::OracleError;
use crate::oracle::{Certainty, Judge, QueryKind, Reads, Setup, Subject, Verdict};
use dictionary::Misspelling;

/// Accepts text with a commonly misspelt word, unless the project's typos or codespell settings allow it.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// Words to take as spelt right, in any letter case.
    #[serde(default)]
    allow: Vec<String>,
}

/// Reads the argument of `spelling` or `spelling:WORD,WORD`.
impl FromStr for Settings {
    type Err = String;

    fn from_str(allowed: &str) -> Result<Self, String> {
        Ok(Self { allow: allowed.split_terminator(',').map(str::to_owned).collect() })
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let is_word =
            |it: &&String| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_alphabetic());
        match self.allow.iter().find(|it| !is_word(it)) {
            Some(other) => Err(OracleError::new(format!(
                "`allow` takes single words, and {other:?} is not one"
            ))),
            None => Ok(Arc::new(self.clone())),
        }
    }

    fn reads(&self) -> Reads {
        Reads::Repository
    }

    fn has_cues(&self) -> bool {
        true
    }

    fn cues(
        &self,
        context: &Context<'_>,
        kinds: &[NodeKind],
        focus: Option<&[Range<usize>]>,
    ) -> Option<Vec<Range<usize>>> {
        let is_slip = |word: &[u8]| Misspelling::of(word).is_some_and(|it| it.doubt().is_none());
        cues::find(context, kinds, focus, |name| words(name.text()).any(is_slip), |_, _, _| true)
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let (text, context) = (subject.question.text(), subject.context);
        let mut typos = find_typos(text);
        if typos.is_empty() {
            return Ok(Verdict::no("it has no word that is known to be misspelt"));
        }
        if let Some(why) = subject.declaration.and_then(|_| site::why_unjudged(context)) {
            return Ok(Verdict::no(why));
        }
        let site = NameSite::of(subject);
        // Where the text is a part of the document, and was not decoded from it.
        let offset = context.whole_text().and_then(|all| all.element_offset(text.first()?));
        typos.retain(|typo| {
            let (word, name) = (
                String::from_utf8_lossy(&text[typo.span.clone()]),
                identifier_around(text, &typo.span),
            );
            let at = offset.map(|offset| offset + typo.span.start);
            !self.allow.iter().any(|it| it.eq_ignore_ascii_case(&word))
                && !exceptions::accepts(context, &word, &String::from_utf8_lossy(name), at)
        });
        if typos.is_empty() {
            return Ok(Verdict::no("the project's settings allow the spelling"));
        }
        if site.as_ref().is_some_and(imposed::is_certain) {
            return Ok(Verdict::no(imposed::REFUSAL));
        }
        let doubt = |Typo { misspelling, .. }: &Typo| {
            misspelling.doubt().or_else(|| origin::doubt(site.as_ref()?, &misspelling.word))
        };
        let worst =
            typos.iter().map(|typo| (doubt(typo), typo)).min_by_key(|(doubt, _)| doubt.is_some());
        let Some((doubt, Typo { misspelling, .. })) = worst else { return Ok(false.into()) };
        let reason =
            format!("`{}` is a misspelling of `{}`", misspelling.word, misspelling.correction());
        let mut verdict = Verdict {
            replacement: corrected(text, &typos),
            ..Verdict::yes(Certainty::Sure, reason)
        };
        doubt.inspect(|why| verdict.lower(why));
        Ok(with_second_opinion(verdict, "name-has-typo"))
    }
}

/// A misspelt word, and its place in the text that is asked about.
struct Typo {
    span: Range<usize>,
    misspelling: Misspelling,
}

fn find_typos(text: &[u8]) -> Vec<Typo> {
    let typo = |word: &[u8]| {
        let start = text.element_offset(word.first()?)?;
        let span = start..start + word.len();
        // The `doesn` of "doesn't" is no word.
        let is_contraction = text[span.end..].starts_with(b"'t");
        Misspelling::of(word)
            .filter(|_| !is_contraction)
            .map(|misspelling| Typo { span, misspelling })
    };
    words(text).filter_map(typo).collect()
}

fn identifier_around<'a>(text: &'a [u8], word: &Range<usize>) -> &'a [u8] {
    let before = text[..word.start]
        .iter()
        .rev()
        .take(site::MAX_BYTES_AROUND)
        .take_while(|it| is_in_identifier(it))
        .count();
    let after = text[word.end..]
        .iter()
        .take(site::MAX_BYTES_AROUND)
        .take_while(|it| is_in_identifier(it))
        .count();
    &text[word.start - before..word.end + after]
}

/// The text with each typo corrected in its own letter case, unless one could be several words.
fn corrected(text: &[u8], typos: &[Typo]) -> Option<String> {
    let (text, mut corrected, mut done) = (str::from_utf8(text).ok()?, String::new(), 0);
    for Typo { span, misspelling } in typos {
        let (word, right) = (text.get(span.clone())?, misspelling.correction());
        if !misspelling.has_one_correction() || !right.bytes().all(|it| it.is_ascii_alphabetic()) {
            return None;
        }
        corrected += text.get(done..span.start)?;
        corrected +=
            &match (word.starts_with(char::is_uppercase), word.ends_with(char::is_uppercase)) {
                (true, true) => right.to_uppercase(),
                (true, false) => heck::AsPascalCase(right).to_string(),
                _ => right.to_owned(),
            };
        done = span.end;
    }
    Some(corrected + text.get(done..)?)
}
