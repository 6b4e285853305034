//! The text around a reference. Each question reads a bounded stretch, so that a document of many
//! references costs no more for each.

use std::ops::Range;

use bstr::ByteSlice;

use crate::context::Context;
use crate::context::file::Content;
use crate::context::path::name;
use crate::context::structure::{LiteralStyle, MarkdownKind, SyntaxKind};

/// How much of a line is read on each side of a reference, in bytes.
const LINE_REACH: usize = 240;
/// How much of a document is read on each side.
const DOCUMENT_REACH: usize = 32 << 10;
/// How many other places with the same text are read on each side.
const MENTIONS: usize = 8;

/// A span of a document.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub context: &'a Context<'a>,
    pub text: &'a [u8],
    pub span: Range<usize>,
}

impl<'a> Place<'a> {
    pub(super) fn path(&self) -> &'a str {
        self.context.path()
    }

    pub(super) fn written(&self) -> &'a [u8] {
        &self.text[self.span.clone()]
    }

    fn earlier(&self, reach: usize) -> &'a [u8] {
        &self.text[self.span.start.saturating_sub(reach)..self.span.start]
    }

    fn later(&self, reach: usize) -> &'a [u8] {
        let rest = &self.text[self.span.end..];
        rest.get(..reach).unwrap_or(rest)
    }

    /// The line up to the span.
    pub(super) fn before(&self) -> &'a [u8] {
        let text = self.earlier(LINE_REACH);
        &text[text.rfind_byte(b'\n').map_or(0, |at| at + 1)..]
    }

    /// The line from the span.
    pub(super) fn after(&self) -> &'a [u8] {
        self.later(LINE_REACH).lines().next().unwrap_or_default()
    }

    /// The line, with `@@` for the span.
    pub(super) fn line(&self) -> Vec<u8> {
        [self.before(), b"@@", self.after()].concat()
    }

    /// The text on each side of the span.
    pub(super) fn sides(&self) -> [&'a [u8]; 2] {
        [self.earlier(DOCUMENT_REACH), self.later(DOCUMENT_REACH)]
    }

    /// Up to `count` lines on each side of the span's own.
    pub(super) fn neighbours(&self, count: usize) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let [earlier, later] = self.sides();
        earlier.rsplit_str("\n").skip(1).take(count).chain(later.lines().skip(1).take(count))
    }

    /// The nearest line above that is indented less, as the key of a list is.
    pub(super) fn opener(&self) -> &'a [u8] {
        let indent = |line: &[u8]| line.iter().take_while(|byte| b" \t-".contains(byte)).count();
        let mut lines = self.earlier(DOCUMENT_REACH).rsplit_str("\n");
        let own = lines.next().map(indent).filter(|own| *own > 0);
        let is_blank = |line: &[u8]| line.trim().first().is_none_or(|mark| b"#/".contains(mark));
        own.and_then(|own| lines.find(|it| indent(it) < own && !is_blank(it))).unwrap_or_default()
    }

    /// This place, and the nearest others with the same path.
    pub(super) fn mentions(&self) -> impl Iterator<Item = Self> {
        let text = self.written().strip_prefix(b"./").unwrap_or(self.written());
        [self.clone()].into_iter().chain(self.others(text))
    }

    /// The nearest other places where a path ends in `text`.
    pub(super) fn others(&self, text: &[u8]) -> impl Iterator<Item = Self> {
        let [earlier, later] = self.sides();
        let behind = earlier.rfind_iter(text).map(|at| self.span.start - earlier.len() + at);
        let ahead = later.find_iter(text).map(|at| self.span.end + at);
        let others = behind.take(MENTIONS).chain(ahead.take(MENTIONS));
        let others = others.map(|at| Self { span: at..at + text.len(), ..*self });
        others.filter(|other| is_whole(self.text, other.span.clone()))
    }

    /// Whether the span is only part of a URL, a glob, a regex or a template.
    pub(super) fn is_fragment(&self) -> bool {
        let (before, text, after) = (self.before(), self.written(), self.after());
        let ends = |text: &[u8], set: &[u8]| text.last().is_some_and(|it| set.contains(it));
        let starts = |text: &[u8], set: &[u8]| text.first().is_some_and(|it| set.contains(it));
        let word = &before[before.rfind_byteset(" \t\"'(<`,").map_or(0, |at| at + 1)..];
        let url = text.starts_with(b"//")
            || word.contains_str("://")
            || after.trim_start_with(|it| "`*_".contains(it)).starts_with(b"](http");
        let emphasis = self.is_in_prose()
            && ends(before.trim_end_with(|it| it == '`'), b"*")
            && starts(after, b"*`");
        let glob = !emphasis && (ends(before, b"*") || starts(after, b"*"))
            || ends(before, b"{,") && starts(after, b",}") && before.contains(&b'*');
        let regex = ends(before, b"^") || text.contains_str(r"\.") && !text.contains_str(r"\..");
        let goes_on = starts(after.trim_start_with(|it| it == '.'), b"${(%")
            || after.starts_with(b".*")
            || ends(text, b"/\\-_") && starts(after, b"<[?#.")
            || starts(after, b"\\") && text.contains(&b'\\');
        let expansion = before.ends_with(b"${")
            || ends(before, b"$%}")
            || ends(before, b")<>]") && starts(text, b"/");
        url || glob || regex || goes_on || expansion
    }

    pub(super) fn is_in_prose(&self) -> bool {
        match self.context.file().content {
            Content::Prose | Content::Text => true,
            Content::Unknown => {
                !name(self.path()).contains(|it: char| it == '.' || it.is_lowercase())
            }
            _ => false,
        }
    }

    pub(super) fn is_in_code(&self) -> bool {
        self.context.file().content == Content::Code
    }

    /// Whether the span is in a comment or a docstring.
    pub(super) fn is_in_comment(&self) -> bool {
        let start = self.span.start;
        match self.context.syntax_at(start) {
            Some(SyntaxKind::Comment) => true,
            Some(SyntaxKind::String) => self.context.literal_at(start).is_some_and(|literal| {
                if literal.style == LiteralStyle::Block {
                    // It may hold a script, as a workflow's `run` does.
                    let line =
                        Context::at("", &self.text[start - self.before().len()..=start], None);
                    return line.syntax_at(self.before().len()) == Some(SyntaxKind::Comment);
                }
                let statement = || self.context.statement_at(literal.whole.start);
                self.is_in_code()
                    && literal.whole.len() >= literal.content.len() + 6
                    && statement().is_none_or(|it| it.call.is_none() && it.assignment.is_none())
            }),
            _ => false,
        }
    }

    /// Whether the span is outside all strings and comments of a file of code.
    pub(super) fn is_expression(&self) -> bool {
        self.is_in_code() && self.context.syntax_at(self.span.start) == Some(SyntaxKind::Code)
    }

    fn markdown_kind(&self) -> Option<MarkdownKind> {
        Some(self.context.markdown()?.at(self.span.start)?.1)
    }

    /// Whether the span is in the code or the comments of a page of Markdown.
    pub(super) fn is_in_markdown_code(&self) -> bool {
        matches!(self.markdown_kind(), Some(MarkdownKind::Code | MarkdownKind::Comment))
    }

    /// Whether the span is written as all of a link's target, but for an anchor or a query.
    pub(super) fn is_link(&self) -> bool {
        let lead = self.earlier(8).trim_ascii_end();
        let lead = lead.strip_suffix(b"<").unwrap_or(lead).trim_ascii_end();
        let is_attribute = lead.ends_with(b"href=\"") || lead.ends_with(b"src=\"");
        (is_attribute || lead.ends_with(b"](") || lead.ends_with(b"]:"))
            && self.after().trim_start().first().is_none_or(|it| b")>#?\"'(".contains(it))
            && match self.markdown_kind() {
                Some(MarkdownKind::Link | MarkdownKind::Code | MarkdownKind::Comment) => true,
                Some(MarkdownKind::Html) => is_attribute,
                _ => false,
            }
    }
}

/// Whether `span` is the end of a path, or a word of its own.
fn is_whole(text: &[u8], span: Range<usize>) -> bool {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    let rest = &text[span.end..];
    let rest = rest.strip_prefix(b"/").or(rest.strip_prefix(b".")).unwrap_or(rest);
    !text[..span.start].last().into_iter().chain(rest.first()).any(is_in_name)
}

/// Whether `text` has `name` as the end of a path, or as a word of its own.
pub(super) fn names(text: &[u8], name: &str) -> bool {
    text.find_iter(name).any(|at| is_whole(text, at..at + name.len()))
}
