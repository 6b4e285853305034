//! The text around a reference. Each question reads a bounded stretch, so that a document of many
//! references costs no more for each.

use std::ops::Range;
use std::sync::OnceLock;

use bstr::ByteSlice;
use memchr::memchr3;

use crate::context::file::Content;
use crate::context::path::{extension, name};
use crate::context::structure::{LiteralStyle, MarkdownKind, SyntaxKind};
use crate::context::{Context, WordSet};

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

    /// The text on each side of the span.
    fn sides(&self) -> [&'a [u8]; 2] {
        [self.earlier(DOCUMENT_REACH), self.later(DOCUMENT_REACH)]
    }

    /// The lines above the span's own, from the nearest.
    pub(super) fn lines_above(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.earlier(DOCUMENT_REACH).rsplit_str("\n").skip(1)
    }

    /// Up to `count` lines on each side of the span's own.
    pub(super) fn neighbours(&self, count: usize) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.lines_above().take(count).chain(self.later(DOCUMENT_REACH).lines().skip(1).take(count))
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

    /// Whether it is joined to a folder that is not written out, as in `$ROOT/a` or `root / "a"`.
    pub(super) fn is_joined(&self) -> bool {
        let lead = self.before().trim_end_with(|mark| "'\"` ".contains(mark));
        let is_quoted = lead.len() < self.before().len();
        self.before().ends_with(b"/")
            || self.is_in_code()
                && is_quoted
                && (lead.ends_with(b"/")
                    || lead.ends_with(b"+")
                    || lead.ends_with(b",") && lead.to_ascii_lowercase().contains_str("join("))
    }

    /// Whether its line is longer than people write them.
    pub(super) fn is_in_long_line(&self) -> bool {
        self.before().len() == LINE_REACH && self.after().len() == LINE_REACH
    }

    /// Whether one of `phrases` comes just before it, as whole words.
    pub(super) fn follows(&self, phrases: &WordSet) -> bool {
        let lead = self.before().trim_end_with(|mark| "`'\"*: ".contains(mark));
        let starts =
            lead.iter().enumerate().filter(|(_, byte)| b" (".contains(byte)).map(|(at, _)| at + 1);
        starts.chain([0]).any(|start| phrases.has(&lead[start..]))
    }

    /// Whether it is a key of an object or a mapping.
    pub(super) fn is_key(&self) -> bool {
        let after = self.after().trim_start_with(|mark| "'\"".contains(mark));
        after.starts_with(b": ") && !self.is_in_prose() && !self.is_in_comment()
    }

    /// The line up to the span, as far as it may be a command. A sentence is none.
    pub(super) fn command_text(&self) -> Option<&'a [u8]> {
        let start = match self.context.syntax_at(self.span.start)? {
            SyntaxKind::Prose => return self.before().starts_with(b"  ").then(|| self.before()),
            SyntaxKind::Comment => return None,
            SyntaxKind::String if self.is_in_code() => {
                self.context.literal_at(self.span.start)?.content.start
            }
            _ => 0,
        };
        Some(
            &self.text[start.clamp(self.span.start - self.before().len(), self.span.start)
                ..self.span.start],
        )
    }

    /// Whether the span is all the text of a symbolic link.
    pub(super) fn is_symbolic_link(&self) -> bool {
        self.span == (0..self.text.len())
            && self.context.repository().is_some_and(|it| it.now.is_symbolic_link(self.path()))
    }

    pub(super) fn is_in_html(&self) -> bool {
        matches!(extension(self.path()), Some("html" | "htm"))
    }

    /// Whether a program fills the page in or moves its base, so that its links lead from elsewhere.
    pub(super) fn is_in_template(&self) -> bool {
        #[derive(Default)]
        struct IsTemplate(OnceLock<bool>);
        let marks = ["{{", "{%", "<%", "<?php", "<base ", " th:", "${"];
        let find = || marks.iter().any(|mark| self.text.contains_str(mark));
        *self.context.memory::<IsTemplate>().0.get_or_init(find)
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
        let attribute = lead.strip_suffix(b"=\"").or(lead.strip_suffix(b"='")).unwrap_or_default();
        let name = attribute.rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
        let is_attribute = matches!(name, b"href" | b"src");
        (is_attribute || lead.ends_with(b"](") || lead.ends_with(b"]:"))
            && self.after().trim_start().first().is_none_or(|it| b")>#?\"'(".contains(it))
            && match self.markdown_kind() {
                Some(MarkdownKind::Link | MarkdownKind::Code | MarkdownKind::Comment) => true,
                Some(MarkdownKind::Html) => is_attribute,
                Some(_) => false,
                None => is_attribute && self.is_in_html(),
            }
    }
}

/// Each whole stretch of the characters of paths that has a dot or a slash in it, less the dots at its end.
pub(super) fn jointed_words(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    const IS_PART: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric()
                || matches!(byte, b'_' | b'@' | b'+' | b'~' | b'-' | b'.' | b'/' | b'\\');
            byte += 1;
        }
        table
    };
    let is_part = |byte: &&u8| IS_PART[usize::from(**byte)];
    let mut end = 0;
    let words = std::iter::from_fn(move || {
        let at = end + memchr3(b'.', b'/', b'\\', &text[end..])?;
        let start = at - text[end..at].iter().rev().take_while(is_part).count();
        end = at + text[at..].iter().take_while(is_part).count();
        let joint = without_end_dots(&text[at..end]).len();
        Some((joint > 0).then_some(start..at + joint))
    });
    words.flatten()
}

pub(super) fn without_end_dots(word: &[u8]) -> &[u8] {
    &word[..word.iter().rposition(|byte| *byte != b'.').map_or(0, |at| at + 1)]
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
