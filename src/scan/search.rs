//! Runs rules on one document, in stages: the literal pass picks rules and windows, and the engine
//! runs each skeleton, then its query graph.

use std::ops::Range;

use super::active::{ActiveRules, Groups};
use super::judges::RuleOracle;
use super::layers;
use super::stats::Stats;
use super::within::{self, Region, Within};
use crate::context::Context;
use crate::oracle::Verdict;
use crate::rules::Sighting;

/// The most findings that one rule may have in one document.
pub(crate) const MAX_FINDINGS: usize = 100_000;
/// The most encodings, one within another, that are looked through.
pub(crate) const MAX_DECODING_DEPTH: usize = 8;

/// A match of a rule, before it is a finding.
pub(super) struct Hit {
    pub rule: usize,
    pub at: Range<usize>,
    pub verdict: Verdict,
    /// Present where the match lies under an encoding.
    pub decoded: Option<Decoded>,
    /// What the model would be shown, where there is one and the verdict has a doubt.
    pub case: Option<String>,
}

pub(super) struct Decoded {
    /// The text that matched.
    pub text: Vec<u8>,
    /// All of the encoded text.
    pub within: Range<usize>,
}

/// What a search of one document came to.
#[derive(Default)]
pub(super) struct Outcome {
    pub hits: Vec<Hit>,
    /// Why a rule could not finish.
    pub failures: Vec<String>,
    /// Besides the hits, the places that a change elsewhere could turn into one: the literals of
    /// rules whose matches span many lines, and the spans that a judge refused for far-off text.
    pub unsettled: Vec<Range<usize>>,
}

/// The search of one document.
pub(super) struct Search<'a> {
    active: &'a ActiveRules<'a>,
    groups: Groups,
    /// Where given, only hits that touch these sorted spans are wanted.
    focus: Option<&'a [Range<usize>]>,
    /// The bytes that decoding may still produce.
    decoding_room: usize,
    outcome: Outcome,
}

impl<'a> Search<'a> {
    /// Runs the rules of `groups` on `text`, which is what `context` shows its judges.
    pub(super) fn run(
        active: &'a ActiveRules<'a>,
        groups: Groups,
        text: &[u8],
        context: &Context<'_>,
        focus: Option<&'a [Range<usize>]>,
    ) -> Outcome {
        Self::new(active, groups, text, focus).run_on(
            text,
            context,
            std::slice::from_ref(&(0..text.len())),
        )
    }

    /// The same, for only the matches that start from a literal in one of the sorted `parts`.
    /// Judges still see all of the text.
    pub(super) fn run_on_parts(
        active: &'a ActiveRules<'a>,
        groups: Groups,
        text: &[u8],
        context: &Context<'_>,
        parts: &[Range<usize>],
    ) -> Outcome {
        Self::new(active, groups, text, None).run_on(text, context, parts)
    }

    fn new(
        active: &'a ActiveRules<'a>,
        groups: Groups,
        text: &[u8],
        focus: Option<&'a [Range<usize>]>,
    ) -> Self {
        let decoding_room = (text.len() + 4096) * 4 * MAX_DECODING_DEPTH;
        Self { active, groups, focus, decoding_room, outcome: Outcome::default() }
    }

    fn run_on(mut self, text: &[u8], context: &Context<'_>, parts: &[Range<usize>]) -> Outcome {
        let mut hits = self.in_text(text, context, parts, false);
        hits.extend(self.in_structure(text, context));
        if self.active.decodes(self.groups) {
            // What is decoded depends on nothing far from it.
            let unsettled = std::mem::take(&mut self.outcome.unsettled);
            for part in parts {
                hits.extend(self.in_layers(text, context, part.clone(), 0));
            }
            self.outcome.unsettled = unsettled;
        }
        Outcome { hits, ..self.outcome }
    }

    fn in_text(
        &mut self,
        text: &[u8],
        context: &Context<'_>,
        parts: &[Range<usize>],
        is_decoded: bool,
    ) -> Vec<Hit> {
        let (active, mut hits) = (self.active, Vec::new());
        let sightings = active.sightings(text, parts, self.groups);
        let triggered =
            sightings.chunk_by(|a, b| a.rule == b.rule).map(|places| (places[0].rule, places));
        let always = active.unfiltered.iter().map(|rule| (*rule, &[] as &[Sighting]));
        for (index, places) in triggered.chain(always) {
            if is_decoded && !active.is_secret(index) || !self.applies(index, context) {
                continue;
            }
            let rule = &active.rules.rules[index];
            let reach = rule.trigger.reach;
            if !reach.is_near() {
                self.outcome.unsettled.extend(places.iter().map(|it| it.at..it.at + 1));
            }
            let windows = match (places, self.focus.filter(|_| !is_decoded)) {
                ([], Some(focus)) => reach.cover(text, focus),
                ([], None) => match active.places(index, text, parts, context) {
                    Some(places) => reach.around_lines(text, places),
                    // A built-in judge that picks no lines has chosen the file by its path.
                    None if rule.is_builtin() => std::iter::once(0..text.len()).collect(),
                    None => reach.cover(text, parts),
                },
                _ => rule.windows(text, places),
            };
            if !windows.is_empty() {
                self.apply(index, text, context, None, &windows, &mut hits);
            }
        }
        hits
    }

    fn in_structure(&mut self, text: &[u8], context: &Context<'_>) -> Vec<Hit> {
        let (active, mut hits) = (self.active, Vec::new());
        for (index, within) in active.scoped(self.groups) {
            if self.focus.is_some_and(<[_]>::is_empty) {
                continue;
            }
            let cues = active.cues(&active.rules.rules[index], context, self.focus);
            let is_idle = !active.wants_notes && cues.as_ref().is_some_and(Vec::is_empty);
            if is_idle || !self.applies(index, context) {
                continue;
            }
            let within = within.get_or_init(|| Within::of(&active.rules.rules[index]));
            let regions =
                Stats::time_syntax(active.stats.as_ref(), || within::regions(context, within));
            let mut regions =
                regions.map_err(|failure| self.outcome.failures.push(failure)).unwrap_or_default();
            if let Some(cues) = cues.as_ref().filter(|_| !active.wants_notes) {
                within::keep_cued(&mut regions, cues, text);
            }
            let earlier = hits.len();
            for region in regions {
                let whole = 0..region.span.len();
                if !self.apply(index, text, context, Some(&region), &[whole], &mut hits) {
                    break;
                }
            }
            // A finding's level must not depend on whether notes were asked for.
            let is_uncued = |at| cues.as_ref().is_some_and(|cues| !within::is_cued(at, cues));
            for hit in hits[earlier..].iter_mut().filter(|hit| is_uncued(hit.at.start)) {
                hit.verdict.lower("it is declared in an unusual way");
            }
        }
        hits
    }

    /// The hits under the encodings that touch `part` of `text`.
    fn in_layers(
        &mut self,
        text: &[u8],
        context: &Context<'_>,
        part: Range<usize>,
        depth: usize,
    ) -> Vec<Hit> {
        let mut hits = Vec::new();
        for layer in layers::find(text, part) {
            let room = self.decoding_room.checked_sub(layer.decoded.len());
            let Some(room) = room.filter(|_| depth < MAX_DECODING_DEPTH) else {
                let advice = "decode it and scan that, or exclude the file";
                self.outcome
                    .failures
                    .push(format!("text is encoded over {MAX_DECODING_DEPTH} deep: {advice}"));
                break;
            };
            self.decoding_room = room;
            let (context, whole) = (&context.excerpt(), 0..layer.text.len());
            let mut inner = self.in_text(&layer.text, context, &[whole], true);
            inner
                .retain(|hit| hit.at.start < layer.decoded.end && layer.decoded.start < hit.at.end);
            inner.extend(self.in_layers(&layer.text, context, layer.decoded.clone(), depth + 1));
            let origins = if inner.is_empty() { Vec::new() } else { layer.origins(text) };
            hits.extend(inner.into_iter().map(|Hit { rule, at, mut verdict, decoded, case }| {
                let text =
                    decoded.map_or_else(|| layer.text[at.clone()].to_vec(), |inner| inner.text);
                let reason = verdict.reason.map_or(String::new(), |reason| format!("{reason}; "));
                verdict.reason = Some(format!("{reason}under {}", layer.encoding.name()).into());
                let decoded = Some(Decoded { text, within: layer.source.clone() });
                Hit {
                    rule,
                    at: origins[at.start]..origins[at.end].max(origins[at.start] + 1),
                    verdict,
                    decoded,
                    case,
                }
            }));
        }
        hits
    }

    fn applies(&mut self, index: usize, context: &Context<'_>) -> bool {
        let rule = &self.active.rules.rules[index];
        // A config spells out what its rules look for, and is no case of it.
        let is_own_config = !rule.is_builtin() && self.active.rules.is_config(context.path());
        // A user's pattern may match without a yes from the judge that leaves the file alone.
        let may_skip = rule.is_builtin() || rule.scoped;
        self.active.is_in(self.groups, index)
            && !is_own_config
            && rule.looks_at(context.path().as_bytes()).unwrap_or_else(|failure| {
                self.outcome.failures.push(format!("rule `{}`: {failure}", rule.id));
                false
            })
            && !(may_skip && self.active.why_unjudged(rule, context).is_some())
    }

    /// Runs a rule on windows of `text`, or of a region of it, and says whether it finished.
    fn apply(
        &mut self,
        index: usize,
        text: &[u8],
        context: &Context<'_>,
        region: Option<&Region>,
        windows: &[Range<usize>],
        hits: &mut Vec<Hit>,
    ) -> bool {
        let rule = &self.active.rules.rules[index];
        let (stats, judges) = (self.active.stats.as_ref(), &self.active.judges);
        let oracle = RuleOracle::new(judges, rule, text, context, region);
        let haystack = region.map_or(text, |region| &text[region.span.clone()]);
        let (started, earlier) = (stats.map(|_| std::time::Instant::now()), hits.len());
        let mut search = || -> Result<(), String> {
            let mut matches = rule.matcher()?.find_iter(haystack, &oracle);
            for window in windows {
                matches.enter(window.clone());
                for found in matches.by_ref() {
                    let found = found.map_err(|error| error.to_string())?;
                    if hits.len() - earlier == MAX_FINDINGS {
                        return Err(format!(
                            "over {MAX_FINDINGS} findings: deal with these, or exclude the file"
                        ));
                    }
                    let (at, verdict) = (oracle.locate(found.at()), oracle.verdict(&found));
                    let case = oracle.case(&verdict, at.clone());
                    hits.push(Hit { rule: index, at, verdict, decoded: None, case });
                }
            }
            Ok(())
        };
        let failure = search().err().map(|failure| format!("rule `{}`: {failure}", rule.id));
        if let Some((stats, started)) = stats.zip(started) {
            stats.record(
                index,
                windows.len(),
                oracle.asked.get(),
                hits.len() - earlier,
                started.elapsed(),
            );
        }
        let finished = failure.is_none();
        self.outcome.unsettled.extend(oracle.far_read.take());
        self.outcome.failures.extend(failure);
        finished
    }
}
