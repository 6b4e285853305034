//! The pattern language: the `regex` crate's, plus `(?&<q>r)`, `(?&!<q>r)` and `(?<at>r)`.
//!
//! regex-syntax does all the lexing. It stops at each `(?&`, which is then rewritten to a capture
//! group, so a `(?&` inside a class, an escape or a comment is never taken for a refinement.
//!
//! The build script includes this file, so it imports nothing from the crate.

use std::ops::Range;

use regex_syntax::ast::{self, ErrorKind};
use regex_syntax::hir::{self, Hir, HirKind, Look};

pub(crate) const MAX_PATTERN_BYTES: usize = 64 << 10;
pub(crate) const MAX_NESTING: u32 = 250;
pub(crate) const MAX_REFINEMENTS: usize = 256;

/// Starts the name of a group that stands for a refinement; its number follows.
const GROUP_PREFIX: &str = "semre.";

/// A pattern that does not parse, or is too large.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}{}", .column.map(|column| format!(", at column {column} of the pattern")).unwrap_or_default())]
pub struct PatternError {
    message: String,
    column: Option<usize>,
}

impl PatternError {
    pub(crate) fn too_large(message: impl ToString) -> Self {
        Self { message: format!("the pattern is too large: {}", message.to_string()), column: None }
    }

    /// Where the fault lies, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.column
    }
}

/// What a capture group stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Blank,
    At,
    /// `query` indexes [`Pattern::queries`].
    Refinement {
        query: usize,
        negated: bool,
    },
}

/// How a pattern uses one of its queries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QueryUse {
    /// Whether it has `(?&<q>…)` anywhere.
    pub is_positive: bool,
    /// Whether it has `(?&!<q>…)` anywhere.
    pub is_negated: bool,
    /// Whether no text can match without a yes from the query.
    pub is_required: bool,
    /// Whether that yes must be for all of the text, as in `^(?&<q>…)$`.
    pub is_for_whole_text: bool,
}

/// A parsed SemRE. Read as a plain regex, `hir` is its skeleton.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub hir: Hir,
    /// Its text as a plain regex, in which each refinement is a capture group.
    #[allow(dead_code, reason = "the build script reads it")]
    pub plain: String,
    /// By capture index.
    pub labels: Vec<Label>,
    /// The distinct queries, in order of first mention.
    pub queries: Vec<String>,
}

impl Pattern {
    pub(crate) fn parse(source: &str, case_insensitive: bool) -> Result<Self, PatternError> {
        if source.len() > MAX_PATTERN_BYTES {
            return Err(PatternError::too_large(format!("over {MAX_PATTERN_BYTES} bytes")));
        }
        let mut draft = Draft { source, text: source.to_owned(), groups: vec![], queries: vec![] };
        let ast = loop {
            match ast::parse::ParserBuilder::new()
                .nest_limit(MAX_NESTING)
                .build()
                .parse(&draft.text)
            {
                Ok(ast) => break ast,
                Err(error) => draft.mend(&error)?,
            }
        };
        let hir = hir::translate::TranslatorBuilder::new()
            .utf8(false)
            .case_insensitive(case_insensitive)
            .build()
            .translate(&draft.text, &ast)
            .map_err(|error| draft.error(error.span().start.offset, error.kind()))?;
        let mut labels = Vec::new();
        draft.collect_labels(&hir, &mut labels);
        Ok(Self { hir, plain: draft.text, labels, queries: draft.queries })
    }

    /// A pattern from the parts that [`Self::parse`] once gave. That parses a pattern again for each
    /// of its refinements, which a hook has no time for.
    pub(crate) fn from_parts(
        plain: &str,
        labels: &[Label],
        queries: &[&str],
    ) -> Result<Self, String> {
        let mut parser =
            regex_syntax::ParserBuilder::new().nest_limit(MAX_NESTING).utf8(false).build();
        Ok(Self {
            hir: parser.parse(plain).map_err(|error| error.to_string())?,
            plain: plain.to_owned(),
            labels: labels.to_vec(),
            queries: queries.iter().map(|&query| query.to_owned()).collect(),
        })
    }

    pub(crate) fn label(&self, capture_index: usize) -> Label {
        self.labels.get(capture_index).copied().unwrap_or(Label::Blank)
    }

    /// How it uses each of its [`Self::queries`].
    pub(crate) fn uses(&self) -> Vec<QueryUse> {
        let usage = |query: usize| {
            let [yes, no] = [false, true].map(|negated| Label::Refinement { query, negated });
            QueryUse {
                is_positive: self.labels.contains(&yes),
                is_negated: self.labels.contains(&no),
                is_for_whole_text: self.anchored_group() == Some(yes),
                is_required: self.always_passes(&self.hir, yes),
            }
        };
        (0..self.queries.len()).map(usage).collect()
    }

    /// The label of the group that is the whole pattern, but for a `^` before it and a `$` after it.
    fn anchored_group(&self) -> Option<Label> {
        let HirKind::Concat(parts) = self.hir.kind() else { return None };
        match parts.iter().map(Hir::kind).collect::<Vec<_>>()[..] {
            [HirKind::Look(Look::Start), HirKind::Capture(group), HirKind::Look(Look::End)] => {
                Some(self.label(group.index as usize))
            }
            _ => None,
        }
    }

    /// Whether every match of `hir` passes through a group with this label.
    fn always_passes(&self, hir: &Hir, label: Label) -> bool {
        let mut subs = hir.kind().subs().iter();
        match hir.kind() {
            HirKind::Capture(capture) if self.label(capture.index as usize) == label => true,
            HirKind::Repetition(repetition) if repetition.min == 0 => false,
            HirKind::Alternation(_) => subs.all(|sub| self.always_passes(sub, label)),
            _ => subs.any(|sub| self.always_passes(sub, label)),
        }
    }

    /// Whether the skeleton alone gives the answer.
    pub(crate) fn is_plain(&self) -> bool {
        self.labels.iter().all(|label| *label == Label::Blank)
    }
}

/// A pattern on its way to plain regex syntax.
struct Draft<'a> {
    source: &'a str,
    text: String,
    groups: Vec<Rewritten>,
    queries: Vec<String>,
}

struct Rewritten {
    label: Label,
    /// Where the group's opening stands in the draft.
    opening: Range<usize>,
    /// The length of the opening that it replaced.
    source_length: usize,
}

impl Draft<'_> {
    /// Rewrites what the parser stopped at, if it is our syntax.
    fn mend(&mut self, error: &ast::Error) -> Result<(), PatternError> {
        let Range { start, end } = error.span().start.offset..error.span().end.offset;
        let (before, found) = (&self.text[..start], &self.text[start..end]);
        let (opening, label) = match error.kind() {
            ErrorKind::FlagUnrecognized if found == "&" && before.ends_with("(?") => {
                self.refinement(start)?
            }
            // Each alternative may have its own `at`, though a regex's names are unique.
            ErrorKind::GroupNameDuplicate { .. } if found == "at" => {
                (before.rfind('(').unwrap_or(0)..end + 1, Label::At)
            }
            kind => return Err(self.error(start, kind)),
        };
        if self.groups.len() == MAX_REFINEMENTS {
            return Err(self.error(start, format!("more than {MAX_REFINEMENTS} refinements")));
        }
        let group = format!("(?<{GROUP_PREFIX}{}>", self.groups.len());
        self.text.replace_range(opening.clone(), &group);
        let rewritten = opening.start..opening.start + group.len();
        self.groups.push(Rewritten { label, opening: rewritten, source_length: opening.len() });
        Ok(())
    }

    /// Reads the `(?&<q>` or `(?&!<q>` whose `&` is at `ampersand`.
    fn refinement(&mut self, ampersand: usize) -> Result<(Range<usize>, Label), PatternError> {
        let negated = self.text[ampersand + 1..].starts_with('!');
        let bracket = ampersand + 1 + usize::from(negated);
        let Some(rest) = self.text[bracket..].strip_prefix('<') else {
            return Err(self.error(bracket, "expected `<`: a refinement is written `(?&<query>…)`"));
        };
        let name = rest.split(|c| !is_name_character(c)).next().unwrap_or_default();
        let close = bracket + 1 + name.len();
        if name.is_empty() || !self.text[close..].starts_with('>') {
            let expected = "expected a query's name (letters, digits, `_`, `-`, `.`), then `>`";
            return Err(self.error(close, expected));
        }
        let query = self.queries.iter().position(|known| known == name).unwrap_or_else(|| {
            self.queries.push(name.to_owned());
            self.queries.len() - 1
        });
        Ok((ampersand - 2..close + 1, Label::Refinement { query, negated }))
    }

    /// An error at `offset` of the draft, told by its column in the source.
    fn error(&self, mut offset: usize, message: impl ToString) -> PatternError {
        for Rewritten { opening, source_length, .. } in self.groups.iter().rev() {
            if offset >= opening.end {
                offset = offset - opening.len() + source_length;
            } else {
                offset = offset.min(opening.start);
            }
        }
        let column = self.source.char_indices().take_while(|(at, _)| *at < offset).count() + 1;
        PatternError { message: message.to_string(), column: Some(column) }
    }

    fn collect_labels(&self, hir: &Hir, labels: &mut Vec<Label>) {
        if let HirKind::Capture(capture) = hir.kind() {
            let index = capture.index as usize;
            labels.resize(labels.len().max(index + 1), Label::Blank);
            labels[index] =
                capture.name.as_deref().and_then(|name| self.label(name)).unwrap_or(Label::Blank);
        }
        for sub in hir.kind().subs() {
            self.collect_labels(sub, labels);
        }
    }

    fn label(&self, group_name: &str) -> Option<Label> {
        if group_name == "at" {
            return Some(Label::At);
        }
        let number: usize = group_name.strip_prefix(GROUP_PREFIX)?.parse().ok()?;
        self.groups.get(number).map(|group| group.label)
    }
}

/// Whether a query's name may hold `c`.
pub(crate) fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.')
}
