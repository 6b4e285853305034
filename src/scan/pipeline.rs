//! A scan from start to end: choose the rules, run the mode, hide secrets, silence, and draw up
//! the report.

use std::sync::atomic::Ordering::Relaxed;

use super::active::Groups;
use super::hide::ScanSecrets;
use super::mode::{Found, Target};
use super::options::Options;
use super::project::Project;
use super::run::Run;
use super::silence::{Sight, Silencer};
use super::{expiry, fingerprint, fix, repeats, review};
use crate::finding::{Finding, Level, Mode, Report, RuleInfo, Summary, TEXT_PLACEHOLDER, Unjudged};
use crate::source::content::LFS_POINTERS;
use crate::source::{Error, Ledger};

const LFS_ABSENT: &str = "the content of some LFS pointers is not on this machine, and was not \
    scanned: run `git lfs fetch --all` in a clone, and scan that";
const NARROW: &str = "this scan did not see everything, so it may not list all that silences \
    nothing: scan the whole tree or history, with every rule";

/// A finished scan.
pub(crate) struct Scanned {
    pub report: Report,
    /// Where the time went, if that was asked for.
    pub stats: Option<String>,
    /// Whether the scan fails for a finding that the report leaves out: one under `min_level`, or
    /// one that is fixed in the work tree but not in what was scanned.
    pub fails_unseen: bool,
    /// Whether the report rests on what a provider said.
    pub has_answers: bool,
}

impl Project {
    pub(crate) fn scan(
        &self,
        target: &Target,
        options: &Options,
        ledger: &Ledger,
    ) -> Result<Scanned, Error> {
        let run = Run::start(self, options, target.paths(), ledger)?;
        let mut silencer =
            Silencer::load(&self.root, self.revision.as_deref(), &self.rules, ledger)?;
        if let Some(model) = &self.setup.model {
            review::ask_in_advance(self, model, target, options, ledger)?;
        }
        let Found { mut findings, old_leaks, head, added_markers, plan } = target.scan(&run)?;
        expiry::lower_expired(&mut findings, &self.root, head.as_deref());

        if ledger.events().skipped.contains_key(LFS_POINTERS) && run.wants(Groups::EVERY_COMMIT) {
            ledger.notice(LFS_ABSENT);
        }
        for file in &self.unread {
            ledger.notice(format!("an audit does not read the repository's own {file}"));
        }
        let mut secrets = ScanSecrets::default();
        secrets.add(&old_leaks);
        secrets.add(&findings);
        findings.iter_mut().for_each(|finding| secrets.fill_in(finding, options.show_secrets));
        findings.sort_by(|a, b| a.order().cmp(&b.order()));
        fingerprint::number(&mut findings);

        silencer.apply_config(&mut findings);
        if !options.update_baseline {
            silencer.apply_baseline(&mut findings);
        }
        if let Some(model) = &self.setup.model {
            review::review(model, &self.rules, &mut findings, ledger);
        }
        // All that a change breaks is new, and its author needs each place. So does a baseline.
        if matches!(target.mode(), Mode::Tree | Mode::History) && !options.update_baseline {
            repeats::say_once(&mut findings, options.fix);
        }
        let is_whole = ledger.events().gaps.is_empty() && options.shard.is_none();
        let covers = target.coverage(&run);
        let sight = Sight {
            mode: target.mode(),
            covers: &|path| is_whole && covers(path),
            ran: &|name| run.active.runs(name),
        };
        if options.update_baseline {
            let entries = silencer.update_baseline(&mut findings, &sight, options.min_level)?;
            let noun = if entries == 1 { "entry" } else { "entries" };
            ledger.notice(format!("the baseline now holds {entries} {noun}"));
        }
        let mut silenced: Vec<_> = findings.extract_if(.., |it| it.silenced_by.is_some()).collect();
        let (silenced_count, mut unused) = (silenced.len() as u64, Vec::new());
        if options.list_silenced {
            unused = silencer.unused(&silenced, &sight);
            let markers = std::mem::take(&mut ledger.events().unused_markers);
            unused.extend(markers.into_iter().filter(|marker| (sight.covers)(&marker.path)));
            unused.sort();
            // `semre explain` wants only what is silenced, and not what silences nothing.
            if !((sight.covers)("") && (sight.ran)("*")) && options.question_log.is_none() {
                ledger.notice(NARROW);
            }
        } else {
            silenced.clear();
        }
        // Before levels count, since a doubtful finding may prove live.
        if let Some(verifier) = &run.verifier {
            verifier.verify(&mut findings, ledger);
        }
        let has_answers = findings.iter().any(|finding| finding.verification.is_some());
        let unseen = findings.extract_if(.., |finding| finding.level < options.min_level);
        let unseen: Vec<Level> = unseen.map(|finding| finding.level).collect();
        let (below_level, mut fails_unseen) =
            (unseen.len() as u64, unseen.iter().any(|level| *level >= options.fail_on));
        if options.fix {
            let fixed = fix::apply(&self.root, &mut findings, ledger);
            ledger.notice(format!("--fix corrected {fixed} of the references"));
            if fixed > 0 && target.mode() != Mode::Tree {
                ledger.notice("the corrections are in the work tree only: `git add` them");
                fails_unseen = true;
            }
        }

        let asked = self.setup.model.as_ref().map(|model| format!("model: {}\n", model.stats()));
        let stats = run
            .active
            .stats
            .as_ref()
            .map(|stats| stats.render(&self.rules, ledger) + &asked.unwrap_or_default());
        let is_unasked = |it: &&Finding| it.raw.is_secret() && it.verification.is_none();
        let unasked =
            run.verifier.as_ref().map(|_| findings.iter().filter(is_unasked).count() as u64);
        let mut summary =
            Summary { silenced: silenced_count, below_level, unasked, ..Summary::default() };
        let mut unjudged = Vec::new();
        for ((family, path), reason) in std::mem::take(&mut ledger.events().unjudged) {
            *summary.unjudged.entry(family.clone()).or_default() += 1;
            unjudged.extend(options.list_unjudged.then_some(Unjudged { family, path, reason }));
        }
        let mut report = Report {
            mode: target.mode(),
            head,
            shard: options.shard,
            added_markers,
            plan,
            unjudged,
            silenced,
            unused,
            ..self.report(findings, summary, ledger)
        };
        if !options.show_secrets {
            secrets.hide_in_report(&mut report);
        }
        Ok(Scanned { report, stats, fails_unseen, has_answers })
    }

    /// Fails if no scan could even start: if the config needs trust that it lacks, say, or the
    /// baseline is damaged.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let (options, ledger) = (Options::default(), Ledger::default());
        Run::start(self, &options, &[], &ledger)?;
        Silencer::load(&self.root, self.revision.as_deref(), &self.rules, &ledger).map(drop)
    }

    fn report(&self, findings: Vec<Finding>, summary: Summary, ledger: &Ledger) -> Report {
        let ids: std::collections::BTreeSet<&str> =
            findings.iter().map(|finding| &*finding.rule).collect();
        let rules = ids.into_iter().filter_map(|id| self.rules.get(id)).map(|rule| {
            let info = RuleInfo {
                message: rule.message().replace(TEXT_PLACEHOLDER, "…"),
                help: rule.entry().help.clone(),
                level: rule.level(),
            };
            (rule.id.to_string(), info)
        });
        let entries = ledger.events();
        let name = self.root.folder().file_name().unwrap_or_default().to_string_lossy();
        Report {
            version: Report::VERSION,
            semre: env!("CARGO_PKG_VERSION").to_owned(),
            repository: name.strip_suffix(".git").unwrap_or(&name).to_owned(),
            complete: entries.gaps.is_empty(),
            rules: rules.collect(),
            gaps: entries.gaps.iter().cloned().collect(),
            notices: entries.notices.iter().cloned().collect(),
            summary: Summary {
                documents: ledger.documents.load(Relaxed),
                bytes: ledger.bytes.load(Relaxed),
                skipped: entries
                    .skipped
                    .iter()
                    .map(|(kind, count)| ((*kind).to_owned(), *count))
                    .collect(),
                ..summary
            },
            findings,
            ..Report::default()
        }
    }
}
