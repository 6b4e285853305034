//! One scan in progress: what the modes hand their documents to.

use std::ops::Range;

use bstr::BStr;

use super::describe::{self, Describer, Position};
use super::hide::Secrets;
use super::judges::Judges;
use super::layers;
use super::plan::{Group, Pick, Plan};
use super::search::{Hit, Outcome, Search};
use super::silence::marker::Markers;
use super::stats::Stats;
use crate::finding::{Finding, Shard};
use crate::oracle::path::Repository;
use crate::rules::Reach;
use crate::source::{Document, Ledger, Root};

/// Files that list findings, and so name deleted files on purpose. Only lasting rules read them.
const LISTS_OF_FINDINGS: [&str; 3] = [".semre-baseline.json", ".gitleaksignore", ".gitleaks.toml"];
/// The kinds of query whose answers rest on no more than the path, the line and the line above.
const NEARSIGHTED: [&str; 9] =
    ["secret", "token", "checksum", "entropy", "list", "cidr", "geoip", "rdap", "command"];

/// One scan in progress, shared by its threads.
pub(crate) struct Run<'a> {
    pub root: &'a Root,
    pub ledger: &'a Ledger,
    pub shard: Option<Shard>,
    /// False switches off every shortcut, which must change no finding.
    pub shortcuts: bool,
    pub(super) show_secrets: bool,
    pub(super) plan: Plan<'a>,
    pub(super) judges: Judges<'a>,
    pub(super) stats: Option<Stats>,
    /// Whether a lasting finding rests only on the lines near it; worked out when first needed.
    pub(super) is_local: std::sync::OnceLock<bool>,
}

impl Run<'_> {
    /// Whether any selected rule is in `group`.
    pub(crate) fn wants(&self, group: Group) -> bool {
        self.plan.each(Pick::of(&[group])).next().is_some()
    }

    /// Whether the config excludes `path`.
    pub(crate) fn excludes(&self, path: &BStr) -> bool {
        self.plan.rules.exclude.matches(path)
    }

    /// The findings of `groups` in a document, at all levels, with secrets hidden, less those that
    /// an inline marker silences. What cannot be judged goes to the ledger as a gap.
    pub(crate) fn scan(
        &self,
        document: &Document<'_>,
        groups: &[Group],
        repository: Option<&dyn Repository>,
    ) -> Vec<Finding> {
        self.scan_near(document, groups, repository, None)
    }

    /// As [`Self::scan`], but findings that touch none of the sorted spans of `focus` may be left out.
    pub(crate) fn scan_near(
        &self,
        document: &Document<'_>,
        groups: &[Group],
        repository: Option<&dyn Repository>,
        focus: Option<&[Range<usize>]>,
    ) -> Vec<Finding> {
        let is_list = LISTS_OF_FINDINGS.iter().any(|name| document.path.ends_with(name.as_bytes()));
        let lasting = groups.iter().position(|group| *group == Group::Lasting);
        let groups = if is_list { lasting.map_or(&[][..], |at| &groups[at..=at]) } else { groups };
        let pick = Pick::of(groups);
        let focus = focus.filter(|_| self.shortcuts);
        self.findings(document, pick, Search::run(self, document, pick, repository, focus))
    }

    /// [`Self::scan`] for the lasting rules, or `None` where the document is quiet: no lasting rule
    /// matched it or failed on it, and none had to run whose matches can span many lines.
    pub(crate) fn scan_lasting(&self, document: &Document<'_>) -> Option<Vec<Finding>> {
        let pick = Pick::of(&[Group::Lasting]);
        let outcome = self.search(document, pick);
        (!is_quiet(&outcome)).then(|| self.findings(document, pick, outcome))
    }

    /// Given that another version of this document, at the same path, is quiet, says that this one
    /// is too. `changed` is sorted, and covers all but runs copied from that version; an empty range
    /// marks a seam. False means "scan it".
    ///
    /// A match that lies, with all that its judge sees, within one copied run would have been one in
    /// the other version. Any other lies within [`Reach::NEIGHBOURHOOD`] of a change.
    pub(crate) fn stays_quiet(&self, document: &Document<'_>, changed: &[Range<usize>]) -> bool {
        let pick = Pick::of(&[Group::Lasting]);
        let is_local = self.is_local.get_or_init(|| {
            let mut queries = self.plan.each(pick).flat_map(|rule| &rule.queries);
            let is_nearsighted = |query: &usize| {
                self.plan.rules.queries[*query]
                    .1
                    .as_ref()
                    .is_some_and(|query| NEARSIGHTED.contains(&query.kind()))
            };
            let has_far_rule = self
                .plan
                .each(pick)
                .any(|rule| rule.trigger.literals.is_empty() && !rule.trigger.reach.is_near());
            self.shortcuts
                && !self.judges.has_model()
                && !has_far_rule
                && queries.all(is_nearsighted)
        });
        *is_local
            && Reach::NEIGHBOURHOOD.cover(document.text, changed).into_iter().all(|part| {
                let part = Document { text: &document.text[part], ..*document };
                !layers::has_wrapped_run(part.text) && is_quiet(&self.search(&part, pick))
            })
    }

    /// Says that each lasting finding in this document was in the version that differs from it only
    /// in `changed`, quiet or not. False means "scan it".
    pub(crate) fn gains_nothing(&self, document: &Document<'_>, changed: Range<usize>) -> bool {
        let pick = Pick::of(&[Group::Lasting]);
        let is_near = |rule: usize| {
            !self.plan.picks(pick, rule) || self.plan.rules.rules[rule].trigger.reach.is_near()
        };
        self.plan.sightings(document.text, pick).iter().all(|sighting| is_near(sighting.rule))
            && self.stays_quiet(document, &[changed])
    }

    fn search(&self, document: &Document<'_>, pick: Pick) -> Outcome {
        Search::run(self, document, pick, None, None)
    }

    fn findings(&self, document: &Document<'_>, pick: Pick, outcome: Outcome) -> Vec<Finding> {
        let Outcome { hits, failures, .. } = outcome;
        for failure in &failures {
            match document.member {
                Some(member) => self.ledger.gap(format!("{}!{member}", document.path), failure),
                None => self.ledger.gap(document.path, failure),
            }
        }
        if hits.is_empty() {
            return Vec::new();
        }
        let rules = self.plan.rules;
        let unreported =
            (!self.plan.covers_hiding(pick)).then(|| self.search(document, Pick::HIDING));
        let all = hits.iter().chain(unreported.iter().flat_map(|outcome| &outcome.hits));
        let secret: Vec<&Hit> = all.filter(|hit| self.plan.is_secret(hit.rule)).collect();
        let spans = secret.iter().flat_map(|hit| {
            [hit.at.clone()]
                .into_iter()
                .chain(hit.decoded.iter().map(|decoded| decoded.within.clone()))
        });
        let texts = secret.iter().map(|hit| {
            hit.decoded.as_ref().map_or(&document.text[hit.at.clone()], |decoded| &decoded.text)
        });
        let secrets = Secrets::new(spans.collect(), texts);
        let (show_secrets, position) = (self.show_secrets, Position::default());
        let shows_context =
            failures.is_empty() && unreported.iter().all(|it| it.failures.is_empty());
        let mut describer =
            Describer { rules, document, secrets, show_secrets, shows_context, position };
        let markers = Markers::find(document.text);
        let mut kept = describe::most_specific(rules, &hits);
        kept.retain(|hit| !markers.silences(&rules.rules[hit.rule].id, &hit.at));
        kept.into_iter().map(|hit| describer.describe(hit)).collect()
    }
}

fn is_quiet(outcome: &Outcome) -> bool {
    outcome.hits.is_empty() && outcome.failures.is_empty() && !outcome.far_reaching
}
