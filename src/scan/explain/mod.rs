//! Why a scan reports what it does at one place, and why it reports nothing more.
//!
//! The file is scanned for real, with every shortcut off and each question logged, so an
//! explanation cannot differ from a scan.

mod explanation;
mod idle;
mod questions;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use bstr::ByteSlice;

pub(crate) use self::explanation::{Answered, Explanation, RuleExplanation};
use self::questions::SafeText;
use super::mode::Target;
use super::options::Options;
use super::project::Project;
use super::question_log::QuestionLog;
use super::run::Run;
use crate::finding::{Finding, Level};
use crate::source::{Error, Ledger, content};

/// What to explain.
pub(crate) struct Inquiry<'a> {
    pub file: &'a Path,
    /// None means every line.
    pub line: Option<usize>,
    /// Families and rule ids; none means all.
    pub select: Vec<String>,
    /// Whether to give what a failing command wrote to its standard error.
    pub wants_error_output: bool,
}

impl Project {
    pub(crate) fn explain(&self, inquiry: &Inquiry<'_>) -> Result<Explanation, Error> {
        let log = Arc::new(QuestionLog::default());
        let quiet = Options {
            select: inquiry.select.clone(),
            min_level: Level::Note,
            no_shortcuts: true,
            list_silenced: true,
            ..Options::default()
        };
        let logging = Options { question_log: Some(log.clone()), ..quiet.clone() };
        let target = Target::tree(vec![inquiry.file.to_owned()]);
        let bytes =
            content::read_file(inquiry.file).map_err(|it| Error::reading(inquiry.file, it))?;
        let report = self.scan(&target, &logging, &Ledger::default())?.report;

        let ledger = Ledger::default();
        let run = Run::start(self, &quiet, target.paths(), &ledger)?;
        let path = run.scope.first().cloned().unwrap_or_default();
        let (mut explanation, mut idle) = idle::survey(&run, path.as_bstr(), &bytes, inquiry.line)?;
        let questions = log.take();
        let safe = SafeText::new(&run, path.as_bstr(), &bytes, &questions);

        let mut rules: BTreeMap<String, RuleExplanation> = BTreeMap::new();
        let is_wanted =
            |first: usize, last: usize| inquiry.line.is_none_or(|it| (first..=last).contains(&it));
        for logged in questions.iter().filter(|it| is_wanted(*it.lines.start(), *it.lines.end())) {
            let id = run.active.rule(logged.asked.rule).id.to_string();
            rules
                .entry(id)
                .or_default()
                .questions
                .push(safe.answered(logged, inquiry.wants_error_output));
        }
        let findings = report.findings.into_iter().chain(report.silenced);
        for finding in findings.filter(|it: &Finding| is_wanted(it.line, it.end_line)) {
            for (rival, _) in finding.rivals.iter().filter(|(rival, _)| *rival != finding.rule) {
                rules.entry(rival.clone()).or_default().displaced_by.insert(finding.rule.clone());
            }
            let rule = rules.entry(finding.rule.clone()).or_default();
            rule.questions.extend(safe.second_opinion(&finding));
            rule.findings.push(finding);
        }
        for (id, rule) in &mut rules {
            rule.level = self.rules.get(id).map(|it| it.level()).unwrap_or_default();
        }
        idle.retain(|(id, _)| !rules.contains_key(id));
        for (id, why) in idle {
            explanation
                .idle
                .entry((crate::finding::family(&id).to_owned(), why))
                .or_default()
                .push(id);
        }
        Ok(Explanation { rules, gaps: report.gaps, notices: report.notices, ..explanation })
    }
}
