//! `.gitleaksignore` and `semre import gitleaks`.

use crate::silence::saved_forms;
use crate::support::{Outcome, Project, github_token, random_text};

const RULE: &str = r#"
[extend]
useDefault = true

[[rules]]
id = "acme-key"
description = "An Acme key"
regex = '''acme{(\w{8,})}'''
"#;

fn import(project: &Project, config: impl AsRef<[u8]>) -> Outcome {
    std::fs::remove_file(project.root.join("semre.toml")).ok();
    project.write(".gitleaks.toml", config).semre(&["import", "gitleaks"]).exits(0)
}

fn paths(project: &Project, args: &[&str]) -> Vec<String> {
    let findings = project.scan(args).findings();
    findings.iter().map(|finding| finding["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_ignore_entry_silences_one_rule_on_one_line_however_it_is_saved() {
    let project = Project::repository();
    let lines = [1, 2, 3].map(github_token).join("\n");
    project.write("déjà/a.txt", lines);
    let entries = "# Revoked\n.\\déjà\\a.txt:github-pat:1\ndéjà/a.txt:aws-access-token:2\n\
                   déjà/a.txt:github-pat:3\n";
    for saved in saved_forms(entries) {
        project.write(".gitleaksignore", saved);
        assert_eq!(project.scan(&[]).places(), ["déjà/a.txt:2 credentials/github-token"]);
    }
}

#[test]
fn an_entry_with_a_commit_follows_its_secret_and_no_other() {
    let project = Project::repository();
    let (old, new) = (github_token(1), github_token(2));
    let commit = project.write("a.txt", &old).commit("Add");
    project.write(".gitleaksignore", format!("{commit}:a.txt:github-pat:1\n"));
    project.write("a.txt", format!("{new}\n\n{old}\n")).commit("Add another");
    for mode in [&[][..], &["--history"]] {
        assert_eq!(project.scan(mode).places(), ["a.txt:1 credentials/github-token"]);
    }
}

#[test]
fn an_entry_for_a_key_covers_a_value_that_is_wrapped_below_it() {
    let project = Project::folder();
    let rule = "[[rules]]\nid = 'credentials/pin'\nmessage = 'A PIN'\npattern = 'pin[0-9]'";
    project.write("semre.toml", rule).write("a.txt", "key = (\n  'pin1')\nkey = 1\nkey = 'pin2'\n");
    project.write(".gitleaksignore", "a.txt:generic-api-key:1\na.txt:generic-api-key:3\n");
    assert_eq!(project.scan(&[]).places(), ["a.txt:4 credentials/pin"]);
}

#[test]
fn a_line_that_is_no_entry_is_named_but_not_quoted() {
    let project = Project::folder();
    let scan =
        project.write(".gitleaksignore", "\nwinter2024\n").scan(&[]).says(".gitleaksignore:2");
    assert!(!(scan.stdout + &scan.stderr).contains("winter2024"));
}

#[test]
fn a_scan_mentions_the_config_until_it_is_imported() {
    let project = Project::repository();
    project.write(".gitleaks.toml", RULE).semre(&["scan"]).exits(0).says("semre import gitleaks");
    assert!(!import(&project, RULE).stderr.contains("note"));
    assert!(!project.semre(&["scan"]).exits(0).stderr.contains("gitleaks"));
}

#[test]
fn an_import_never_overwrites() {
    let project = Project::folder();
    project.write(".gitleaks.toml", RULE).write("semre.toml", "# Mine\n");
    project.semre(&["import", "gitleaks"]).exits(2).says("--print");
    project.semre(&["import", "gitleaks", "--print"]).exits(0).says("credentials/acme-key");
    assert_eq!(project.read("semre.toml"), "# Mine\n");
}

#[test]
fn a_rule_keeps_its_group_entropy_path_and_id() {
    let project = Project::repository();
    let key = random_text(1, 24);
    let text = format!("acme{{{key}}}\nacme{{aaaaaaaaaaaa}}\nacme{{{key}2}}\n");
    project.write("x/a.ENV", &text).write("x/a.txt", &text);
    project.write(".gitleaksignore", "x/a.ENV:acme-key:3\n");
    for saved in saved_forms(&format!("{RULE}Entropy = 3\npath = '(?i)\\.env$'\n")) {
        import(&project, saved);
        let scan = project.scan(&["--select", "credentials"]);
        assert_eq!(scan.places(), ["x/a.ENV:1 credentials/acme-key"]);
        assert_eq!(scan.findings()[0]["column"], 6);
        assert!(!scan.stdout.contains(&key));
    }
}

#[test]
fn allowlists_keep_their_conditions_and_targets() {
    let project = Project::repository();
    project.write("a.txt", "acme{sample001}").write("b.txt", "acme{sample002} # old");
    let commit = project.commit("Add");
    project.write("c.txt", github_token(1)).commit("Add a token");
    let commits = format!("[allowlist]\ncommits = ['{commit}']");
    for (list, left) in [
        ("[allowlist]\npaths = ['^a']\nregexes = ['002$']", &["c.txt"][..]),
        (
            "[[allowlists]]\ncondition = 'AND'\npaths = ['^[ac]']\nstopwords = ['SAMPLE']",
            &["b.txt", "c.txt"],
        ),
        ("[[allowlists]]\nregexTarget = 'line'\nregexes = ['# old']", &["a.txt", "c.txt"]),
        ("[[allowlists]]\ntargetRules = ['github-pat']\npaths = ['txt']", &["a.txt", "b.txt"]),
        ("[rules.allowlist]\npaths = ['txt']", &["c.txt"]),
        (
            "[[rules]]\nid = 'github-pat'\n[[rules.allowlists]]\npaths = ['txt']",
            &["a.txt", "b.txt"],
        ),
        (
            "[allowlist]\ncondition = 'AND'\npaths = ['txt']\nregexes = ['(']",
            &["a.txt", "b.txt", "c.txt"],
        ),
        (&commits, &["c.txt"]),
    ] {
        import(&project, format!("{RULE}{list}"));
        assert_eq!(paths(&project, &["--history"]), left, "{list}");
    }
}

#[test]
fn extended_files_are_followed_within_the_repository() {
    let project = Project::repository();
    project
        .write("a.txt", "acme{sample001}")
        .write("b.txt", github_token(1))
        .write("ci/base.toml", RULE);
    import(&project, "[extend]\npath = './ci/base.toml'\ndisabledRules = ['github-pat']");
    assert_eq!(paths(&project, &[]), ["a.txt"]);

    std::fs::write(project.outside("base.toml"), RULE).unwrap();
    for path in ["../base.toml", ".gitleaks.toml"] {
        import(&project, format!("[extend]\npath = '{path}'")).says("is left out");
        assert!(!project.read("semre.toml").contains("acme"));
    }
}

#[test]
fn what_does_not_carry_over_is_named_and_the_rest_works() {
    let project = Project::repository();
    let odd = r#"
        keywords = ["vendor"]
        required = [{ id = "keystore" }]
        [[rules]]
        id = "keystore"
        path = '\.jks$'
        [[rules]]
        id = "look\nahead"
        regex = 'a(?=b)'
        [[rules]]
        id = "github-token"
        regex = 'mine_[0-9]+'
        [allowlist]
        files = ["a.txt"]
    "#;
    let outcome = import(&project, format!("{RULE}{odd}"));
    for name in ["`keywords`", "`required`", "`keystore`", "ahead`", "`files`"] {
        assert!(
            outcome.stderr.contains(name) && project.read("semre.toml").contains(name),
            "{name}"
        );
    }
    project.write("a.txt", "acme{sample001}").write("b.txt", github_token(1));
    assert_eq!(paths(&project, &[]), ["a.txt", "b.txt"]);
}

#[test]
fn a_missing_or_broken_config_writes_nothing() {
    let project = Project::folder();
    project.semre(&["import", "gitleaks"]).exits(2).says(".gitleaks.toml");
    project.write("other.toml", "title = 'x'\n[[rules]\n");
    project.semre(&["import", "gitleaks", "other.toml"]).exits(2).says("other.toml: line 2");
    assert!(!project.root.join("semre.toml").exists());
}
