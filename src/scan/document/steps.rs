//! Takes one document from its text to its findings, in one pass.

use std::collections::HashSet;

use super::describe::Describer;
use super::hit::{Hit, Winner};
use super::novelty::Novelty;
use super::overlap;
use super::request::Request;
use super::search::{Outcome, search};
use crate::context::{Context, Within};
use crate::finding::{Family, Finding, Level};
use crate::oracle::Obstacle;
use crate::scan::active::{Groups, Skip};
use crate::scan::candidates::{Candidates, OpenSpans, TracesInDocument, Wanted};
use crate::scan::run::Run;
use crate::source::spans;

/// The scan of one document. It owns the [`Context`] that all judges share.
pub(crate) struct DocumentScan<'a> {
    run: &'a Run<'a>,
    request: Request<'a>,
    context: Context<'a>,
    /// Under a change, the places here that it may affect without editing them.
    traces: TracesInDocument,
}

/// What the scan of a document gives its mode.
pub(crate) struct DocumentFindings {
    /// At every level, silenced ones too. They show no text until `hide` fills that in.
    pub findings: Vec<Finding>,
    /// For a scan of history: what the search of another version of the file can start from.
    pub(in crate::scan) open_spans: Option<OpenSpans>,
}

impl<'a> DocumentScan<'a> {
    pub(crate) fn new(run: &'a Run<'a>, request: Request<'a>) -> Self {
        let added = request.change.map(|change| change.added);
        let context = Context::new(&request.document, request.repository).with_added(added);
        let traces = request.change.map(|it| it.traces.find(context.path(), request.document.text));
        Self { run, request, context, traces: traces.unwrap_or_default() }
    }

    /// Runs the steps. Whatever cannot be judged goes to the run's ledger.
    pub(crate) fn scan(self) -> DocumentFindings {
        let Self { run, request, context, traces } = &self;
        let (active, text) = (&run.active, request.document.text);
        self.record_skipped_rules();

        // 1. Choose the candidates: which rules to run, and where. All shortcuts are in this step.
        let change = request.change.map(|change| (change.added, traces));
        let earlier_text = request.change.and_then(|change| change.earlier_text);
        let wanted = Wanted { change, earlier_text, ..Wanted::all(request.groups) };
        let candidates = run.chooser.choose(active, text, context, wanted, request.inherited);

        // 2. Search: run each rule's pattern there, which asks the judges.
        let mut outcome = search(run, text, context, wanted, &candidates);
        self.record_failures(&outcome);
        if let Some(log) = &run.options.question_log {
            log.add(request.document, std::mem::take(&mut outcome.questions));
        }
        let open = outcome.hits.iter().map(Hit::source).chain(outcome.far_read.iter().cloned());
        let is_version = request.groups == Groups::EVERY_COMMIT && outcome.failures.is_empty();
        let open_spans =
            is_version.then(|| run.chooser.pass_on(active, context, &candidates, open)).flatten();
        self.drop_omitted_notes(&mut outcome.hits);
        if outcome.hits.is_empty() {
            return DocumentFindings { findings: Vec::new(), open_spans };
        }
        let mut winners = overlap::winners(active.rules, &outcome.hits, &run.markers(text));

        // 3. Under a change, drop what is not new.
        winners.retain(|winner| self.is_new(winner));
        if winners.is_empty() {
            return DocumentFindings { findings: Vec::new(), open_spans };
        }

        // 4. Find the secrets that this scan does not report, since the findings' lines must hide them too.
        let unreported = self.unreported_secrets(&candidates);

        // 5. Describe each match that is left.
        let secrets = outcome.hits.iter().chain(&unreported.hits).filter(|hit| hit.is_secret);
        let knows_all_secrets = outcome.failures.is_empty() && unreported.failures.is_empty();
        let describer =
            Describer::new(run, request.document, context, secrets.collect(), knows_all_secrets);
        DocumentFindings { findings: describer.describe(&winners), open_spans }
    }

    fn is_new(&self, Winner { hit, marker_line, .. }: &Winner<'_>) -> bool {
        let Some(change) = self.request.change else { return true };
        if self.run.active.is_in(Groups::PRESENT, hit.rule) {
            return hit.verdict.is_due_to_change || spans::overlap(change.added, &hit.at);
        }
        // Under a rule about history, a text that was there before is old, on whatever line it is now.
        let value = hit.raw(self.request.document.text);
        (change.earlier)().iter().all(|parent| {
            !matches!(parent.compare(&value, hit.level, marker_line.is_some()), Novelty::Old(_))
        })
    }

    /// Drops the notes that the scan does not count. One with the same text as a graver hit stays,
    /// since fingerprints number them all.
    fn drop_omitted_notes(&self, hits: &mut Vec<Hit>) {
        let is_omitted =
            |hit: &Hit| hit.level == Level::Note && self.run.active.omits_notes(hit.rule);
        if hits.iter().any(is_omitted) {
            let key = |hit: &Hit| (hit.rule, &self.request.document.text[hit.at.clone()]);
            let kept: HashSet<_> = hits.iter().filter(|hit| !is_omitted(hit)).map(key).collect();
            hits.retain(|hit| kept.contains(&key(hit)));
        }
    }

    /// Runs the rules for secrets that have not yet searched all of the document.
    fn unreported_secrets(&self, searched: &Candidates) -> Outcome {
        let Self { run, request, context, .. } = self;
        let saw_all = match request.change {
            None => Groups::ALL,
            Some(_) if searched.omits_leaks => Groups::default(),
            Some(_) => Groups::EVERY_COMMIT,
        };
        let done = request.groups.only(saw_all);
        if run.active.each(Groups::HIDING).all(|(rule, _)| run.active.is_in(done, rule)) {
            return Outcome::default();
        }
        let (text, wanted) =
            (request.document.text, Wanted { done, ..Wanted::all(Groups::HIDING) });
        let candidates = run.chooser.choose(&run.active, text, context, wanted, &[]);
        search(run, text, context, wanted, &candidates)
    }

    /// Tells the ledger of each rule that is meant for this file and yet does not judge it.
    fn record_skipped_rules(&self) {
        let Self { run, request, context, traces } = self;
        if request.change.is_some_and(|change| change.added.is_empty() && traces.is_empty()) {
            return;
        }
        for &index in &run.active.may_skip_files {
            let rule = run.active.rule(index);
            if !run.active.is_in(request.groups, index) {
                continue;
            }
            match run.active.skip(index, context) {
                Ok(Some(Skip::Unjudged(why))) => {
                    run.ledger.leave_unjudged(rule.family(), context.path(), why);
                }
                Ok(None) if rule.has_within => {
                    let is_named = rule.entry().files.is_some();
                    Within::why_unavailable(run.active.within(index), context, is_named)
                        .inspect(|why| self.record_inapplicable(index, why));
                }
                _ => {}
            }
        }
    }

    /// Says that a rule looks at this file and cannot be applied to it. That is no fault of the file's,
    /// so it leaves the scan complete.
    fn record_inapplicable(&self, rule: usize, why: &str) {
        let (rule, ledger) = (self.run.active.rule(rule), self.run.ledger);
        ledger.leave_unjudged(rule.family(), self.context.path(), why.to_owned());
        // The rules of a built-in family share one notice.
        let subject = match Family::of(&rule.id) {
            Some(_) => format!("the `{}` rules were", rule.family()),
            None => format!("rule `{}` was", rule.id),
        };
        ledger.notice(format!(
            "{subject} not applied to some files (`--list-unjudged` names them): {why}"
        ));
    }

    fn record_failures(&self, outcome: &Outcome) {
        let (document, ledger) = (self.request.document, self.run.ledger);
        for failure in &outcome.failures {
            match document.member {
                Some(member) => ledger.gap(format!("{}!{member}", document.path), failure),
                None => ledger.gap(document.path, failure),
            }
        }
        for (rule, query, obstacle) in &outcome.obstacles {
            match obstacle {
                Obstacle::ThisFile(why) => self.record_inapplicable(*rule, why),
                Obstacle::EveryFile(why) => {
                    ledger.gap(format!("query `{}`", self.run.active.rules.queries[*query].0), why);
                }
            }
        }
    }
}
