//! `semre explain`

use super::{FLAGS, with_config, with_flags};
use crate::support::{github_token, random_text};

#[test]
fn it_shows_each_question_and_why_a_rule_fired_or_did_not() {
    let project = with_flags();
    project.write("cart.js", "enabled(\"new-cart\")\nenabled(\"old-cart\") // semre:allow\n");
    (project.semre(&["explain", "cart.js:1"]).exits(0))
        .says("question: `flag` (defined), about `new-cart` at 1:10\n    answer: yes: it is defined in flags.yml\n  no finding");
    let outcome = (project.semre(&["explain", "cart.js:2:10"]).exits(0))
        .says("answer: no: it is not defined in flags.yml")
        .says("finding: warning at 2:10: old-cart is no flag\n    level: warning is the rule's own level")
        .says("silenced by the marker at cart.js:2");
    assert!(!outcome.stdout.contains("at 1:"));
}

#[test]
fn it_says_why_a_rule_never_looked() {
    for (setting, file, why) in [
        ("files = ['*.py']", "a.js", "`files` names only *.py"),
        ("exclude = ['*.js']", "a.js", "`exclude` leaves out *.js"),
        ("enabled = false", "a.js", "the rule is switched off"),
        ("within = ['comment']", "a.js", "`within` (comment) names nothing that is here"),
        ("within = ['function']", "a.c", "`within` (function) cannot be applied"),
        ("within = ['string']", "vendor/a.js", "this file is not judged"),
    ] {
        let project = with_config(&format!("{FLAGS}{setting}"), &[(file, "enabled(\"x\")\n")]);
        let outcome = project.semre(&["explain", &format!("{file}:1"), "--select", "custom"]);
        outcome.exits(0).says(&format!("custom/unknown-flag: {why}"));
    }
    let project = with_config("exclude = ['a.js']", &[("a.js", "\n"), (".gitignore", ".env")]);
    project.semre(&["explain", "a.js"]).exits(0).says("`exclude` names this file");
    project.write(".env", "\n").semre(&["explain", ".env"]).exits(0).says("Git ignores this file");
    project.semre(&["explain", ".env:9"]).exits(2).says("no line after line 1");
    project.semre(&["explain", "b.js:1"]).exits(2).says("there is no file b.js");
}

#[test]
fn it_says_why_a_secret_is_not_reported_and_never_shows_it() {
    let (token, refused) = (github_token(1), format!("${{{}.txt}}", random_text(2, 9)));
    let lines = format!(
        "token = \"{token}\"\nurl = \"postgres://app:OrchardLane42@localhost/app\"\npassword = \"{refused}\"\n"
    );
    let project = with_config("", &[("settings.py", &lines)]);
    let outcome = (project.semre(&["explain", "settings.py"]).exits(0))
        .says("finding: error at 1:10")
        .says("credentials/github-token is more specific")
        .says("made it a note")
        .says("A note stops no commit");
    for secret in [&token[8..], "OrchardLane", &refused[2..8]] {
        assert!(!outcome.stdout.contains(secret), "{}", outcome.stdout);
    }
    project.semre(&["explain", "settings.py:3"]).says("[hidden] at 3:13").says("answer: no");
}

#[test]
fn a_failing_command_s_standard_error_is_shown_on_request_without_secrets() {
    let (own, scanned) = (github_token(1), github_token(2));
    let config = "[queries.q]\nkind = 'command'\ncommand = ['sh', 'q.sh']\n\
        [[rules]]\nid = 'custom/q'\nmessage = 'm'\npattern = 'use\\((?&<q>\\w+)\\)'";
    let script = format!("read -r line; echo \"no such module; token {own}; $line\" >&2; exit 3");
    let project = with_config(config, &[("q.sh", &script), ("a.txt", &format!("use({scanned})"))]);
    let quiet =
        project.semre(&["explain", "a.txt:1", "--trust-config"]).exits(2).says("answer: failed");
    assert!(!quiet.stdout.contains("no such module"));
    let loud = project.semre(&["explain", "a.txt:1", "--trust-config", "--show-stderr"]);
    let loud = loud.exits(2).says("no such module; token [hidden]");
    assert!(!loud.stdout.contains(&own[8..]) && !loud.stdout.contains(&scanned[8..]));
}
