//! What the model sees of a place. Each token costs time, so all but the text itself is bounded.

use std::ops::Range;

use bstr::ByteSlice;

use crate::context::structure::Statement;
use crate::oracle::model::quote;
use crate::oracle::{Reads, Subject};

/// How far a line, a sentence or the surroundings reach on each side of the text.
const LINE_BYTES_BEFORE: usize = 60;
const LINE_BYTES_FROM_TEXT: usize = 120;
const SIDE_BYTES: usize = 160;
pub(crate) const SURROUNDING_LINES: usize = 2;
/// How far a statement reaches on each side. The arguments of a long call need more than a sentence.
const STATEMENT_SIDE_BYTES: usize = 600;
const PATH_BYTES: usize = 80;
/// Enough to tell a password from a placeholder, and too little to argue with the model.
const VALUE_BYTES: usize = 24;

/// What the model sees of the place.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "Context")]
pub(super) enum Shown {
    /// The text alone.
    #[default]
    Text,
    /// The text and the line that holds it.
    Line,
    /// In place of the text, the innermost call that has it in an argument, or else its statement.
    Call,
    /// In place of the text, its whole statement, however many lines that has.
    Statement,
    /// In place of the text, its sentence, as far as that is on the same line.
    Sentence,
    /// The text, the file's path, and two lines on each side.
    Surroundings,
    /// The start of the text alone, for a secret that the answer may lower.
    #[serde(skip)]
    Value,
}

impl Shown {
    pub(super) fn reads(self) -> Reads {
        match self {
            Self::Text | Self::Value => Reads::Text,
            Self::Line | Self::Sentence => Reads::Lines,
            Self::Call | Self::Statement => Reads::Document,
            Self::Surroundings => Reads::Repository,
        }
    }

    /// The part of a prompt that follows the question.
    pub(super) fn excerpt(self, subject: &Subject<'_>) -> String {
        let question = &subject.question;
        let (haystack, span, text) = (question.haystack(), question.span(), question.text());
        match self {
            Self::Text => quote(text),
            Self::Value => quote(head(text, VALUE_BYTES)),
            Self::Line => {
                let before = last_lines(tail(&haystack[..span.start], LINE_BYTES_BEFORE), 1);
                let rest = first_lines(head(&haystack[span.start..], LINE_BYTES_FROM_TEXT), 1);
                let line = quote([before, rest].concat().trim_ascii());
                format!("Line that holds the text: {line}\nText: {}", quote(text))
            }
            Self::Call | Self::Statement => {
                quote(&on_one_line(&haystack[self.statement(subject).unwrap_or(span)]))
            }
            Self::Sentence => quote(haystack[sentence(haystack, span)].trim_ascii()),
            Self::Surroundings => {
                let (text, count) = (head(text, SIDE_BYTES), SURROUNDING_LINES + 1);
                let before = last_lines(tail(&haystack[..span.start], SIDE_BYTES), count);
                let after = first_lines(head(&haystack[span.end..], SIDE_BYTES), count);
                let around = [before, text, after].concat();
                let lines = around.lines().map(<[u8]>::trim_ascii).filter(|it| !it.is_empty());
                let path = quote(tail(subject.context.path().as_bytes(), PATH_BYTES));
                let (lines, text) = (quote(&bstr::join("\n", lines)), quote(text));
                format!("File: {path}\nLines: {lines}\nText: {text}")
            }
        }
    }

    /// How far [`Self::statement`] reaches on each side of the text.
    pub(super) fn statement_reach(self) -> usize {
        if matches!(self, Self::Call | Self::Statement) { STATEMENT_SIDE_BYTES } else { 0 }
    }

    /// The call or statement that is shown, if one is. Decoded text has no syntax, so its line serves.
    pub(super) fn statement(self, subject: &Subject<'_>) -> Option<Range<usize>> {
        let reach = Some(self.statement_reach()).filter(|reach| *reach > 0)?;
        let (haystack, span) = (subject.question.haystack(), subject.question.span());
        let whole = match subject.context.statement_at(span.start) {
            Some(Statement { call: Some(call), .. }) if self == Self::Call => call.span,
            Some(statement) => statement.span,
            None => line(haystack, &span, reach),
        };
        let start = whole.start.clamp(span.start.saturating_sub(reach), span.start);
        Some(start..whole.end.clamp(span.end, haystack.len().min(span.end + reach)))
    }
}

/// The span, with the rest of its line, up to `side` bytes each way.
fn line(haystack: &[u8], span: &Range<usize>, side: usize) -> Range<usize> {
    let before = last_lines(tail(&haystack[..span.start], side), 1);
    let after = first_lines(head(&haystack[span.end..], side), 1);
    span.start - before.len()..span.end + after.len()
}

fn sentence(haystack: &[u8], span: Range<usize>) -> Range<usize> {
    let line = line(haystack, &span, SIDE_BYTES);
    let follows_full_stop = |at: &usize| matches!(haystack[..=*at], [.., b'.' | b'!' | b'?', b' ']);
    let start = (line.start..span.start).rfind(follows_full_stop).unwrap_or(line.start);
    start..(span.end..line.end).find(follows_full_stop).unwrap_or(line.end)
}

/// Joins lines with single spaces, so that how a call is wrapped does not change its score.
fn on_one_line(text: &[u8]) -> Vec<u8> {
    let mut joined = Vec::new();
    for line in text.lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()) {
        if !matches!(joined.last(), None | Some(b'(' | b'[')) && !line.starts_with(b")") {
            joined.push(b' ');
        }
        joined.extend(line);
    }
    joined
}

fn first_lines(text: &[u8], count: usize) -> &[u8] {
    &text[..text.find_iter("\n").nth(count - 1).unwrap_or(text.len())]
}

fn last_lines(text: &[u8], count: usize) -> &[u8] {
    &text[text.rfind_iter("\n").nth(count - 1).map_or(0, |at| at + 1)..]
}

fn head(text: &[u8], most: usize) -> &[u8] {
    &text[..text.len().min(most)]
}

fn tail(text: &[u8], most: usize) -> &[u8] {
    &text[text.len().saturating_sub(most)..]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Context;
    use crate::engine::Question;

    fn excerpt(shown: Shown, path: &str, haystack: &str, text: &str) -> String {
        let start = haystack.find(text).unwrap();
        let (haystack, span) = (haystack.as_bytes(), start..start + text.len());
        let question = Question { query: "q", haystack, span, path: Some(path) };
        let context = &Context::at(path, haystack, None);
        shown.excerpt(&Subject { question, context, declaration: None })
    }

    #[test]
    fn a_call_of_several_lines_is_shown_whole_whichever_part_matched() {
        let code =
            "def f():\n    log.info(\n        'to %s :)',\n        name(user)\n    )\n    g()\n";
        for text in ["log.info", "log.info(", "info", "to %s"] {
            let shown = excerpt(Shown::Statement, "a.py", code, text);
            assert_eq!(shown, r#""log.info('to %s :)', name(user))""#, "{text}");
        }
    }

    #[test]
    fn a_call_is_the_innermost_one() {
        let code = "const sent = retry(3, send(\n  user.email\n));";
        assert_eq!(excerpt(Shown::Call, "a.js", code, "email"), r#""send(user.email)""#);
    }

    #[test]
    fn a_sentence_ends_at_a_full_stop_or_with_its_line() {
        let prose = "Above\nOpen a.txt. Type the word v1.2 there! Then go on\nBelow";
        assert_eq!(
            excerpt(Shown::Sentence, "a.md", prose, "word"),
            r#""Type the word v1.2 there!""#
        );
        assert_eq!(excerpt(Shown::Sentence, "a.md", prose, "go"), r#""Then go on""#);
    }

    #[test]
    fn the_surroundings_are_the_path_and_two_lines_on_each_side() {
        assert_eq!(
            excerpt(Shown::Surroundings, "src/a.py", "1\n2\n  3\n  tmp = 4\n5\n6\n7", "tmp"),
            "File: \"src/a.py\"\nLines: \"2\\n3\\ntmp = 4\\n5\\n6\"\nText: \"tmp\""
        );
    }

    #[test]
    fn a_long_line_does_not_make_a_long_prompt() {
        let line = format!("f({0}, middle, {0})", "x".repeat(100_000));
        for shown in [Shown::Line, Shown::Statement, Shown::Sentence, Shown::Surroundings] {
            let excerpt = excerpt(shown, "a.js", &line, "middle");
            assert!(excerpt.contains("middle") && excerpt.len() < 1300, "{shown:?}");
        }
    }
}
