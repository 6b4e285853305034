//! Where several rules match the same text, picks the one that reports it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::hit::{Hit, Winner};
use crate::finding::overlap_group;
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
