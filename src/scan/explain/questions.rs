//! Makes the logged questions safe to show.

use std::ops::{Range, RangeInclusive};

use bstr::{BStr, ByteSlice};

use super::explanation::Answered;
use crate::finding::{Finding, Level};
use crate::oracle::llm;
use crate::rules::Query;
use crate::scan::active::Groups;
use crate::scan::file;
use crate::scan::hide::ScanSecrets;
use crate::scan::question_log::{Asked, Logged};
use crate::scan::run::Run;
use crate::source::spans;

/// Hides the secrets of one file.
pub(super) struct SafeText<'a> {
    run: &'a Run<'a>,
    /// What the rules for secrets found, at any level.
    found: ScanSecrets,
    found_spans: Vec<Range<usize>>,
    /// The first and the last line of each of those.
    found_lines: Vec<(usize, usize)>,
    /// The values that stand where a secret would, such as after `password =`, though a judge refused
    /// them. Whoever asks why a secret was not reported is pointing at one of these.
    suspected: ScanSecrets,
    suspected_spans: Vec<Range<usize>>,
}

impl<'a> SafeText<'a> {
    pub(super) fn new(run: &'a Run<'a>, path: &BStr, bytes: &[u8], log: &[Logged]) -> Self {
        let (found, mut suspected) = (secrets_in(run, path, bytes), ScanSecrets::default());
        let (mut found_spans, mut found_lines) = (Vec::new(), Vec::new());
        file::documents(run, path, bytes, Groups::PRESENT, |document, _| {
            found_spans = found.find(document.text);
            let breaks: Vec<usize> = document.text.find_iter("\n").collect();
            let line = |offset: usize| 1 + breaks.partition_point(|at| *at < offset);
            found_lines = found_spans.iter().map(|it| (line(it.start), line(it.end))).collect();
        });
        let is_suspected =
            |it: &&Asked| run.active.is_secret(it.rule) && !asks_about_any_word(run, it);
        let asked = || log.iter().map(|logged| &logged.asked).filter(is_suspected);
        asked().for_each(|it| suspected.add_value(&it.text, Level::Note));
        let suspected_spans = spans::merged(asked().map(|it| it.span.clone()).collect());
        Self { run, found, found_spans, found_lines, suspected, suspected_spans }
    }

    pub(super) fn answered(&self, logged: &Logged, wants_error_output: bool) -> Answered {
        let (asked, rules) = (&logged.asked, self.run.active.rules);
        let (name, query) = &rules.queries[asked.query];
        let is_secret = self.run.active.is_secret(asked.rule);
        let is_hidden = is_secret
            || asks_about_any_word(self.run, asked)
                && spans::overlap(&self.suspected_spans, &asked.span)
            || self
                .suspected_spans
                .binary_search_by_key(&(asked.span.start, asked.span.end), |it| (it.start, it.end))
                .is_ok()
            || spans::overlap(&self.found_spans, &asked.span);
        let text = (!is_hidden).then(|| self.hide(asked.text.to_str_lossy().into_owned()));
        let (is_accepted, reason, mut details) = match &asked.answer {
            // The reason of a judge that does not expect secrets may quote the text.
            Ok(verdict) => {
                let reason = verdict.reason.as_deref().filter(|_| is_secret || !is_hidden);
                (Some(verdict.accepted), reason.map(str::to_owned), verdict.details.clone())
            }
            Err(failure) => {
                let output = failure.error_output.clone().filter(|_| wants_error_output);
                let details = output.map(|it| ("standard error", it)).into_iter().collect();
                (None, Some(failure.why.clone()), details)
            }
        };
        self.hide_in_details(&mut details, is_hidden, logged.lines.clone());
        for (_, detail) in &mut details {
            if is_hidden && !asked.text.is_empty() {
                *detail = detail.replace(&*asked.text.to_str_lossy(), ScanSecrets::HIDDEN);
            }
        }
        let member = logged.member.as_ref().map(|it| format!("{it}:")).unwrap_or_default();
        Answered {
            query: (name.clone(), query.as_ref().map_or("oracle", Query::kind_name)),
            place: format!("{member}{}:{}", logged.lines.start(), logged.column),
            text,
            is_accepted,
            reason: reason.map(|reason| self.hide(reason)),
            details,
        }
    }

    /// The model's second opinion on a finding, if it was asked for one.
    pub(super) fn second_opinion(&self, finding: &Finding) -> Option<Answered> {
        let case = finding.open_case.as_deref()?;
        let (is_yes, details) = case.answer.as_ref()?;
        let details =
            details.iter().map(|(label, it)| (*label, it.expose().to_str_lossy().into_owned()));
        let (mut details, is_secret): (Vec<_>, _) = (details.collect(), finding.raw.is_secret());
        self.hide_in_details(&mut details, is_secret, finding.line..=finding.end_line);
        Some(Answered {
            query: (case.query.clone(), "llm"),
            place: format!("{}:{}", finding.line, finding.column),
            text: (!is_secret).then(|| finding.text.clone()),
            is_accepted: Some(*is_yes),
            reason: Some("a second opinion, which is weighed against the judge's own".into()),
            details,
        })
    }

    /// The details are about a text on `lines`, which may itself be a secret.
    fn hide_in_details(
        &self,
        details: &mut [(&str, String)],
        is_secret: bool,
        lines: RangeInclusive<usize>,
    ) {
        // An excerpt for a model may cut a secret short, and the rest is then not found by its value.
        let is_near = |(first, last): &(usize, usize)| {
            *first <= lines.end() + llm::SURROUNDING_LINES
                && *lines.start() <= last + llm::SURROUNDING_LINES
        };
        for (label, detail) in details {
            if *label == llm::EXCERPT_LABEL && (is_secret || self.found_lines.iter().any(is_near)) {
                *detail = "[hidden, since it may hold a secret]".into();
            }
            // A command's own credentials may be in what it writes.
            secrets_in(self.run, "output.txt".into(), detail.as_bytes()).hide_in(detail);
            self.suspected.hide_in(detail);
            self.found.hide_in(detail);
        }
    }

    fn hide(&self, mut text: String) -> String {
        self.found.hide_in(&mut text);
        ScanSecrets::hide_random_words(&text)
    }
}

/// Whether a question comes from a rule that has no literal, and so asks about nearly any word.
fn asks_about_any_word(run: &Run<'_>, asked: &Asked) -> bool {
    run.active.rule(asked.rule).trigger.literals.is_empty()
}

fn secrets_in(run: &Run<'_>, path: &BStr, bytes: &[u8]) -> ScanSecrets {
    let mut secrets = ScanSecrets::default();
    secrets.add(&file::scan_whole(run, path, bytes, Groups::HIDING, None).0);
    secrets
}
