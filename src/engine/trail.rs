//! The labels along the paths of the query graph, as lists that share their beginnings.

use std::ops::Range;

use super::found::Match;

/// The last label on a path.
#[derive(Clone, Copy)]
pub(super) struct Trail(usize);

impl Trail {
    pub(super) const EMPTY: Self = Self(usize::MAX);
}

/// A label that a path went through.
pub(super) enum Mark {
    AtStart(usize),
    AtEnd(usize),
    /// A whole refinement, with the path through its body.
    Refined {
        query: usize,
        negated: bool,
        span: Range<usize>,
        inner: Trail,
    },
}

/// Holds the trails of one evaluation.
#[derive(Default)]
pub(super) struct Trails(Vec<(Trail, Mark)>);

impl Trails {
    pub(super) fn add(&mut self, trail: Trail, mark: Mark) -> Trail {
        self.0.push((trail, mark));
        Trail(self.0.len() - 1)
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The match that took `trail`. As with a regex's groups, the last `at` on it counts.
    pub(super) fn to_match(&self, trail: Trail, span: Range<usize>) -> Match {
        let (mut start, mut end) = (None, None);
        let (mut accepted, mut refused) = (Vec::new(), Vec::new());
        let (mut next, mut depth) = (vec![trail], 0);
        while let Some(trail) = next.pop() {
            let Some((earlier, mark)) = self.0.get(trail.0) else { continue };
            next.push(*earlier);
            match mark {
                Mark::AtEnd(at) if start.is_none() => {
                    end.get_or_insert(*at);
                    depth += 1;
                }
                Mark::AtStart(at) if start.is_none() => {
                    depth -= 1;
                    start = (depth == 0).then_some(*at);
                }
                Mark::Refined { query, negated, span, inner } => {
                    if *negated { &mut refused } else { &mut accepted }
                        .push((*query, span.clone()));
                    next.push(*inner);
                }
                Mark::AtStart(_) | Mark::AtEnd(_) => {}
            }
        }
        let at = start.zip(end).map_or(span.clone(), |(start, end)| start..end);
        Match { span, at, accepted, refused }
    }
}
