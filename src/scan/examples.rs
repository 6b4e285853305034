//! Runs the examples that rules carry.

use bstr::ByteSlice;

use super::active::Groups;
use super::document::{DocumentScan, Request};
use super::options::Options;
use super::project::Project;
use super::run::Run;
use crate::context::Repository;
use crate::finding::Level;
use crate::rules::{Example, Placed, Rule, template};
use crate::source::{Document, Error, Ledger};

/// How many times each template is filled.
const SEEDS: u64 = 3;

/// How a rule did on its examples.
#[derive(Default)]
pub(crate) struct Trial {
    pub passed: usize,
    /// Each names its example by number, since an example may hold a secret.
    pub failures: Vec<String>,
}

impl Project {
    /// Runs `rule` alone on its examples.
    pub(crate) fn try_examples(&self, rule: &Rule) -> Result<Trial, Error> {
        let (ledger, mut trial) = (Ledger::default(), Trial::default());
        let select = vec![rule.id.to_string()];
        let options = Options { select, min_level: Level::Note, ..Options::default() };
        let run = Run::start(self, &options, &[], &ledger)?;
        let entry = rule.entry();
        for (list, examples, expected) in
            [("matches", &entry.matches, true), ("rejects", &entry.rejects, false)]
        {
            for (index, example) in examples.iter().enumerate() {
                let Placed { text, path, files, contents, removed } = match example {
                    Example::Text(text) => Placed { text: text.clone(), ..Placed::default() },
                    Example::Placed(placed) => placed.clone(),
                };
                let path = path.unwrap_or_else(|| usual_path(rule));
                let repository = contents
                    .iter()
                    .fold(Repository::listed(&files, &removed), |it, (path, text)| {
                        it.with_file(path, text.as_bytes())
                    });
                let outcome = (0..SEEDS).try_for_each(|seed| {
                    let text = template::fill(&text, seed)?;
                    let document = Document {
                        path: path.as_bytes().as_bstr(),
                        member: None,
                        text: text.as_bytes(),
                    };
                    let request = Request::whole(document, Groups::ALL, Some(&repository));
                    let mut findings = DocumentScan::new(&run, request).scan().findings;
                    findings.retain(|finding| finding.silenced_by.is_none());
                    match ledger.events().gaps.pop_first() {
                        Some(gap) => Err(gap.why),
                        None if findings.is_empty() != expected => Ok(()),
                        None => Err(if expected { "it is not reported" } else { "it is reported" }
                            .to_owned()),
                    }
                });
                match outcome {
                    Ok(()) => trial.passed += 1,
                    Err(why) => {
                        trial.failures.push(format!("example {} of `{list}`: {why}", index + 1))
                    }
                }
            }
        }
        Ok(trial)
    }
}

/// A path that the rule looks at, for an example that gives none.
fn usual_path(rule: &Rule) -> String {
    let Some(glob) = rule.entry().files.iter().flatten().next() else {
        return "app.txt".to_owned();
    };
    // The first of any `{a,b}`.
    let parts = glob.split(['{', '}']).enumerate().map(|(index, part)| {
        if index % 2 == 1 { part.split(',').next().unwrap_or(part) } else { part }
    });
    parts
        .collect::<String>()
        .trim_start_matches("./")
        .replace("**/", "")
        .replace("**", "*")
        .replace('*', "app")
}
