//! The rules that a scan runs, with their judges, and how each is reached.

use std::ops::{BitOr, Range};
use std::sync::OnceLock;

use super::judges::Judges;
use super::options::Options;
use super::stats::Stats;
use super::within::Within;
use crate::context::Context;
use crate::context::file::Origin;
use crate::finding::{Family, Level};
use crate::oracle::{Reads, Setup};
use crate::rules::{Prefilter, Reach, Rule, RuleSet, Sighting};
use crate::source::{Error, Ledger};

/// A set of rules, by what they are run on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Groups(u8);

impl Groups {
    /// Rules whose findings matter once committed, even if removed since: credentials, and users' rules.
    pub(crate) const EVERY_COMMIT: Self = Self(1);
    /// Rules that judge the present state, and that a removal can give findings in untouched files.
    pub(crate) const REFERENCES: Self = Self(2);
    /// The other rules that judge the present state: naming, and those that look within code or prose.
    pub(crate) const STYLE: Self = Self(4);
    pub(crate) const PRESENT: Self = Self(Self::REFERENCES.0 | Self::STYLE.0);
    pub(crate) const ALL: Self = Self(Self::EVERY_COMMIT.0 | Self::PRESENT.0);
    /// The rules that find secrets for hiding, though the scan may not report them.
    pub(super) const HIDING: Self = Self(8);

    pub(crate) fn meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn only(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Groups {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The selected rules of a rule set.
pub(super) struct ActiveRules<'a> {
    pub rules: &'a RuleSet,
    pub judges: Judges<'a>,
    pub stats: Option<Stats>,
    /// Whether notes are shown, fail the scan, or may be raised by the model.
    pub wants_notes: bool,
    /// By rule, the groups that it is in.
    groups: Vec<Groups>,
    /// The groups that have any rule, one that the literal pass triggers, and a secret one.
    pub selected: Groups,
    filtered: Groups,
    secret: Groups,
    /// The rules that run on every document.
    pub unfiltered: Vec<usize>,
    /// If not, no rule waits for what its matches must hold.
    takes_shortcuts: bool,
    /// The rules that look within parts of a document's structure, each with those parts.
    scoped: Vec<(usize, OnceLock<Vec<Within>>)>,
    prefilter: OnceLock<Prefilter>,
    /// How far from a change the rules of [`Groups::EVERY_COMMIT`] are searched again.
    pub neighbourhood: Reach,
    /// Those of them that do not look at every file.
    choosy: OnceLock<Vec<usize>>,
}

impl<'a> ActiveRules<'a> {
    /// Chooses the rules, and refuses now what the config's queries would be refused later.
    pub(super) fn new(
        rules: &'a RuleSet,
        setup: &Setup,
        options: &Options,
        ledger: &Ledger,
    ) -> Result<Self, Error> {
        let mut active = Self {
            rules,
            judges: Judges::new(rules, setup.clone(), &options.plugged),
            stats: options.stats.then(|| Stats::new(rules)),
            wants_notes: options.min_level.min(options.fail_on) == Level::Note
                || setup.model.is_some(),
            groups: Vec::new(),
            selected: Groups::default(),
            filtered: Groups::default(),
            secret: Groups::default(),
            unfiltered: Vec::new(),
            takes_shortcuts: !options.no_shortcuts,
            scoped: Vec::new(),
            prefilter: OnceLock::new(),
            neighbourhood: Reach::neighbourhood([]),
            choosy: OnceLock::new(),
        };
        for (rule, is_named) in
            rules.rules.iter().zip(rules.select(&options.select).map_err(Error)?)
        {
            let lacks_model = is_named && setup.model.is_none() && rules.needs_model(rule);
            if lacks_model {
                ledger
                    .notice(format!("skipped rule `{}`, which asks a model: pass --llm", rule.id));
            } else if is_named {
                for query in rule.queries.iter().filter(|query| rules.is_declared(**query)) {
                    active.judges.get(*query).map_err(|error| Error(error.to_string()))?;
                }
            }
            active.add(rule, is_named && !lacks_model);
        }
        active.neighbourhood =
            Reach::neighbourhood(active.each(Groups::EVERY_COMMIT).map(|it| it.trigger.reach));
        if !active.selected.meet(Groups::ALL) {
            ledger.notice("no rule is switched on, so nothing was looked for");
        }
        Ok(active)
    }

    fn add(&mut self, rule: &Rule, is_selected: bool) {
        let (index, none) = (self.groups.len(), Groups::default());
        // A rule that is not selected must not cost a command's or a model's time.
        let is_free = rule.is_builtin() || rule.enabled && rule.queries.is_empty();
        let is_secret = !rule.scoped && self.rules.is_secret(rule);
        let reports = if is_selected { self.group_of(rule) } else { none };
        let groups =
            reports | if is_secret && (is_selected || is_free) { Groups::HIDING } else { none };
        self.groups.push(groups);
        self.selected = self.selected | groups;
        self.secret = self.secret | if is_secret { groups } else { none };
        match rule {
            _ if groups == none => {}
            Rule { scoped: true, .. } => self.scoped.push((index, OnceLock::new())),
            _ if rule.trigger.literals.is_empty() || !self.takes_shortcuts => {
                self.unfiltered.push(index)
            }
            _ => self.filtered = self.filtered | groups,
        }
    }

    fn group_of(&self, rule: &Rule) -> Groups {
        let is_in_data = || Within::of(rule).iter().all(|it| matches!(it, Within::KeyPath(_)));
        match Family::of(&rule.id) {
            _ if self.rules.kinds(rule).any(|kind| kind.reads() == Reads::History) => {
                Groups::REFERENCES
            }
            Some(Family::Paths) => Groups::REFERENCES,
            Some(Family::Naming) => Groups::STYLE,
            _ if rule.scoped && !is_in_data() => Groups::STYLE,
            _ => Groups::EVERY_COMMIT,
        }
    }

    pub(super) fn is_in(&self, groups: Groups, rule: usize) -> bool {
        self.groups[rule].meet(groups)
    }

    pub(super) fn each(&self, groups: Groups) -> impl Iterator<Item = &'a Rule> {
        let rules = self.rules.rules.iter().zip(&self.groups);
        rules.filter(move |(_, own)| own.meet(groups)).map(|(rule, _)| rule)
    }

    /// The rules of `groups` that look within parts of a document, and what tells those parts.
    pub(super) fn scoped(
        &self,
        groups: Groups,
    ) -> impl Iterator<Item = (usize, &OnceLock<Vec<Within>>)> {
        self.scoped
            .iter()
            .map(|(rule, it)| (*rule, it))
            .filter(move |(rule, _)| self.is_in(groups, *rule))
    }

    /// The rules of [`Groups::EVERY_COMMIT`] that do not look at the file at `path`.
    pub(super) fn kept_out_of(&self, path: &str) -> impl Iterator<Item = usize> {
        let rules = &self.rules.rules;
        let is_choosy =
            |rule: &usize| rules[*rule].has_globs && self.is_in(Groups::EVERY_COMMIT, *rule);
        let choosy = self.choosy.get_or_init(|| (0..rules.len()).filter(is_choosy).collect());
        choosy.iter().copied().filter(move |rule| {
            self.rules.is_config(path) || rules[*rule].looks_at(path.as_bytes()) != Ok(true)
        })
    }

    /// Why `rule` does not judge this document, though its globs may name it.
    pub(super) fn why_unjudged(&self, rule: &Rule, context: &Context<'_>) -> Option<String> {
        let is_others_code =
            || context.language().filter(|_| rule.scoped).and_then(|_| context.origin());
        let declared = self.rules.kinds(rule).find_map(|kind| kind.leaves_unjudged(context));
        declared.or_else(|| is_others_code().map(Origin::describe))
    }

    /// The only lines on which a rule can find more than a note, if its judge can tell them.
    pub(super) fn cues(
        &self,
        rule: &Rule,
        context: &Context<'_>,
        focus: Option<&[Range<usize>]>,
    ) -> Option<Vec<Range<usize>>> {
        let is_changed = rule.queries.iter().any(|query| self.rules.is_declared(*query));
        let mut kinds = self.rules.kinds(rule).filter(|_| rule.is_builtin() && !is_changed);
        kinds.find_map(|kind| kind.cues(context, focus))
    }

    /// Whether a search for `groups` has already found all that there is to hide.
    pub(super) fn covers_hiding(&self, groups: Groups) -> bool {
        self.groups.iter().all(|own| own.meet(groups) || !own.meet(Groups::HIDING))
    }

    pub(super) fn is_secret(&self, rule: usize) -> bool {
        self.rules.is_secret(&self.rules.rules[rule])
    }

    /// Whether a search for `groups` looks through encodings, as those for secrets do.
    pub(super) fn decodes(&self, groups: Groups) -> bool {
        self.secret.meet(groups)
    }

    /// Where a rule with no literals can match, if its judge can tell. Only of a built-in rule is it
    /// known that each match needs the judge's yes.
    pub(super) fn places(
        &self,
        rule: usize,
        text: &[u8],
        parts: &[Range<usize>],
        context: &Context<'_>,
    ) -> Option<Vec<usize>> {
        let rule = &self.rules.rules[rule];
        match rule.queries[..] {
            [query] if self.takes_shortcuts && rule.is_builtin() => {
                let (judge, mut places) = (self.judges.get(query).ok()?, Vec::new());
                for part in parts {
                    let within = judge.places(&text[part.clone()], context)?;
                    places.extend(within.into_iter().map(|at| part.start + at));
                }
                Some(places)
            }
            _ => None,
        }
    }

    /// The literal pass, over the sorted `parts` of `text`.
    pub(super) fn sightings(
        &self,
        text: &[u8],
        parts: &[Range<usize>],
        groups: Groups,
    ) -> Vec<Sighting> {
        let build = || {
            let waits = |(index, rule): &(usize, &Rule)| {
                self.groups[*index] != Groups::default()
                    && !rule.scoped
                    && self.unfiltered.binary_search(index).is_err()
            };
            let rules = self.rules.rules.iter().enumerate().filter(waits);
            Prefilter::new(rules.map(|(index, rule)| (index, &*rule.trigger.literals)))
        };
        if !self.filtered.meet(groups) {
            return Vec::new();
        }
        let bytes = parts.iter().map(Range::len).sum();
        Stats::time_literals(self.stats.as_ref(), bytes, || {
            self.prefilter.get_or_init(build).find(text, parts)
        })
    }
}
