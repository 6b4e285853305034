//! Chooses the rules to run on a document, and the places to run them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::candidate::{Area, Candidate, Candidates, Wanted};
use super::edit;
use super::traces::ChangeTraces;
use super::versions::{InheritedSpans, OpenSpans, VersionShortcut};
use crate::context::{Context, Region, Within};
use crate::oracle::{QueryKind, Reads};
use crate::rules::{Prefilter, Sighting};
use crate::scan::active::{ActiveRules, Groups, Skip};
use crate::scan::layers;
use crate::scan::stats::Stats;
use crate::source::spans;

/// Chooses the candidates of every document in a scan.
pub(in crate::scan) struct CandidateChooser {
    takes_shortcuts: bool,
    /// The rules that run only where the prefilter finds one of their literals, and their groups.
    filtered: Vec<usize>,
    filtered_groups: Groups,
    /// All other selected rules.
    unfiltered: Vec<usize>,
    prefilter: OnceLock<Prefilter>,
    versions: OnceLock<Option<VersionShortcut>>,
}

impl CandidateChooser {
    pub(in crate::scan) fn new(active: &ActiveRules<'_>, takes_shortcuts: bool) -> Self {
        let selected = active.each(Groups::ALL | Groups::HIDING).map(|(index, _)| index);
        let (filtered, unfiltered): (Vec<_>, _) = selected
            .partition(|index| takes_shortcuts && !active.rule(*index).trigger.literals.is_empty());
        let filtered_groups =
            filtered.iter().fold(Groups::default(), |all, rule| all | active.groups_of(*rule));
        let (prefilter, versions) = Default::default();
        Self { takes_shortcuts, filtered, filtered_groups, unfiltered, prefilter, versions }
    }

    /// The candidates in `text`, which `context` describes. In a scan of history, `inherited` has
    /// what is known from other versions of the file.
    pub(in crate::scan) fn choose(
        &self,
        active: &ActiveRules<'_>,
        text: &[u8],
        context: &Context<'_>,
        wanted: Wanted<'_>,
        inherited: &[InheritedSpans],
    ) -> Candidates {
        let mut candidates = Candidates::default();
        let versions = (!inherited.is_empty()).then(|| self.versions(active)).flatten();
        let parts: Vec<_> = match versions.and_then(|it| it.parts(active, text, context, inherited))
        {
            Some(changed) => {
                candidates.hashed_parts = changed;
                candidates.hashed_parts.iter().map(|(_, part)| part.clone()).collect()
            }
            None => std::iter::once(0..text.len()).collect(),
        };
        let takes_shortcuts = self.takes_shortcuts;
        let mut choice = Choice { active, text, context, wanted, parts: &parts, takes_shortcuts };
        if choice.has_nothing_new() {
            return candidates;
        }
        let sightings = self.sightings(&choice);
        if self.brings_no_leak(&choice, &sightings) {
            candidates.omits_leaks = true;
            choice.wanted.groups = wanted.groups.only(Groups::PRESENT);
        }
        let triggered = sightings.chunk_by(|a, b| a.rule == b.rule).map(|it| (it[0].rule, it));
        let always = self.unfiltered.iter().map(|rule| (*rule, &[] as &[Sighting]));
        for (rule, literals) in triggered.chain(always) {
            match choice.area(rule, literals) {
                Ok(Some(area)) => candidates.rules.push(Candidate { rule, area }),
                Ok(None) => continue,
                Err(why) => candidates.failures.push(why),
            }
            if !active.rule(rule).trigger.reach.is_near() {
                candidates.far_reaching.extend(literals.iter().map(|it| it.at..it.at + 1));
            }
        }
        if active.decodes(choice.wanted.groups) {
            candidates.parts_to_decode = parts;
        }
        candidates
    }

    /// Whether a change with these `traces` calls for reading any file that it does not touch.
    pub(in crate::scan) fn reads_untouched_files(&self, traces: &ChangeTraces) -> bool {
        !self.takes_shortcuts || !traces.is_empty()
    }

    /// Whether it calls for reading the one at `path`.
    pub(in crate::scan) fn reads_untouched_file(
        &self,
        active: &ActiveRules<'_>,
        traces: &ChangeTraces,
        path: &str,
    ) -> bool {
        !self.takes_shortcuts || traces.may_be_in(active, path)
    }

    /// What a finished search of `candidates` passes on to other versions of the file. `open` has the
    /// spans that matched, and those whose answers rested on far-off text.
    pub(in crate::scan) fn pass_on(
        &self,
        active: &ActiveRules<'_>,
        context: &Context<'_>,
        candidates: &Candidates,
        open: impl Iterator<Item = Range<usize>>,
    ) -> Option<OpenSpans> {
        Some(self.versions(active)?.pass_on(active, context, candidates, open))
    }

    /// Whether the rules about history have nothing to search within the reach of a change's edit.
    fn brings_no_leak(&self, choice: &Choice<'_>, sightings: &[Sighting]) -> bool {
        let Choice { active, text, context, wanted, .. } = *choice;
        let earlier = wanted.earlier_text.filter(|_| wanted.groups.meet(Groups::EVERY_COMMIT));
        let Some((earlier, versions)) = earlier.and_then(|it| Some((it, self.versions(active)?)))
        else {
            return false;
        };
        let Some(reach) = edit::reach(earlier, text, context) else { return false };
        let parts = &versions.around(text, &[reach]);
        let leaks = sightings.iter().filter(|it| active.is_in(Groups::EVERY_COMMIT, it.rule));
        let is_in_reach = |it: &Sighting| {
            !active.rule(it.rule).trigger.reach.is_near() || spans::touch(parts, &(it.at..it.at))
        };
        let near = Choice { parts, wanted: Wanted::all(Groups::EVERY_COMMIT), ..*choice };
        !leaks.clone().any(is_in_reach)
            && self.unfiltered.iter().all(|rule| matches!(near.area(*rule, &[]), Ok(None)))
            && parts.iter().all(|part| layers::find(text, part.clone()).next().is_none())
            && (leaks.count() == 0 || edit::keeps_syntax(earlier, text, context))
    }

    fn versions(&self, active: &ActiveRules<'_>) -> Option<&VersionShortcut> {
        let build = || self.takes_shortcuts.then(|| VersionShortcut::new(active)).flatten();
        self.versions.get_or_init(build).as_ref()
    }

    /// Finds the literals of all rules in one pass, sorted by rule.
    fn sightings(&self, choice: &Choice<'_>) -> Vec<Sighting> {
        let Choice { active, text, parts, wanted, .. } = *choice;
        if !self.filtered_groups.meet(wanted.groups) {
            return Vec::new();
        }
        let literals = |rule: &usize| (*rule, &*active.rule(*rule).trigger.literals);
        let build = || Prefilter::new(self.filtered.iter().map(literals));
        let bytes = parts.iter().map(Range::len).sum();
        Stats::time_literals(active.stats.as_ref(), bytes, || {
            self.prefilter.get_or_init(build).find(text, parts)
        })
    }
}

/// The choice for one text.
#[derive(Clone, Copy)]
struct Choice<'a> {
    active: &'a ActiveRules<'a>,
    text: &'a [u8],
    context: &'a Context<'a>,
    wanted: Wanted<'a>,
    /// All of the text or, in a scan of history, the parts of it that are worth searching.
    parts: &'a [Range<usize>],
    takes_shortcuts: bool,
}

/// Under a change, the spans where one rule can find something new. Each list is sorted.
struct NewSpans<'a> {
    added: Cow<'a, [Range<usize>]>,
    traces: Vec<Range<usize>>,
}

impl NewSpans<'_> {
    fn all(&self) -> Vec<Range<usize>> {
        spans::merged([&*self.added, &self.traces].concat())
    }
}

impl Choice<'_> {
    fn has_nothing_new(&self) -> bool {
        self.takes_shortcuts
            && !self.wanted.groups.meet(Groups::EVERY_COMMIT)
            && self.wanted.change.is_some_and(|(added, it)| added.is_empty() && it.is_empty())
    }

    /// Where to run one rule, if anywhere. `literals` are where the prefilter found the rule's.
    fn area(&self, rule: usize, literals: &[Sighting]) -> Result<Option<Area>, String> {
        let Self { active, wanted, .. } = *self;
        if !active.is_in(wanted.groups, rule)
            || active.is_in(wanted.done, rule)
            || wanted.only_secrets && !active.is_secret(rule)
        {
            return Ok(None);
        }
        let change =
            wanted.change.filter(|_| self.takes_shortcuts && active.is_in(Groups::PRESENT, rule));
        let new = change.map(|(added, traces)| NewSpans {
            added: self.within_reach_of(rule, added),
            traces: traces.of_rule(rule),
        });
        if new.as_ref().is_some_and(|it| it.added.is_empty() && it.traces.is_empty()) {
            return Ok(None);
        }
        if active.rule(rule).has_within {
            let new = new.map(|it| it.all());
            // A match holds a literal, so there is nothing to parse for unless one is near something new.
            let near =
                active.rule(rule).trigger.reach.windows(self.text, literals.iter().map(|it| it.at));
            let is_far =
                |new: &Vec<_>| !near.is_empty() && !near.iter().any(|it| spans::touch(new, it));
            return if new.as_ref().is_some_and(is_far) {
                Ok(None)
            } else {
                self.regions(rule, new)
            };
        }
        if !self.looks(rule)? {
            return Ok(None);
        }
        let windows = self.windows(rule, literals, new);
        Ok((!windows.is_empty()).then_some(Area::Windows(windows)))
    }

    /// The `added` spans, widened to where a rule may match a statement that they change.
    fn within_reach_of<'s>(
        &self,
        rule: usize,
        added: &'s [Range<usize>],
    ) -> Cow<'s, [Range<usize>]> {
        let kinds = self.active.rules.kinds(self.active.rule(rule));
        let reach = kinds.map(QueryKind::statement_reach).max().unwrap_or(0);
        let widen =
            |it: &Range<usize>| it.start.saturating_sub(reach)..self.text.len().min(it.end + reach);
        if reach == 0 {
            added.into()
        } else {
            spans::merged(added.iter().map(widen).collect()).into()
        }
    }

    /// Whether a rule looks at this document. That is the rule's own setting, and no shortcut.
    fn looks(&self, rule: usize) -> Result<bool, String> {
        // A change answers for the references that it breaks even in a file that is otherwise left
        // alone, such as a change log. The judge tells those from the rest.
        let follows_change = self.wanted.change.is_some()
            && self.active.is_in(Groups::REFERENCES, rule)
            && !self.active.rule(rule).has_within;
        Ok(match self.active.skip(rule, self.context)? {
            Some(Skip::Unjudged(_)) => follows_change,
            skip => skip.is_none(),
        })
    }

    fn windows(
        &self,
        index: usize,
        literals: &[Sighting],
        new: Option<NewSpans<'_>>,
    ) -> Vec<Range<usize>> {
        let (rule, text) = (self.active.rule(index), self.text);
        let whole = || std::iter::once(0..text.len()).collect();
        if !self.takes_shortcuts {
            return whole();
        }
        if !literals.is_empty() {
            let mut windows = rule.windows(text, literals);
            new.map(|it| it.all()).inspect(|new| windows.retain(|it| spans::touch(new, it)));
            return windows;
        }
        let cover = |spans: &[Range<usize>]| rule.trigger.reach.cover(text, spans);
        if let Some(NewSpans { added, traces }) = new {
            if traces.is_empty() {
                return cover(&added);
            }
            let around_traces = self.judges_lines(index, &traces).unwrap_or_else(|| cover(&traces));
            return spans::merged([cover(&added), around_traces].concat());
        }
        self.judges_lines(index, self.parts).unwrap_or_else(|| {
            // A judge that reads the document may choose it by its path. What is known of another
            // version, which may have had another path, then says nothing.
            let reads_document = self.active.rules.reads(rule) >= Reads::Document;
            if reads_document { whole() } else { cover(self.parts) }
        })
    }

    /// Windows around the lines of `parts` on which a judge could say yes, if the rule cannot match
    /// without that judge's yes and the judge can tell those lines.
    fn judges_lines(&self, rule: usize, parts: &[Range<usize>]) -> Option<Vec<Range<usize>>> {
        let rule = self.active.rule(rule);
        // With no part to search, the judge is still asked whether it can tell lines in this file.
        let parts = if parts.is_empty() { std::slice::from_ref(&(0..0)) } else { parts };
        rule.required_queries().find_map(|query| {
            let (judge, mut places) = (self.active.judges.get(query).ok()?, Vec::new());
            for part in parts {
                let within = judge.places(&self.text[part.clone()], self.context)?;
                places.extend(within.into_iter().map(|at| part.start + at));
            }
            Some(rule.trigger.reach.around_lines(self.text, places))
        })
    }

    /// The regions of a rule with `within`. The document is parsed only if one may hold a finding.
    fn regions(&self, rule: usize, new: Option<Vec<Range<usize>>>) -> Result<Option<Area>, String> {
        let Self { active, context, text, .. } = *self;
        if !self.looks(rule)? {
            return Ok(None);
        }
        let source = self.takes_shortcuts.then(|| active.source_of_cues(rule)).flatten();
        let cues = source.and_then(|(query, kinds)| query.cues(context, &kinds, new.as_deref()));
        if cues.as_ref().is_some_and(Vec::is_empty) {
            return Ok(None);
        }
        let find = || Within::regions(active.within(rule), context);
        let mut regions = Stats::time_syntax(active.stats.as_ref(), find)?;
        if let Some(cues) = cues {
            // A region with the same text as a cued one stays, since fingerprints number them all.
            let text_of = |region: &Region| &text[region.span.clone()];
            let cued = regions.iter().filter(|region| spans::touch(&cues, &region.span));
            let texts: FxHashSet<_> = cued.map(text_of).collect();
            regions.retain(|region| texts.contains(text_of(region)));
        }
        new.inspect(|new| regions.retain(|region| spans::touch(new, &region.span)));
        Ok(Some(Area::Regions(regions)))
    }
}
