//! Marks the vertices of the query graph that can still reach its end, whatever the oracle says.
//!
//! Evaluation enters no other vertex, so it asks nothing about a span that lies on no skeleton
//! match. One backward pass gives each position its set of viable states. Sets and the steps between
//! them are interned, which makes the pass a lazy DFA that is kept from one text to the next.

use std::ops::Range;
use std::sync::Arc;

use regex_automata::nfa::thompson::State;
use regex_automata::util::look::LookSet;
use regex_automata::util::primitives::StateID;
use rustc_hash::FxHashMap;

use super::MatchError;
use super::graph::{Budget, Goal};
use super::snfa::{self, Snfa};

/// Past this many words of sets, the DFA starts afresh with the next text.
const KEPT_WORDS: usize = 1 << 18;

type SetId = u32;

/// All that decides the viable states at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    /// The next position's set, and the class of the byte between; none at the window's end.
    after: Option<(SetId, u8)>,
    /// The assertions that hold here.
    looks: u32,
    /// Whether a match may end here.
    may_end: bool,
}

/// The viable states at each position of a window.
#[derive(Default)]
pub(super) struct Viable {
    sets: Vec<Arc<[u64]>>,
    ids: FxHashMap<Arc<[u64]>, SetId>,
    steps: FxHashMap<Step, SetId>,
    /// From the window's end backwards.
    by_position: Vec<SetId>,
    end: usize,
}

impl Viable {
    pub(super) fn mark(
        &mut self,
        snfa: &Snfa,
        haystack: &[u8],
        window: Range<usize>,
        goal: Goal,
        budget: &mut Budget,
    ) -> Result<(), MatchError> {
        if self.steps.len() * snfa.nfa.states().len().div_ceil(64) > KEPT_WORDS {
            *self = Self::default();
        }
        self.by_position.clear();
        self.end = window.end;
        let (nfa, mut later) = (&snfa.nfa, None);
        for at in (window.start..=window.end).rev() {
            let holding = nfa.look_set_any().iter();
            let holding = holding.filter(|look| nfa.look_matcher().matches(*look, haystack, at));
            let step = Step {
                after: later.map(|set| (set, nfa.byte_classes().get(haystack[at]))),
                looks: holding.fold(LookSet::empty(), LookSet::insert).bits,
                may_end: goal == Goal::Search || at == window.end,
            };
            let set = match self.steps.get(&step) {
                Some(set) => *set,
                None => self.learn(snfa, step, haystack.get(at).copied(), budget)?,
            };
            self.by_position.push(set);
            later = Some(set);
        }
        Ok(())
    }

    /// Whether the vertex can reach the end. None outside the marked window can.
    pub(super) fn contains(&self, state: StateID, at: usize) -> bool {
        let set = self.by_position.get(self.end.wrapping_sub(at));
        set.is_some_and(|set| has(&self.sets[*set as usize], state))
    }

    /// Takes a step for the first time.
    fn learn(
        &mut self,
        snfa: &Snfa,
        step: Step,
        byte: Option<u8>,
        budget: &mut Budget,
    ) -> Result<SetId, MatchError> {
        let mut pending: Vec<StateID> = snfa.end.filter(|_| step.may_end).into_iter().collect();
        let mut set = vec![0; snfa.nfa.states().len().div_ceil(64)];
        let mut work = 16 + set.len();
        if let Some(((later, _), byte)) = step.after.zip(byte) {
            for target in members(&self.sets[later as usize]) {
                let sources = &snfa.byte_sources[target.as_usize()];
                let reads =
                    |source: &&StateID| snfa::read(snfa.nfa.state(**source), byte) == Some(target);
                pending.extend(sources.iter().filter(reads));
                work += 1 + sources.len();
            }
        }
        let holding = LookSet { bits: step.looks };
        while let Some(state) = pending.pop() {
            let blocked = matches!(snfa.nfa.state(state), State::Look { look, .. } if !holding.contains(*look));
            if !blocked && !has(&set, state) {
                set[state.as_usize() / 64] |= 1 << (state.as_usize() % 64);
                pending.extend(&snfa.epsilon_sources[state.as_usize()]);
            }
            work += 1;
        }
        budget.spend(work)?;
        let id = *self.ids.entry(set.into()).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            (self.sets.len() - 1) as SetId
        });
        self.steps.insert(step, id);
        Ok(id)
    }
}

fn has(set: &[u64], state: StateID) -> bool {
    set[state.as_usize() / 64] >> (state.as_usize() % 64) & 1 == 1
}

fn members(set: &[u64]) -> impl Iterator<Item = StateID> {
    set.iter().enumerate().flat_map(|(index, word)| {
        let rests = std::iter::successors(Some(*word), |rest| Some(rest & rest.wrapping_sub(1)));
        let bits = rests.take_while(|rest| *rest != 0).map(|rest| rest.trailing_zeros() as usize);
        bits.map(move |bit| StateID::must(index * 64 + bit))
    })
}
