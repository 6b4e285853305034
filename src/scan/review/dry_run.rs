//! Finds the questions that a scan would put to the model, without asking any.
//!
//! The engine asks a query in the middle of a search, so a scan cannot know how many questions are
//! left. A model is so much slower than a scan that it pays to scan twice.

use std::collections::BTreeMap;
use std::path::Path;

use bstr::ByteSlice;

use super::batch::{ask_about_texts, calibrate};
use crate::finding::{Finding, Level};
use crate::oracle::model::{Model, Prompt};
use crate::rules::Rule;
use crate::scan::hide::ScanSecrets;
use crate::scan::mode::Target;
use crate::scan::{Options, Project, Run};
use crate::source::{Error, Ledger};

impl Project {
    /// The findings that have an open case, if every `llm` query accepted every text.
    pub(crate) fn dry_run(
        &self,
        model: &Model,
        target: &Target,
        options: &Options,
    ) -> Result<Vec<Finding>, Error> {
        let options =
            Options { min_level: Level::Note, caller: None, question_log: None, ..options.clone() };
        let ledger = Ledger::default();
        let run = Run::start(self, &options, target.paths(), &ledger)?;
        let mut findings = model.dry_run(|| target.scan(&run))?.findings;
        let mut secrets = ScanSecrets::default();
        secrets.add(&findings);
        findings.iter_mut().for_each(|finding| secrets.fill_in(finding, false));
        findings.retain(|finding| finding.open_case.is_some());
        findings.sort_by(|a, b| a.order().cmp(&b.order()));
        Ok(findings)
    }
}

/// Asks the questions that the scan is sure to have, so that it finds their answers waiting. It asks
/// any others itself, such as those that follow from a "no".
pub(in crate::scan) fn ask_in_advance(
    project: &Project,
    model: &Model,
    target: &Target,
    options: &Options,
    ledger: &Ledger,
) -> Result<(), Error> {
    let rules = &project.rules;
    // Of two questions for the model, the first may spare the second.
    let asks_once = |rule: &Rule| rules.kinds(rule).filter(|it| it.needs_model()).count() == 1;
    let selected = rules.rules.iter().zip(rules.select(&options.select).map_err(Error)?);
    let select: Vec<String> = selected
        .filter(|(rule, is_selected)| *is_selected && asks_once(rule))
        .map(|(rule, _)| rule.id.to_string())
        .collect();
    if select.is_empty() || target.paths().iter().any(|path| is_read_once(path)) {
        return Ok(());
    }
    let options = Options { select, ..options.clone() };
    let findings = ledger.stage("finding the questions for the model", 0, || {
        project.dry_run(model, target, &options)
    })?;

    let mut excerpts: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for case in findings.iter().filter_map(|finding| finding.open_case.as_deref()) {
        excerpts.entry(&case.query).or_default().push(case.excerpt.expose().to_str_lossy());
    }
    let mut prompts: Vec<Prompt> = Vec::new();
    for (name, excerpts) in excerpts {
        let Some(query) = rules.llm_query(name) else { continue };
        // The scan meets any failure again, and reports it.
        if let Some(calibration) =
            calibrate(model, query, ledger).ok().filter(|it| !it.is_guessing())
        {
            prompts.extend(excerpts.iter().filter_map(|excerpt| calibration.prompt(excerpt).ok()));
        }
    }
    ask_about_texts(model, prompts.iter().collect(), ledger);
    Ok(())
}

/// Whether `path` is standard input or a pipe, which a dry run would use up.
fn is_read_once(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}
