//! `credentials/password-in-prose`.

use super::server::{Reply, Server};
use crate::support::{Outcome, Project};

const RULE: &str = "credentials/password-in-prose";
const PASSWORD: &str = "quillwort";

/// Knows the query's own examples, and says yes to each sentence that holds the password.
fn model() -> Server {
    let rules: toml::Table =
        toml::from_str(include_str!("../../../rules/llm/password-in-prose.toml")).unwrap();
    let yes = rules["queries"]["tells-password"]["yes"].as_array().unwrap().clone();
    Server::ollama(move |prompt| {
        let prompt = prompt.lines().last().unwrap();
        let is_example = yes.iter().any(|text| prompt.contains(text.as_str().unwrap()));
        Reply::yes_if(is_example || prompt.contains(PASSWORD))
    })
}

fn scan(server: &Server, project: &Project, flags: &[&str]) -> Outcome {
    server.semre(project, &[&["scan", "--llm", "--format=json", "--select", RULE], flags].concat())
}

#[test]
fn a_password_is_found_however_the_sentence_tells_it_and_is_not_shown() {
    let sentences = [
        "The staging password is @.",
        "# the password for the old NAS is still `@`, ask Kim",
        "Changed the admin password to @ for the audit",
        "pw for the wifi: @",
        "Log in as ops with the password \"@\" and open Settings.",
        "User ops, password @",
        "It falls back on the stock password `@` if none is set",
        "Sign in as ops / @",
        "FYI @ is the root password",
        "The passphrase was **@ amber violin**",
    ];
    let project = Project::folder();
    project.write("NOTES.md", sentences.join("\n").replace('@', PASSWORD));
    let outcome = scan(&model(), &project, &[]).exits(1);
    let lines = (1..=sentences.len()).map(|line| format!("NOTES.md:{line} {RULE}"));
    assert_eq!(outcome.places(), lines.collect::<Vec<_>>());
    assert!(!outcome.stdout.contains(PASSWORD) && !outcome.stdout.contains("violin"));
    let explained = model().semre(&project, &["explain", "--llm", "NOTES.md"]).says("score:");
    assert!(!explained.stdout.contains(PASSWORD) && !explained.stdout.contains("violin"));
}

#[test]
fn a_password_in_a_commit_message_is_found() {
    let project = Project::repository();
    project.write("a.txt", "a").commit(&format!("Rotate keys\n\nThe new password is {PASSWORD}."));
    let findings = scan(&model(), &project, &["--history"]).exits(1).findings();
    assert_eq!(findings.len(), 1);
}

#[test]
fn ordinary_sentences_about_passwords_cost_no_question() {
    let (server, project) = (model(), Project::folder());
    let text = "Your password is incorrect.\nThe password is never stored.\nReset your password here.\n\
        Sign in with a username and password to go on.\nif password is None:\nThis is the password field.";
    project.write("NOTES.md", text);
    scan(&server, &project, &["--min-level=note"]).exits(0);
    assert!(server.prompts().is_empty());
}

#[test]
fn without_a_model_the_rule_is_off_and_says_so_only_when_named() {
    let project = Project::folder();
    project.write("NOTES.md", format!("The staging password is {PASSWORD}."));
    assert!(!project.scan(&[]).exits(0).stdout.contains(RULE));
    project.scan(&["--select", RULE]).exits(0).says("pass --llm");
}
