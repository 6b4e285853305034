//! Evaluates the query graph, whose vertices are pairs of an SNFA state and a position.
//!
//! The paper gives each vertex its set of backreferences: the open vertices whose query is still
//! pending there. Here the same relation is stored the other way round. Each open vertex has a
//! [`Scope`], which holds the vertices that have it as a backreference (rules Bb and Bo), and the
//! close vertices that it is matched with (rule M). Every scope that reaches the open vertex shares
//! those, and goes on from them (rule Bc).
//!
//! A vertex enters a scope at most once, which gives the paper's bounds: O(|r|²|w|²) entries, plus
//! O(|r||w|³) for rule Bc where refinements nest. Scopes grow on demand and in the pattern's order of
//! preference, so the first path to reach the end is the leftmost-first match, and no question
//! follows it.

use std::ops::Range;

use regex_automata::nfa::thompson::State;
use regex_automata::util::primitives::StateID;
use rustc_hash::FxHashMap;

use super::MatchError;
use super::answers::Answers;
use super::found::Match;
use super::order::Spans;
use super::prune::Viable;
use super::snfa::{self, Snfa};
use super::syntax::{Label, Pattern};
use super::task::{Budget, Goal};
use super::trail::{Mark, Trail, Trails};

/// The most entries held for one candidate match, which bounds memory however long the line is.
const MAX_ENTRIES: usize = 1 << 21;
/// What a question counts as, beside the length of its text. It bounds the memory of the answers.
const QUESTION_WORK: usize = 24;
/// Vertices are forgotten once a search is this near the last of them. Candidates that share only a
/// boundary would otherwise pile up, and visiting so few positions again costs little.
const OVERLAP: usize = 4;
/// A larger table is dropped, not cleared, so that one long line does not slow all later ones.
const KEPT_CAPACITY: usize = 256;

type Vertex = (StateID, usize);

/// A living vertex, with the path that reached it.
#[derive(Clone, Copy)]
struct Visit {
    state: StateID,
    at: usize,
    trail: Trail,
    /// At an open vertex, how many of its matched closes this path has gone on from.
    taken: usize,
}

impl Visit {
    fn new(state: StateID, at: usize, trail: Trail) -> Self {
        Self { state, at, trail, taken: 0 }
    }
}

/// The part of the graph that has one backreference, or none.
#[derive(Default)]
struct Scope {
    start: usize,
    /// The most preferred is last.
    pending: Vec<Visit>,
    /// A bit for each position, in words of 64, by state.
    seen: FxHashMap<Vertex, u64>,
    /// The vertex after each matched close that is known so far, the most preferred first.
    exits: Vec<Visit>,
}

impl Scope {
    /// Adds a vertex, and says whether it is new.
    fn admit(&mut self, state: StateID, at: usize) -> bool {
        let (word, bit) = (self.seen.entry((state, at / 64)).or_default(), 1 << (at % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn clear(&mut self) {
        self.pending.clear();
        self.exits.clear();
        if self.seen.capacity() > KEPT_CAPACITY {
            self.seen = FxHashMap::default();
        }
        self.seen.clear();
    }
}

/// The memory of an evaluation, reused from one text to the next.
#[derive(Default)]
pub(super) struct Cache {
    pub viable: Viable,
    outermost: Scope,
    /// Only the first `opened.len()` are in use.
    scopes: Vec<Scope>,
    opened: FxHashMap<Vertex, usize>,
    trails: Trails,
    /// The furthest position visited.
    frontier: usize,
}

impl Cache {
    pub(super) fn forget_vertices(&mut self) {
        self.outermost.clear();
        self.scopes.truncate(KEPT_CAPACITY);
        if self.opened.capacity() > KEPT_CAPACITY {
            self.opened = FxHashMap::default();
        }
        self.opened.clear();
        self.trails.clear();
        self.frontier = 0;
    }
}

/// The query graph of one pattern on one window.
pub(super) struct Graph<'a, 'h> {
    pub pattern: &'a Pattern,
    pub snfa: &'a Snfa,
    pub cache: &'a mut Cache,
    pub answers: &'a mut Answers<'h>,
    pub budget: &'a mut Budget,
    pub window: Range<usize>,
    pub goal: Goal,
    pub spans: Spans,
    /// Whether `cache.viable` is marked for the window.
    pub pruned: bool,
}

impl Graph<'_, '_> {
    /// The leftmost-first match in the window.
    pub(super) fn first_match(&mut self) -> Result<Option<Match>, MatchError> {
        let state = self.snfa.nfa.start_anchored();
        let last = if self.goal == Goal::Search { self.window.end } else { self.window.start };
        for start in self.window.start..=last {
            if !self.is_viable(state, start) {
                continue;
            }
            if start + OVERLAP > self.cache.frontier {
                self.cache.forget_vertices();
            }
            let mut scope = std::mem::take(&mut self.cache.outermost);
            scope.pending.push(Visit::new(state, start, Trail::EMPTY));
            let end = self.grow(&mut scope)?;
            // What a failed start has seen leads nowhere from a later one either.
            if end.is_some() {
                scope.clear();
            }
            self.cache.outermost = scope;
            if let Some(end) = end {
                return Ok(Some(self.cache.trails.to_match(end.trail, start..end.at)));
            }
        }
        Ok(None)
    }

    fn is_viable(&self, state: StateID, at: usize) -> bool {
        !self.pruned || self.cache.viable.contains(state, at)
    }

    /// Grows `scope` until its next matched close, or, for the outermost, the end of the graph.
    fn grow(&mut self, scope: &mut Scope) -> Result<Option<Visit>, MatchError> {
        let (nfa, haystack) = (&self.snfa.nfa, self.answers.haystack);
        while let Some(visit) = scope.pending.pop() {
            let Visit { state, at, trail, taken } = visit;
            self.budget.spend(1)?;
            if scope.seen.len() + scope.pending.len() + self.cache.opened.len() > MAX_ENTRIES {
                return Err(MatchError::TooMuchWork);
            }
            let is_known =
                |scope: &mut Scope| self.snfa.joins[state.as_usize()] && !scope.admit(state, at);
            if taken == 0 && (!self.is_viable(state, at) || is_known(scope)) {
                continue;
            }
            self.cache.frontier = self.cache.frontier.max(at);
            let to = |next: &StateID| Visit::new(*next, at, trail);
            match nfa.state(state) {
                State::Union { alternates } => {
                    scope.pending.extend(alternates.iter().rev().map(to))
                }
                State::BinaryUnion { alt1, alt2 } => {
                    let (first, second) = self.spans.rank(*alt1, *alt2);
                    scope.pending.extend(self.is_viable(second, at).then(|| to(&second)));
                    scope.pending.push(to(&first));
                }
                State::Look { look, next } => {
                    scope
                        .pending
                        .extend(nfa.look_matcher().matches(*look, haystack, at).then(|| to(next)));
                }
                State::Capture { next, group_index, slot, .. } => {
                    match (self.pattern.label(group_index.as_usize()), snfa::opens(slot.as_usize()))
                    {
                        (Label::Blank, _) => scope.pending.push(to(next)),
                        (Label::At, opens) => {
                            let mark = if opens { Mark::AtStart(at) } else { Mark::AtEnd(at) };
                            scope.pending.push(Visit::new(
                                *next,
                                at,
                                self.cache.trails.add(trail, mark),
                            ));
                        }
                        (_, opens) if !self.spans.allow(opens, haystack, at) => {}
                        (Label::Refinement { query, negated }, true) => {
                            if let Some(exit) = self.exit(*next, at, taken)? {
                                let mark = Mark::Refined {
                                    query,
                                    negated,
                                    span: at..exit.at,
                                    inner: exit.trail,
                                };
                                let trail = self.cache.trails.add(trail, mark);
                                scope.pending.extend([
                                    Visit { taken: taken + 1, ..visit },
                                    Visit { trail, ..exit },
                                ]);
                            }
                        }
                        (Label::Refinement { query, negated }, false) => {
                            self.budget.spend(QUESTION_WORK + (at - scope.start) / 16)?;
                            if self.answers.accepts(query, scope.start..at)? != negated {
                                return Ok(Some(to(next)));
                            }
                        }
                    }
                }
                State::Match { .. } if self.goal == Goal::Search || at == self.window.end => {
                    return Ok(Some(visit));
                }
                reader => {
                    let next = haystack[..self.window.end]
                        .get(at)
                        .and_then(|byte| snfa::read(reader, *byte));
                    scope.pending.extend(next.map(|next| Visit::new(next, at + 1, trail)));
                }
            }
        }
        Ok(None)
    }

    /// Exit number `index` of the refinement whose body starts with `state` at `start`. The recursion
    /// is as deep as the pattern's nesting, which the parser bounds.
    fn exit(
        &mut self,
        state: StateID,
        start: usize,
        index: usize,
    ) -> Result<Option<Visit>, MatchError> {
        let Cache { opened, scopes, .. } = self.cache;
        let fresh = opened.len();
        let id = *opened.entry((state, start)).or_insert(fresh);
        if id == fresh {
            scopes.resize_with(scopes.len().max(id + 1), Scope::default);
            scopes[id].clear();
            scopes[id].start = start;
            scopes[id].pending.push(Visit::new(state, start, Trail::EMPTY));
        }
        if index == scopes[id].exits.len() && !scopes[id].pending.is_empty() {
            let mut scope = std::mem::take(&mut scopes[id]);
            let exit = self.grow(&mut scope)?;
            scope.exits.extend(exit);
            if scope.pending.is_empty() && scope.seen.capacity() > KEPT_CAPACITY {
                (scope.seen, scope.pending) = Default::default();
            }
            self.cache.scopes[id] = scope;
        }
        Ok(self.cache.scopes[id].exits.get(index).copied())
    }
}
