//! Runs the engine on a document's candidates, and then on any text that is encoded in it.

use std::ops::Range;
use std::time::Instant;

use super::hit::{Decoded, Hit};
use super::rule_oracle::RuleOracle;
use crate::context::{Context, Region};
use crate::finding::Level;
use crate::oracle::Obstacle;
use crate::scan::candidates::{Area, Candidate, Candidates, Wanted};
use crate::scan::layers;
use crate::scan::question_log::Asked;
use crate::scan::run::Run;

/// The most findings that one rule may have in one document. Notes that are not shown do not count.
const MAX_FINDINGS: usize = 100_000;
/// The most encodings, one within another, that are looked through.
const MAX_DECODING_DEPTH: usize = 8;

/// What a search of one document came to.
#[derive(Default)]
pub(super) struct Outcome {
    pub hits: Vec<Hit>,
    /// Why a rule could not finish, for each that could not.
    pub failures: Vec<String>,
    /// The rules that stopped because a query can answer nothing here: the rule, the query, and why.
    pub obstacles: Vec<(usize, usize, Obstacle)>,
    /// The spans whose answers rested on far-off text, so that an edit elsewhere could change them.
    pub far_read: Vec<Range<usize>>,
    /// Under `semre explain`, every question.
    pub questions: Vec<Asked>,
}

/// Searches the `candidates` that were chosen in `text` for the `wanted` matches.
pub(super) fn search(
    run: &Run<'_>,
    text: &[u8],
    context: &Context<'_>,
    wanted: Wanted<'_>,
    candidates: &Candidates,
) -> Outcome {
    let decoding_room = (text.len() + 4096) * 4 * MAX_DECODING_DEPTH;
    let mut search = Search { run, wanted, decoding_room, outcome: Outcome::default() };
    let mut hits = search.in_text(text, context, candidates);
    // Decoded text has no structure, so nothing far from it matters to it.
    let far_read = std::mem::take(&mut search.outcome.far_read);
    for part in &candidates.parts_to_decode {
        hits.extend(search.in_encodings(text, context, part.clone(), 0));
    }
    Outcome { hits, far_read, ..search.outcome }
}

struct Search<'a> {
    run: &'a Run<'a>,
    wanted: Wanted<'a>,
    /// The bytes that decoding may still produce.
    decoding_room: usize,
    outcome: Outcome,
}

/// The hits of one rule in one text.
#[derive(Default)]
struct RuleHits {
    hits: Vec<Hit>,
    unseen_notes: usize,
}

impl Search<'_> {
    fn in_text(&mut self, text: &[u8], context: &Context<'_>, candidates: &Candidates) -> Vec<Hit> {
        self.outcome.failures.extend_from_slice(&candidates.failures);
        let mut all = Vec::new();
        for Candidate { rule, area } in &candidates.rules {
            let mut found = RuleHits::default();
            let mut apply = |region: Option<&Region>, windows: &[Range<usize>]| {
                self.apply(*rule, text, context, region, windows, &mut found)
            };
            match area {
                Area::Windows(windows) => _ = apply(None, windows),
                Area::Regions(regions) => {
                    let whole = |region: &Region| 0..region.span.len();
                    _ = regions.iter().all(|region| apply(Some(region), &[whole(region)]));
                }
            }
            all.append(&mut found.hits);
        }
        all
    }

    /// The hits under the encodings that start in `part` of `text`.
    fn in_encodings(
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
            let context = &context.excerpt();
            let wanted =
                Wanted { only_secrets: true, change: None, earlier_text: None, ..self.wanted };
            let candidates =
                self.run.chooser.choose(&self.run.active, &layer.text, context, wanted, &[]);
            let earlier = std::mem::take(&mut self.outcome.questions);
            let mut inner = self.in_text(&layer.text, context, &candidates);
            // The text around the decoded part has been searched already.
            let is_decoded = |span: &Range<usize>| {
                span.start < layer.decoded.end && layer.decoded.start < span.end
            };
            inner.retain(|hit| is_decoded(&hit.at));
            inner.extend(self.in_encodings(&layer.text, context, layer.decoded.clone(), depth + 1));
            let asked = std::mem::replace(&mut self.outcome.questions, earlier).into_iter();
            let asked = asked.filter(|it| is_decoded(&it.span));
            self.outcome
                .questions
                .extend(asked.map(|it| Asked { span: layer.source.clone(), ..it }));
            let origins = if inner.is_empty() { Vec::new() } else { layer.origins(text) };
            for mut hit in inner {
                let text = hit.value(&layer.text).to_vec();
                hit.decoded = Some(Decoded { text, within: layer.source.clone() });
                hit.at = origins[hit.at.start]..origins[hit.at.end].max(origins[hit.at.start] + 1);
                let reason = hit.verdict.reason.map_or(String::new(), |it| format!("{it}; "));
                hit.verdict.reason =
                    Some(format!("{reason}under {}", layer.encoding.name()).into());
                hits.push(hit);
            }
        }
        hits
    }

    /// Runs a rule on windows of `text`, or of a region of it, and says whether it finished.
    fn apply(
        &mut self,
        index: usize,
        text: &[u8],
        context: &Context<'_>,
        region: Option<&Region>,
        windows: &[Range<usize>],
        found: &mut RuleHits,
    ) -> bool {
        let active = &self.run.active;
        let (rule, stats) = (active.rule(index), active.stats.as_ref());
        let is_logged = self.run.options.question_log.is_some();
        let oracle = RuleOracle::new(active, index, text, context, region, is_logged);
        let haystack = region.map_or(text, |region| &text[region.span.clone()]);
        let (started, earlier) = (stats.map(|_| Instant::now()), found.hits.len());
        let mut search = || -> Result<(), String> {
            let mut matches = rule.matcher()?.find_iter(haystack, &oracle);
            for window in windows {
                matches.enter(window.clone());
                for matched in matches.by_ref() {
                    let hit = oracle.hit(&matched.map_err(|error| error.to_string())?);
                    found.add(hit, active.wants_notes)?;
                }
            }
            Ok(())
        };
        let failure = search().err().map(|failure| format!("rule `{}`: {failure}", rule.id));
        if let Some((stats, started)) = stats.zip(started) {
            let matches = found.hits.len() - earlier;
            stats.record(index, windows.len(), oracle.asked.get(), matches, started.elapsed());
        }
        let finished = failure.is_none();
        self.outcome.far_read.extend(oracle.far_read.take());
        self.outcome.questions.extend(oracle.log.iter().flat_map(|log| log.take()));
        match oracle.into_obstacle() {
            Some((query, obstacle)) => self.outcome.obstacles.push((index, query, obstacle)),
            None => self.outcome.failures.extend(failure),
        }
        finished
    }
}

impl RuleHits {
    fn add(&mut self, hit: Hit, shows_notes: bool) -> Result<(), String> {
        if hit.level == Level::Note && !shows_notes {
            self.unseen_notes += 1;
        } else if self.hits.len() - self.unseen_notes == MAX_FINDINGS {
            return Err(format!(
                "over {MAX_FINDINGS} findings: deal with these, or exclude the file"
            ));
        }
        self.hits.push(hit);
        Ok(())
    }
}
