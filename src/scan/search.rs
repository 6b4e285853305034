//! Runs rules on one document, in stages: the literal pass picks rules and windows, and the engine
//! runs each skeleton, then its query graph.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;

use super::judges::{Judges, Panel, Place};
use super::layers;
use super::plan::{Pick, Plan};
use super::run::Run;
use super::stats::Stats;
use super::syntax;
use crate::oracle::Verdict;
use crate::oracle::path::Repository;
use crate::rules::{Config, Sighting};
use crate::source::Document;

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
    /// Whether a rule whose matches can span many lines had to run.
    pub far_reaching: bool,
}

/// The search of one document.
pub(super) struct Search<'a> {
    plan: &'a Plan<'a>,
    judges: &'a Judges<'a>,
    stats: Option<&'a Stats>,
    document: &'a Document<'a>,
    /// The document's path; for an archive's member, as if the archive were a folder.
    path: Cow<'a, str>,
    repository: Option<&'a dyn Repository>,
    pick: Pick,
    /// Where given, only hits that touch these sorted spans are wanted.
    focus: Option<&'a [Range<usize>]>,
    /// The bytes that decoding may still produce.
    decoding_room: usize,
    outcome: Outcome,
}

impl<'a> Search<'a> {
    pub(super) fn run(
        run: &'a Run<'a>,
        document: &'a Document<'a>,
        pick: Pick,
        repository: Option<&'a dyn Repository>,
        focus: Option<&'a [Range<usize>]>,
    ) -> Outcome {
        let (plan, judges, stats) = (&run.plan, &run.judges, run.stats.as_ref());
        let path = match document.member {
            Some(member) => format!("{}/{}", document.path, member.replace('!', "/")).into(),
            None => document.path.to_str_lossy(),
        };
        let (decoding_room, outcome) =
            ((document.text.len() + 4096) * 4 * MAX_DECODING_DEPTH, Outcome::default());
        let mut search = Self {
            plan,
            judges,
            stats,
            document,
            path,
            repository,
            pick,
            focus,
            decoding_room,
            outcome,
        };
        let mut hits = search.in_text(document.text, false);
        hits.extend(search.in_syntax());
        if plan.decodes(pick) {
            hits.extend(search.in_layers(document.text, 0..document.text.len(), 0));
        }
        Outcome { hits, ..search.outcome }
    }

    fn in_text(&mut self, text: &[u8], is_decoded: bool) -> Vec<Hit> {
        let (plan, mut hits) = (self.plan, Vec::new());
        let sightings =
            Stats::time_literals(self.stats, text.len(), || plan.sightings(text, self.pick));
        let triggered =
            sightings.chunk_by(|a, b| a.rule == b.rule).map(|places| (places[0].rule, places));
        let always = plan.unfiltered.iter().map(|rule| (*rule, &[] as &[Sighting]));
        for (index, places) in triggered.chain(always) {
            if !self.applies(index) || is_decoded && !plan.is_secret(index) {
                continue;
            }
            let reach = plan.rules.rules[index].trigger.reach;
            self.outcome.far_reaching |= !reach.is_near();
            let windows = match (places, self.focus.filter(|_| !is_decoded)) {
                ([], Some(focus)) => reach.cover(text, focus),
                ([], None) => std::iter::once(0..text.len()).collect(),
                _ => reach.windows(text, places.iter().map(|sighting| sighting.at)),
            };
            self.apply(index, text, None, &windows, &mut hits);
        }
        hits
    }

    fn in_syntax(&mut self) -> Vec<Hit> {
        let (plan, mut hits) = (self.plan, Vec::new());
        let scoped: Vec<usize> =
            plan.scoped.iter().copied().filter(|rule| self.applies(*rule)).collect();
        if scoped.is_empty() || self.focus.is_some_and(<[_]>::is_empty) {
            return hits;
        }
        let within = |rule: usize| plan.rules.rules[rule].entry().within.iter().map(String::as_str);
        let kinds: Vec<&str> = scoped.iter().flat_map(|rule| within(*rule)).collect();
        let regions = Stats::time_syntax(self.stats, || syntax::regions(self.document, &kinds));
        let regions = regions.unwrap_or_else(|failure| {
            self.outcome.failures.push(failure);
            Vec::new()
        });
        for rule in scoped {
            for region in regions.iter().filter(|region| within(rule).any(|kind| region.is(kind))) {
                let whole = 0..region.span.len();
                if !self.apply(rule, self.document.text, Some(region), &[whole], &mut hits) {
                    break;
                }
            }
        }
        hits
    }

    /// The hits under the encodings that touch `part` of `text`.
    fn in_layers(&mut self, text: &[u8], part: Range<usize>, depth: usize) -> Vec<Hit> {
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
            let mut inner = self.in_text(&layer.text, true);
            inner
                .retain(|hit| hit.at.start < layer.decoded.end && layer.decoded.start < hit.at.end);
            inner.extend(self.in_layers(&layer.text, layer.decoded.clone(), depth + 1));
            let origins = if inner.is_empty() { Vec::new() } else { layer.origins(text) };
            hits.extend(inner.into_iter().map(|Hit { rule, at, mut verdict, decoded }| {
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
                }
            }));
        }
        hits
    }

    fn applies(&mut self, index: usize) -> bool {
        let rule = &self.plan.rules.rules[index];
        // A config spells out what its rules look for, and is no case of it.
        let is_own_config = !rule.is_builtin() && self.path == Config::FILE_NAME;
        self.plan.picks(self.pick, index)
            && !is_own_config
            && rule.looks_at(self.path.as_bytes()).unwrap_or_else(|failure| {
                self.outcome.failures.push(format!("rule `{}`: {failure}", rule.id));
                false
            })
    }

    /// Runs a rule on windows of `text`, or of a region of it, and says whether it finished.
    fn apply(
        &mut self,
        index: usize,
        text: &[u8],
        region: Option<&syntax::Region>,
        windows: &[Range<usize>],
        hits: &mut Vec<Hit>,
    ) -> bool {
        let rule = &self.plan.rules.rules[index];
        let node = region.map(|region| (&region.node, region.span.start));
        let panel = Panel::new(
            self.judges,
            rule,
            Place { text, path: &self.path, repository: self.repository, node },
        );
        let haystack = region.map_or(text, |region| &text[region.span.clone()]);
        let (started, earlier) = (self.stats.map(|_| std::time::Instant::now()), hits.len());
        let mut search = || -> Result<(), String> {
            let mut matches = rule.matcher()?.find_iter(haystack, &panel);
            for window in windows {
                matches.enter(window.clone());
                for found in matches.by_ref() {
                    let found = found.map_err(|error| error.to_string())?;
                    if hits.len() - earlier == MAX_FINDINGS {
                        return Err(format!(
                            "over {MAX_FINDINGS} findings: deal with these, or exclude the file"
                        ));
                    }
                    let (at, verdict) = (panel.locate(found.at()), panel.verdict(&found));
                    hits.push(Hit { rule: index, at, verdict, decoded: None });
                }
            }
            Ok(())
        };
        let failure = search().err().map(|failure| format!("rule `{}`: {failure}", rule.id));
        if let Some((stats, started)) = self.stats.zip(started) {
            stats.record(
                index,
                windows.len(),
                panel.asked.get(),
                hits.len() - earlier,
                started.elapsed(),
            );
        }
        let finished = failure.is_none();
        self.outcome.failures.extend(failure);
        finished
    }
}
