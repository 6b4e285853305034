//! The rules that a scan runs, their judges, and the files that each rule looks at.

use std::ops::BitOr;
use std::sync::OnceLock;

use super::judges::Judges;
use super::options::Options;
use super::stats::Stats;
use crate::context::structure::code::NodeKind;
use crate::context::{Context, Within};
use crate::finding::Level;
use crate::oracle::{QueryKind, Reads, Setup};
use crate::rules::{Rule, RuleScope, RuleSet};
use crate::source::{Error, Ledger};

/// Files that list findings, and so name deleted files on purpose. They are searched only for leaks.
const LISTS_OF_FINDINGS: [&str; 3] = [".semre-baseline.json", ".gitleaksignore", ".gitleaks.toml"];

/// A set of groups of rules. A mode uses it to say which rules to run on a document.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Groups(u8);

impl Groups {
    /// Rules whose findings matter once committed, even if removed since, as a leak does.
    pub(crate) const EVERY_COMMIT: Self = Self(1);
    /// Rules about the present state that check references to other files. A change can give them
    /// findings in files that it does not touch.
    pub(crate) const REFERENCES: Self = Self(2);
    /// The other rules about the present state, such as those for names.
    pub(crate) const STYLE: Self = Self(4);
    pub(crate) const PRESENT: Self = Self(Self::REFERENCES.0 | Self::STYLE.0);
    pub(crate) const ALL: Self = Self(Self::EVERY_COMMIT.0 | Self::PRESENT.0);
    /// The rules that find secrets to hide, even where the scan does not report those secrets.
    pub(super) const HIDING: Self = Self(8);

    /// Whether the two sets share a group.
    pub(crate) fn meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The groups that are in both sets.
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

/// Why a rule does not look at a document.
pub(super) enum Skip {
    /// The rule's `files` or `exclude` leave the document out.
    Globs,
    /// The document is a config, which spells out what its rules look for.
    OwnConfig,
    /// The document lists findings, as a baseline does.
    ListOfFindings,
    /// The file is not the kind that the rule judges, for the reason given: it is vendored, say.
    Unjudged(String),
}

/// The rules of a rule set that one scan has selected. A rule is named by its index in the set.
pub(super) struct ActiveRules<'a> {
    pub rules: &'a RuleSet,
    pub judges: Judges<'a>,
    pub stats: Option<Stats>,
    /// Whether notes are shown, fail the scan, or may be raised by the model.
    pub wants_notes: bool,
    /// By rule, the groups that it is in. A rule that is not selected is in none.
    groups: Vec<Groups>,
    /// The groups that have any rule.
    pub selected: Groups,
    /// The groups that have a rule which looks for secrets under encodings too.
    secret: Groups,
    /// The selected rules that may leave a file unjudged, which the scan then has to say.
    pub may_skip_files: Vec<usize>,
    /// By rule, its `within`, read when first needed.
    within: Vec<OnceLock<Vec<Within>>>,
}

impl<'a> ActiveRules<'a> {
    /// Selects the rules. It fails at once if a query that the config declares cannot be built.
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
            secret: Groups::default(),
            may_skip_files: Vec::new(),
            within: rules.rules.iter().map(|_| OnceLock::new()).collect(),
        };
        for (rule, is_named) in
            rules.rules.iter().zip(rules.select(&options.select).map_err(Error)?)
        {
            let lacks_model = is_named && setup.model.is_none() && rules.needs_model(rule);
            // Most scans have no model, so a built-in rule gets the notice only if selected by its id.
            let is_expected = !rule.is_builtin() || options.select.iter().any(|it| *it == rule.id);
            if lacks_model && is_expected {
                ledger
                    .notice(format!("skipped rule `{}`, which asks a model: pass --llm", rule.id));
            } else if is_named && !lacks_model {
                for query in rule.queries.iter().filter(|query| rules.is_declared(**query)) {
                    active.judges.get(*query).map_err(|error| Error(error.to_string()))?;
                }
            }
            active.add(rule, is_named && !lacks_model);
        }
        if !active.selected.meet(Groups::ALL) {
            ledger.notice("no rule is switched on, so nothing was looked for");
        }
        Ok(active)
    }

    fn add(&mut self, rule: &Rule, is_selected: bool) {
        let none = Groups::default();
        let reports = match self.rules.scope(rule) {
            _ if !is_selected => none,
            RuleScope::History => Groups::EVERY_COMMIT,
            RuleScope::Present if self.rules.reads(rule) >= Reads::References => Groups::REFERENCES,
            RuleScope::Present => Groups::STYLE,
        };
        let is_secret = self.rules.is_secret(rule);
        // A rule that is not selected still finds secrets to hide, if it needs nothing but the document.
        let is_self_contained =
            || self.rules.reads(rule) <= Reads::Document && !self.rules.asks_outside(rule);
        let hides = is_secret && (is_selected || is_self_contained());
        let groups = reports | if hides { Groups::HIDING } else { none };
        if reports.meet(Groups::PRESENT) || is_selected && rule.has_within {
            self.may_skip_files.push(self.groups.len());
        }
        self.groups.push(groups);
        self.selected = self.selected | groups;
        self.secret = self.secret | if is_secret && !rule.has_within { groups } else { none };
    }

    pub(super) fn rule(&self, index: usize) -> &'a Rule {
        &self.rules.rules[index]
    }

    pub(super) fn groups_of(&self, rule: usize) -> Groups {
        self.groups[rule]
    }

    pub(super) fn is_in(&self, groups: Groups, rule: usize) -> bool {
        self.groups[rule].meet(groups)
    }

    /// The rules in any of `groups`, each with its index.
    pub(super) fn each(&self, groups: Groups) -> impl Iterator<Item = (usize, &'a Rule)> {
        self.rules.rules.iter().enumerate().filter(move |(index, _)| self.is_in(groups, *index))
    }

    /// Whether the judges of any rule in `groups` read `least`, or more than that.
    pub(super) fn any_reads(&self, groups: Groups, least: Reads) -> bool {
        self.each(groups).any(|(_, rule)| self.rules.reads(rule) >= least)
    }

    /// Whether the scan runs the rule `name`, or all the enabled rules that the name stands for.
    /// Built-in rules that need a model are not counted among those, since most scans have no model.
    pub(super) fn runs(&self, name: &str) -> bool {
        let rules = self.rules.rules.iter().enumerate();
        let is_usual = |it: &Rule| it.enabled && !(it.is_builtin() && self.rules.needs_model(it));
        let mut named = rules.filter(|(_, it)| it.id == name || it.is_named(name) && is_usual(it));
        named.all(|(rule, _)| self.is_in(Groups::ALL, rule))
    }

    pub(super) fn is_secret(&self, rule: usize) -> bool {
        self.rules.is_secret(self.rule(rule))
    }

    /// Whether a search for `groups` looks through encodings, as a search for secrets does.
    pub(super) fn decodes(&self, groups: Groups) -> bool {
        self.secret.meet(groups)
    }

    /// The parts of a document that a rule looks within. It is empty for a rule with no `within`.
    pub(super) fn within(&self, rule: usize) -> &[Within] {
        self.within[rule].get_or_init(|| {
            // The entries were checked when the config was read.
            let entries = self.rule(rule).entry().within.iter();
            entries.filter_map(|entry| Within::parse(entry).ok()).collect()
        })
    }

    /// The query that can tell without parsing where a rule may give more than a note, and the kinds
    /// of declaration that the rule asks it about. None where the scan wants notes too.
    pub(super) fn source_of_cues(
        &self,
        index: usize,
    ) -> Option<(&'a dyn QueryKind, Vec<NodeKind>)> {
        let rule = Some(self.rule(index)).filter(|rule| rule.has_within && !self.wants_notes)?;
        let (query, _) = rule.queries.iter().zip(&*rule.uses).find(|it| it.1.is_for_whole_text)?;
        let kind =
            Some(self.rules.queries[*query].1.as_ref()?.kind()).filter(|it| it.has_cues())?;
        Some((kind, Within::declarations(self.within(index))?))
    }

    /// Whether a rule's notes are not even counted, since finding them would mean parsing files that
    /// could otherwise be passed over.
    pub(super) fn omits_notes(&self, rule: usize) -> bool {
        self.source_of_cues(rule).is_some()
    }

    /// Why a rule does not look at the document of `context`, if it does not.
    pub(super) fn skip(&self, index: usize, context: &Context<'_>) -> Result<Option<Skip>, String> {
        let (rule, path) = (self.rule(index), context.path());
        let is_present = self.is_in(Groups::PRESENT, index);
        Ok(if self.rules.is_written_in(rule, path) {
            Some(Skip::OwnConfig)
        } else if !rule
            .looks_at(path.as_bytes())
            .map_err(|why| format!("rule `{}`: {why}", rule.id))?
        {
            Some(Skip::Globs)
        } else if is_present && LISTS_OF_FINDINGS.iter().any(|name| path.ends_with(name)) {
            Some(Skip::ListOfFindings)
        } else {
            self.why_unjudged(rule, context).map(Skip::Unjudged)
        })
    }

    fn why_unjudged(&self, rule: &Rule, context: &Context<'_>) -> Option<String> {
        // A judge speaks for the whole rule only if the rule cannot match without its yes.
        let by_judge = self.rules.required_kinds(rule).find_map(|it| it.leaves_unjudged(context));
        let is_code = rule.has_within && context.language().is_some();
        by_judge.or_else(|| Some(is_code.then(|| context.origin())??.describe()))
    }
}
