//! Where several rules match the same text, picks the one that reports it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::hit::{Hit, Winner};
use crate::finding::{Level, overlap_group};
use crate::rules::RuleSet;
use crate::scan::silence::marker::Markers;

/// The hits to report, in order of place.
pub(super) fn winners<'a>(
    rules: &RuleSet,
    hits: &'a [Hit],
    markers: &Markers<'_>,
) -> Vec<Winner<'a>> {
    let mut ranked: Vec<&Hit> = hits.iter().collect();
    ranked.sort_by_cached_key(|hit| {
        let priority = rules.rules[hit.rule].entry().priority.unwrap_or(0);
        (Reverse((priority, hit.level)), hit.decoded.is_some(), Reverse(hit.at.len()), hit.rule)
    });
    let yielding = yielding_spans(&ranked);
    ranked.sort_by_key(|hit| hit.is_secret && yielding.contains(&hit.at));
    let mut winners: Vec<Winner<'a>> = Vec::new();
    // By overlap group and start, each winner's end and its index.
    let mut taken: BTreeMap<(&str, usize), (usize, usize)> = BTreeMap::new();
    for hit in ranked {
        let group = overlap_group(&rules.rules[hit.rule].id);
        // An empty match takes up one byte.
        let (start, end) = (hit.at.start, hit.at.end.max(hit.at.start + 1));
        let last = taken.range((group, 0)..(group, end)).next_back();
        match last.filter(|(_, (end, _))| *end > start) {
            Some((_, (_, winner))) => winners[*winner].rivals.push(hit),
            None => {
                taken.insert((group, start), (end, winners.len()));
                winners.push(Winner { hit, rivals: Vec::new(), marker_line: None });
            }
        }
    }
    for winner in &mut winners {
        // A marker that names a rule still holds where a more specific rule has taken its place.
        let same = winner.rivals.iter().filter(|it| it.at == winner.hit.at && it.is_secret);
        let silencing = |hit: &&Hit| markers.silencing(&rules.rules[hit.rule].id, &hit.at);
        winner.marker_line = [&winner.hit].into_iter().chain(same).find_map(silencing);
    }
    winners.sort_by_key(|winner| (winner.hit.at.start, winner.hit.rule));
    winners
}

/// The spans of secrets that are only notes, and that must yield whatever their priority.
///
/// Among hits on the very same span, rank decides, since a note may be the better reading: a key's
/// id may be in a signed URL. A note may also displace a warning within its own text, as when a
/// provider's rule knows a token for a sample. It never displaces any other hit that stops a commit.
fn yielding_spans(ranked: &[&Hit]) -> HashSet<Range<usize>> {
    let mut best: Vec<&Hit> = ranked.iter().copied().filter(|hit| hit.is_secret).collect();
    best.sort_by_key(|hit| (hit.at.start, hit.at.end));
    best.dedup_by_key(|hit| hit.at.clone());
    let (notes, stopping): (Vec<&Hit>, Vec<&Hit>) =
        best.iter().partition(|hit| hit.level == Level::Note);
    let furthest_ends = stopping.iter().scan(0, |furthest, hit| {
        *furthest = hit.at.end.max(*furthest);
        Some(*furthest)
    });
    let furthest_ends: Vec<usize> = furthest_ends.collect();
    let yields = |note: &Range<usize>| {
        let first = stopping.partition_point(|hit| hit.at.start < note.start);
        let mut starting_within =
            stopping[first..].iter().take_while(|hit| hit.at.start < note.end);
        furthest_ends[..first].last().is_some_and(|end| *end > note.start)
            || starting_within.any(|hit| hit.level == Level::Error || hit.at.end > note.end)
    };
    notes.iter().map(|note| note.at.clone()).filter(yields).collect()
}
