//! Turns the hits of a document into findings, each with its lines and the text around it.

use std::ops::Range;

use bstr::ByteSlice;
use memchr::{memchr, memchr_iter, memrchr};

use super::hit::{Hit, Winner};
use crate::context::Context;
use crate::finding::{Excerpt, Finding, Fix, Level, Raw};
use crate::scan::hide::{self, DocumentSecrets, SecretValues};
use crate::scan::run::Run;
use crate::scan::silence::marker_at;
use crate::source::Document;

/// How much of a line a report shows on each side of a finding.
const SNIPPET_SIDE: usize = 100;
/// How much of a line `[[allow]]` tables see on each side.
const RAW_SIDE: usize = 500;
/// How many of the hits that a finding won against it remembers.
const MAX_RIVALS: usize = 8;
/// Of the notes that a scan does not show, only this many in a document are described and counted.
const MAX_UNSEEN_NOTES: usize = 100_000;

/// Describes the hits of one document.
pub(super) struct Describer<'a> {
    run: &'a Run<'a>,
    document: Document<'a>,
    secrets: DocumentSecrets,
    /// Each secret's value and level, by where its hit starts.
    values: Vec<(usize, Raw, Level)>,
    /// False where a rule could not finish, since the rest of a line may then hold an unknown secret.
    shows_context: bool,
}

impl<'a> Describer<'a> {
    pub(super) fn new(
        run: &'a Run<'a>,
        document: Document<'a>,
        context: &Context<'_>,
        secret_hits: Vec<&Hit>,
        shows_context: bool,
    ) -> Self {
        let (text, mut spans, mut values) = (document.text, Vec::new(), Vec::new());
        for hit in secret_hits {
            let mut add = |value| values.push((hit.at.start, Raw::new(value, true), hit.level));
            add(hit.value(text));
            spans.extend([hit.at.clone(), hit.source()]);
            if hit.decoded.is_none() {
                let mut kinds = run.active.rules.kinds(run.active.rule(hit.rule));
                let has_format = kinds.any(|kind| kind.knows_format());
                let whole = hide::whole_secret(text, hit.at.clone(), context, has_format);
                if whole != hit.at {
                    add(&text[whole.clone()]);
                    spans.push(whole);
                }
            }
        }
        let secrets = DocumentSecrets::new(spans, values.iter().map(|(_, raw, _)| raw.expose()));
        values.sort_by_key(|(start, ..)| *start);
        Self { run, document, secrets, values, shows_context }
    }

    /// The findings of `winners`, which are in order of place.
    pub(super) fn describe(self, winners: &[Winner<'_>]) -> Vec<Finding> {
        let (text, mut position, mut unseen) = (self.document.text, Position::default(), 0);
        let hits =
            winners.iter().filter_map(|it| Some((&it.hit.at, &*it.hit.decoded.as_ref()?.text)));
        let decoded: Vec<_> = hits.map(|(at, value)| (at.start, value)).collect();
        let (mut findings, mut starts) = (Vec::new(), Vec::new());
        for winner in winners {
            let at = &winner.hit.at;
            let is_unseen = winner.hit.level == Level::Note && !self.run.active.wants_notes;
            unseen += usize::from(is_unseen);
            if is_unseen && unseen > MAX_UNSEEN_NOTES {
                continue;
            }
            position = position.advance(text, at.start);
            let mut finding = self.finding(winner, position);
            if let Some(verifier) = &self.run.verifier {
                finding.raw_ids = verifier.ids(&finding, at, text, &decoded);
            }
            findings.push(finding);
            starts.push(at.start);
        }
        // The findings carry the secrets to `hide`. History keeps one finding for each secret, so a
        // secret goes with its own finding if it has one.
        for (start, value, level) in self.values {
            let carrier = starts.partition_point(|it| *it <= start).saturating_sub(1);
            if let Some(excerpt) = findings.get_mut(carrier).and_then(|it| it.excerpt.as_mut()) {
                excerpt.secrets.push((value, level));
            }
        }
        findings
    }

    fn finding(
        &self,
        Winner { hit, rivals, marker_line }: &Winner<'_>,
        start: Position,
    ) -> Finding {
        let Document { path, member, text } = self.document;
        let (rule, at, verdict) = (self.run.active.rule(hit.rule), &hit.at, &hit.verdict);
        let end = start.advance(text, at.end);
        let first_line = at.start..at.start + memchr(b'\n', &text[at.clone()]).unwrap_or(at.len());
        let fix = |replacement: &String| Fix {
            replacement: replacement.clone(),
            safe: verdict.safe_to_apply,
        };
        let rival = |hit: &&Hit| (self.run.active.rule(hit.rule).id.to_string(), hit.raw(text));
        Finding {
            rule: rule.id.to_string(),
            level: hit.level,
            message: rule.message().to_owned(),
            path: path.to_str_lossy().into_owned(),
            path_bytes: path.to_str().is_err().then(|| path.to_vec()),
            member: member.map(str::to_owned),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
            reason: verdict.reason.as_deref().map(str::to_owned),
            decided_by: verdict.decided_by.as_deref().unwrap_or_default().to_owned(),
            confidence: verdict
                .probability
                .map(|probability| (probability * 1000.0).round() / 1000.0),
            fix: verdict.replacement.as_ref().map(fix),
            silenced_by: marker_line.map(|line| marker_at(path.to_string(), line, None).into()),
            rivals: rivals.iter().take(MAX_RIVALS).map(rival).collect(),
            lines_below_key: lines_below_key(text, at.start),
            may_share_cause: verdict.may_share_cause,
            expires: verdict.expires,
            raw: hit.raw(text),
            raw_line: Raw::new(&text[around(text, &first_line, RAW_SIDE)], true),
            excerpt: Some(Box::new(self.excerpt(hit, &first_line))),
            open_case: hit.case.clone(),
            ..Finding::default()
        }
    }

    fn excerpt(&self, hit: &Hit, first_line: &Range<usize>) -> Excerpt {
        let text = self.document.text;
        let shown = around(text, first_line, if self.shows_context { SNIPPET_SIDE } else { 0 });
        let visible = shown.start..shown.end.max(hit.at.end);
        // The margins let a secret be recognised though only its start or its end would be shown.
        let start = visible.start.saturating_sub(SecretValues::LONGEST);
        let end = text.len().min(visible.end + SecretValues::LONGEST);
        let inside = |span: &Range<usize>| span.start.max(start) - start..span.end.min(end) - start;
        Excerpt {
            text: Raw::new(&text[start..end], true),
            at: inside(&hit.at),
            shown: inside(&shown),
            hidden: self.secrets.within(text, visible).iter().map(inside).collect(),
            closest: hit.closest.as_ref().map(|it| Raw::new(it.as_bytes(), true)),
            secrets: Vec::new(),
        }
    }
}

/// An offset with its line and column, from 0. Advancing keeps many findings on one line linear.
#[derive(Clone, Copy, Default)]
struct Position {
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
