//! What the text around a reference says of it. Each question reads a bounded stretch, so that a
//! document of many references costs no more for each.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;

use super::document::{Document, Role};
use super::words;

/// How much of a line is read on each side of a reference, in bytes.
const LINE_REACH: usize = 240;
/// How far to look for the command that makes a path, or the fence of a code block, in bytes.
const DOCUMENT_REACH: usize = 32 << 10;
/// How many other mentions of a path are read on each side.
const MENTIONS: usize = 8;
/// How many earlier lines may hold a `cd`.
const RECENT_LINES: usize = 12;

/// A span of a document.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub document: Document<'a>,
    pub span: Range<usize>,
}

impl<'a> Place<'a> {
    pub(super) fn text(&self) -> &'a [u8] {
        &self.document.text[self.span.clone()]
    }

    /// Up to `reach` bytes that end at the span.
    pub(super) fn earlier(&self, reach: usize) -> &'a [u8] {
        &self.document.text[self.span.start.saturating_sub(reach)..self.span.start]
    }

    fn later(&self, reach: usize) -> &'a [u8] {
        let rest = &self.document.text[self.span.end..];
        rest.get(..reach).unwrap_or(rest)
    }

    /// The line up to the span.
    pub(super) fn before(&self) -> Cow<'a, str> {
        self.earlier(LINE_REACH).rsplit_str("\n").next().unwrap_or_default().to_str_lossy()
    }

    /// The line from the span.
    pub(super) fn after(&self) -> Cow<'a, str> {
        self.later(LINE_REACH).split_str("\n").next().unwrap_or_default().to_str_lossy()
    }

    /// Whether the span is only part of a URL, a glob, a regex or a template.
    pub(super) fn is_fragment(&self) -> bool {
        let (before, text, after) = (self.before(), self.text(), self.after());
        let word = before.rsplit([' ', '\t', '"', '\'', '(', '<', '`', ',']).next().unwrap_or("");
        let url = text.starts_with(b"//") || word.contains("://") || word.ends_with("mailto:");
        let label = after.trim_start_matches(['`', '*', '_']).starts_with("](http");
        let emphasis = before.trim_end_matches('`').ends_with('*') && after.starts_with(['*', '`']);
        let glob = !emphasis && (before.ends_with('*') || after.starts_with('*'));
        let regex = before.ends_with('^') || text.contains_str(r"\.") && !text.contains_str(r"\..");
        let open_end = text.last().is_some_and(|last| b"/\\-_".contains(last));
        let goes_on = after.trim_start_matches('.').starts_with(['$', '{', '(', '%'])
            || after.starts_with(".*")
            || open_end && after.starts_with(['<', '[', '?', '#', '.', ':'])
            || after.strip_prefix('\\').is_some_and(|rest| {
                text.contains(&b'\\')
                    || !rest.is_empty() && !rest.starts_with(['n', 'r', '"', '\'', '`', ' '])
            });
        let expansion = before.ends_with(['$', '%'])
            || before.ends_with(['}', ')', '>', ']']) && text.starts_with(b"/")
            || before.ends_with('}');
        url || label || glob || regex || goes_on || expansion
    }

    /// The expression that gives the folder which the span is relative to, as in `$ROOT/span`.
    pub(super) fn variable(&self) -> Option<String> {
        let before = self.before();
        let expression = before.strip_suffix(['/', '\\'])?;
        let start = expression.rfind("$(dirname").or_else(|| expression.rfind(['$', '{', '%']));
        Some(expression[start.unwrap_or(0)..].to_ascii_lowercase())
    }

    pub(super) fn is_in_comment(&self) -> bool {
        let before = self.before();
        let opens = ["#", "*", "//", "--", ";", "<!--", "dnl ", "rem "];
        opens.iter().any(|mark| before.trim_start().starts_with(mark))
            || [" # ", " // ", "/* ", "/** "].iter().any(|mark| before.contains(mark))
    }

    pub(super) fn is_in_string(&self) -> bool {
        let before = self.before();
        ['"', '\'', '`'].into_iter().any(|quote| before.matches(quote).count() % 2 == 1)
    }

    /// Whether the span is among words, as in a docstring or a block comment.
    pub(super) fn is_in_sentence(&self) -> bool {
        let before = self.before();
        before.split_whitespace().count() >= 2 && !before.contains(['=', '(', '[', '{', ':'])
    }

    /// Whether the span is the module of an import.
    pub(super) fn is_import(&self) -> bool {
        let before = self.before();
        let lead = before.strip_suffix(['"', '\'']).map(|lead| lead.trim_end_matches([' ', '(']));
        let ends = ["from", "import", "require", "require_relative", "mock", "resolve"];
        lead.is_some_and(|lead| ends.iter().any(|end| lead.ends_with(end)))
    }

    /// Whether the line, less the paths in it, has a word of the list called `list`.
    pub(super) fn says(&self, list: &str) -> bool {
        let (before, after) = (self.before(), self.after());
        let words = before.split_whitespace().chain(after.split_whitespace());
        let prose: Vec<_> = words.filter(|word| !word.contains(['/', '_', '='])).collect();
        let spoken = self.document.role() == Role::Prose || self.is_in_comment();
        spoken && words::in_text(list, &prose.join(" "))
    }

    /// Whether the lines just before it go to another folder.
    pub(super) fn follows_change_of_folder(&self) -> bool {
        let lines = self.earlier(RECENT_LINES * LINE_REACH).rsplit_str("\n").take(RECENT_LINES);
        lines.map(<[u8]>::to_str_lossy).any(|line| {
            // `cd "$(dirname "$0")"` stays in the repository.
            !line.contains("dirname") && terms(&line).any(|term| words::has("leaving-words", term))
        })
    }

    /// Whether the document writes, makes or clears this path.
    pub(super) fn is_made(&self) -> bool {
        self.mentions().any(|mention| mention.makes())
    }

    /// Whether the document asks if this path exists.
    pub(super) fn is_tested(&self) -> bool {
        self.mentions().any(|mention| {
            let (before, after) = (mention.before(), mention.after());
            let asked = terms(&before).rev().take(2).any(|term| words::has("testing-words", term));
            let condition = |term: &str| ["if", "elif", "test", "!"].contains(&term);
            asked && (before.contains("[ ") || terms(&before).any(condition))
                || after.contains(".exists(")
        })
    }

    /// This place, and the nearest others with the same path.
    fn mentions(&self) -> impl Iterator<Item = Self> {
        let text = self.text().strip_prefix(b"./").unwrap_or(self.text());
        let (earlier, later) = (self.earlier(DOCUMENT_REACH), self.later(DOCUMENT_REACH));
        let behind = earlier.rfind_iter(text).map(|at| self.span.start - earlier.len() + at);
        let ahead = later.find_iter(text).map(|at| self.span.end + at);
        let others = behind.take(MENTIONS).chain(ahead.take(MENTIONS));
        let others = others.map(|at| Self { document: self.document, span: at..at + text.len() });
        let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
        let whole = move |other: &Self| !other.earlier(1).iter().chain(other.later(1)).any(in_name);
        [self.clone()].into_iter().chain(others.filter(whole))
    }

    fn makes(&self) -> bool {
        let (before, after) = (self.before(), self.after());
        let lead = before.trim_end_matches(|c: char| !" \t=(>".contains(c)).trim_end();
        let redirected = lead.strip_suffix('>').is_some_and(|rest| {
            let rest = rest.trim_end_matches(['>', '1', '2', '&']);
            rest.ends_with([' ', '"', '\'']) && !rest.trim().is_empty() && !lead.contains(" <a ")
        });
        let command = before.rsplit([';', '|', '&']).next().unwrap_or_default();
        let run = |list| terms(command).any(|term| words::has(list, term));
        let rest = after.trim_start_matches(['"', '\'', ' ', '`']);
        let last = rest.is_empty() || rest.starts_with([';', '&', '|', ')']);
        let mode = rest.strip_prefix(',').map(|mode| mode.trim_start().trim_start_matches("mode="));
        let written = mode.and_then(|mode| mode.strip_prefix(['"', '\''])).is_some_and(|mode| {
            mode.starts_with(['w', 'a', 'x']) && mode.find(['"', '\'']).is_some_and(|end| end <= 3)
        });
        let target = before.is_empty() && after.starts_with(':') && self.is_makefile();
        redirected
            || written
            || target
            || terms(lead).next_back().is_some_and(|term| words::has("output-words", term))
            || run("making-words")
            || terms(rest)
                .next()
                .is_some_and(|term| rest.starts_with(").") && words::has("making-words", term))
            || last && run("copying-words") && !self.is_in_comment()
            || command.contains("--from=")
    }

    fn is_makefile(&self) -> bool {
        let path = self.document.path.to_ascii_lowercase();
        path.contains("makefile") || path.ends_with(".mk")
    }

    /// Whether the span is in a fenced or an indented block, inline code or a comment of Markdown.
    pub(super) fn is_in_markdown_code(&self) -> bool {
        let earlier = self.earlier(DOCUMENT_REACH);
        // Where the start is out of reach, a fence counts from the first that surely opens a block.
        let mut in_step = earlier.len() == self.span.start;
        let mut open: Option<&[u8]> = None;
        for line in earlier.lines().map(|line| line.trim_start_with(|c| " \t>".contains(c))) {
            let Some(mark @ (b'`' | b'~')) = line.first() else { continue };
            let (fence, info) = line.split_at(line.iter().take_while(|c| *c == mark).count());
            if fence.len() < 3 || info.contains(&b'`') {
                continue;
            }
            let labelled = !info.trim_ascii().is_empty();
            in_step |= labelled;
            open = match open {
                None => in_step.then_some(fence),
                Some(opener) => (labelled || !fence.starts_with(opener)).then_some(opener),
            };
        }
        let before = self.before();
        let indented = before.starts_with("    ") || before.starts_with('\t');
        open.is_some()
            || before.matches('`').count() % 2 == 1
            || earlier.rfind("<!--") > earlier.rfind("-->")
            || indented && !before.contains(['<', ' ']) && !before.contains(" [")
    }

    /// Whether the span is all of a Markdown link's target, but for an anchor or a query.
    pub(super) fn is_link(&self) -> bool {
        let lead = self.earlier(8).trim_end_with(|c| " <".contains(c));
        let marked = [&b"]("[..], b"]:", b"href=\"", b"src=\""].iter().any(|m| lead.ends_with(m));
        if !marked || !self.document.is_of("markdown-extensions") {
            return false;
        }
        let (before, after) = (self.before(), self.after());
        let definition = before.trim_start().starts_with('[') && !before.contains("[^");
        let ends = after.trim_start().chars().next().is_none_or(|next| ")>#?\"'(".contains(next));
        ends && (definition || !lead.ends_with(b"]:"))
    }
}

/// The words and options of a command or a call.
fn terms(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let parts = text.split(|c: char| !c.is_alphanumeric() && !"-_/".contains(c));
    parts.filter(|term| !term.is_empty())
}
