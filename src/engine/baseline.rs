//! The paper's baseline: Equation 2, run top-down with a memo. It takes O(|r||w|³) time.
//!
//! It shares only the parser with the query graph, so each checks the other.

use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::answers::Answers;
use super::syntax::{Label, Pattern, PatternError};
use super::{MatchError, Oracle};

/// The most that the memo may take, at a byte for each subexpression and span.
const MAX_MEMO_BYTES: usize = 1 << 30;
/// The deepest that the expression, and so the recursion, may go.
const MAX_DEPTH: usize = 1000;

type NodeId = usize;

/// The paper's grammar. Counted repetitions are unrolled, and share their operand.
enum Node {
    Literal(Box<[u8]>),
    Class(Class),
    Look(Look),
    Union(Vec<NodeId>),
    Concat(NodeId, NodeId),
    Star(NodeId),
    Refinement { body: NodeId, query: usize, negated: bool },
}

/// A pattern, ready for the dynamic programme. It decides membership and gives no spans.
pub(crate) struct Baseline {
    nodes: Vec<Node>,
    depths: Vec<usize>,
    queries: Vec<String>,
    whole: NodeId,
    /// Σ* r Σ*
    padded: NodeId,
}

impl Baseline {
    pub(crate) fn new(pattern: &Pattern) -> Result<Self, PatternError> {
        let queries = pattern.queries.clone();
        let mut this = Self { nodes: vec![], depths: vec![], queries, whole: 0, padded: 0 };
        this.whole = this.lower(pattern, &pattern.hir)?;
        let any = this.lower(pattern, &Hir::dot(regex_syntax::hir::Dot::AnyByte))?;
        let padding = this.add(Node::Star(any))?;
        this.padded = this.concat(vec![padding, this.whole, padding])?;
        Ok(this)
    }

    /// Whether the pattern matches all of `text`.
    pub(crate) fn is_member(&self, text: &[u8], oracle: &dyn Oracle) -> Result<bool, MatchError> {
        self.run(self.whole, text, oracle)
    }

    /// Whether the pattern matches anywhere in `text`.
    pub(crate) fn is_match(&self, text: &[u8], oracle: &dyn Oracle) -> Result<bool, MatchError> {
        self.run(self.padded, text, oracle)
    }

    fn run(&self, root: NodeId, text: &[u8], oracle: &dyn Oracle) -> Result<bool, MatchError> {
        let spans = (text.len() + 1).saturating_mul(text.len() + 2) / 2;
        if spans.saturating_mul(self.nodes.len()) > MAX_MEMO_BYTES {
            return Err(MatchError::TooMuchWork);
        }
        let answers = Answers::new(text, &self.queries, oracle);
        let memo = vec![Vec::new(); self.nodes.len()];
        Table { nodes: &self.nodes, answers, memo, spans }.holds(root, 0, text.len())
    }

    fn lower(&mut self, pattern: &Pattern, hir: &Hir) -> Result<NodeId, PatternError> {
        let subs = hir.kind().subs().iter().map(|sub| self.lower(pattern, sub));
        let subs = subs.collect::<Result<Vec<_>, _>>()?;
        match hir.kind() {
            HirKind::Empty | HirKind::Concat(_) => self.concat(subs),
            HirKind::Literal(literal) => self.add(Node::Literal(literal.0.clone())),
            HirKind::Class(class) => self.add(Node::Class(class.clone())),
            HirKind::Look(look) => {
                self.add(Look::from_repr(look.as_repr()).map_or(Node::Union(vec![]), Node::Look))
            }
            HirKind::Alternation(_) => self.add(Node::Union(subs)),
            HirKind::Capture(capture) => match pattern.label(capture.index as usize) {
                Label::Refinement { query, negated } => {
                    self.add(Node::Refinement { body: subs[0], query, negated })
                }
                Label::Blank | Label::At => Ok(subs[0]),
            },
            HirKind::Repetition(repetition) => {
                let clamp = |count: u32| (count as usize).min(MAX_DEPTH + 1);
                let mut parts = vec![subs[0]; clamp(repetition.min)];
                if let Some(max) = repetition.max {
                    let empty = self.concat(vec![])?;
                    let optional = self.add(Node::Union(vec![subs[0], empty]))?;
                    parts.resize(clamp(max), optional);
                } else {
                    parts.push(self.add(Node::Star(subs[0]))?);
                }
                self.concat(parts)
            }
        }
    }

    /// Nests to the right, so that all the tails of a concatenation share its end.
    fn concat(&mut self, mut parts: Vec<NodeId>) -> Result<NodeId, PatternError> {
        let Some(last) = parts.pop() else { return self.add(Node::Literal(Box::default())) };
        parts.into_iter().rev().try_fold(last, |tail, head| self.add(Node::Concat(head, tail)))
    }

    fn add(&mut self, node: Node) -> Result<NodeId, PatternError> {
        let depth = 1 + match &node {
            Node::Literal(_) | Node::Class(_) | Node::Look(_) => 0,
            Node::Union(parts) => parts.iter().map(|part| self.depths[*part]).max().unwrap_or(0),
            Node::Concat(head, tail) => self.depths[*head].max(self.depths[*tail]),
            Node::Star(body) | Node::Refinement { body, .. } => self.depths[*body],
        };
        if depth > MAX_DEPTH {
            return Err(PatternError::too_large(format!(
                "the baseline stops at {MAX_DEPTH} parts in a row"
            )));
        }
        self.nodes.push(node);
        self.depths.push(depth);
        Ok(self.nodes.len() - 1)
    }
}

/// The memo for one text.
struct Table<'a> {
    nodes: &'a [Node],
    answers: Answers<'a>,
    /// By node, then by span. A node's row is allocated when it is first used.
    memo: Vec<Vec<Option<bool>>>,
    spans: usize,
}

impl Table<'_> {
    fn cell(&mut self, node: NodeId, start: usize, end: usize) -> &mut Option<bool> {
        if self.memo[node].is_empty() {
            self.memo[node] = vec![None; self.spans];
        }
        &mut self.memo[node][end * (end + 1) / 2 + start]
    }

    /// Whether the text from `start` to `end` is in the language of `node`.
    fn holds(&mut self, node: NodeId, start: usize, end: usize) -> Result<bool, MatchError> {
        let text = &self.answers.haystack[start..end];
        match &self.nodes[node] {
            Node::Literal(literal) => return Ok(**literal == *text),
            Node::Class(class) => return Ok(is_one_of(class, text)),
            Node::Look(look) => {
                return Ok(text.is_empty()
                    && LookMatcher::new().matches(*look, self.answers.haystack, start));
            }
            _ => {}
        }
        if let Some(known) = *self.cell(node, start, end) {
            return Ok(known);
        }
        let holds = self.derive(node, start, end)?;
        *self.cell(node, start, end) = Some(holds);
        Ok(holds)
    }

    fn derive(&mut self, node: NodeId, start: usize, end: usize) -> Result<bool, MatchError> {
        match &self.nodes[node] {
            Node::Union(parts) => any(parts.iter().copied(), |part| self.holds(part, start, end)),
            Node::Concat(head, tail) => any(start..=end, |split| {
                Ok(self.holds(*head, start, split)? && self.holds(*tail, split, end)?)
            }),
            Node::Star(body) => self.star(node, *body, start, end),
            Node::Refinement { body, query, negated } => Ok(self.holds(*body, start, end)?
                && self.answers.accepts(*query, start..end)? != *negated),
            _ => self.holds(node, start, end),
        }
    }

    /// r* is ε, or a non-empty r and then r*. That recursion is as deep as the text is long, so it
    /// keeps its own stack, of a start and the next split to try.
    fn star(
        &mut self,
        node: NodeId,
        body: NodeId,
        start: usize,
        end: usize,
    ) -> Result<bool, MatchError> {
        let mut stack = vec![(start, start + 1)];
        while let Some((from, split)) = stack.pop() {
            let known = if from == end { Some(true) } else { *self.cell(node, from, end) };
            if known == Some(true) {
                stack.into_iter().for_each(|(from, _)| *self.cell(node, from, end) = Some(true));
                return Ok(true);
            }
            if known.is_none() {
                match first(split..=end, |split| self.holds(body, from, split))? {
                    Some(split) => stack.extend([(from, split + 1), (split, split + 1)]),
                    None => *self.cell(node, from, end) = Some(false),
                }
            }
        }
        Ok(false)
    }
}

fn first(
    items: impl Iterator<Item = usize>,
    mut test: impl FnMut(usize) -> Result<bool, MatchError>,
) -> Result<Option<usize>, MatchError> {
    for item in items {
        if test(item)? {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

fn any(
    items: impl Iterator<Item = usize>,
    test: impl FnMut(usize) -> Result<bool, MatchError>,
) -> Result<bool, MatchError> {
    Ok(first(items, test)?.is_some())
}

/// Whether `text` is exactly one member of `class`.
fn is_one_of(class: &Class, text: &[u8]) -> bool {
    match (class, text) {
        (Class::Bytes(class), [byte]) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(byte))
        }
        (Class::Unicode(class), _) if text.len() <= 4 => match bstr::decode_utf8(text) {
            (Some(c), length) if length == text.len() => {
                let ranges = class.ranges();
                ranges
                    .get(ranges.partition_point(|range| range.end() < c))
                    .is_some_and(|range| range.start() <= c)
            }
            _ => false,
        },
        _ => false,
    }
}
