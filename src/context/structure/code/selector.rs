//! Picks syntax nodes by their kind, their field and their parents', as in `class > name:*`.
//!
//! tree-sitter's own queries are analysed against the whole grammar when they are compiled, which
//! takes longer than a hook may. A selector only looks up its words.

use tree_sitter::{Language, Node};

/// How much of a node's start is searched for a step's words.
const WORDS_WITHIN: usize = 512;

/// A node on the way down from the root.
#[derive(Clone, Copy)]
pub(super) struct Link<'tree> {
    pub node: Node<'tree>,
    pub kind: u16,
    pub field: Option<u16>,
}

/// `[FIELD:]KIND|KIND… [WORD…]`, with `*` for any kind and quotes around a keyword.
struct SelectorStep {
    /// A word that the grammar lacks is `Some(0)`, which no node has.
    field: Option<u16>,
    /// Empty for any kind.
    kinds: Vec<u16>,
    /// Words, such as `static`, that the node must have ahead of the selected one; after `!`, must not.
    words: Vec<&'static str>,
}

/// Steps from parent to child, joined by `>`.
pub(super) struct Selector(Vec<SelectorStep>);

impl Selector {
    /// Kinds and fields that `grammar` lacks match nothing, so related grammars can share data.
    pub(super) fn new(text: &'static str, grammar: &Language) -> Self {
        let id =
            |kind: &str| grammar.id_for_node_kind(kind.trim_matches('"'), !kind.ends_with('"'));
        let step = |text: &'static str| {
            let mut words = text.split_whitespace();
            let node = words.next().unwrap_or_default();
            let (field, kinds) = node.split_once(':').map_or((None, node), |(f, k)| (Some(f), k));
            let kinds = kinds.split('|').filter(|kind| *kind != "*");
            SelectorStep {
                field: field.map(|field| grammar.field_id_for_name(field).map_or(0, u16::from)),
                kinds: kinds.map(id).collect(),
                words: words.collect(),
            }
        };
        Self(text.split('>').map(step).collect())
    }

    pub(super) fn steps(&self) -> usize {
        self.0.len()
    }

    /// The kinds that it allows this many steps above the selected node; none for any kind.
    pub(super) fn kinds(&self, above: usize) -> &[u16] {
        self.0.iter().rev().nth(above).map_or(&[], |step| &step.kinds)
    }

    /// Whether it selects the last node of `chain`, which runs down from the root.
    pub(super) fn matches(&self, chain: &[Link<'_>], text: &[u8]) -> bool {
        let pairs = || self.0.iter().rev().zip(chain.iter().rev());
        let fits = |(step, link): (&SelectorStep, &Link<'_>)| {
            (step.field.is_none() || step.field == link.field)
                && (step.kinds.is_empty() || step.kinds.contains(&link.kind))
        };
        let has_words = |(step, link): (&SelectorStep, &Link<'_>)| {
            step.words.iter().all(|word| {
                let (start, end) =
                    (link.node.start_byte(), chain[chain.len() - 1].node.start_byte());
                let ahead = text.get(start..end.min(start + WORDS_WITHIN)).unwrap_or_default();
                let has = |word: &str| {
                    let is_word = |each: &[u8]| word.split('|').any(|it| it.as_bytes() == each);
                    ahead.split(u8::is_ascii_whitespace).any(is_word)
                };
                word.strip_prefix('!').map_or_else(|| has(word), |absent| !has(absent))
            })
        };
        chain.len() >= self.steps() && pairs().all(fits) && pairs().all(has_words)
    }

    /// For each kind and field that it names, whether the grammar has it.
    #[cfg(test)]
    pub(super) fn known(&self) -> impl Iterator<Item = bool> {
        self.0.iter().flat_map(|step| step.field.iter().chain(&step.kinds)).map(|id| *id != 0)
    }
}
