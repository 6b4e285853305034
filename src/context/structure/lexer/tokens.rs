//! The comments and strings of a text, whether the lexer or a grammar found them.

use std::iter::successors;
use std::ops::Range;

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyntaxKind {
    Code,
    String,
    Comment,
    Prose,
}

/// A value as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Literal {
    /// With its prefix and its quotes.
    pub whole: Range<usize>,
    /// Without them.
    pub content: Range<usize>,
    pub style: LiteralStyle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiteralStyle {
    Quoted,
    /// A value of data without quotes, or a word of a shell command.
    Plain,
    /// A heredoc, or a value of data that has lines of its own.
    Block,
}

/// A comment, a string, or code that a string holds, as in `"${name}"`.
pub(super) struct Token {
    pub kind: SyntaxKind,
    pub whole: Range<usize>,
    pub content: Range<usize>,
    /// The index of the token that holds it.
    pub parent: Option<usize>,
}

/// Tokens in the order of their starts. Text that is in none is code.
#[derive(Default)]
pub(crate) struct Tokens(pub(super) Vec<Token>);

impl Tokens {
    /// From what a grammar found in `text`, in the order of the text.
    pub(crate) fn from_spans(
        text: &[u8],
        spans: impl IntoIterator<Item = (Range<usize>, SyntaxKind)>,
    ) -> Self {
        let (mut tokens, mut open) = (Vec::<Token>::new(), Vec::<usize>::new());
        for (whole, kind) in spans {
            while open.pop_if(|last| tokens[*last].whole.end <= whole.start).is_some() {}
            let content = inside_quotes(text, whole.clone());
            tokens.push(Token { kind, whole, content, parent: open.last().copied() });
            open.push(tokens.len() - 1);
        }
        Self(tokens)
    }

    /// The tokens that hold `offset`, from the innermost.
    fn around(&self, offset: usize) -> impl Iterator<Item = &Token> {
        let last = self.0[..self.0.partition_point(|it| it.whole.start <= offset)].last();
        successors(last, |token| self.0.get(token.parent?)).filter(move |it| offset < it.whole.end)
    }

    pub(crate) fn kind_at(&self, offset: usize) -> SyntaxKind {
        self.around(offset).next().map_or(SyntaxKind::Code, |token| token.kind)
    }

    /// The innermost string that holds `offset`.
    pub(crate) fn string_at(&self, offset: usize) -> Option<Literal> {
        let Token { whole, content, .. } =
            self.around(offset).find(|token| token.kind == SyntaxKind::String)?;
        let style = if whole == content { LiteralStyle::Block } else { LiteralStyle::Quoted };
        Some(Literal { whole: whole.clone(), content: content.clone(), style })
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Range<usize>, SyntaxKind)> {
        self.0.iter().map(|token| (token.whole.clone(), token.kind))
    }

    /// The bytes of `span`, with `"` for each byte of a string and a space for each of a comment
    /// or of prose. Line breaks stay, except in strings if `joins_strings`.
    pub(crate) fn mask(&self, text: &[u8], span: Range<usize>, joins_strings: bool) -> Vec<u8> {
        let mut masked = text[span.clone()].to_vec();
        let mut outer: Vec<_> = self.around(span.start).collect();
        outer.reverse();
        let later = &self.0[self.0.partition_point(|it| it.whole.start <= span.start)..];
        for token in
            outer.into_iter().chain(later.iter().take_while(|it| it.whole.start < span.end))
        {
            for at in token.whole.start.max(span.start)..token.whole.end.min(span.end) {
                masked[at - span.start] = match token.kind {
                    SyntaxKind::Code => text[at],
                    SyntaxKind::String if joins_strings || text[at] != b'\n' => b'"',
                    _ if text[at] == b'\n' => b'\n',
                    _ => b' ',
                };
            }
        }
        masked
    }
}

/// `whole` less a short prefix, and less the same quotes at each end.
fn inside_quotes(text: &[u8], whole: Range<usize>) -> Range<usize> {
    let written = text.get(whole.clone()).unwrap_or_default();
    let Some(quote @ (b'"' | b'\'' | b'`')) = written.last() else { return whole };
    let Some(prefix) = written.iter().take(3).position(|byte| byte == quote) else { return whole };
    let is_tripled = written.len() >= prefix + 6 && written[prefix..].starts_with(&[*quote; 3]);
    let quotes = if is_tripled { 3 } else { 1 };
    let start = whole.start + prefix + quotes;
    start..(whole.end - quotes).max(start)
}
