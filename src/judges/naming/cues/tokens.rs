//! The words and punctuation of code, with their brackets paired. The context has already blanked
//! out comments and strings.

use std::iter::successors;
use std::ops::Range;

use bstr::ByteSlice;

use crate::context::structure::code::Language;
use crate::judges::naming::style::Shape;
use crate::judges::naming::words::is_in_identifier;

/// How many tokens are searched backwards from a word, so that a long list takes linear time.
const MAX_LOOK_BACK: usize = 512;
/// The index of no token.
const NONE: u32 = u32::MAX;

pub(super) struct Tokens {
    code: Vec<u8>,
    entries: Vec<Entry>,
    /// The index and the shape of each word that may be a name.
    words: Vec<(u32, Shape)>,
    pub are_balanced: bool,
    /// Whether the code has the word `unsafe`, without which C# has no pointers.
    has_unsafe: bool,
    lines_end_statements: bool,
}

struct Entry {
    start: u32,
    end: u32,
    /// The opening bracket that it stands inside.
    opener: u32,
    /// For a bracket, the other one of its pair.
    partner: u32,
    /// Its byte, if it is punctuation, and else zero.
    mark: u8,
    starts_line: bool,
}

impl Tokens {
    pub(super) fn new(code: Vec<u8>, language: Language) -> Self {
        let is_csharp = language.name() == "csharp";
        let (mut entries, mut words) = (Vec::<Entry>::with_capacity(code.len() / 5), Vec::new());
        let (mut opener, mut are_balanced, mut starts_line) = (NONE, true, true);
        let mut at = if code.starts_with_str("\u{feff}") { 3 } else { 0 };
        while let Some(&byte) = code.get(at).filter(|_| at < NONE as usize) {
            let start = at;
            at += 1;
            let (index, mut partner, mut outer) = (entries.len() as u32, NONE, opener);
            let run =
                |is_part: fn(&u8) -> bool| code[at..].iter().take_while(|it| is_part(it)).count();
            match byte {
                b' ' | b'\t' | b'\r' | b'\x0c' => continue,
                b'\n' => {
                    starts_line = !code[..start].ends_with(b"\\");
                    continue;
                }
                b'\\' if code.get(at) == Some(&b'\n') => continue,
                // A line such as `#if DEBUG` may stand in the middle of a declaration.
                b'#' if is_csharp => {
                    at += run(|byte| *byte != b'\n');
                    continue;
                }
                b'"' => at += run(|byte| *byte == b'"'),
                // The bracket of `'('`, or of a regex's `\(`, is no bracket.
                b'\'' if code.get(at + 1) == Some(&b'\'') => at += 2,
                b'\\' if code.get(at).is_some_and(|next| b"()[]{}".contains(next)) => at += 1,
                b'0'..=b'9' => at += run(|byte| is_in_identifier(byte) || *byte == b'.'),
                b'(' | b'[' | b'{' => opener = index,
                b')' | b']' | b'}' => match entries.get_mut(opener as usize) {
                    Some(open) if closer_of(code[open.start as usize]) == byte => {
                        (open.partner, partner) = (index, opener);
                        (opener, outer) = (open.opener, open.opener);
                    }
                    _ => are_balanced = false,
                },
                _ if starts_word(byte, code.get(at)) => {
                    at += usize::from(code[start..].starts_with(b"@@"));
                    at += code[at..]
                        .iter()
                        .take_while(|it| is_in_identifier(it) || matches!(it, b'$' | b'#'))
                        .count();
                    words.push((index, Shape::of_name(&code[start..at])));
                }
                _ => {}
            }
            entries.push(Entry {
                start: start as u32,
                end: at as u32,
                opener: outer,
                partner,
                mark: if at == start + 1 && byte.is_ascii_punctuation() { byte } else { 0 },
                starts_line,
            });
            starts_line = false;
        }
        let has_unsafe = is_csharp && code.contains_str("unsafe");
        Self {
            code,
            entries,
            words,
            are_balanced: are_balanced && opener == NONE,
            has_unsafe,
            lines_end_statements: language.name() == "python",
        }
    }

    pub(super) fn words(&self) -> impl Iterator<Item = Token<'_>> {
        self.words.iter().map(|&(index, shape)| Token { tokens: self, index, shape })
    }
}

/// A word takes its sigil with it, as in `$name`, `#name` and `@name`.
fn starts_word(byte: u8, next: Option<&u8>) -> bool {
    is_in_identifier(&byte)
        || byte == b'$'
        || matches!(byte, b'#' | b'@') && next.is_some_and(|it| is_in_identifier(it) || *it == b'@')
}

fn closer_of(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}

/// A word, a number, a string, or one byte of punctuation. Beyond either end of the code there is a
/// token whose text is empty, so that no caller needs to check for the ends.
#[derive(Clone, Copy)]
pub(in crate::judges::naming) struct Token<'a> {
    tokens: &'a Tokens,
    index: u32,
    /// The shape of the word that a search for cues started from.
    pub shape: Shape,
}

impl<'a> Token<'a> {
    #[inline]
    fn entry(self) -> Option<&'a Entry> {
        self.tokens.entries.get(self.index as usize)
    }

    #[inline]
    fn mark(self) -> u8 {
        self.entry().map_or(0, |entry| entry.mark)
    }

    #[inline]
    fn at(self, index: Option<u32>) -> Self {
        Self { index: index.unwrap_or(NONE), ..self }
    }

    #[inline]
    pub(super) fn span(self) -> Range<usize> {
        self.entry().map_or(0..0, |entry| entry.start as usize..entry.end as usize)
    }

    #[inline]
    pub fn text(self) -> &'a [u8] {
        &self.tokens.code[self.span()]
    }

    #[inline]
    pub(super) fn previous(self) -> Self {
        self.at(self.entry().and_then(|_| self.index.checked_sub(1)))
    }

    #[inline]
    pub(super) fn next(self) -> Self {
        self.at(self.entry().map(|_| self.index + 1))
    }

    /// The opening bracket that it stands inside.
    #[inline]
    pub(super) fn opener(self) -> Self {
        self.at(self.entry().map(|entry| entry.opener))
    }

    /// For a bracket, the other one of its pair. For any other token, itself.
    #[inline]
    pub(super) fn partner(self) -> Self {
        let partner = self.entry().map(|entry| entry.partner).filter(|index| *index != NONE);
        self.at(partner.or(Some(self.index)))
    }

    #[inline]
    pub(super) fn is(self, text: &str) -> bool {
        match text.as_bytes() {
            [byte] => self.mark() == *byte,
            word => self.text().first() == word.first() && self.text() == word,
        }
    }

    #[inline]
    pub(super) fn is_any(self, texts: &[&str]) -> bool {
        let own = self.text();
        texts.iter().any(|text| own.first() == text.as_bytes().first() && own == text.as_bytes())
    }

    /// Whether it is one of the bytes of `marks`.
    #[inline]
    pub(super) fn is_mark(self, marks: &str) -> bool {
        let mark = self.mark();
        marks.bytes().any(|byte| byte == mark)
    }

    pub(super) fn is_word(self) -> bool {
        matches!(self.text(), [first, rest @ ..] if !first.is_ascii_digit() && starts_word(*first, rest.first()))
    }

    #[inline]
    pub(super) fn starts_line(self) -> bool {
        self.entry().is_none_or(|entry| entry.starts_line)
    }

    pub(super) fn is_in_unsafe_file(self) -> bool {
        self.tokens.has_unsafe
    }

    /// Whether the value that it is given may be a number, a string, a list or the like.
    pub fn may_hold_literal(self) -> bool {
        let value = self.next().next().text();
        let is_literal = matches!(
            value,
            b"true" | b"false" | [b'0'..=b'9' | b'-' | b'"' | b'\'' | b'[' | b'{', ..]
        );
        // After these marks a type comes first.
        self.next().is_mark(":?!") || is_literal && self.next().is_any(&["=", "in", "of"])
    }

    /// Whether a token before it in its statement `is_wanted`. What stands inside other brackets does
    /// not count. Where the statement is too long to search, or its start is unclear, the answer may be
    /// a wrong yes, and never a wrong no.
    pub(super) fn has_before(self, is_wanted: impl Fn(Self) -> bool) -> bool {
        let before = successors(Some(self.previous()), |token| Some(token.partner().previous()));
        let statement = before.take_while(|token| !token.ends_statement() && !token.is_mark("([{"));
        statement.enumerate().any(|(steps, token)| steps > MAX_LOOK_BACK || is_wanted(token))
    }

    /// A closing brace ends a statement, unless it only closes a type or a value in it.
    #[inline]
    fn ends_statement(self) -> bool {
        self.entry().is_none_or(|entry| entry.mark == b';')
            || self.tokens.lines_end_statements && self.next().starts_line() && self.opener().is("")
            || self.is("}")
                && !self.next().is_mark(",>{|&=.)]([?:")
                && !self.next().is_any(&["as", "satisfies", "implements"])
    }
}
