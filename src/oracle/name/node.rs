//! What the syntax says of a name. It is all spans of the document, since few names are ever
//! judged: text is read only for those, and what concerns the whole file is worked out once.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{DeserializeOwned, IntoDeserializer, value};

use super::habit::Habits;
use super::{Census, Codebase, Exceptions};

/// How many of the scopes around a name are read, so that deep nesting costs no more than shallow.
const SCOPES_READ: usize = 16;

/// What a node is. These are the words of a rule's `within`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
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

impl Kind {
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

    pub(crate) fn is_declaration(self) -> bool {
        !matches!(self, Self::Comment | Self::String)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ScopeKind {
    Module,
    Type,
    Function,
}

impl ScopeKind {
    pub(crate) fn parse(word: &str) -> Result<Self, String> {
        from_word(word)
    }
}

/// Reads a variant of an enum, spelt as in a config.
pub(super) fn from_word<T: DeserializeOwned>(word: &str) -> Result<T, String> {
    T::deserialize(word.into_deserializer()).map_err(|error: value::Error| error.to_string())
}

/// A module, type or function that holds declarations.
pub(crate) struct Scope {
    pub kind: ScopeKind,
    /// From its first attribute to its body.
    pub head: Range<usize>,
    pub lines: usize,
    pub parent: Option<usize>,
}

/// A declared name.
pub(crate) struct Declaration {
    pub kind: Kind,
    pub name: Range<usize>,
    /// The whole declaration, from its first attribute.
    pub whole: Range<usize>,
    /// An index into [`Outline::scopes`]; none at the top of the file.
    pub scope: Option<usize>,
    /// Whether the parser met an error in it, and so may have misread it.
    pub misparsed: bool,
}

/// The declarations of one document.
#[derive(Default)]
pub(crate) struct Outline {
    pub declarations: Vec<Declaration>,
    pub scopes: Vec<Scope>,
    /// Keys, members and strings: where the file spells names that come from outside it.
    pub echoes: Vec<Range<usize>>,
    /// Every identifier, declared or used.
    pub identifiers: Vec<Range<usize>>,
    pub(super) memo: Memo,
}

/// What the judge has worked out about a document so far.
#[derive(Default)]
pub(super) struct Memo {
    pub habits: OnceLock<Habits>,
    pub neighbours: OnceLock<Vec<Arc<Census>>>,
    pub is_foreign: OnceLock<bool>,
    /// How many numbered names share each stem.
    pub series: OnceLock<FxHashMap<String, usize>>,
    pub echoes: OnceLock<FxHashSet<Vec<u8>>>,
    pub quoted: OnceLock<FxHashSet<Vec<u8>>>,
    /// Whether a condition, by its number, holds of a span that many names share.
    pub conditions: Mutex<FxHashMap<(usize, Range<usize>), bool>>,
}

/// The node that a rule looks within.
pub(crate) struct Node {
    kind: Kind,
    declared: Option<(Arc<Outline>, usize, &'static Exceptions)>,
}

impl Node {
    /// A comment or a string.
    pub(crate) fn text(kind: Kind) -> Self {
        Self { kind, declared: None }
    }

    /// The outline's declaration at `index`, in a language with these exceptions.
    pub(crate) fn declared(
        outline: &Arc<Outline>,
        index: usize,
        exceptions: &'static Exceptions,
    ) -> Self {
        let kind = outline.declarations[index].kind;
        Self { kind, declared: Some((Arc::clone(outline), index, exceptions)) }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    pub(super) fn site<'a>(
        &'a self,
        path: &'a str,
        text: &'a [u8],
        codebase: Option<&'a dyn Codebase>,
    ) -> Option<Site<'a>> {
        let (outline, index, exceptions) = self.declared.as_ref()?;
        Some(Site {
            declaration: &outline.declarations[*index],
            outline,
            exceptions,
            path,
            text,
            codebase,
        })
    }
}

/// A declaration, with the document that it is in.
pub(super) struct Site<'a> {
    pub declaration: &'a Declaration,
    pub outline: &'a Outline,
    pub exceptions: &'a Exceptions,
    pub path: &'a str,
    pub text: &'a [u8],
    pub codebase: Option<&'a dyn Codebase>,
}

impl<'a> Site<'a> {
    /// The scopes around the name, innermost first.
    pub(super) fn scopes(&self) -> impl Iterator<Item = &'a Scope> {
        let scopes = &self.outline.scopes;
        let first = self.declaration.scope.map(|index| &scopes[index]);
        std::iter::successors(first, |scope| scope.parent.map(|index| &scopes[index]))
            .take(SCOPES_READ)
    }

    /// Each name that the file declares, once for each kind that it is declared as.
    pub(super) fn names(&self) -> FxHashSet<(Kind, &'a str)> {
        let name = |span: &Range<usize>| str::from_utf8(self.text.get(span.clone())?).ok();
        let declarations = self.outline.declarations.iter();
        declarations.filter_map(|each| Some((each.kind, name(&each.name)?))).collect()
    }

    /// The file's keys, members and strings.
    pub(super) fn echoes(&self) -> &'a FxHashSet<Vec<u8>> {
        self.outline.memo.echoes.get_or_init(|| {
            let texts = self.outline.echoes.iter().filter_map(|span| self.text.get(span.clone()));
            texts.map(<[u8]>::to_vec).collect()
        })
    }

    /// Whether the file also has the name as a key, a member or a string.
    pub(super) fn is_echoed(&self) -> bool {
        self.text
            .get(self.declaration.name.clone())
            .is_some_and(|name| self.echoes().contains(name))
    }

    /// Whether the name is a word in one of the file's keys, members and strings.
    pub(super) fn is_quoted(&self) -> bool {
        let words = self.outline.memo.quoted.get_or_init(|| {
            let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric() && *byte != b'_';
            self.echoes().iter().flat_map(|echo| echo.split(is_gap)).map(<[u8]>::to_vec).collect()
        });
        self.text.get(self.declaration.name.clone()).is_some_and(|name| words.contains(name))
    }
}
