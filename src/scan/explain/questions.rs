//! Makes the logged questions safe to show.

use std::ops::Range;

use bstr::{BStr, ByteSlice};

use super::explanation::Answered;
use crate::finding::Level;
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
    /// The values that stand where a secret would, such as after `password =`, though a judge refused
    /// them. Whoever asks why a secret was not reported is pointing at one of these.
    suspected: ScanSecrets,
    suspected_spans: Vec<Range<usize>>,
}

impl<'a> SafeText<'a> {
    pub(super) fn new(run: &'a Run<'a>, path: &BStr, bytes: &[u8], log: &[Logged]) -> Self {
        let (found, mut suspected) = (secrets_in(run, path, bytes), ScanSecrets::default());
        let mut found_spans = Vec::new();
        file::documents(run, path, bytes, Groups::PRESENT, |document, _| {
            found_spans = found.find(document.text);
        });
        let is_suspected = |it: &&Asked| run.active.is_secret(it.rule) && !is_wide(run, it);
        let asked = || log.iter().map(|logged| &logged.asked).filter(is_suspected);
        asked().for_each(|it| suspected.add_value(&it.text, Level::Note));
        let suspected_spans = spans::merged(asked().map(|it| it.span.clone()).collect());
        Self { run, found, found_spans, suspected, suspected_spans }
    }

    pub(super) fn answered(&self, logged: &Logged, wants_error_output: bool) -> Answered {
        let (asked, rules) = (&logged.asked, self.run.active.rules);
        let (name, query) = &rules.queries[asked.query];
        let is_secret = self.run.active.is_secret(asked.rule);
        let is_hidden = is_secret
            || is_wide(self.run, asked) && spans::overlap(&self.suspected_spans, &asked.span)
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
        for (_, detail) in &mut details {
            // A command's own credentials may be in what it writes.
            secrets_in(self.run, "output.txt".into(), detail.as_bytes()).hide_in(detail);
            self.suspected.hide_in(detail);
            self.found.hide_in(detail);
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

    fn hide(&self, mut text: String) -> String {
        self.found.hide_in(&mut text);
        ScanSecrets::hide_random_words(&text)
    }
}

/// Whether a question comes from a rule that asks about nearly any word, having no literal to find.
fn is_wide(run: &Run<'_>, asked: &Asked) -> bool {
    run.active.rule(asked.rule).trigger.literals.is_empty()
}

fn secrets_in(run: &Run<'_>, path: &BStr, bytes: &[u8]) -> ScanSecrets {
    let mut secrets = ScanSecrets::default();
    secrets.add(&file::scan_whole(run, path, bytes, Groups::HIDING, None).0);
    secrets
}
