//! No part of a found secret is shown: however its file quotes it, and wherever else it stands.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Project, SEMRE, random_text, run_once};

const FORMATS: [&str; 9] =
    ["text", "json", "sarif", "github", "markdown", "html", "csv", "junit", "gitlab-secrets"];

/// A file's name, its text with `@` for the password, and how it escapes the password's middle.
type Writing = (&'static str, &'static str, fn(&str) -> String);

const AS_IS: fn(&str) -> String = str::to_owned;
const DOUBLED: fn(&str) -> String = |middle| middle.replace('\'', "''");
const BACKSLASHED: fn(&str) -> String = |middle| middle.replace('\\', "\\\\").replace('"', "\\\"");

const WRITINGS: [Writing; 14] = [
    ("a.yml", "db_password: @\n", AS_IS),
    ("a.yml", "db_password: '@'  # ours\n", DOUBLED),
    ("a.yml", "db: {password: \"@\", user: app}\n", BACKSLASHED),
    ("a.env", "DB_PASSWORD=@\n", AS_IS),
    ("a.ini", "[db]\npassword = @\n", AS_IS),
    ("a.properties", "db.password=@\n", AS_IS),
    ("a.json", "{\"password\": \"@\", \"user\": \"app\"}\n", BACKSLASHED),
    ("a.toml", "password = \"@\"\n", BACKSLASHED),
    ("a.sql", "CREATE USER app IDENTIFIED BY '@';\n", DOUBLED),
    ("a.py", "connect(password=\"@\", user=\"app\")\n", BACKSLASHED),
    ("a.py", "password = '''@'''\n", AS_IS),
    ("a.cs", "var password = @\"@\";\n", |middle| middle.replace('"', "\"\"")),
    ("a.sh", "mysql -u app -p'@' shop\n", |middle| middle.replace('\'', "'\\''")),
    ("a.xml", "<db><password>@</password></db>\n", |middle| middle.replace('&', "&amp;")),
];
const MIDDLES: [&str; 10] = ["'", "\"", "`", "\\", "',", "\";", " ", ";", "&", ")"];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, rng_seed: RngSeed::Fixed(24), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    #[test]
    fn no_half_of_a_found_password_is_in_any_report(seed in 0..1u64 << 40) {
        let (project, mut halves) = (Project::repository(), Vec::new());
        let cases = WRITINGS.iter().flat_map(|writing| MIDDLES.map(|middle| (writing, middle)));
        for (number, ((name, template, escape), middle)) in (0..).zip(cases) {
            let [head, tail] = [0, 1].map(|half| format!("k7Q{}", random_text(seed + 2 * number + half, 9)));
            let (before, after) = template.rsplit_once('@').unwrap();
            project.write(format!("{number}/{name}"), format!("{before}{head}{}{tail}{after}", escape(middle)));
            // It also stands, with no name, on the line of another file's finding.
            project.write(format!("{number}/notes.md"), format!("Use {head}{middle}{tail} as in [this](gone.md).\n"));
            halves.push((format!("{number}/{name}"), [head, tail]));
        }
        project.commit("Start");
        let out = project.outside("out");
        fs::create_dir(&out).unwrap();
        let files = FORMATS.map(|format| out.join(format));
        let reports = FORMATS.iter().zip(&files).flat_map(|(format, file)| ["--format", format, "--output", file.to_str().unwrap()]);
        let reports: Vec<_> = reports.chain(["--min-level", "note"]).collect();
        let state = out.join("state");
        for mode in [&["scan"][..], &["audit", ".", "--state", state.to_str().unwrap()]] {
            run_once(project.command(SEMRE).args(mode).args(&reports), b"").exits(1);
            let saved = fs::read_dir(&state).into_iter().flatten().map(|entry| entry.unwrap().path());
            let shown: String = files.iter().cloned().chain(saved).map(|file| fs::read_to_string(file).unwrap()).collect();
            let report: serde_json::Value = serde_json::from_slice(&fs::read(out.join("json")).unwrap()).unwrap();
            let is_found = |path: &String| report["findings"].as_array().unwrap().iter().any(|it| it["path"] == *path);
            let found: Vec<_> = halves.iter().filter(|(path, _)| is_found(path)).collect();
            prop_assert!(found.len() * 3 > halves.len() * 2, "only {} are found", found.len());
            let leaks = found.iter().filter(|(_, halves)| halves.iter().any(|half| shown.contains(&half[3..])));
            let leaks: Vec<_> = leaks.map(|(path, _)| (path, project.read(path))).collect();
            prop_assert!(leaks.is_empty(), "{leaks:#?}");
        }
    }
}

#[test]
fn a_secret_is_hidden_where_a_snippet_cuts_it_and_owes_nothing_to_a_fingerprint() {
    let fingerprints = [1, 2].map(|seed| {
        let (project, password) = (Project::repository(), format!("k7Q{}", random_text(seed, 21)));
        project.write("prod.env", format!("DB_PASSWORD={password}\n"));
        project.write("a.md", format!("[this](gone.md) {} {password}\n", "-".repeat(85)));
        let outcome = project.scan(&[]).exits(1);
        assert!(!outcome.stdout.contains(&password[..6]));
        outcome.findings().iter().map(|it| it["fingerprint"].clone()).collect::<Vec<_>>()
    });
    assert_eq!(fingerprints[0].len(), 2);
    assert_eq!(fingerprints[0], fingerprints[1]);
}

#[test]
fn a_secret_that_is_not_reported_is_hidden_all_the_same() {
    let (project, password) = (Project::repository(), format!("k7Q{}", random_text(1, 17)));
    project.write("prod.env", format!("DB_PASSWORD={password}\n")).commit("Start");
    project.write("prod.env", format!("DB_PASSWORD={password}\nPORT=80\n"));
    project.write("a.md", format!("Use {password}, as in [this](gone.md).\n")).git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(1).says("Use [hidden],");

    let rule = "[[rules]]\nid = 'a'\nmessage = 'b'\npattern = 'as in'\nsecret = true\nwithin = ['markdown:prose']";
    project
        .write("semre.toml", rule)
        .scan(&["--select", "paths"])
        .exits(1)
        .says(", [hidden] [this]");
}

#[test]
fn an_audit_hides_one_repository_s_secret_in_another_s_findings() {
    let (first, second) = (Project::repository(), Project::repository());
    let password = format!("k7Q{}", random_text(1, 17));
    first
        .write("a.md", format!("Log in with {password}, as in [this](gone.md).\n"))
        .commit("Start");
    second.write("prod.env", format!("DB_PASSWORD={password}\n")).commit("Start");
    let outcome =
        first.semre(&["audit", ".", second.root.to_str().unwrap(), "--state", "../state"]);
    let mut shown = outcome.exits(1).says("Log in with [hidden]").stdout;
    for entry in fs::read_dir(first.outside("state")).unwrap() {
        shown += &fs::read_to_string(entry.unwrap().path()).unwrap();
    }
    assert!(!shown.contains(&password[3..]));
}
