//! The statement around a place, with its innermost call and assignment.
//!
//! Once strings and comments are masked, brackets, commas and signs read alike in most languages.
//! So this needs no grammar, and reads only the text near the place.

use std::ops::Range;

use super::lexicon::{CallSyntax, Lexicon};
use super::tokens::{Literal, LiteralStyle, Tokens};

/// How much text is read on each side of the place, in bytes.
const REACH: usize = 2048;
/// Words that may stand before a bracket or a value, and call nothing.
const KEYWORDS: [&str; 20] = [
    "if", "elif", "elsif", "else", "unless", "while", "until", "for", "switch", "case", "when",
    "return", "yield", "and", "or", "not", "in", "then", "do", "await",
];

/// A statement of code, a command of a script, or a key with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub span: Range<usize>,
    pub call: Option<Call>,
    pub assignment: Option<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    /// What is called, with the names that lead to it: `client.login`, `Api::new`, `curl`.
    pub callee: Range<usize>,
    pub arguments: Vec<Range<usize>>,
    /// Which of the arguments holds the place.
    pub index: usize,
    pub span: Range<usize>,
}

/// A value that is given to a variable, a keyword argument or a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment {
    /// The last part of the name, without quotes.
    pub name: Range<usize>,
    pub value: Range<usize>,
}

impl Statement {
    pub(crate) fn at(offset: usize, text: &[u8], tokens: &Tokens, lexicon: &Lexicon) -> Self {
        let code = NearbyCode::new(offset, text, tokens, lexicon);
        let levels = code.levels();
        let span = code.trim(levels.last().cloned().unwrap_or_default());
        let in_brackets = levels.iter().find_map(|level| code.call_with_brackets(level));
        let call = in_brackets.or_else(|| code.call_without_brackets(&span));
        let assignment = levels.iter().find_map(|level| code.assignment(level));
        Self { span: code.in_document(span), call, assignment }
    }
}

impl Literal {
    /// The word of a shell command that holds `offset`, less a leading `NAME=`. Quoted parts
    /// belong to the word, so `a"b c"d` is one.
    pub(crate) fn word_at(
        offset: usize,
        text: &[u8],
        tokens: &Tokens,
        lexicon: &Lexicon,
    ) -> Option<Self> {
        if lexicon.calls != CallSyntax::Commands {
            return None;
        }
        let code = NearbyCode::new(offset, text, tokens, lexicon);
        let word = code.part_at_place(&(0..code.bytes.len()), |at| code.is_word_break(at))?;
        let written = &code.bytes[word.clone()];
        let name = written.iter().take_while(|byte| is_in_name(byte) || **byte == b'-').count();
        let is_named = written.get(name) == Some(&b'=') && word.start + name < code.place;
        let whole = code.in_document(word.start + if is_named { name + 1 } else { 0 }..word.end);
        Some(Self { content: whole.clone(), whole, style: LiteralStyle::Plain })
    }
}

/// The masked text around a place. Its methods take and give offsets into `bytes`.
struct NearbyCode<'a> {
    bytes: Vec<u8>,
    /// Where `bytes` starts in the document.
    start: usize,
    place: usize,
    tokens: &'a Tokens,
    calls: CallSyntax,
}

impl<'a> NearbyCode<'a> {
    fn new(offset: usize, text: &[u8], tokens: &'a Tokens, lexicon: &Lexicon) -> Self {
        let offset = offset.min(text.len());
        let start = offset.saturating_sub(REACH);
        let bytes = tokens.mask(text, start..text.len().min(offset + REACH), true);
        Self { bytes, start, place: offset - start, tokens, calls: lexicon.calls }
    }

    fn in_document(&self, span: Range<usize>) -> Range<usize> {
        self.start + span.start..self.start + span.end
    }

    fn trim(&self, span: Range<usize>) -> Range<usize> {
        let part = &self.bytes[span.clone()];
        let start = span.end - part.trim_ascii_start().len();
        start..start + part.trim_ascii().len()
    }

    /// The insides of the brackets around the place, from the innermost, and then its statement.
    fn levels(&self) -> Vec<Range<usize>> {
        let (mut levels, mut open) = (Vec::new(), Vec::new());
        for (at, byte) in self.bytes.iter().enumerate() {
            match byte {
                b'(' | b'[' | b'{' => open.push(at + 1),
                b')' | b']' | b'}' => {
                    let level = open.pop().unwrap_or(0)..at;
                    levels.extend(level.contains(&self.place).then_some(level));
                }
                _ => {}
            }
        }
        let unclosed = open.into_iter().rev().filter(|start| *start <= self.place).chain([0]);
        levels.extend(unclosed.map(|start| start..self.bytes.len()));
        let block = levels.iter().position(|level| self.is_block(level)).unwrap_or(0);
        let statement = self.part_at_place(&levels[block], |at| self.ends_statement(at));
        levels.truncate(block);
        levels.push(statement.unwrap_or(self.place..self.place));
        levels
    }

    /// Whether `level` holds statements, unlike a list of arguments or a literal object.
    fn is_block(&self, level: &Range<usize>) -> bool {
        let Some((bracket, before)) = self.bytes[..level.start].split_last() else { return true };
        let is_attached = before.last().is_some_and(is_in_name);
        let before = before.trim_ascii_end();
        let is_value = before.last().is_some_and(|byte| b"=(,:[?".contains(byte));
        self.calls == CallSyntax::Commands
            || *bracket == b'{' && !is_attached && !is_value && !before.ends_with(b"return")
    }

    fn ends_statement(&self, at: usize) -> bool {
        let is_command = self.calls == CallSyntax::Commands;
        match self.bytes[at] {
            b';' => true,
            b'|' | b'&' => is_command,
            b'\n' if is_command => !self.bytes[..at].ends_with(b"\\"),
            b'\n' => {
                let last = self.bytes[..at].trim_ascii_end().last();
                let next = self.bytes[at..].trim_ascii_start().first();
                let goes_on = last.is_some_and(|byte| b"=+\\.&".contains(byte))
                    || last == Some(&b',') && self.calls == CallSyntax::OptionalBrackets
                    || next.is_some_and(|byte| b".?+".contains(byte));
                !goes_on
            }
            _ => false,
        }
    }

    fn is_word_break(&self, at: usize) -> bool {
        let is_continuation = self.bytes[at..].starts_with(b"\\\n");
        let is_escaped = self.bytes[..at].ends_with(b"\\") && self.bytes[at] != b'\n';
        is_continuation || !is_escaped && b" \t\n;|&<>()".contains(&self.bytes[at])
    }

    /// The offsets in `span` that are not inside brackets which open there.
    fn top_level(&self, span: &Range<usize>) -> impl Iterator<Item = usize> {
        let mut depth = 0usize;
        let counts_brackets = self.calls != CallSyntax::Commands;
        span.clone().filter(move |at| {
            let is_top = depth == 0;
            match self.bytes[*at] {
                b'(' | b'[' | b'{' if counts_brackets => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            is_top
        })
    }

    /// The parts of `span` between separators, without blank ones.
    fn split(&self, span: &Range<usize>, separates: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
        let ends = self.top_level(span).filter(|at| separates(*at)).chain([span.end]);
        let parts =
            ends.scan(span.start, |start, end| Some(std::mem::replace(start, end + 1)..end));
        parts.map(|part| self.trim(part)).filter(|part| !part.is_empty()).collect()
    }

    fn part_at_place(
        &self,
        span: &Range<usize>,
        separates: impl Fn(usize) -> bool,
    ) -> Option<Range<usize>> {
        self.split(span, separates).into_iter().find(|part| part.contains(&self.place))
    }

    /// The run of bytes that ends at `end`.
    fn run_before(&self, end: usize, is_part: impl Fn(&u8) -> bool) -> Range<usize> {
        end - self.bytes[..end].iter().rev().take_while(|byte| is_part(byte)).count()..end
    }

    fn is_one_of(&self, words: &[&str], span: &Range<usize>) -> bool {
        words.iter().any(|word| word.as_bytes() == &self.bytes[span.clone()])
    }

    fn call(&self, callee: Range<usize>, arguments: Vec<Range<usize>>, end: usize) -> Option<Call> {
        let index = arguments.iter().position(|argument| argument.contains(&self.place))?;
        let is_name = self.bytes[callee.clone()].iter().any(u8::is_ascii_alphabetic);
        (is_name && !self.is_one_of(&KEYWORDS, &callee)).then(|| Call {
            span: self.in_document(callee.start..end),
            callee: self.in_document(callee),
            arguments: arguments.into_iter().map(|span| self.in_document(span)).collect(),
            index,
        })
    }

    fn call_with_brackets(&self, level: &Range<usize>) -> Option<Call> {
        let before = self.bytes[..level.start].strip_suffix(b"(")?;
        let mut end = self.run_before(before.len(), |byte| *byte == b' ').start;
        // Type arguments, as in `get<String>(…)`.
        if self.bytes[..end].ends_with(b">") {
            end = self.run_before(end, |byte| !b"<\n=(".contains(byte)).start.checked_sub(1)?;
        }
        let arguments = self.split(level, |at| self.bytes[at] == b',');
        self.call(
            self.run_before(end, is_in_callee),
            arguments,
            self.bytes.len().min(level.end + 1),
        )
    }

    fn call_without_brackets(&self, statement: &Range<usize>) -> Option<Call> {
        match self.calls {
            CallSyntax::Brackets => None,
            CallSyntax::Commands => {
                let mut words = self.split(statement, |at| self.is_word_break(at)).into_iter();
                let callee = words.find(|word| {
                    !self.bytes[word.clone()].contains(&b'=') && !self.is_one_of(&KEYWORDS, word)
                })?;
                self.call(callee, words.collect(), statement.end)
            }
            CallSyntax::OptionalBrackets => {
                let written = &self.bytes[statement.clone()];
                let end =
                    statement.start + written.iter().take_while(|it| is_in_callee(it)).count();
                let [b' ', first, ..] = self.bytes[end..statement.end] else { return None };
                let arguments = self.split(&(end..statement.end), |at| self.bytes[at] == b',');
                let is_value = is_in_name(&first) || b"\":@".contains(&first);
                self.call(statement.start..end, arguments, statement.end).filter(|_| is_value)
            }
        }
    }

    /// The assignment that stands directly in `level` and holds the place in its value.
    fn assignment(&self, level: &Range<usize>) -> Option<Assignment> {
        let item = match self.calls {
            CallSyntax::Commands => self.part_at_place(level, |at| self.is_word_break(at))?,
            _ => self.part_at_place(level, |at| self.bytes[at] == b',')?,
        };
        let lead = item.start..self.place;
        let signs: Vec<_> = self.top_level(&lead).filter_map(|at| self.sign(at, &item)).collect();
        let last = signs.last().filter(|sign| sign.end <= item.end)?;
        // In `name: Type = value`, the name stands before the colon.
        let is_typed = |sign: &&Range<usize>| {
            self.bytes[(*sign).clone()] == *b":" && self.bytes[last.clone()] == *b"="
        };
        let target = self.trim(item.start..signs.iter().find(is_typed).unwrap_or(last).start);
        let value = self.in_document(self.trim(last.end..item.end));
        Some(Assignment { name: self.assigned_name(target)?, value })
    }

    /// The sign of assignment that starts at `at`, if one does: `=`, `:=`, `=>`, `+=` or `:`.
    fn sign(&self, at: usize, item: &Range<usize>) -> Option<Range<usize>> {
        let (before, rest) = (&self.bytes[item.start..at], &self.bytes[at..]);
        let is_after = |marks: &[u8]| before.last().is_some_and(|byte| marks.contains(byte));
        let length = match rest {
            _ if is_after(b"=!<>:+?|") => return None,
            _ if self.calls == CallSyntax::Commands => usize::from(rest[0] == b'='),
            [b'|', b'|', b'=', ..] => 3,
            [b':' | b'+', b'=', ..] | [b'=', b'>', ..] => 2,
            [b'=', b'=' | b'~', ..] | [b':', b':', ..] => 0,
            [b'=', ..] => 1,
            // A colon after a space opens a Ruby symbol, or is the second half of `a ? b : c`.
            [b':', ..] => usize::from(!is_after(b" \n") || before.trim_ascii().starts_with(b"\"")),
            _ => 0,
        };
        (length > 0).then_some(at..at + length)
    }

    /// Where in the document the name is, given all that stands before the sign.
    fn assigned_name(&self, target: Range<usize>) -> Option<Range<usize>> {
        let end = self.run_before(target.end, |byte| b"]?".contains(byte)).start;
        if self.bytes[..end].ends_with(b"\"") {
            return Some(self.tokens.string_at(self.start + end - 1)?.content);
        }
        let words = self.split(&target, |at| self.bytes[at].is_ascii_whitespace());
        // Go writes the type last: `var name Type`.
        let declared = words.iter().position(|word| self.is_one_of(&["var"], word));
        let end = declared.and_then(|at| words.get(at + 1)).map_or(end, |word| word.end);
        let end = end - usize::from(self.bytes[..end].ends_with(b"["));
        let name = self.run_before(end, |byte| is_in_name(byte) || *byte == b'-');
        (!name.is_empty()).then(|| self.in_document(name))
    }
}

fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii()
}

fn is_in_callee(byte: &u8) -> bool {
    is_in_name(byte) || b".:->\\$!?".contains(byte)
}
