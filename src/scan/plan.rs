//! Which rules a scan runs, and how each is reached.

use std::sync::OnceLock;

use crate::rules::{Prefilter, Rule, RuleSet, Sighting};

/// Which of the selected rules to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// Rules whose findings matter once committed, even if removed since: credentials, and users' rules.
    Lasting,
    /// Rules that ask the path judge. They judge the present state.
    Paths,
    /// Other rules that judge the present state: naming, and any rule that looks within syntax.
    Style,
}

impl Group {
    pub(crate) const ALL: [Self; 3] = [Self::Lasting, Self::Paths, Self::Style];
}

/// The rules for one search of a document.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pick(u8);

impl Pick {
    /// The rules that find secrets for hiding, though the scan may not report them.
    pub(super) const HIDING: Self = Self(1 << 7);

    pub(super) fn of(groups: &[Group]) -> Self {
        Self(groups.iter().fold(0, |bits, group| bits | 1 << *group as u8))
    }

    fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A rule set, with a selection from it.
pub(super) struct Plan<'a> {
    pub rules: &'a RuleSet,
    /// By rule, the picks that it is in.
    picks: Vec<Pick>,
    /// The picks that have a rule which the literal pass triggers, and those that have a secret one.
    filtered: Pick,
    secret: Pick,
    /// The rules that run on all of every document.
    pub unfiltered: Vec<usize>,
    /// The rules that look within syntax nodes.
    pub scoped: Vec<usize>,
    prefilter: OnceLock<Prefilter>,
}

impl<'a> Plan<'a> {
    /// Without `shortcuts`, no rule waits for its literals.
    pub(super) fn new(rules: &'a RuleSet, selected: &[bool], shortcuts: bool) -> Self {
        let (filtered, secret, prefilter) = (Pick(0), Pick(0), OnceLock::new());
        let mut plan = Self {
            rules,
            picks: vec![],
            filtered,
            secret,
            unfiltered: vec![],
            scoped: vec![],
            prefilter,
        };
        for (index, (rule, selected)) in rules.rules.iter().zip(selected).enumerate() {
            let reports = if *selected { Pick::of(&[group(rules, rule)]) } else { Pick(0) };
            // A rule that is not selected must not cost a command's or a model's time.
            let is_free = rule.is_builtin() || rule.enabled && rule.queries.is_empty();
            let is_secret = !rule.scoped && rules.is_secret(rule);
            let pick = Pick(
                reports.0 | if is_secret && (*selected || is_free) { Pick::HIDING.0 } else { 0 },
            );
            plan.picks.push(pick);
            plan.secret.0 |= if is_secret { pick.0 } else { 0 };
            match rule {
                _ if pick == Pick(0) => {}
                Rule { scoped: true, .. } => plan.scoped.push(index),
                _ if rule.trigger.literals.is_empty() || !shortcuts => plan.unfiltered.push(index),
                _ => plan.filtered.0 |= pick.0,
            }
        }
        plan
    }

    pub(super) fn picks(&self, pick: Pick, rule: usize) -> bool {
        self.picks[rule].meets(pick)
    }

    /// The rules in `pick`.
    pub(super) fn each(&self, pick: Pick) -> impl Iterator<Item = &'a Rule> {
        self.rules
            .rules
            .iter()
            .zip(&self.picks)
            .filter(move |(_, has)| has.meets(pick))
            .map(|(rule, _)| rule)
    }

    /// Whether a search for `pick` has already found all that there is to hide.
    pub(super) fn covers_hiding(&self, pick: Pick) -> bool {
        self.picks.iter().all(|has| has.meets(pick) || !has.meets(Pick::HIDING))
    }

    pub(super) fn is_secret(&self, rule: usize) -> bool {
        self.rules.is_secret(&self.rules.rules[rule])
    }

    /// Whether a search for `pick` looks through encodings, as those for secrets do.
    pub(super) fn decodes(&self, pick: Pick) -> bool {
        self.secret.meets(pick)
    }

    /// The literal pass.
    pub(super) fn sightings(&self, text: &[u8], pick: Pick) -> Vec<Sighting> {
        let build = || {
            let waits = |(index, rule): &(usize, &Rule)| {
                self.picks[*index] != Pick(0)
                    && !rule.scoped
                    && self.unfiltered.binary_search(index).is_err()
            };
            let rules = self.rules.rules.iter().enumerate().filter(waits);
            Prefilter::new(rules.map(|(index, rule)| (index, &*rule.trigger.literals)))
        };
        if self.filtered.meets(pick) {
            self.prefilter.get_or_init(build).find(text)
        } else {
            Vec::new()
        }
    }
}

fn group(rules: &RuleSet, rule: &Rule) -> Group {
    if rules.asks(rule, &["path"]) || rule.family() == "paths" {
        Group::Paths
    } else if rule.scoped || rule.family() == "naming" {
        Group::Style
    } else {
        Group::Lasting
    }
}
