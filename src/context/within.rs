//! The parts of a document that a rule's `within` names.

use std::ops::Range;

use super::document::Context;
use super::file::{Content, Format};
use super::key_pattern::KeyPattern;
use super::structure::MarkdownKind;
use super::structure::code::NodeKind;

const ANY_DECLARATION: &str = "declaration";

/// One entry of `within`.
pub(crate) enum Within {
    Node(NodeKind),
    AnyDeclaration,
    Markdown(MarkdownKind),
    KeyPath(KeyPattern),
}

/// A part of a document, which a rule sees alone.
#[derive(PartialEq, Eq)]
pub(crate) struct Region {
    pub span: Range<usize>,
    /// Its index in the outline, if it is a declared name.
    pub declaration: Option<usize>,
}

impl Within {
    /// Refuses an entry of `within` that names no part of a document.
    pub(crate) fn check(entry: &str) -> Result<(), String> {
        Self::parse(entry).map(drop)
    }

    pub(crate) fn parse(entry: &str) -> Result<Self, String> {
        let parsed = match entry.split_once(':') {
            None if entry == ANY_DECLARATION => Some(Self::AnyDeclaration),
            None => NodeKind::parse(entry).map(Self::Node),
            Some(("markdown", word)) => {
                let found = MarkdownKind::WORDS.into_iter().find(|(_, known)| *known == word);
                found.map(|(kind, _)| Self::Markdown(kind))
            }
            Some(("key", path)) => KeyPattern::parse(path).map(Self::KeyPath),
            Some(_) => None,
        };
        parsed.ok_or_else(|| {
            let nodes = NodeKind::WORDS.map(|(_, word)| word).join(", ");
            let markdown = MarkdownKind::WORDS.map(|(_, word)| format!("markdown:{word}")).join(", ");
            format!(
                "`within` has no kind `{entry}`: the kinds are {nodes} and {ANY_DECLARATION} in code, \
                 {markdown}, and a path in data such as key:database.*.password"
            )
        })
    }

    /// The kinds of declaration that `entries` name, if they name nothing else.
    pub(crate) fn declarations(entries: &[Self]) -> Option<Vec<NodeKind>> {
        let all =
            NodeKind::WORDS.into_iter().map(|(kind, _)| kind).filter(|it| it.is_declaration());
        let kinds: Vec<_> = all.filter(|kind| entries.iter().any(|it| it.names(*kind))).collect();
        entries.iter().all(|entry| kinds.iter().any(|kind| entry.names(*kind))).then_some(kinds)
    }

    pub(crate) fn is_in_code(&self) -> bool {
        matches!(self, Self::Node(_) | Self::AnyDeclaration)
    }

    /// Whether `entries` name declarations, in a file that is too large to parse for them.
    pub(crate) fn is_too_much_to_parse(entries: &[Self], context: &Context<'_>) -> bool {
        let is_declaration =
            |entry: &Self| Self::declarations(std::slice::from_ref(entry)).is_some();
        context.is_too_large_to_parse()
            && context.language().is_some()
            && entries.iter().any(is_declaration)
    }

    fn names(&self, kind: NodeKind) -> bool {
        matches!(self, Self::Node(own) if *own == kind)
            || matches!(self, Self::AnyDeclaration) && kind.is_declaration()
    }

    /// The parts of a document that any of `entries` names, in order.
    pub(crate) fn regions(entries: &[Self], context: &Context<'_>) -> Result<Vec<Region>, String> {
        let plain = |span: Range<usize>| Region { span, declaration: None };
        let mut regions = Vec::new();
        for entry in entries {
            match entry {
                Within::Markdown(wanted) => {
                    let all = context.markdown().into_iter().flat_map(|page| &page.stretches);
                    regions.extend(
                        all.filter(|(_, kind)| kind == wanted).map(|it| plain(it.0.clone())),
                    );
                }
                Within::KeyPath(wanted) => {
                    let all = context.data().into_iter().flat_map(|data| data.values());
                    let named = all.filter(|field| wanted.matches(&field.key_path()));
                    regions.extend(named.map(|field| plain(field.span())));
                }
                Within::Node(wanted @ (NodeKind::Comment | NodeKind::String)) => {
                    let all = context.comments_and_strings().unwrap_or_default().into_iter();
                    regions.extend(all.filter(|(_, kind)| kind == wanted).map(|it| plain(it.0)));
                }
                Within::Node(_) | Within::AnyDeclaration if context.is_too_large_to_parse() => {}
                Within::Node(_) | Within::AnyDeclaration => {
                    let outline = context.outline();
                    let outline = outline.map_err(|why| {
                        format!("{why}: exclude it from the rules that look within declarations")
                    })?;
                    let Some(outline) = outline else { continue };
                    let names = outline
                        .declarations
                        .iter()
                        .enumerate()
                        .filter(|(_, it)| entry.names(it.kind));
                    regions.extend(
                        names.map(|(at, it)| Region {
                            span: it.name.clone(),
                            declaration: Some(at),
                        }),
                    );
                }
            }
        }
        regions.sort_by_key(|region| region.span.start);
        regions.dedup();
        Ok(regions)
    }

    /// Why `entries` cannot be applied to this file, if that is worth saying. It is for source code,
    /// and for any file that `is_named` by the rule's `files`. It is not for a README, under a rule
    /// that looks within functions wherever there are some.
    pub(crate) fn why_unavailable(
        entries: &[Self],
        context: &Context<'_>,
        is_named: bool,
    ) -> Option<String> {
        let file = context.file();
        let is_source = matches!(file.content, Content::Code | Content::Script);
        let obstacle = |entry: &Self| match entry {
            Self::Markdown(_) => {
                (file.format != Some(Format::Markdown)).then_some("they are not Markdown")
            }
            Self::KeyPath(_) => (!context.has_data())
                .then_some("they are in no format of keys and values that semre reads"),
            Self::Node(NodeKind::Comment | NodeKind::String) => (!context.has_known_syntax())
                .then_some("semre does not know how their language writes comments and strings"),
            _ if context.language().is_none() => {
                Some("semre has no grammar to find their declarations with")
            }
            _ => context
                .is_too_large_to_parse()
                .then_some("they are too large to parse for declarations"),
        };
        let in_source = entries.iter().filter(|it| is_source && it.is_in_code()).find_map(obstacle);
        let nowhere = || entries.iter().map(obstacle).collect::<Option<Vec<_>>>()?.pop();
        in_source.or_else(|| is_named.then(nowhere)?).map(str::to_owned)
    }
}
