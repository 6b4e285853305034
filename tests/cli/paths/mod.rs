//! Stale paths, broken links and letter case.

mod doubts;
mod fix;
mod forms;
mod headings;
mod history;
mod imports;
mod judging;
mod kinds;

use serde_json::Value;

use crate::support::{Outcome, Project};

/// Text that no other file of a test has, so that a rename has one answer.
fn content(path: &str) -> String {
    format!("The text of {}.\n", path.replace(['/', '.'], " ")).repeat(3)
}

/// A repository whose one commit has `files` and `documents`.
fn project(files: &[&str], documents: &[(&str, &str)]) -> Project {
    let project = Project::repository();
    for path in files {
        project.write(path, content(path));
    }
    for (path, text) in documents {
        project.write(path, text);
    }
    project.git(&["add", "--force", "."]);
    project.commit("Start");
    project
}

fn rename(project: &Project, from: &str, to: &str) {
    std::fs::create_dir_all(project.root.join(to).parent().unwrap()).unwrap();
    project.git(&["mv", from, to]);
}

fn scan(project: &Project, args: &[&str]) -> Outcome {
    project.scan(&[&["--select", "paths"], args].concat())
}

#[track_caller]
fn only_finding(outcome: Outcome) -> Value {
    let findings = outcome.exits(1).findings();
    assert_eq!(findings.len(), 1, "{findings:#?}");
    findings[0].clone()
}
