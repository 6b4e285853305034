//! What users' programs and stored files rely on. A later release may add to it, and remove nothing.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use semre::{
    Commit, Dependence, Finding, Fix, Level, Match, MatchError, Matcher, Oracle, OracleError,
};
use semre::{PatternError, Question, Scan, ScanError, Scanner, Story};

use crate::support::{Project, github_token, run};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The usage of a command, and of each under it, less the descriptions.
fn command_line(project: &Project, command: &[&str], lines: &mut Vec<String>) {
    let help = project.semre(&[command, &["-h"]].concat()).exits(0).stdout;
    let mut section = "";
    for line in help.lines() {
        let entry = line.trim_start().split("  ").next().unwrap();
        match line.len() - line.trim_start().len() {
            0 => section = line,
            2 if section == "Commands:" && entry != "help" => {
                command_line(project, &[command, &[entry]].concat(), lines)
            }
            2 | 6 if entry.starts_with(['-', '[', '<']) => {
                lines.push(format!("semre {} {entry}", command.join(" ")))
            }
            _ => {}
        }
    }
}

#[test]
fn the_command_line_is_as_released() {
    let mut lines = Vec::new();
    command_line(&Project::folder(), &[], &mut lines);
    lines.retain(|line| !line.ends_with("--help"));
    lines.sort();
    insta::assert_snapshot!("command_line", lines.join("\n"));
}

#[test]
fn every_released_rule_id_still_names_a_rule() {
    let list = Project::folder().semre(&["rules", "list"]).exits(0).stdout;
    let ids: BTreeSet<_> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    let released = fs::read_to_string(in_checkout("fixtures/released/0.1/rule-ids.txt")).unwrap();
    assert!(released.lines().count() > 200);
    assert_eq!(released.lines().filter(|id| !ids.contains(id)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_released_config_still_means_what_it_did() {
    let project = Project::repository();
    project
        .write("semre.toml", fs::read(in_checkout("fixtures/released/0.1/config.toml")).unwrap());
    project.write("customers.txt", "C12345678\n").write("vendor/a.txt", github_token(1));
    project
        .write("a.sql", "C12345678\nC00000000\n")
        .write("seed.sql", "C12345678")
        .write("b.txt", github_token(2));
    let outcome = project.scan(&[]).exits(1);
    assert_eq!(
        outcome.places(),
        ["a.sql:1 custom/customer-id", "b.txt:1 credentials/github-token"]
    );
    assert_eq!(
        outcome.findings().iter().map(|f| &f["level"]).collect::<Vec<_>>(),
        ["error", "warning"]
    );
    project.semre(&["rules", "test", "custom"]).exits(0);
}

/// Findings of every family, for which the release wrote a baseline and fingerprints.
fn project_as_released() -> Project {
    let hex = |seed: &str| -> String {
        (0..5)
            .map(|part| format!("{:08x}", crc32fast::hash(format!("{seed}{part}").as_bytes())))
            .collect()
    };
    let (a, b, c, d, e) = (hex("a"), &hex("b")[..20], hex("c"), hex("d"), hex("e"));
    let project = Project::repository();
    project.write("docs/setup.md", "# Setup\n").write("run.sh", "cat docs/setup.md\n");
    project
        .write("README.md", "[Guide](guide.md)\n")
        .write("shop.py", "def Load_Items():\n    tmp2 = 1\n");
    project.write(
        "prod.env",
        format!("SESSION_SECRET={a}\nGL=glpat-{b}\nDB=postgres://app:{c}@db.shop.net/app\n"),
    );
    project.write(
        "pod.yaml",
        format!(
            "kind: Secret\nstringData:\n  password: {d}\nenv:\n- name: API_TOKEN\n  value: {e}\n"
        ),
    );
    project.commit("start");
    project.git(&["rm", "docs/setup.md"]);
    project
}

#[test]
fn findings_keep_their_released_fingerprints() {
    let describe = |finding: &serde_json::Value| {
        ["fingerprint", "path", "rule"].map(|field| finding[field].as_str().unwrap()).join(" ")
    };
    let found: Vec<_> = project_as_released().scan(&[]).findings().iter().map(describe).collect();
    let released = include_str!("../../../fixtures/released/0.1/fingerprints.txt");
    assert_eq!(found, released.lines().collect::<Vec<_>>());
}

#[test]
fn the_released_baseline_silences_the_same_secrets_whichever_rule_finds_them() {
    let released = include_str!("../../../fixtures/released/0.1/built-in-baseline.json");
    let project = project_as_released();
    for baseline in [released, &released.replace("assigned-secret", "login-password")] {
        project.write(".semre-baseline.json", baseline);
        assert_eq!(project.scan(&[]).exits(0).json()["summary"]["silenced"], 9);
    }
}

#[test]
fn an_audit_resumes_from_the_state_that_the_release_saved() {
    let project = Project::repository();
    project.write("deploy.sh", format!("TOKEN={}\n", github_token(1))).git(&["add", "-A"]);
    let mut git = project.command("git");
    git.env("GIT_AUTHOR_DATE", "1700000000 +0000").env("GIT_COMMITTER_DATE", "1700000000 +0000");
    run(git.args(["commit", "-m", "Start"]), b"").exits(0);
    let audit =
        || project.semre(&["audit", ".", "--state", "../state", "--format", "json"]).exits(1);
    let fresh = audit().findings();
    // The file's name is a digest of the repository's path, so this run's is kept.
    let saved = fs::read_dir(project.outside("state")).unwrap().next().unwrap().unwrap().path();
    fs::copy(in_checkout("fixtures/released/1bb4462/audit-state.json"), saved).unwrap();
    assert_eq!(audit().says("unchanged since an earlier run").findings(), fresh);
}

/// Names every public item with its type, so it compiles only while they all stand.
#[test]
fn a_program_written_against_the_library_still_works() -> Result<(), Box<dyn std::error::Error>> {
    struct Long;
    impl Oracle for Long {
        fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
            let parts: (&str, &[u8], &[u8], Range<usize>) =
                (question.query(), question.haystack(), question.line(), question.span());
            let path: Option<&str> = question.path();
            if parts.0 != "long" || path == Some("broken.txt") {
                Err(OracleError::new("no such query"))
            } else {
                Ok(question.text().len() > 3)
            }
        }
        fn dependence(&self, _: &str) -> Dependence {
            [Dependence::Text, Dependence::Path, Dependence::Surroundings][1]
        }
    }
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }

    let matcher = shared(Matcher::new(r"<(?<at>(?&<long>\w+))>")?);
    assert_eq!(matcher.queries().collect::<Vec<&str>>(), ["long"]);
    assert!(
        matcher.is_member(b"<word>", &Long)?
            && !matcher.is_match(b"<a>", &|_: &str, _: &[u8]| false)?
    );
    let found: Match = matcher.find(b"<a> <word>", &Long)?.unwrap();
    assert_eq!((found.span(), found.at()), (4..10, 5..9));
    let all: semre::Matches<'_> = matcher.find_iter(b"<word><more>", &Long);
    assert_eq!(all.collect::<Result<Vec<Match>, MatchError>>()?.len(), 2);
    let error: PatternError = shared(Matcher::new("a(").unwrap_err());
    assert_eq!(error.column(), Some(2));
    let _ = shared([
        MatchError::Oracle(OracleError::new("")),
        MatchError::Pattern(error),
        MatchError::TooMuchWork,
    ]);

    let project = Project::repository();
    project.commit("start");
    project.write(
        "rules.toml",
        "[[rules]]\nid = 'custom/a'\nmessage = 'b'\npattern = '@(?&<long>\\w+)!'",
    );
    project.write("a.txt", "@word! @a!").write("broken.txt", "@more!").commit("add");
    let scanner =
        Scanner::new(&project.root).config(project.root.join("rules.toml")).trust_config();
    let scanner = shared(scanner.select("custom").min_level(Level::Note).oracle("long", Long));
    assert!(scanner.scan_staged()?.is_clean());
    for scan in [scanner.scan_tree()?, scanner.scan_diff("HEAD~")?, scanner.scan_history()?] {
        let scan: Scan = shared(scan);
        assert_eq!(
            scan.gaps().map(|(what, _): (&str, &str)| what).collect::<Vec<_>>(),
            ["broken.txt"]
        );
        let [
            Finding {
                rule, level, message, path, line, column, end_line, end_column, text, ..
            },
        ] = scan.findings()
        else {
            panic!()
        };
        assert_eq!([rule, message, path, text], ["custom/a", "b", "a.txt", "@word!"]);
        assert_eq!(
            (*level, [*line, *column, *end_line, *end_column]),
            (Level::Warning, [1usize, 1, 1, 7])
        );
        let Finding {
            repository,
            member,
            reason,
            decided_by,
            confidence,
            fix,
            history,
            fingerprint,
            ..
        } = scan.findings()[0].clone();
        let _: ([Option<String>; 3], [String; 2], Option<f32>) =
            ([repository, member, reason], [decided_by, fingerprint], confidence);
        let _: Option<(String, bool)> =
            fix.map(|Fix { replacement, safe, .. }| (replacement, safe));
        if let Some(Story {
            introduced: Commit { id, author, email, date, .. },
            removed,
            at_head,
            ..
        }) = history
        {
            let _: ([String; 4], Option<Commit>, bool) =
                ([id, author, email, date], removed, at_head);
        }
    }
    let _: ScanError = shared(Scanner::new(project.outside("missing")).scan_tree().unwrap_err());
    assert!(Level::Note < Level::Warning && Level::Warning < Level::Error);
    Ok(())
}

#[test]
fn the_library_exports_no_more_than_was_promised() {
    let source = fs::read_to_string(in_checkout("src/lib.rs")).unwrap();
    let exports = source
        .split(';')
        .filter_map(|item| item.split_once("pub "))
        .map(|(_, item)| item.split_whitespace().collect::<Vec<_>>().join(" "));
    insta::assert_snapshot!("exports", exports.collect::<Vec<_>>().join("\n"));
}
