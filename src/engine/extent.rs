//! Finds how far the skeleton's matches reach from given starts, and reads no further than they might.

use std::ops::Range;
use std::sync::Arc;

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::pool::Pool;
use regex_automata::{Anchored, Input, MatchKind};

use super::snfa::Snfa;

type NewCache =
    Box<dyn Fn() -> Cache + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>;

/// The skeleton, as an automaton that keeps every way to match and not only the preferred one.
pub(super) struct Extents {
    dfa: Arc<DFA>,
    caches: Pool<Cache, NewCache>,
}

impl Extents {
    /// None for a pattern that has no such automaton, as with a Unicode word boundary.
    pub(super) fn new(snfa: &Snfa) -> Option<Self> {
        let config = DFA::config().match_kind(MatchKind::All);
        let dfa = Arc::new(DFA::builder().configure(config).build_from_nfa(snfa.nfa.clone()).ok()?);
        let shared = Arc::clone(&dfa);
        Some(Self { dfa, caches: Pool::new(Box::new(move || shared.create_cache())) })
    }

    /// Disjoint parts of `window`, in order, that hold each match from the sorted `starts`. None where
    /// that would take more reading than the window has bytes.
    pub(super) fn of(
        &self,
        haystack: &[u8],
        window: Range<usize>,
        starts: &[usize],
    ) -> Option<Vec<Range<usize>>> {
        let (dfa, mut cache) = (&*self.dfa, self.caches.get());
        let (mut extents, mut allowance) = (Vec::<Range<usize>>::new(), window.len());
        for &start in starts {
            let input = Input::new(haystack).range(start..window.end).anchored(Anchored::Yes);
            let (mut state, mut longest) =
                (dfa.start_state_forward(&mut cache, &input).ok()?, None);
            // The automaton shows a match one byte late.
            for at in start..=window.end {
                allowance = allowance.checked_sub(1)?;
                state = match haystack.get(at) {
                    Some(byte) => dfa.next_state(&mut cache, state, *byte).ok()?,
                    None => dfa.next_eoi_state(&mut cache, state).ok()?,
                };
                longest = if state.is_match() { Some(at) } else { longest };
                if state.is_dead() {
                    break;
                }
            }
            match (longest, extents.last_mut()) {
                (Some(end), Some(last)) if start <= last.end => last.end = last.end.max(end),
                _ => extents.extend(longest.map(|end| start..end)),
            }
        }
        Some(extents)
    }
}
