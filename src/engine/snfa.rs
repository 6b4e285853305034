//! The semantic NFA: a Thompson NFA whose capture states are the paper's open and close labels.

use regex_automata::nfa::thompson::{self, NFA, State};
use regex_automata::util::primitives::StateID;

use super::order;
use super::syntax::{Pattern, PatternError};

/// The most memory that one compiled automaton may take.
pub(crate) const MAX_AUTOMATON_BYTES: usize = 32 << 20;

/// A compiled pattern, with the backward edges that pruning follows.
#[derive(Debug)]
pub(super) struct Snfa {
    pub nfa: NFA,
    /// By state: the states that reach it by reading a byte.
    pub byte_sources: Vec<Vec<StateID>>,
    /// By state: the states that reach it without reading.
    pub epsilon_sources: Vec<Vec<StateID>>,
    /// By state: whether two paths can meet there. Only such vertices can be visited twice.
    pub joins: Vec<bool>,
    pub end: Option<StateID>,
    /// Whether a test of membership should try whole words first.
    pub words_first: bool,
}

impl Snfa {
    pub(super) fn compile(pattern: &Pattern) -> Result<Self, PatternError> {
        let nfa = thompson::Compiler::new()
            .configure(NFA::config().utf8(false).nfa_size_limit(Some(MAX_AUTOMATON_BYTES)))
            .build_from_hir(&pattern.hir)
            .map_err(PatternError::too_large)?;
        let count = nfa.states().len();
        let (mut byte_sources, mut epsilon_sources) = (vec![vec![]; count], vec![vec![]; count]);
        let (mut joins, mut end) = (vec![false; count], None);
        for (index, state) in nfa.states().iter().enumerate() {
            let source = StateID::must(index);
            let link = |sources: &mut [Vec<StateID>], target: &StateID| {
                let sources = &mut sources[target.as_usize()];
                sources.push(source);
            };
            match state {
                State::ByteRange { trans } => link(&mut byte_sources, &trans.next),
                State::Sparse(sparse) => {
                    sparse.transitions.iter().for_each(|edge| link(&mut byte_sources, &edge.next));
                }
                State::Dense(dense) => {
                    dense.transitions.iter().for_each(|next| link(&mut byte_sources, next));
                }
                State::Look { next, .. } => link(&mut epsilon_sources, next),
                State::Capture { next, slot, .. } => {
                    link(&mut epsilon_sources, next);
                    // Spans that opened in different places can close in one.
                    joins[next.as_usize()] |= !opens(slot.as_usize());
                }
                State::Union { alternates } => {
                    alternates.iter().for_each(|next| link(&mut epsilon_sources, next));
                }
                State::BinaryUnion { alt1, alt2 } => {
                    [alt1, alt2].into_iter().for_each(|next| link(&mut epsilon_sources, next));
                }
                State::Match { .. } => end = Some(source),
                State::Fail => {}
            }
        }
        for (index, join) in joins.iter_mut().enumerate() {
            byte_sources[index].dedup();
            *join |= byte_sources[index].len() + epsilon_sources[index].len() > 1;
        }
        let words_first = order::refines_free_text(pattern);
        Ok(Self { nfa, byte_sources, epsilon_sources, joins, end, words_first })
    }
}

/// Whether a capture state with this slot is an open label, and not a close one.
pub(super) fn opens(slot: usize) -> bool {
    slot.is_multiple_of(2)
}

/// Where reading `byte` leads from `state`.
pub(super) fn read(state: &State, byte: u8) -> Option<StateID> {
    match state {
        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
        State::Sparse(sparse) => sparse.matches_byte(byte),
        State::Dense(dense) => dense.matches_byte(byte),
        _ => None,
    }
}
