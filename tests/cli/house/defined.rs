//! The `defined` query, `scope` and `{text}`.

use super::{FLAGS, undefined_uses, with_config, with_flags};
use crate::hook::helpers::try_commit;
use crate::support::{Outcome, github_token};

fn texts(outcome: &Outcome) -> Vec<String> {
    outcome.findings().iter().map(|it| it["text"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_text_is_defined_by_a_pattern_a_key_or_a_declaration() {
    for (keys, file, definitions, defined, undefined) in [
        ("pattern = '(?m)^(?<at>\\w+)='", "d.env", "PORT=\n# HOST=\n", "PORT", "HOST"),
        ("keys = 'scripts.*'", "d.json", r#"{"a": 1, "scripts": {"b.c": ""}}"#, "b.c", "a"),
        ("keys = 'flags.*'", "d.properties", "flags.a=1\nb=2\n", "a", "b"),
        ("keys = 'flags.*'", "d.toml", "[flags.a]\nb = 1\n", "a", "b"),
        ("keys = '*.**'\ndotted = true", "d.yml", "en:\n  a:\n    b: x\n", "a.b", "b"),
        ("within = ['key:flags']", "d.yml", "flags: [a]\nother: [b]\n", "a", "b"),
        ("within = ['function', 'type']", "d.py", "def load(rows): save()\n", "load", "save"),
        ("within = ['comment']\npattern = '@(?<at>\\w+)'", "d.c", "// @a\nx = \"@b\";\n", "a", "b"),
    ] {
        let config = undefined_uses(&format!("files = ['{file}']\n{keys}"));
        let uses = format!("use({defined}) use({undefined})\n");
        let project = with_config(&config, &[(file, definitions), ("uses.txt", &uses)]);
        assert_eq!(texts(&project.scan(&["--select", "custom"]).exits(1)), [undefined], "{keys}");
    }
}

#[test]
fn a_finding_names_its_text_and_the_closest_definition() {
    let project = with_flags();
    project.write("cart.js", "enabled(\"new-crat\")\nenabled(\"zzz\")\n");
    let findings = project.scan(&[]).exits(1).findings();
    assert_eq!(findings[0]["message"], "new-crat is no flag");
    assert_eq!(findings[0]["reason"], "it is not defined in flags.yml; the closest is `new-cart`");
    assert_eq!(findings[1]["reason"], "it is not defined in flags.yml");
}

#[test]
fn a_secret_stays_hidden_in_a_message_and_gives_no_closest_text() {
    let (token, project) = (github_token(1), with_flags());
    project.write("flags.yml", format!("flags:\n  {}x:\n", &token[4..]));
    project.write("cart.js", format!("enabled(\"{token}\")\n")).write("page.js", "");
    let outcome = project.scan(&["--select", "custom"]).exits(1);
    assert_eq!(outcome.findings()[0]["message"], "[hidden] is no flag");
    assert!(!outcome.stdout.contains(&token[10..20]));
}

#[test]
fn the_hook_passes_a_definition_with_its_use_and_reads_the_index() {
    let project = with_flags();
    project.write("pay.js", "enabled(\"wallet\")\n").git(&["add", "-A"]);
    project.write("flags.yml", "flags:\n  new-cart:\n  dark-mode: on\n  wallet: on\n");
    assert_eq!(project.scan(&["--staged"]).exits(1).places(), ["pay.js:1 custom/unknown-flag"]);
    try_commit(&project).exits(0);
    project.scan(&["--diff", "HEAD~", "--config-from", "HEAD~"]).exits(0);
}

#[test]
fn a_change_answers_for_the_references_that_it_orphans_and_for_no_others() {
    let project = with_flags();
    project.write("old.js", "enabled(\"long-gone\")\nenabled(\"dark-mode\")\n").git(&["add", "-A"]);
    project.git(&["commit", "--no-verify", "-m", "An old fault"]);
    project.write("flags.yml", "flags:\n  new-cart:\n");
    project.write("page.js", "enabled(\"dark-mode\")\n// edited\n");
    try_commit(&project).exits(1).says("dark-mode is no flag");
    let orphans = ["old.js:2 custom/unknown-flag", "page.js:1 custom/unknown-flag"];
    assert_eq!(project.scan(&["--staged"]).places(), orphans);
    project.git(&["commit", "--no-verify", "-m", "Drop a flag"]);
    assert_eq!(project.scan(&["--diff", "HEAD~"]).exits(1).places(), orphans);

    project.git(&["rm", "flags.yml"]);
    assert_eq!(
        project.scan(&["--staged", "--select", "custom"]).exits(1).places(),
        ["cart.js:1 custom/unknown-flag"]
    );
}

#[test]
fn a_definition_that_moves_or_stands_elsewhere_too_orphans_nothing() {
    let config = undefined_uses("files = ['*.py']\nwithin = ['function']");
    let both = "def load(): pass\ndef save(): pass\n";
    let files =
        [("a.py", both), ("b.py", "def load(): pass\n"), ("uses.txt", "use(load) use(save)")];
    let project = with_config(&config, &files);
    project.write("a.py", "").write("c.py", "def save(): pass\n").git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(0);
    project.write("c.py", "def save_all(): pass\n").git(&["add", "-A"]);
    let outcome = project.scan(&["--staged"]).exits(1).says("the closest is `save_all`");
    assert_eq!(texts(&outcome), ["save"]);
}

#[test]
fn a_rule_that_wants_a_yes_follows_new_definitions() {
    let config = undefined_uses("files = ['retired.txt']\npattern = '\\w+'").replace("&!", "&");
    let project = with_config(&config, &[("retired.txt", "a\n"), ("uses.txt", "use(a) use(b)")]);
    project.write("retired.txt", "a\nb\n").git(&["add", "-A"]);
    assert_eq!(texts(&project.scan(&["--staged"]).exits(1)), ["b"]);
}

#[test]
fn only_the_nearest_file_counts_under_nearest() {
    let config = undefined_uses("files = ['names.txt']\npattern = '\\w+'\nnearest = true");
    let project = with_config(
        &config,
        &[
            ("apps/names.txt", "outer"),
            ("apps/web/names.txt", "inner"),
            ("apps/web/src/a.txt", "use(inner)\n"),
            ("apps/api/b.txt", "use(outer)\n"),
            ("c.txt", "use(other)\n"),
        ],
    );
    project.scan(&[]).exits(0).says("no names.txt is in their folder or above it");
    // A nearer file takes over, and so does another when the reference moves.
    project.write("apps/api/names.txt", "inner").git(&["add", "-A"]);
    assert_eq!(project.scan(&["--staged"]).exits(1).places(), ["apps/api/b.txt:1 custom/unknown"]);
    project.git(&["reset", "--hard"]);
    project.git(&["mv", "apps/web/src/a.txt", "apps/a.txt"]);
    assert_eq!(project.scan(&["--staged"]).exits(1).places(), ["apps/a.txt:1 custom/unknown"]);
}

#[test]
fn files_that_match_or_define_nothing_give_one_message() {
    let files = [("a.txt", "use(a)"), ("b.txt", "use(b)"), ("d.json", "{\"a\": 1}")];
    for (keys, message) in [
        ("files = ['e.json']\nkeys = '*'", "(e.json) match no file"),
        ("files = ['d.json']\nkeys = 'scripts.*'", "(d.json) define nothing"),
    ] {
        let outcome = with_config(&undefined_uses(keys), &files).scan(&[]).exits(2).says(message);
        assert!(outcome.findings().is_empty());
        assert_eq!(outcome.json()["gaps"].as_array().unwrap().len(), 1);
    }
    for (keys, message) in [
        ("files = ['a']", "needs either `keys`"),
        ("files = []\nkeys = 'a'", "needs `files`"),
        ("files = ['a']\npattern = '('", "`pattern`"),
        ("files = ['a']\nwithin = ['functoin']", "no kind `functoin`"),
    ] {
        with_config(&undefined_uses(keys), &[]).semre(&["scan"]).exits(2).says(message);
    }
}

#[test]
fn scope_says_whether_what_was_removed_still_counts() {
    let project = with_flags();
    project.write("flags.yml", "flags:\n  new-cart:\n").write("page.js", "");
    try_commit(&project).exits(0);
    project.scan(&["--history"]).exits(0);
    project.write("semre.toml", format!("{FLAGS}scope = 'history'"));
    assert_eq!(project.scan(&["--history"]).exits(1).places(), ["page.js:1 custom/unknown-flag"]);

    let plain = "[[rules]]\nid = 'custom/dark'\nmessage = 'm'\npattern = 'dark-mode'\n";
    project.write("semre.toml", plain).scan(&["--history"]).exits(1);
    project.write("semre.toml", format!("{plain}scope = 'present'")).scan(&["--history"]).exits(0);
}
