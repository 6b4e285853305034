//! `semre trust`, and the script that judges a branch.

use super::with_config;
use crate::hook::helpers::{script, try_commit};
use crate::support::Project;

const CONFIG: &str = r#"
[queries.closed]
kind = "command"
command = ["sh", "tools/closed.sh"]

[[rules]]
id = "custom/closed"
message = "A closed ticket"
pattern = '\b(?&<closed>SHOP-\d+)\b'
"#;
const SCRIPT: &str = ". tools/answer.sh\nwhile read -r line; do echo $answer; done\n";

fn with_command() -> Project {
    let files = [("tools/closed.sh", SCRIPT), ("tools/answer.sh", "answer=true\n")];
    let project = with_config(CONFIG, &files);
    project.semre(&["hook", "install"]).exits(0);
    project
}

#[test]
fn the_hook_runs_a_command_once_its_config_is_trusted() {
    let project = with_command();
    try_commit(project.write("a.txt", "hello")).exits(1).says("semre trust");
    project.semre(&["hook", "status"]).exits(1).says("semre trust");
    project.semre(&["trust", "--dry-run"]).exits(0).says("run `sh tools/closed.sh`");
    project.semre(&["hook", "status"]).exits(1);

    project.semre(&["trust"]).exits(0).says("  tools/closed.sh\n");
    assert_eq!(project.git(&["status", "--porcelain", "--ignored"]), "A  a.txt");
    project.semre(&["hook", "status"]).exits(0);
    try_commit(&project).exits(0);
    try_commit(project.write("a.txt", "SHOP-1")).exits(1).says("A closed ticket");

    project.semre(&["trust", "--revoke"]).exits(0);
    project.semre(&["scan"]).exits(2).says("asks to run the command");
}

#[test]
fn trust_ends_when_a_config_or_a_named_file_changes() {
    let project = with_command();
    project.write("semre.toml", "extends = ['rules.toml']").write("rules.toml", CONFIG);
    for file in ["semre.toml", "rules.toml", "tools/closed.sh"] {
        project.semre(&["trust"]).exits(0);
        project.semre(&["scan"]).exits(0);
        let before = project.read(file);
        project.write(file, format!("{before}\n# changed\n"));
        let outcome = project.semre(&["scan"]).exits(2).says("has changed since you trusted it");
        assert_eq!(outcome.stderr.lines().count(), 1);
        try_commit(&project).exits(1).says("run `semre trust` again");
        project.write(file, before).semre(&["scan"]).exits(0);
    }
}

#[test]
fn a_command_may_name_a_file_by_its_folder_or_as_a_module() {
    for (argument, file) in [("tools", "tools/a/b.py"), ("tools.b", "tools/b.py"), (".", "main.go")]
    {
        let project = with_config(&CONFIG.replace("tools/closed.sh", argument), &[(file, "a")]);
        project.semre(&["trust"]).exits(0).says(file);
        project.write(file, "b").semre(&["scan"]).exits(2).says("has changed");
    }
}

#[test]
fn trust_is_for_one_clone() {
    let project = with_command();
    project.semre(&["trust"]).exits(0);
    project.git(&["clone", ".", "../other"]);
    project.semre(&["scan", "../other"]).exits(2).says("semre trust");
}

#[test]
fn a_branch_cannot_rewrite_the_script_that_judges_it() {
    for (file, text) in [("tools/closed.sh", "yes false"), ("tools/answer.sh", "answer=false")] {
        let project = with_command();
        project.write(file, text).write("a.txt", "SHOP-1").git(&["add", "-A"]);
        project.git(&["commit", "--no-verify", "-m", "Change"]);
        let outcome =
            project.scan(&["--diff", "HEAD~", "--config-from", "HEAD~", "--trust-config"]);
        assert_eq!(outcome.exits(1).places(), ["a.txt:1 custom/closed"]);
    }
}

#[test]
fn a_command_from_a_commit_still_finds_a_tool_that_git_does_not_track() {
    let config = CONFIG.replace(r#""sh", "tools/closed.sh""#, r#""build/closed""#);
    let project = with_config(&config, &[(".gitignore", "build"), ("a.txt", "SHOP-1")]);
    script(&project, "build/closed", "while read -r line; do echo true; done");
    project.scan(&["--config-from", "HEAD", "--trust-config"]).exits(1);
    project.git(&["add", "--force", "build"]);
    project
        .scan(&["--config-from", "HEAD", "--trust-config"])
        .exits(2)
        .says("could not be started");
}

#[test]
fn status_fails_for_a_hook_that_loses_the_exit_code() {
    let project = with_config("", &[]);
    let scan = format!("{} scan --staged", crate::support::SEMRE);
    for (body, code) in [
        ("SCAN", 0),
        ("SCAN && echo done", 0),
        ("SCAN || exit; echo done", 0),
        ("set -e; SCAN; echo done", 0),
        ("SCAN; code=$?; echo done; exit $code", 0),
        ("SCAN || { echo 'no; never'; exit 1; }\necho done", 0),
        ("if ! SCAN; then exit 1; fi", 0),
        ("if true; then\n  SCAN\nelse\n  echo skipped\nfi", 0),
        ("SCAN; echo done", 1),
        ("SCAN;echo done", 1),
        ("SCAN; exit 0", 1),
        ("SCAN || exit 0", 1),
        ("SCAN || { echo failed; }", 1),
        ("SCAN\necho $?", 1),
        ("set -e\nSCAN && echo done\necho more", 1),
        ("if SCAN; then echo done; fi", 1),
        ("SCAN|cat", 1),
        ("SCAN ||true", 1),
        ("if ! SCAN; then echo failed; fi; make test || exit 1", 1),
    ] {
        script(&project, ".git/hooks/pre-commit", &body.replace("SCAN", &scan));
        assert_eq!(project.semre(&["hook", "status"]).code, Some(code), "{body}");
    }
}
