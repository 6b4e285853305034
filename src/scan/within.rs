//! The parts of a document that a rule's `within` names.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::context::structure::MarkdownKind;
use crate::context::structure::code::NodeKind;
use crate::rules::Rule;

const ANY_DECLARATION: &str = "declaration";

/// One entry of `within`.
pub(crate) enum Within {
    Node(NodeKind),
    AnyDeclaration,
    Markdown(MarkdownKind),
    /// Keys, of which `*` stands for any one and `**` for any number.
    KeyPath(Vec<String>),
}

/// A part of a document, which a rule sees alone.
#[derive(PartialEq, Eq)]
pub(super) struct Region {
    pub span: Range<usize>,
    /// Its index in the outline, if it is a declared name.
    pub declaration: Option<usize>,
}

/// Refuses an entry of `within` that names no part of a document.
pub(crate) fn check_kind(entry: &str) -> Result<(), String> {
    Within::parse(entry).map(drop)
}

impl Within {
    fn parse(entry: &str) -> Result<Self, String> {
        let parsed = match entry.split_once(':') {
            None if entry == ANY_DECLARATION => Some(Self::AnyDeclaration),
            None => NodeKind::parse(entry).map(Self::Node),
            Some(("markdown", word)) => {
                let found = MarkdownKind::WORDS.into_iter().find(|(_, known)| *known == word);
                found.map(|(kind, _)| Self::Markdown(kind))
            }
            Some(("key", path)) => {
                let keys: Vec<_> = path.split('.').map(str::to_owned).collect();
                keys.iter().all(|key| !key.is_empty()).then_some(Self::KeyPath(keys))
            }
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

    /// The entries of a rule, which were checked with its config.
    pub(super) fn of(rule: &Rule) -> Vec<Self> {
        rule.entry().within.iter().filter_map(|entry| Self::parse(entry).ok()).collect()
    }

    fn names(&self, kind: NodeKind) -> bool {
        matches!(self, Self::Node(own) if *own == kind)
            || matches!(self, Self::AnyDeclaration) && kind.is_declaration()
    }
}

/// The parts of a document that any of `entries` names, in order.
pub(super) fn regions(context: &Context<'_>, entries: &[Within]) -> Result<Vec<Region>, String> {
    let plain = |span: Range<usize>| Region { span, declaration: None };
    let mut regions = Vec::new();
    for entry in entries {
        match entry {
            Within::Markdown(wanted) => {
                let all = context.markdown().into_iter().flat_map(|page| &page.stretches);
                regions
                    .extend(all.filter(|(_, kind)| kind == wanted).map(|it| plain(it.0.clone())));
            }
            Within::KeyPath(wanted) => {
                let all = context.data().into_iter().flat_map(|data| data.values());
                let named = all.filter(|field| leads_to(wanted, &field.key_path()));
                regions.extend(named.map(|field| plain(field.span())));
            }
            Within::Node(wanted @ (NodeKind::Comment | NodeKind::String)) => {
                let all = context.comments_and_strings().unwrap_or_default().into_iter();
                regions.extend(all.filter(|(_, kind)| kind == wanted).map(|it| plain(it.0)));
            }
            Within::Node(_) | Within::AnyDeclaration => {
                let Some(outline) = context.outline()? else { continue };
                let names =
                    outline.declarations.iter().enumerate().filter(|(_, it)| entry.names(it.kind));
                regions.extend(
                    names.map(|(at, it)| Region { span: it.name.clone(), declaration: Some(at) }),
                );
            }
        }
    }
    regions.sort_by_key(|region| region.span.start);
    regions.dedup();
    Ok(regions)
}

/// Whether `offset` is on one of the sorted lines of `cues`.
pub(super) fn is_cued(offset: usize, cues: &[Range<usize>]) -> bool {
    cues.get(cues.partition_point(|cue| cue.end <= offset)).is_some_and(|cue| cue.start <= offset)
}

/// Keeps the regions on the lines of `cues`. Those with the same text stay too, since fingerprints
/// number them all.
pub(super) fn keep_cued(regions: &mut Vec<Region>, cues: &[Range<usize>], text: &[u8]) {
    let cued = regions.iter().filter(|region| is_cued(region.span.start, cues));
    let texts: FxHashSet<_> = cued.map(|region| &text[region.span.clone()]).collect();
    regions.retain(|region| texts.contains(&text[region.span.clone()]));
}

/// Whether `pattern` spells `keys`. A key with dots in it, as properties have, is several.
fn leads_to(pattern: &[String], keys: &[&[u8]]) -> bool {
    let keys: Vec<_> = keys.iter().flat_map(|key| key.split(|byte| *byte == b'.')).collect();
    // For each number of keys, whether the pattern so far can spell just those.
    let mut spelt: Vec<bool> = (0..=keys.len()).map(|count| count == 0).collect();
    for part in pattern {
        if part == "**" {
            (1..spelt.len()).for_each(|count| spelt[count] |= spelt[count - 1]);
        } else {
            let fits = keys.iter().map(|key| part == "*" || part.as_bytes() == *key);
            spelt =
                [false].into_iter().chain(spelt.iter().zip(fits).map(|(a, b)| *a && b)).collect();
        }
    }
    spelt[keys.len()]
}
