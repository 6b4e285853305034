//! One pass over a text that finds its comments and strings. It never goes back, so its time is linear.

use std::ops::Range;

use bstr::ByteSlice;
use regex_automata::{Anchored, Input};

use super::lexicon::{After, Delimiters, Lexicon};
use super::tokens::{SyntaxKind, Token, Tokens};

/// How far the pattern after an opener may reach, and how far back a condition on it looks.
const REACH: usize = 512;
/// Strings nest no deeper than this. It bounds the lexer's recursion.
const MAX_NESTING: usize = 16;
/// After this many heredocs that never end, `<<` is taken for an operator.
const MAX_OPEN_HEREDOCS: usize = 8;
/// The words after which a value can start.
const KEYWORDS: [&str; 9] =
    ["return", "case", "when", "if", "unless", "and", "or", "typeof", "yield"];

/// What the lexer made of a text.
pub(crate) struct Lexed {
    pub tokens: Tokens,
    pub lexicon: &'static Lexicon,
    /// Where it may be wrong because a string did not close: that line, or all of the text.
    unsure: Vec<Range<usize>>,
}

impl Lexed {
    pub(crate) fn new(lexicon: &'static Lexicon, text: &[u8]) -> Self {
        let forms = lexicon.forms();
        let mut is_opener = vec![false; 256];
        let firsts = forms.iter().filter_map(|(_, form)| form.open.bytes().next());
        firsts.chain(*b"\n").for_each(|byte| is_opener[usize::from(byte)] = true);
        let mut lexer = Lexer { text, forms, is_opener, ..Lexer::default() };
        if let Some(form) = lexicon.prose.first().filter(|_| lexicon.starts_in_prose) {
            lexer.read(Opening { kind: SyntaxKind::Prose, form, span: 0..0, tag: b"" });
        }
        lexer.read_code(None);
        Self { tokens: Tokens(lexer.tokens), lexicon, unsure: lexer.unsure }
    }

    pub(crate) fn is_sure_of(&self, span: &Range<usize>) -> bool {
        let next = self.unsure.get(self.unsure.partition_point(|it| it.end < span.start));
        next.is_none_or(|it| span.end < it.start)
    }
}

#[derive(Default)]
struct Lexer<'a> {
    text: &'a [u8],
    at: usize,
    forms: Vec<(SyntaxKind, &'static Delimiters)>,
    /// The bytes at which a form may open, and the line break, at which a heredoc does.
    is_opener: Vec<bool>,
    tokens: Vec<Token>,
    /// The tokens that are open, from the outermost.
    open: Vec<usize>,
    /// The tags of the heredocs that start on the next line.
    heredocs: Vec<&'a [u8]>,
    open_heredocs: usize,
    unsure: Vec<Range<usize>>,
}

/// The start of a comment or a string.
struct Opening<'a> {
    kind: SyntaxKind,
    form: &'static Delimiters,
    span: Range<usize>,
    /// The part that its end must repeat.
    tag: &'a [u8],
}

impl<'a> Lexer<'a> {
    /// Reads code to the end of the text or, inside a string, up to its `closer`.
    fn read_code(&mut self, closer: Option<u8>) {
        let mut depth = 0usize;
        loop {
            let is_stop = |byte: &u8| {
                self.is_opener[usize::from(*byte)] || closer.is_some() && b"(){}".contains(byte)
            };
            let Some(skipped) = self.text[self.at..].iter().position(is_stop) else {
                self.at = self.text.len();
                return;
            };
            self.at += skipped;
            let byte = self.text[self.at];
            if Some(byte) == closer && depth == 0 {
                return;
            }
            // Inside a string, `#` and `//` are more often part of a format, as in `{n:#x}`.
            let is_allowed = |it: &Opening<'_>| {
                closer.is_none() || it.kind != SyntaxKind::Comment || it.form.close.is_some()
            };
            if byte == b'\n' {
                self.at += 1;
                self.read_heredocs();
            } else if let Some(opening) = self.opening().filter(is_allowed) {
                self.read(opening);
            } else {
                depth += usize::from(b"({".contains(&byte));
                depth = depth.saturating_sub(usize::from(b")}".contains(&byte)));
                self.at += 1;
            }
        }
    }

    /// The form that opens here, if one does.
    fn opening(&self) -> Option<Opening<'a>> {
        let (text, at) = (self.text, self.at);
        let mut forms = self.forms.iter().filter(|(_, form)| {
            form.open.as_bytes()[0] == text[at] && text[at..].starts_with_str(&form.open)
        });
        forms.find_map(|&(kind, form)| {
            let last_end = self.tokens.last().map_or(0, |it| it.whole.end);
            let start = at - prefix_length(form, &text[last_end.min(at)..at])?;
            let before = &text[start.saturating_sub(REACH)..start];
            let (mut end, mut tag) = (at + form.open.len(), &text[..0]);
            if !form.after.is_none_or(|after| follows(before, after)) {
                return None;
            }
            if let Some(pattern) = form.then() {
                let input = Input::new(text).range(end..text.len().min(end + REACH));
                let input = input.anchored(Anchored::Yes);
                end = pattern.search_half(&input)?.offset();
                if pattern.captures_len() > 1 {
                    let mut groups = pattern.create_captures();
                    pattern.search_captures(&input, &mut groups);
                    tag = groups.get_group(1).map_or(tag, |group| &text[group.range()]);
                }
            }
            Some(Opening { kind, form, span: start..end, tag })
        })
    }

    /// Reads a comment or a string to its end.
    fn read(&mut self, Opening { kind, form, span, tag }: Opening<'a>) {
        self.at = span.end;
        if form.heredoc {
            return self.heredocs.push(tag);
        }
        // Code that may hold quotes, such as a regex, is only passed over.
        let is_token = kind != SyntaxKind::Code;
        if is_token {
            self.open_token(kind, span.start);
        }
        let content_end = match &form.close {
            Some(close) if form.then().is_some() => {
                let close = close.replace("{tag}", &tag.to_str_lossy());
                self.read_until(form, kind, &close)
            }
            Some(close) => self.read_until(form, kind, close),
            None if is_token => self.read_line(form),
            None => self.at,
        };
        if is_token {
            self.close_token(content_end);
        }
    }

    fn open_token(&mut self, kind: SyntaxKind, start: usize) {
        let parent = self.open.last().copied();
        self.open.push(self.tokens.len());
        self.tokens.push(Token { kind, whole: start..self.at, content: self.at..self.at, parent });
    }

    fn close_token(&mut self, content_end: usize) {
        if let Some(token) = self.open.pop().map(|index| &mut self.tokens[index]) {
            (token.whole.end, token.content.end) = (self.at, content_end);
        }
    }

    fn read_line(&mut self, form: &Delimiters) -> usize {
        let rest = &self.text[self.at..];
        let length = match &form.ends_before {
            None => rest.find_byte(b'\n'),
            Some(end) => {
                (0..rest.len()).find(|at| rest[*at] == b'\n' || rest[*at..].starts_with_str(end))
            }
        };
        self.at += length.unwrap_or(rest.len());
        self.at
    }

    /// Reads past `close`, and returns where it starts.
    fn read_until(&mut self, form: &Delimiters, kind: SyntaxKind, close: &str) -> usize {
        let (text, start, close) = (self.text, self.at, close.as_bytes());
        let Some(&closer) = close.first() else { return start };
        let escape = form.escape.map(|escape| escape as u8);
        let hole = form.interpolation.as_ref().filter(|_| self.open.len() < MAX_NESTING);
        let inner = hole.map(|[open, _]| open).or(form.nests.then_some(&form.open));
        let inner = inner.and_then(|open| open.bytes().next()).unwrap_or(closer);
        let stops = [closer, inner, escape.unwrap_or(closer), b'\n'];
        let mut depth = 0usize;
        while let Some(skipped) = text[self.at..].iter().position(|byte| stops.contains(byte)) {
            self.at += skipped;
            let (at, rest) = (self.at, &text[self.at..]);
            if rest.starts_with(close) {
                self.at += close.len();
                if form.doubles && text[self.at..].starts_with(close) {
                    self.at += close.len();
                } else if depth > 0 {
                    depth -= 1;
                } else {
                    // In `"""a""""`, the last three quotes close the string.
                    let is_triple = close == b"\"\"\"";
                    let extra = text[self.at..].iter().take_while(|it| is_triple && **it == closer);
                    let extra = extra.take(2).count() * usize::from(escape.is_none());
                    self.at += extra;
                    return at + extra;
                }
            } else if let Some([open, end]) = hole.filter(|[open, _]| rest.starts_with_str(open)) {
                self.read_interpolation(open, end);
            } else if Some(rest[0]) == escape {
                self.at += rest.len().min(2);
            } else if form.nests && rest.starts_with_str(&form.open) {
                (self.at, depth) = (at + form.open.len(), depth + 1);
            } else if rest[0] == b'\n' && !form.multiline {
                let line = text[..start].rfind_byte(b'\n').map_or(0, |at| at + 1);
                self.unsure.push(line..at);
                return at;
            } else {
                self.at += 1;
            }
        }
        self.at = text.len();
        if kind != SyntaxKind::Prose {
            self.unsure = Vec::from_iter(Some(0..text.len()));
        }
        self.at
    }

    fn read_interpolation(&mut self, open: &str, close: &str) {
        self.at += open.len();
        // Where one brace opens code, two stand for a brace.
        if open.len() == 1 && self.text[self.at..].starts_with_str(open) {
            self.at += 1;
            return;
        }
        self.open_token(SyntaxKind::Code, self.at);
        self.read_code(close.bytes().next());
        self.close_token(self.at);
        self.at = self.text.len().min(self.at + close.len());
    }

    /// Reads the bodies of the heredocs that the line above opened.
    fn read_heredocs(&mut self) {
        for tag in std::mem::take(&mut self.heredocs) {
            if self.open_heredocs == MAX_OPEN_HEREDOCS {
                return;
            }
            let is_last = |line: &&[u8]| {
                let rest = line.trim_ascii_start().strip_prefix(tag);
                rest.is_some_and(|rest| rest.first().is_none_or(|next| b"\n;,)".contains(next)))
            };
            let lines = self.text[self.at..].lines_with_terminator();
            let length: usize = lines.take_while(|line| !is_last(line)).map(<[u8]>::len).sum();
            let end = self.at + length;
            if end == self.text.len() {
                self.open_heredocs += 1;
                continue;
            }
            self.open_token(SyntaxKind::String, self.at);
            self.at += length.saturating_sub(1);
            self.close_token(self.at);
            self.at = end;
        }
    }
}

/// The length of the form's prefix at the end of `before`, unless it needs one and has none.
fn prefix_length(form: &Delimiters, before: &[u8]) -> Option<usize> {
    let fits = |prefix: &&String| {
        before.len().checked_sub(prefix.len()).is_some_and(|start| {
            before[start..].eq_ignore_ascii_case(prefix.as_bytes())
                && (prefix.is_empty() || follows(&before[..start], After::NonWord))
        })
    };
    let longest = form.prefixes.iter().filter(fits).map(String::len).max();
    longest.or(form.prefixes.is_empty().then_some(0))
}

fn follows(before: &[u8], after: After) -> bool {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let blanks = || before.iter().rev().take_while(|byte| b" \t".contains(byte)).count();
    let trimmed = || &before[..before.len() - blanks()];
    match after {
        After::LineStart => trimmed().last().is_none_or(|byte| *byte == b'\n'),
        After::Space => before.last().is_none_or(u8::is_ascii_whitespace),
        After::NonWord => !before.last().is_some_and(is_word),
        After::Operator => {
            let word = trimmed().rsplit(|byte| !is_word(byte)).next().unwrap_or_default();
            trimmed().last().is_none_or(|byte| b"\n(,=:[!&|?{;~+-".contains(byte))
                || trimmed().ends_with(b"=>")
                || KEYWORDS.iter().any(|keyword| keyword.as_bytes() == word)
        }
    }
}
