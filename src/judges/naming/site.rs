//! A declared name in its document, and what the syntax tree says of it.

use std::ops::Range;
use std::sync::OnceLock;

use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use super::conventions::{COMMON, Conventions, Names};
use crate::context::Context;
use crate::context::file::{Content, Origin, Role};
use crate::context::path::{extension, folder, stem};
use crate::context::structure::code::{Declaration, NodeKind, Outline, Scope, ScopeKind, Sign};
use crate::oracle::{Certainty, Subject, Verdict};

/// How many of the scopes around a name are read, so that deep nesting costs no more than shallow.
const MAX_SCOPES: usize = 16;
/// The most text that is read on either side of a name, so that a long list costs no more than a short.
pub(super) const MAX_BYTES_AROUND: usize = 2048;

/// Why the names in a file of code are not its authors' to choose, if they are not.
pub(super) fn why_unjudged(context: &Context<'_>) -> Option<String> {
    if context.language().and_then(Conventions::of).is_none() {
        let is_code = context.language().is_some()
            || matches!(context.file().content, Content::Code | Content::Script);
        return is_code.then(|| "its language has no naming rules".to_owned());
    }
    let describes_others = extension(stem(context.path())) == Some("d");
    let own = || describes_others.then(|| "it declares the types of other code".to_owned());
    context.origin().map(Origin::describe).or_else(own)
}

/// Why a file's names are held to no standard, if they are not.
pub(super) fn why_informal(context: &Context<'_>) -> Option<&'static str> {
    match context.file().role {
        Role::Test => Some("it is in a test"),
        Role::Example | Role::Docs => Some("it is in an example"),
        _ => {
            let mut folders = folder(context.path()).split('/');
            folders.any(|it| COMMON.migration_folders.has(it)).then_some("it is in a migration")
        }
    }
}

/// Opens a "yes" to the model's `query`. Whether a name is worth changing is always a guess.
pub(super) fn with_second_opinion(verdict: Verdict, query: &'static str) -> Verdict {
    // About how often a name is worth changing, where it is a warning and where it is a note.
    let chance = if verdict.certainty == Certainty::Sure { 0.9 } else { 0.2 };
    verdict.with_doubt(query, chance)
}

/// A declaration, with the document that it is in.
pub(super) struct NameSite<'a> {
    pub name: &'a str,
    pub declaration: &'a Declaration,
    pub outline: &'a Outline,
    pub context: &'a Context<'a>,
    pub text: &'a [u8],
    pub conventions: &'static Conventions,
}

impl<'a> NameSite<'a> {
    /// The declaration that a judge is asked about, if it is asked about one.
    pub(super) fn of(subject: &Subject<'a>) -> Option<Self> {
        let outline = subject.context.outline().ok()??;
        Self::new(subject.context, outline, outline.declarations.get(subject.declaration?)?)
    }

    /// The `declaration` is one of `outline`, which is that of the context's text.
    pub(super) fn new(
        context: &'a Context<'a>,
        outline: &'a Outline,
        declaration: &'a Declaration,
    ) -> Option<Self> {
        let (text, conventions) = (context.whole_text()?, Conventions::of(context.language()?)?);
        let name = str::from_utf8(text.get(declaration.name.clone())?).ok()?;
        Some(Self { name, declaration, outline, context, text, conventions })
    }

    pub(super) fn kind(&self) -> NodeKind {
        self.declaration.kind
    }

    pub(super) fn is_local(&self) -> bool {
        matches!(self.kind(), NodeKind::Parameter | NodeKind::Variable)
    }

    pub(super) fn is_callable(&self) -> bool {
        matches!(self.kind(), NodeKind::Function | NodeKind::Method)
    }

    pub(super) fn slice(&self, span: Range<usize>) -> &'a [u8] {
        self.text.get(span).unwrap_or_default()
    }

    /// The scopes around the name, innermost first.
    pub(super) fn scopes(&self) -> impl Iterator<Item = &'a Scope> + use<'a> {
        scopes_around(self.outline, self.declaration)
    }

    /// The nearest scope, if it is of this kind.
    pub(super) fn owner(&self, kind: ScopeKind) -> Option<&'a Scope> {
        self.scopes().next().filter(|scope| scope.kind == kind)
    }

    pub(super) fn name_of(&self, scope: &Scope) -> &'a [u8] {
        self.slice(scope.name.clone().unwrap_or_default())
    }

    /// The declaration up to the name: its attributes, modifiers and type.
    pub(super) fn head(&self) -> Range<usize> {
        let name = self.declaration.name.start;
        self.declaration.whole.start.max(name.saturating_sub(MAX_BYTES_AROUND))..name
    }

    /// The same, with what follows the name, where Go puts a field's tag.
    pub(super) fn head_and_tail(&self) -> Range<usize> {
        self.head().start..self.declaration.whole.end.min(self.head().end + MAX_BYTES_AROUND)
    }

    /// The text of the declaration after the name.
    pub(super) fn tail(&self) -> &'a [u8] {
        let name = self.declaration.name.end;
        self.slice(name..self.declaration.whole.end.min(name + MAX_BYTES_AROUND))
    }

    /// The scope that the declaration opens, if it is of a type or a function.
    pub(super) fn body(&self) -> Option<&'a Scope> {
        let (scopes, name) = (&self.outline.scopes, &self.declaration.name);
        let last = scopes[..scopes.partition_point(|scope| scope.head.start <= name.start)].last();
        last.filter(|scope| scope.name.as_ref() == Some(name))
    }

    /// Whether `scope` declares `member` directly.
    pub(super) fn declares(&self, scope: &Scope, member: &[u8]) -> bool {
        #[derive(Default)]
        struct Members(OnceLock<FxHashSet<(usize, Vec<u8>)>>);

        let key = |each: &Declaration| {
            let scope = scopes_around(self.outline, each).next()?;
            Some((scope.head.start, self.slice(each.name.clone()).to_vec()))
        };
        let list = || self.outline.declarations.iter().filter_map(key).collect();
        let known = self.context.memory::<Members>();
        known.0.get_or_init(list).contains(&(scope.head.start, member.to_vec()))
    }

    /// The text of each sign of one kind in `span`.
    pub(super) fn signs(&self, span: Range<usize>, sign: Sign) -> impl Iterator<Item = &'a [u8]> {
        self.outline.signs_in(span, sign).map(|span| self.slice(span))
    }

    pub(super) fn has_sign(&self, span: Range<usize>, sign: Sign) -> bool {
        self.signs(span, sign).next().is_some()
    }

    /// The heads of the declaration and of the scopes around it, innermost first.
    pub(super) fn heads(&self) -> impl Iterator<Item = Range<usize>> {
        [self.head()].into_iter().chain(self.scopes().map(head_of))
    }

    /// Whether an attribute in `span` has a word of the list, outside its strings.
    pub(super) fn is_marked(&self, span: Range<usize>, list: &Names) -> bool {
        let unquoted = |text: &'a [u8]| text.split(|byte| b"\"'".contains(byte)).step_by(2);
        let mut code = self.signs(span, Sign::Attribute).flat_map(unquoted);
        code.any(|code| list.has_any(code))
    }

    /// Why the name is held to no standard, if it is not.
    pub(super) fn why_informal(&self) -> Option<&'static str> {
        let is_test =
            || self.heads().any(|head| self.is_marked(head, &self.conventions.test_attributes));
        why_informal(self.context).or_else(|| is_test().then_some("it is in a test"))
    }

    /// Why no fault of the name is more than a note, if that is so.
    pub(super) fn doubt(&self) -> Option<&'static str> {
        self.why_informal()
            .or(self.declaration.misparsed.then_some("the code around it does not parse"))
    }

    /// Whether its value is a number, a string or the like, written out.
    pub(super) fn holds_literal(&self) -> bool {
        let value = self.slice(self.declaration.value.clone().unwrap_or_default());
        matches!(value, b"true" | b"false" | [b'0'..=b'9' | b'-' | b'"' | b'\'', ..])
            || self.conventions.is_dynamic && matches!(value, [b'[' | b'{', ..])
    }
}

/// The line of the byte at `offset`, without its break.
pub(super) fn line_around(text: &[u8], offset: usize) -> Range<usize> {
    let (before, after) = text.split_at(offset.min(text.len()));
    let start = before.rfind_byte(b'\n').map_or(0, |at| at + 1);
    start..before.len() + after.find_byte(b'\n').unwrap_or(after.len())
}

/// The scopes around a declaration, innermost first.
pub(super) fn scopes_around<'a>(
    outline: &'a Outline,
    declaration: &Declaration,
) -> impl Iterator<Item = &'a Scope> + use<'a> {
    let scope = |index: Option<usize>| outline.scopes.get(index?);
    std::iter::successors(scope(declaration.scope), move |inner| scope(inner.parent))
        .take(MAX_SCOPES)
}

/// What a scope says of itself: all before its body, less a function's parameters.
pub(super) fn head_of(scope: &Scope) -> Range<usize> {
    let name = scope.name.as_ref().filter(|_| scope.kind == ScopeKind::Function);
    let end = name.map_or(scope.head.end, |name| name.start);
    scope.head.start..end.min(scope.head.start + MAX_BYTES_AROUND)
}
