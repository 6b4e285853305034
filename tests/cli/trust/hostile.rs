//! Hostile input, under caps on memory and processor time. A token after it is still found.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{Outcome, Project, SEMRE, github_token, run};

/// The caps are far above what a linear scan needs, and far below what a quadratic one would.
fn capped_scan(project: &Project) -> Outcome {
    let script = "ulimit -d 1000000; ulimit -t 120; exec \"$0\" scan --format json";
    run(project.command("sh").args(["-c", script, SEMRE]), b"")
}

#[track_caller]
fn finds_the_token_after(name: &str, padding: &str) -> Outcome {
    let project = Project::repository();
    project.write(name, format!("{padding} {}\n", github_token(1)));
    let outcome = capped_scan(&project);
    let is_token = |finding: &serde_json::Value| finding["rule"] == "credentials/github-token";
    assert!(outcome.findings().iter().any(is_token), "{}…: {}", &padding[..20], outcome.stderr);
    outcome
}

#[test]
fn megabytes_of_one_thing_on_a_line_hide_nothing() {
    for unit in ["\"", "/", "password="] {
        finds_the_token_after("notes.txt", &unit.repeat((2 << 20) / unit.len())).exits(1);
    }
}

#[test]
fn a_long_run_of_near_misses_hides_nothing() {
    for unit in [
        "key:\"",
        "a/b.",
        "://a:",
        "Bearer ",
        "ghp_",
        "-eyJ",
        "%25",
        "[a](",
        "-----BEGIN PRIVATE KEY-----",
    ] {
        finds_the_token_after("notes.md", &unit.repeat(100_000 / unit.len())).exits(1);
    }
}

#[test]
fn a_huge_secret_is_hidden_in_linear_time() {
    let key = crate::support::random_text(1, 400_000);
    let outcome =
        finds_the_token_after("app.json", &format!("\"api_key\": \"{key}\", {key}")).exits(1);
    assert_eq!(outcome.findings().len(), 2);
    assert!(
        !outcome.stdout.contains(&key[..12]) && !outcome.stdout.contains(&key[key.len() - 12..])
    );
}

#[test]
fn twenty_thousand_brackets_in_source_hide_nothing() {
    for name in ["a.py", "a.js", "A.java", "a.rs"] {
        let nest = "(\n".repeat(20_000) + &")\n".repeat(20_000);
        finds_the_token_after(name, &format!("x = {nest}"));
    }
}

#[test]
fn deep_encoding_is_refused_and_the_rest_is_scanned() {
    let nested =
        (0..35).fold("a line of plain text".to_owned(), |text, _| BASE64_STANDARD.encode(text));
    finds_the_token_after("blob.txt", &nested).exits(2).says("encoded over 8 deep");
}

#[test]
fn twenty_thousand_brackets_in_a_pattern_are_refused() {
    for open in ["(", "[", "(?&<secret>"] {
        let project = Project::repository();
        project.write(
            "semre.toml",
            format!("[[rules]]\nid = 'a'\nmessage = 'b'\npattern = '{}'", open.repeat(20_000)),
        );
        capped_scan(&project).exits(2).says("semre.toml:4");
    }
}

#[test]
fn a_rule_that_asks_too_much_is_stopped_and_the_others_go_on() {
    let project = Project::repository();
    let rule = "[queries.q]\nkind = 'entropy'\nmin = 7.9\n[[rules]]\nid = 'a'\nmessage = 'b'\nfiles = ['*.txt']\npattern = '(?&<q>.+)'";
    project
        .write("semre.toml", rule)
        .write("a.txt", format!("{} {}", "ab".repeat(20_000), github_token(1)));
    let outcome = capped_scan(&project).exits(2).says("work limit");
    assert_eq!(outcome.places(), ["a.txt:1 credentials/github-token"]);
}

#[test]
fn a_flood_of_findings_is_cut_off_and_the_others_go_on() {
    let project = Project::repository();
    project
        .write("semre.toml", "[[rules]]\nid = 'a'\nmessage = 'b'\nlevel = 'note'\npattern = '~'");
    project.write("a.txt", format!("{} {}", "~".repeat(200_000), github_token(1)));
    // Notes that are not shown count towards no limit.
    assert_eq!(capped_scan(&project).exits(1).places(), ["a.txt:1 credentials/github-token"]);
    project.write(
        "semre.toml",
        "[[rules]]\nid = 'a'\nmessage = 'b'\npattern = '~'\n[[allow]]\nrules = ['a']",
    );
    let outcome = capped_scan(&project).exits(2).says("over 100000 findings");
    assert_eq!(outcome.places(), ["a.txt:1 credentials/github-token"]);
}
