//! Shortcuts that search a version of a file only where it differs from another.
//!
//! They hold for the rules of [`Groups::EVERY_COMMIT`], and only as far as their judges' [`Reads`] allow.

use std::ops::Range;

use super::active::Groups;
use super::layers;
use super::run::Run;
use super::search::{Outcome, Search};
use crate::context::Context;
use crate::context::file::{Content, File};
use crate::finding::Finding;
use crate::oracle::Reads;
use crate::rules::Reach;
use crate::source::Document;

const RULES: Groups = Groups::EVERY_COMMIT;

impl Run<'_> {
    /// The findings in a document, or `None` where it is quiet: no rule matched it or failed on it,
    /// no match could have spanned many lines, and no refusal rests on far-off text.
    pub(super) fn scan_unless_quiet(&self, document: &Document<'_>) -> Option<Vec<Finding>> {
        let context = Context::new(document, None);
        let outcome = Search::run(&self.active, RULES, document.text, &context, None);
        (!is_quiet(&outcome, &context)).then(|| self.describe(document, RULES, outcome))
    }

    /// Given that another version of this document, at the same path, is quiet, says that this one
    /// is too. `changed` is sorted, and covers all but runs copied from that version; an empty range
    /// marks a seam. False means "scan it".
    ///
    /// A match that lies, with all that its judge sees, within one copied run would have been one in
    /// the other version. Any other lies within [`Reach::NEIGHBOURHOOD`] of a change.
    pub(super) fn stays_quiet(&self, document: &Document<'_>, changed: &[Range<usize>]) -> bool {
        let context = Context::new(document, None);
        // A file that its name says nothing of is a script or not by its first bytes.
        let may_change_kind = || {
            changed.first().is_some_and(|first| first.start < File::TEXT_READ)
                && File::new(context.path(), b"").content == Content::Unknown
        };
        self.reach_of_judges() <= Reads::Document
            && !may_change_kind()
            && Reach::NEIGHBOURHOOD.cover(document.text, changed).into_iter().all(|part| {
                let (text, context) = (&document.text[part], context.excerpt());
                !layers::has_wrapped_run(text)
                    && is_quiet(&Search::run(&self.active, RULES, text, &context, None), &context)
            })
    }

    /// Says that each finding in this document was in the version that differs from it only in
    /// `changed`, quiet or not. False means "scan it".
    pub(super) fn gains_nothing(&self, document: &Document<'_>, changed: Range<usize>) -> bool {
        let is_near = |rule: usize| {
            !self.active.is_in(RULES, rule) || self.active.rules.rules[rule].trigger.reach.is_near()
        };
        (self.reach_of_judges() <= Reads::Lines || !Context::new(document, None).has_data())
            && self.active.sightings(document.text, RULES).iter().all(|it| is_near(it.rule))
            && self.stays_quiet(document, &[changed])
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

fn is_quiet(outcome: &Outcome, context: &Context<'_>) -> bool {
    outcome.hits.is_empty()
        && outcome.failures.is_empty()
        && !outcome.far_reaching
        && !context.wanted_whole()
}
