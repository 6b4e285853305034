//! Shortcuts that search a version of a file only where it differs from another.
//!
//! A match that lies within one copied run, with all that its judge needs in order to accept it, was
//! a match in the other version too. Any other lies in the neighbourhood of a change, or
//! at a place that the other version's search left unsettled. This holds for the rules of
//! [`Groups::EVERY_COMMIT`], as far as their judges' [`Reads`] allow.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::active::Groups;
use super::layers;
use super::run::Run;
use super::search::{Outcome, Search};
use crate::context::Context;
use crate::context::file::{Content, File};
use crate::finding::Finding;
use crate::oracle::Reads;

use crate::source::{Document, spans};

const RULES: Groups = Groups::EVERY_COMMIT;

/// What the search of one version of a file passes on to the next.
pub(super) struct Lead {
    pub profile: Profile,
    /// The only spans that can hold a finding, unless the text around them changes. Sorted and disjoint.
    pub spans: Vec<Range<usize>>,
}

/// All that the kind of a file decides of what is matched in it. Files that share one can share a [`Lead`].
#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Profile {
    file: File,
    may_be_kubernetes_secret: bool,
    /// A hash of the rules that their globs keep out of it.
    idle_rules: u64,
}

impl Run<'_> {
    /// The findings in a version of a file. Each of `leads` has been carried over from another
    /// version, with all that changed added to it, and says whether that was at the same path.
    pub(super) fn scan_version(
        &self,
        document: &Document<'_>,
        leads: &[(bool, Lead)],
    ) -> (Vec<Finding>, Option<Lead>) {
        let (context, text) = (Context::new(document, None), document.text);
        let usable = || leads.iter().filter(|(_, lead)| self.can_follow(lead));
        let own = usable().find(|(is_own, _)| *is_own);
        // Its path says the same as before.
        let context = match own {
            Some((_, lead)) => context.of_file(lead.profile.file),
            None => context,
        };
        let profile = self.profile(&context);
        let outcome =
            match own.into_iter().chain(usable()).find(|(_, lead)| lead.profile == profile) {
                Some((_, lead)) => self.search_near(text, &context, lead),
                None => Search::run(&self.active, RULES, text, &context, None),
            };
        let lead =
            outcome.failures.is_empty().then(|| Lead { profile, spans: open_spans(&outcome) });
        (self.describe(document, RULES, outcome), lead)
    }

    fn profile(&self, context: &Context<'_>) -> Profile {
        let mut idle = DefaultHasher::new();
        self.active.kept_out_of(context.path()).for_each(|rule| rule.hash(&mut idle));
        Profile {
            file: *context.file(),
            may_be_kubernetes_secret: context.may_be_kubernetes_secret(),
            idle_rules: idle.finish(),
        }
    }

    /// Says that each finding in this document was in the version that differs from it only in
    /// `changed`. False means "scan it".
    pub(super) fn gains_nothing(&self, document: &Document<'_>, changed: Range<usize>) -> bool {
        let (context, text) = (Context::new(document, None), document.text);
        let is_near = |rule: usize| {
            !self.active.is_in(RULES, rule) || self.active.rules.rules[rule].trigger.reach.is_near()
        };
        let profile = self.profile(&context);
        let (lead, whole) = (Lead { profile, spans: vec![changed] }, 0..text.len());
        let is_quiet =
            |it: Outcome| it.hits.is_empty() && it.failures.is_empty() && it.unsettled.is_empty();
        self.can_follow(&lead)
            && (self.reach_of_judges() <= Reads::Lines || !context.has_data())
            && self.active.sightings(text, &[whole], RULES).iter().all(|it| is_near(it.rule))
            && is_quiet(self.search_near(text, &context, &lead))
    }

    fn can_follow(&self, Lead { profile, spans }: &Lead) -> bool {
        // A file that its name says nothing of is a script or not by its first bytes.
        let may_change_kind = matches!(profile.file.content, Content::Unknown | Content::Script)
            && spans.first().is_some_and(|first| first.start < File::TEXT_READ);
        self.reach_of_judges() <= Reads::Document && !may_change_kind
    }

    fn search_near(&self, text: &[u8], context: &Context<'_>, lead: &Lead) -> Outcome {
        let parts =
            layers::with_whole_runs(text, self.active.neighbourhood.cover(text, &lead.spans));
        let named = parts
            .into_iter()
            .map(|part| (self.quiet_parts.name(lead.profile, &text[part.clone()]), part));
        let mut named: Vec<_> = named.collect();
        self.quiet_parts.with(|known| named.retain(|(name, _)| !known.contains(name)));
        // Even with nothing to read, a rule may choose the file by its path.
        let parts: Vec<_> =
            named.iter().map(|it| it.1.clone()).chain(named.is_empty().then_some(0..0)).collect();
        let outcome = Search::run_on_parts(&self.active, RULES, text, context, &parts);
        let open = open_spans(&outcome);
        let is_quiet = |part: &Range<usize>| {
            open.get(open.partition_point(|it| it.end < part.start))
                .is_none_or(|it| part.end < it.start)
        };
        let quiet = named.iter().filter(|(_, part)| outcome.failures.is_empty() && is_quiet(part));
        self.quiet_parts.with(|known| known.extend(quiet.map(|it| it.0)));
        outcome
    }

    /// The most that a finding rests on. Where a shortcut could not hold, that is everything.
    fn reach_of_judges(&self) -> Reads {
        *self.reach_of_judges.get_or_init(|| {
            let judges = &self.active.judges;
            let of_rules = self.active.each(RULES).map(|rule| {
                let is_far = rule.trigger.literals.is_empty() && !rule.trigger.reach.is_near();
                let reads = rule.queries.iter().map(|query| judges.reads[*query]).max();
                if is_far || rule.scoped { Reads::Repository } else { reads.unwrap_or(Reads::Text) }
            });
            // The model is shown more of a document than judges read.
            let is_off = !self.takes_shortcuts() || judges.has_model();
            of_rules.chain(is_off.then_some(Reads::Repository)).max().unwrap_or(Reads::Text)
        })
    }
}

/// The spans that hold a finding, or could come to.
fn open_spans(outcome: &Outcome) -> Vec<Range<usize>> {
    let hits = outcome.hits.iter().map(|hit| hit.decoded.as_ref().map_or(&hit.at, |it| &it.within));
    spans::merged(hits.chain(&outcome.unsettled).cloned().collect())
}
