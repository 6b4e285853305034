//! Finds the places that a change may affect though it does not edit them, such as the references
//! to a file that it deletes.

use std::ops::Range;
use std::sync::Arc;

use crate::context::Repository;
use crate::oracle::{Answers, Traces};
use crate::scan::active::{ActiveRules, Groups};
use crate::source::spans;

/// The traces of one change, each with the rules that it matters to.
#[derive(Default)]
pub(in crate::scan) struct ChangeTraces(Vec<(Arc<dyn Traces>, Vec<usize>)>);

/// Where one document has traces of a change, as pairs of a rule and a span.
#[derive(Default)]
pub(in crate::scan) struct TracesInDocument(Vec<(usize, Range<usize>)>);

impl ChangeTraces {
    /// Asks the judges of the rules that check references what the change means to them.
    pub(in crate::scan) fn of(active: &ActiveRules<'_>, repository: &Repository<'_>) -> Self {
        let mut all: Vec<(Arc<dyn Traces>, Vec<usize>)> = Vec::new();
        for (index, rule) in active.each(Groups::REFERENCES) {
            for (query, usage) in rule.queries.iter().zip(rule.uses.iter()) {
                let answers = Answers { yes: usage.is_positive, no: usage.is_negated };
                let judge = active.judges.get(*query).ok();
                let Some(traces) = judge.and_then(|it| it.traces(repository, answers)) else {
                    continue;
                };
                // Judges of one kind may share their traces, which are then sought only once.
                match all.iter_mut().find(|(known, _)| Arc::ptr_eq(known, &traces)) {
                    Some((_, rules)) => rules.push(index),
                    None => all.push((traces, vec![index])),
                }
            }
        }
        Self(all)
    }

    pub(in crate::scan) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the file at `path` is worth reading for them.
    pub(in crate::scan) fn may_be_in(&self, active: &ActiveRules<'_>, path: &str) -> bool {
        let looks = |rule: &usize| active.rule(*rule).looks_at(path.as_bytes()) != Ok(false);
        self.0.iter().any(|(traces, rules)| traces.may_be_in(path) && rules.iter().any(looks))
    }

    pub(in crate::scan) fn find(&self, path: &str, text: &[u8]) -> TracesInDocument {
        let mut found = Vec::new();
        for (traces, rules) in self.0.iter().filter(|(traces, _)| traces.may_be_in(path)) {
            for span in traces.find(path, text) {
                found.extend(rules.iter().map(|rule| (*rule, span.clone())));
            }
        }
        TracesInDocument(found)
    }
}

impl TracesInDocument {
    pub(in crate::scan) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The spans that matter to one rule, sorted and disjoint.
    pub(super) fn of_rule(&self, rule: usize) -> Vec<Range<usize>> {
        spans::merged(self.0.iter().filter(|it| it.0 == rule).map(|it| it.1.clone()).collect())
    }
}
