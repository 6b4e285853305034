//! Turns the hits in a document into findings: one for each place, with its lines and its snippet.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use bstr::ByteSlice;
use memchr::{memchr, memchr_iter, memrchr};
use sha2::{Digest, Sha256};

use super::hide::{self, Secrets};
use super::search::Hit;
use crate::finding::{Family, Finding, Fix, Level, OpenCase, Raw, Snippet};
use crate::oracle::{Certainty, Topic};
use crate::rules::RuleSet;
use crate::source::Document;

/// How much of a line a snippet shows on each side, and of the finding's own text.
const SNIPPET_SIDE: usize = 100;
const SNIPPET_TEXT: usize = 400;
/// How much of a line `[[allow]]` tables see on each side.
const RAW_SIDE: usize = 500;
/// How many of the hits that a finding won against it remembers.
const MAX_RIVALS: usize = 8;

fn level(rules: &RuleSet, hit: &Hit) -> Level {
    rules.rules[hit.rule].level().min(match hit.verdict.certainty {
        Certainty::Doubtful => Level::Note,
        Certainty::Likely => Level::Warning,
        Certainty::Sure => Level::Error,
    })
}

/// Of hits that overlap within a family, or within one user's rule, the most specific, with
/// those that it won against. In order of place.
pub(super) fn most_specific<'a>(rules: &RuleSet, hits: &'a [Hit]) -> Vec<(&'a Hit, Vec<&'a Hit>)> {
    let mut ranked: Vec<&Hit> = hits.iter().collect();
    ranked.sort_by_cached_key(|hit| {
        let priority = rules.rules[hit.rule].entry().priority.unwrap_or(0);
        (
            Reverse((priority, level(rules, hit))),
            hit.decoded.is_some(),
            Reverse(hit.at.len()),
            hit.rule,
        )
    });
    let mut kept: Vec<(&Hit, Vec<&Hit>)> = Vec::new();
    // By its rivals and its start, each kept hit's end and its place in `kept`.
    let mut taken: BTreeMap<(&str, usize), (usize, usize)> = BTreeMap::new();
    for hit in ranked {
        let rule = &rules.rules[hit.rule];
        let rivals = if Family::of(&rule.id).is_some() { rule.family() } else { &rule.id };
        let (start, end) = (hit.at.start, hit.at.end.max(hit.at.start + 1));
        let last = taken.range((rivals, 0)..(rivals, end)).next_back();
        match last.filter(|(_, (end, _))| *end > start) {
            Some((_, (_, winner))) => kept[*winner].1.push(hit),
            None => {
                taken.insert((rivals, start), (end, kept.len()));
                kept.push((hit, Vec::new()));
            }
        }
    }
    kept.sort_by_key(|(hit, _)| (hit.at.start, hit.rule));
    kept
}

/// Describes the hits of one document, which must come in order of place.
pub(super) struct Describer<'a> {
    pub rules: &'a RuleSet,
    pub document: &'a Document<'a>,
    pub secrets: Secrets<'a>,
    pub show_secrets: bool,
    /// False where a rule could not finish, since the rest of a line may then hold an unknown secret.
    pub shows_context: bool,
    pub position: Position,
}

impl Describer<'_> {
    pub(super) fn describe(&mut self, hit: &Hit, rivals: &[&Hit]) -> Finding {
        let Document { path, member, text } = *self.document;
        let (rule, at) = (&self.rules.rules[hit.rule], hit.at.clone());
        self.position = self.position.advance(text, at.start);
        let end = self.position.advance(text, at.end);
        let first_line = at.start..at.start + memchr(b'\n', &text[at.clone()]).unwrap_or(at.len());
        let shown = around(text, &first_line, if self.shows_context { SNIPPET_SIDE } else { 0 });
        let hidden = self.secrets.within(text, shown.start..shown.end.max(at.end));
        let safe = snippet(text, &first_line, &shown, &hidden);
        let hidden = if self.show_secrets { &[][..] } else { &hidden };
        let is_secret = self.rules.is_secret(rule);
        let is_shown = hidden.iter().all(|span| span.end <= at.start || at.end <= span.start);
        let verdict = &hit.verdict;
        let fix = |replacement: &String| Fix {
            replacement: replacement.clone(),
            safe: verdict.safe_to_apply,
        };
        let raw = |hit: &Hit| {
            let decoded = hit.decoded.as_ref();
            Raw::new(decoded.map_or(&text[hit.at.clone()], |decoded| &decoded.text), is_secret)
        };
        let rival = |hit: &&Hit| (self.rules.rules[hit.rule].id.to_string(), raw(hit));
        Finding {
            rule: rule.id.to_string(),
            level: level(self.rules, hit),
            message: rule.message().to_owned(),
            repository: None,
            path: path.to_str_lossy().into_owned(),
            path_bytes: path.to_str().is_err().then(|| path.to_vec()),
            member: member.map(str::to_owned),
            line: self.position.line + 1,
            column: self.position.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
            text: hide::show(text, at.clone(), hidden),
            fingerprint: digest(
                &[rule.id.as_bytes(), path, member.unwrap_or("").as_bytes()],
                &safe,
            ),
            snippet: if self.show_secrets { snippet(text, &first_line, &shown, &[]) } else { safe },
            // Judges of paths and names may quote their text, which here holds a secret.
            reason: verdict.reason.as_deref().filter(|_| is_secret || is_shown).map(str::to_owned),
            decided_by: verdict.decided_by.as_deref().unwrap_or_default().to_owned(),
            confidence: verdict
                .probability
                .map(|probability| (probability * 1000.0).round() / 1000.0),
            fix: verdict.replacement.as_ref().filter(|_| is_shown).map(fix),
            history: None,
            verification: None,
            shared: None,
            secret_digest: None,
            silenced_by: None,
            rivals: rivals.iter().take(MAX_RIVALS).map(rival).collect(),
            lines_below_key: lines_below_key(text, at.start),
            raw: raw(hit),
            raw_line: Raw::new(&text[around(text, &first_line, RAW_SIDE)], true),
            raw_ids: Vec::new(),
            open_case: open_case(hit).filter(|_| rule.level() > Level::Note),
        }
    }
}

fn open_case(hit: &Hit) -> Option<Box<OpenCase>> {
    let (doubt, case) = hit.verdict.doubt.zip(hit.case.as_ref())?;
    let family = match doubt.topic {
        Topic::Secret => Family::Credentials,
        Topic::Path => Family::Paths,
        Topic::Name => Family::Naming,
    };
    Some(Box::new(OpenCase { family, chance: doubt.chance, text: Raw::new(case.as_bytes(), true) }))
}

/// An offset with its line and column, from 0. Advancing keeps many findings on one line linear.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    offset: usize,
    line: usize,
    column: usize,
}

impl Position {
    fn advance(self, text: &[u8], offset: usize) -> Self {
        let passed = &text[self.offset..offset];
        let (column, rest) =
            memrchr(b'\n', passed).map_or((self.column, passed), |at| (0, &passed[at + 1..]));
        Self {
            offset,
            line: self.line + memchr_iter(b'\n', passed).count(),
            column: column + rest.chars().count(),
        }
    }
}

/// How far above a value that stands alone at `start` the line is that leads to it.
fn lines_below_key(text: &[u8], start: usize) -> usize {
    let mut lines = text[start.saturating_sub(RAW_SIDE)..start].rsplit_str("\n");
    let is_alone = lines.next().is_some_and(|own| !own.iter().any(u8::is_ascii_alphanumeric));
    let above = (1..=3).zip(lines).find_map(|(n, line)| Some((n, *line.trim_ascii().last()?)));
    above.filter(|(_, last)| is_alone && b"=:>|,(\\\"'`".contains(last)).map_or(0, |(n, _)| n)
}

/// `span`, with up to `side` bytes of its line on each side, in whole characters.
fn around(text: &[u8], span: &Range<usize>, side: usize) -> Range<usize> {
    let (start, end) = (span.start.saturating_sub(side), text.len().min(span.end + side));
    let start = memrchr(b'\n', &text[start..span.start]).map_or(start, |at| start + at + 1);
    let end = memchr(b'\n', &text[span.end..end]).map_or(end, |at| span.end + at);
    let is_boundary = |at: &usize| text.get(*at).is_none_or(|byte| byte & 0xC0 != 0x80);
    (start..span.start).find(is_boundary).unwrap_or(span.start)
        ..(span.end..=end).rfind(is_boundary).unwrap_or(span.end)
}

fn snippet(
    text: &[u8],
    at: &Range<usize>,
    shown: &Range<usize>,
    hidden: &[Range<usize>],
) -> Snippet {
    let clipped =
        |edge: Option<&u8>| if edge.is_some_and(|byte| *byte != b'\n') { "…" } else { "" };
    // What is hidden next to the finding's text is hidden with it.
    let touches = |span: &&Range<usize>| span.start < at.end && at.start < span.end;
    let at = hidden.iter().filter(touches).fold(at.clone(), |at, span| {
        at.start.min(span.start).max(shown.start)..at.end.max(span.end).min(shown.end)
    });
    let mut middle = hide::show(text, at.clone(), hidden);
    if middle.len() > SNIPPET_TEXT {
        middle.replace_range(middle.floor_char_boundary(SNIPPET_TEXT).., "…");
    }
    Snippet {
        before: clipped(text[..shown.start].last()).to_owned()
            + &hide::show(text, shown.start..at.start, hidden),
        at: middle,
        after: hide::show(text, at.end..shown.end, hidden) + clipped(text.get(shown.end)),
    }
}

/// The start of a fingerprint. It leaves out white space, and all that is hidden.
fn digest(place: &[&[u8]], snippet: &Snippet) -> String {
    let mut hasher = Sha256::new();
    for part in place {
        hasher.update(part);
        hasher.update([0]);
    }
    for part in [&snippet.before, &snippet.at, &snippet.after] {
        part.split_whitespace().for_each(|word| hasher.update(word));
        hasher.update([0]);
    }
    let digest = hasher.finalize();
    format!("{:016x}", digest[..8].iter().fold(0u64, |value, byte| value << 8 | u64::from(*byte)))
}

/// Finishes the fingerprints of sorted findings, by numbering those that look alike. Those
/// that a marker silences come last, so that they change no other's number.
pub(super) fn number(findings: &mut [Finding]) {
    let mut seen = std::collections::HashMap::new();
    let (open, marked): (Vec<_>, Vec<_>) =
        findings.iter_mut().partition(|finding| finding.silenced_by.is_none());
    for finding in open.into_iter().chain(marked) {
        let count = seen.entry(finding.fingerprint.clone()).or_insert(0);
        *count += 1;
        finding.fingerprint += &format!(":{count}");
    }
}
