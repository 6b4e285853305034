//! What the syntax says of a file of code. It is all spans of the text.

use std::ops::Range;

use crate::context::structure::lexer::{SyntaxKind, Tokens};

/// What a node is. These are the words of a rule's `within`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NodeKind {
    Type,
    Variant,
    Function,
    Method,
    Parameter,
    Variable,
    Global,
    Constant,
    Field,
    Property,
    Comment,
    String,
}

impl NodeKind {
    pub(crate) const WORDS: [(Self, &str); 12] = [
        (Self::Type, "type"),
        (Self::Variant, "variant"),
        (Self::Function, "function"),
        (Self::Method, "method"),
        (Self::Parameter, "parameter"),
        (Self::Variable, "variable"),
        (Self::Global, "global"),
        (Self::Constant, "constant"),
        (Self::Field, "field"),
        (Self::Property, "property"),
        (Self::Comment, "comment"),
        (Self::String, "string"),
    ];

    pub(crate) fn parse(word: &str) -> Option<Self> {
        Self::WORDS.into_iter().find_map(|(kind, known)| (known == word).then_some(kind))
    }

    pub(crate) fn word(self) -> &'static str {
        Self::WORDS.into_iter().find(|(kind, _)| *kind == self).map_or("", |(_, word)| word)
    }

    pub(crate) fn is_declaration(self) -> bool {
        !matches!(self, Self::Comment | Self::String)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    Module,
    Type,
    Function,
}

impl ScopeKind {
    pub(super) fn parse(word: &str) -> Result<Self, String> {
        match word {
            "module" => Ok(Self::Module),
            "type" => Ok(Self::Type),
            "function" => Ok(Self::Function),
            _ => Err(format!("there is no scope `{word}`")),
        }
    }
}

/// A node that tells something of the declaration or the file that it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// An annotation, a decorator or a tag.
    Attribute,
    /// A type that is extended or implemented.
    Base,
    /// It says that the name is a base type's, as `override` does.
    Inherited,
    /// It says that the name is other code's, as `extern` does.
    Foreign,
    Public,
    Private,
    /// It makes the members of a type public.
    Interface,
    Import,
    /// The name of a module that is imported.
    Module,
    /// A key, a member or a string: where the file spells names that come from outside it.
    Echo,
}

impl Sign {
    pub(super) fn parse(word: &str) -> Option<Self> {
        Some(match word {
            "attribute" => Self::Attribute,
            "base" => Self::Base,
            "inherited" => Self::Inherited,
            "foreign" => Self::Foreign,
            "public" => Self::Public,
            "private" => Self::Private,
            "interface" => Self::Interface,
            "import" => Self::Import,
            "module" => Self::Module,
            "echo" => Self::Echo,
            _ => return None,
        })
    }
}

/// A module, type or function that holds declarations.
pub(crate) struct Scope {
    pub kind: ScopeKind,
    pub name: Option<Range<usize>>,
    /// From its first attribute to its body.
    pub head: Range<usize>,
    pub end: usize,
    pub lines: usize,
    pub parent: Option<usize>,
}

/// A declared name.
pub(crate) struct Declaration {
    pub kind: NodeKind,
    pub name: Range<usize>,
    /// The whole declaration, from its first attribute.
    pub whole: Range<usize>,
    /// What is assigned to it.
    pub value: Option<Range<usize>>,
    /// An index into [`Outline::scopes`]; none at the top of the file.
    pub scope: Option<usize>,
    /// Whether the parser met an error in it, and so may have misread it.
    pub misparsed: bool,
}

/// The declarations of one document. Each list is in the order of the text.
#[derive(Default)]
pub(crate) struct Outline {
    pub declarations: Vec<Declaration>,
    pub scopes: Vec<Scope>,
    pub signs: Vec<(Range<usize>, Sign)>,
    /// Comments and strings.
    pub texts: Vec<(Range<usize>, NodeKind)>,
    /// Code inside strings.
    pub(super) interpolations: Vec<Range<usize>>,
    /// Whether the parser met text that the grammar does not allow.
    pub has_errors: bool,
}

impl Outline {
    /// Its comments and strings, in the form in which the lexer gives them.
    pub(crate) fn tokens(&self, text: &[u8]) -> Tokens {
        let texts = self.texts.iter().map(|(span, kind)| match kind {
            NodeKind::Comment => (span.clone(), SyntaxKind::Comment),
            _ => (span.clone(), SyntaxKind::String),
        });
        let code = self.interpolations.iter().map(|span| (span.clone(), SyntaxKind::Code));
        let mut spans: Vec<_> = texts.chain(code).collect();
        spans.sort_by_key(|(span, _)| span.start);
        Tokens::from_spans(text, spans)
    }

    /// The signs of one kind that start in `span`.
    pub(crate) fn signs_in(
        &self,
        span: Range<usize>,
        sign: Sign,
    ) -> impl Iterator<Item = Range<usize>> {
        starting_in(&self.signs, span, sign)
    }

    /// The comments, or the strings, that start in `span`.
    pub(crate) fn texts_in(
        &self,
        span: Range<usize>,
        kind: NodeKind,
    ) -> impl Iterator<Item = Range<usize>> {
        starting_in(&self.texts, span, kind)
    }

    /// Whether the byte at `offset` is in a comment or a string.
    pub(crate) fn is_text(&self, offset: usize) -> bool {
        let started = &self.texts[..self.texts.partition_point(|(span, _)| span.start <= offset)];
        started.last().is_some_and(|(span, _)| offset < span.end)
    }
}

fn starting_in<K: PartialEq>(
    all: &[(Range<usize>, K)],
    span: Range<usize>,
    kind: K,
) -> impl Iterator<Item = Range<usize>> {
    let rest = &all[all.partition_point(|(each, _)| each.start < span.start)..];
    let inside = rest.iter().take_while(move |(each, _)| each.start < span.end);
    inside.filter(move |(_, own)| *own == kind).map(|(each, _)| each.clone())
}
