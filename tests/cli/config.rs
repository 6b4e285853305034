//! `semre.toml`, users' rules, levels and `semre rules`.

use crate::support::{Project, github_token};

const TICKET: &str = r#"
[[rules]]
id = "custom/ticket"
message = "A ticket number"
pattern = '\bTICKET-\d+\b'
"#;

fn project(config: &str) -> Project {
    let project = Project::repository();
    project.write("semre.toml", config);
    project
}

#[test]
fn one_change_gives_one_finding_of_each_family_in_every_mode() {
    let project = Project::repository();
    project.write("run.sh", "#!/bin/sh\ncat docs/setup.md\n").write("docs/setup.md", "# Setup\n");
    project.write("Shop.java", "class Shop {\n}\n").commit("start");
    project.git(&["mv", "docs/setup.md", "docs/install.md"]);
    project.write("deploy.env", format!("# deploy\n\nGITHUB={}\n", github_token(1)));
    project.write("Shop.java", "class Shop {\n  void Load_Items() {}\n}\n").git(&["add", "-A"]);
    let holds = |args: &[&str]| {
        let places = project.scan(args).exits(1).places();
        assert_eq!(places.len(), 3, "{places:?}");
        assert!(places[0].starts_with("Shop.java:2 naming/") && places[0].contains("case"));
        assert_eq!(places[1..], ["deploy.env:3 credentials/github-token", "run.sh:2 paths/stale"]);
    };
    holds(&["--staged"]);
    project.commit("change");
    holds(&["--diff", "HEAD~"]);
    holds(&[]);
    project.git(&["rm", "deploy.env"]);
    project.commit("remove the token");
    let places = project.scan(&["--history", "--select", "credentials"]).exits(1).places();
    assert_eq!(places, ["deploy.env:3 credentials/github-token"]);
}

#[test]
fn a_users_rule_runs_beside_the_built_in_ones_within_its_globs() {
    let project =
        project(&format!("{TICKET}files = ['*.txt', '*.toml']\nexclude = ['old'] # TICKET-3"));
    for path in ["a.txt", "deep/b.txt", "c.md", "old/d.txt"] {
        project.write(path, "see TICKET-12\n");
    }
    assert_eq!(
        project.scan(&[]).exits(1).places(),
        ["a.txt:1 custom/ticket", "deep/b.txt:1 custom/ticket"]
    );
    project.scan(&["--select", "credentials"]).exits(0);
}

#[test]
fn a_config_changes_levels_turns_rules_off_and_excludes_paths() {
    let project = project("");
    project.write("vendor/lib/a.txt", github_token(1));
    project.scan(&[]).exits(1);
    for exclude in ["vendor/**", "./vendor/", r"vendor\lib", "lib", "*.txt"] {
        project.write("semre.toml", format!("exclude = ['{exclude}']")).scan(&[]).exits(0);
    }
    project.write("semre.toml", "[[rules]]\nid = 'credentials/github-token'\nlevel = 'note'");
    assert_eq!(project.scan(&[]).exits(0).json()["summary"]["below_level"], 1);
    project.write("semre.toml", "[[rules]]\nid = 'credentials/*'\nenabled = false");
    project.scan(&["--min-level", "note"]).exits(0);
    project.scan(&["--select", "credentials/github-token"]).exits(1);
}

#[test]
fn what_is_shown_and_what_fails_are_chosen_apart() {
    let project = project(TICKET);
    project.write("a.txt", "TICKET-1");
    assert_eq!(project.scan(&["--fail-on", "error"]).exits(0).findings().len(), 1);
    assert_eq!(project.scan(&["--min-level", "error"]).exits(1).findings().len(), 0);
    project.write("semre.toml", format!("{TICKET}level = 'note'"));
    assert_eq!(project.scan(&["--min-level", "note"]).exits(0).findings().len(), 1);
    assert_eq!(project.scan(&["--fail-on", "note"]).exits(1).findings().len(), 1);
}

#[test]
fn a_fault_gets_its_line_and_the_nearest_spelling() {
    for (config, line, advice) in [
        ("\nexlude = []", 2, "`exclude`?"),
        ("[[rules]]\nid = 'a'\nmesage = 'b'", 3, "`message`?"),
        (
            "[[rules]]\nid = 'credentials/github-tokn'\nenabled = false",
            2,
            "`credentials/github-token`?",
        ),
        ("[[rules]]\nid = 'paths'\nlevel = 'warn'", 3, "`warning`?"),
        ("[[rules]]\nid = 'a'\nmessage = 'b'\npattern = '(?&<secrt>x)'", 4, "`secret`?"),
        ("[[rules]]\nid = 'a'\nmessage = 'b'\npattern = 'ab(c'", 4, "column 3"),
        ("[[rules]]\nid = 'a'\nmessage = 'b'", 2, "needs a `pattern`"),
        ("[queries.a]\nkind = 'lst'", 2, "`list`?"),
        ("[queries.a]\nkind = 'command'\n\ncomand = ['x']", 4, "`command`?"),
        ("exclude = [\"a\\src\"]", 1, "single quotes"),
        ("exclude = ['a/[']", 1, "glob"),
        ("version = 2\nfuture = true", 1, "upgrade"),
    ] {
        project(config).scan(&[]).exits(2).says(&format!("semre.toml:{line}:")).says(advice);
    }
    project("").scan(&["--select", "credentails"]).exits(2).says("`credentials`?");
    project("").scan(&["missing"]).exits(2).says("missing");
    project("").scan(&["--config", "none.toml"]).exits(2).says("none.toml");
}

#[test]
fn a_config_reads_alike_however_it_was_saved() {
    let utf16: Vec<u8> =
        format!("\u{FEFF}{TICKET}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = [b"# caf\xE9\n", TICKET.as_bytes()].concat();
    let [mark, crlf, cr] =
        [format!("\u{FEFF}{TICKET}"), TICKET.replace('\n', " \r\n"), TICKET.replace('\n', "\r")];
    for config in [utf16, code_page, mark.into(), crlf.into(), cr.into()] {
        let project = Project::repository();
        project.write("semre.toml", config).write("a.txt", "TICKET-1");
        assert_eq!(project.scan(&[]).exits(1).places(), ["a.txt:1 custom/ticket"]);
    }
}

#[test]
fn a_strangers_config_reads_only_within_its_repository() {
    let config = |file: &str| {
        format!(
            "[queries.q]\nkind = 'list'\nfile = '{file}'\n[[rules]]\nid = 'a'\nmessage = 'b'\npattern = '(?&<q>word)'"
        )
    };
    let project = project(&config(r".\lists\words.txt"));
    project.write("lists/words.txt", "word\n").scan(&[]).exits(1);
    let outside = project.outside("words.txt");
    std::fs::write(&outside, "word\n").unwrap();
    std::os::unix::fs::symlink(&outside, project.root.join("link.txt")).unwrap();
    for file in ["../words.txt", outside.to_str().unwrap(), "link.txt"] {
        project.write("semre.toml", config(file)).scan(&[]).exits(2).says("trust").says(file);
        project.scan(&["--trust-config"]).exits(1);
    }
}

#[test]
fn every_built_in_rule_has_help_and_passes_its_examples() {
    let project = Project::folder();
    let outcome = project.semre(&["rules", "test"]).exits(0).says(" 0 failed");
    assert!(!outcome.stdout.contains("has no examples"), "{}", outcome.stdout);
    project
        .semre(&["rules", "list", "credentials/github-token"])
        .exits(0)
        .says("github.com")
        .says("github-pat");
}

#[test]
fn a_users_example_that_does_not_hold_fails_the_test() {
    let project = project(&format!(
        "{TICKET}matches = ['TICKET-{{{{[0-9]{{4}}}}}}']\nrejects = ['TICKET-x']"
    ));
    project.semre(&["rules", "test", "custom"]).exits(0).says("2 examples passed");
    project.write("semre.toml", format!("{TICKET}rejects = ['TICKET-x', 'TICKET-1']"));
    project.semre(&["rules", "test", "custom"]).exits(1).says("example 2 of `rejects`");
    project.semre(&["rules", "list"]).exits(0).says("custom/ticket");
}

#[test]
fn stats_name_the_stages_and_a_rule_with_no_literal() {
    let project = project("[[rules]]\nid = 'custom/number'\nmessage = 'b'\npattern = '\\d{30}'");
    let outcome = project
        .scan(&["--stats"])
        .exits(0)
        .says("literal pass")
        .says("`custom/number` has no literal");
    #[cfg(target_arch = "x86_64")]
    assert_eq!(outcome.stderr.contains("AVX2"), is_x86_feature_detected!("avx2"));
    assert!(!outcome.stdout.contains("literal pass"));
}
