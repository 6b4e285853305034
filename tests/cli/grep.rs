//! `semre grep`, and the paper's examples.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{Project, SEMRE, run};

const FRUIT: &str = r"\b(?&<fruit>\w+)\b";

fn orchard() -> Project {
    let project = Project::folder();
    project.write("fruit", "fig\nplum\n");
    project.write("a.txt", "a fig and a plum\nstones\nplum\nFIG\n\nfigs and a fig");
    project.write("more/b.txt", "no\nplum\n").write("more/.c.txt", "none\n");
    project
}

#[track_caller]
fn grep(project: &Project, args: &[&str]) -> String {
    project.semre(&[&["grep", "--query", "fruit=list:fruit"], args].concat()).exits(0).stdout
}

#[test]
fn flags_mean_what_they_do_in_grep_with_either_algorithm() {
    let project = orchard();
    for algorithm in ["--algorithm=graph", "--algorithm=dp"] {
        for (flags, expected) in [
            ("-n", "1:a fig and a plum\n3:plum\n6:figs and a fig\n"),
            ("-x", "plum\n"),
            ("-vn", "2:stones\n4:FIG\n5:\n"),
            ("-c", "3\n"),
            ("-cvx", "5\n"),
            ("-l", "a.txt\n"),
        ] {
            assert_eq!(grep(&project, &[algorithm, flags, FRUIT, "a.txt"]), expected, "{flags}");
        }
        assert_eq!(grep(&project, &[algorithm, "-in", "^fig$", "a.txt"]), "4:FIG\n");
        assert_eq!(grep(&project, &[algorithm, "-n", "^$", "a.txt"]), "5:\n");
    }
}

#[test]
fn only_matching_prints_each_match_or_its_at_part() {
    let project = orchard();
    assert_eq!(grep(&project, &["-on", FRUIT, "a.txt"]), "1:fig\n1:plum\n3:plum\n6:fig\n");
    assert_eq!(grep(&project, &["-o", r"and a (?<at>\w+)", "a.txt"]), "plum\nfig\n");
    assert_eq!(grep(&project, &["-o", "u*", "a.txt"]), "u\nu\n");
}

#[test]
fn folders_are_searched_through_in_order_with_names() {
    let project = orchard();
    project.write("more/.git/packed", "plum");
    assert_eq!(grep(&project, &["-c", FRUIT, "more"]), "more/.c.txt:0\nmore/b.txt:1\n");
    assert_eq!(
        grep(&project, &["-xn", FRUIT, "more", "a.txt"]),
        "more/b.txt:2:plum\na.txt:3:plum\n"
    );
}

#[test]
fn the_exit_code_is_greps() {
    let project = orchard();
    project.semre(&["grep", "quince", "a.txt"]).exits(1);
    project.semre(&["grep", "^plum", "absent", "a.txt"]).exits(2).says("absent").says("a.txt:plum");
    project.semre(&["grep", "ab(", "a.txt"]).exits(2).says("column 3");
    project.semre(&["grep", FRUIT, "a.txt"]).exits(2).says("--query fruit=");
    project.semre(&["grep", "--query", "q=lisst:x", "a"]).exits(2).says("lisst");
    project.semre(&["grep", "-o", "--algorithm=dp", "a"]).exits(2).says("-o");
}

#[test]
fn colour_marks_every_match() {
    let marked = grep(&orchard(), &["--color=always", FRUIT, "a.txt"]);
    let red = |text| format!("\x1b[1m\x1b[31m{text}\x1b[0m");
    assert_eq!(marked.lines().next().unwrap(), format!("a {} and a {}", red("fig"), red("plum")));
}

#[test]
fn files_match_however_they_were_saved() {
    let project = orchard();
    let utf16: Vec<u8> = "\u{feff}fig\r\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
    for saved in [&b"fig"[..], b"\xEF\xBB\xBFfig\n", b"fig\r\n", b"\xFF\n\0\nfig\n", &utf16] {
        project.write("saved", saved);
        assert_eq!(grep(&project, &["-x", FRUIT, "saved"]).trim_end(), "fig");
    }
    project.write("saved", "fig\0");
    let outcome = project.semre(&["grep", "fig", "saved"]).exits(0).says("binary file matches");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn line_numbers_hold_across_blocks_and_long_lines() {
    let project = orchard();
    project.write("long", format!("{}{} fig\nplum", "stone\n".repeat(50_000), "-".repeat(300_000)));
    assert_eq!(grep(&project, &["-on", "fig|plum", "long"]), "50001:fig\n50002:plum\n");
}

#[test]
fn a_pipe_is_answered_line_by_line_and_may_close() {
    let project = orchard();
    let mut command = project.command(SEMRE);
    command.args(["grep", "fig"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"stone\nfig\n").unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "fig");
    while input.write_all(b"fig\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn stats_count_distinct_questions_and_stop_at_the_first_yes() {
    let project = orchard();
    let args = ["grep", "--stats", "--query=fruit=list:fruit", FRUIT];
    let outcome = run(project.command(SEMRE).args(args), b"a b a\nfig c\n--\n\n").exits(0);
    assert_eq!(outcome.stdout, "fig c\n");
    outcome
        .says("lines: 4\n")
        .says("questions: 3\n")
        .says("questions a line: 0.750\n")
        .says("characters asked: 5\n");
}

#[test]
fn the_baseline_gets_the_line_filter_unless_told_otherwise() {
    let project = orchard();
    let stats = |flags: &[&str]| {
        let args = ["grep", "--stats", "--algorithm=dp", "--query=q=list:fruit", "^(?&<q>fig)!"];
        run(project.command(SEMRE).args(args).args(flags), b"fig?\nfig!\n").exits(0)
    };
    assert_eq!(stats(&[]).says("questions: 1\n").stdout, "fig!\n");
    assert_eq!(stats(&["--no-line-filter"]).says("questions: 2\n").stdout, "fig!\n");
}

#[cfg(unix)]
#[test]
fn stats_say_what_was_spent_before_an_oracle_failed() {
    let project = Project::folder();
    project.write("judge", "read -r line; echo false; read -r line");
    let args = ["grep", "--stats", "--query=q=command:sh judge", "(?&<q>.)"];
    let outcome = run(project.command(SEMRE).args(args), b"a\nb\nc\n").exits(2);
    outcome.says("lines: 2\n").says("questions: 1\n").says("(standard input):2");
}

#[cfg(unix)]
mod paper {
    use super::*;

    /// Runs an example with both algorithms, and with -o.
    #[track_caller]
    fn finds(name: &str, spans: &[&str]) {
        let project = Project::folder();
        let example = |flag: &str| {
            let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/paper/run.sh");
            let mut command = project.command(script);
            run(command.env("SEMRE", SEMRE).args([name, flag]), b"").exits(0).stdout
        };
        assert_eq!(example("-o").lines().collect::<Vec<_>>(), spans);
        assert_eq!(example("--algorithm=dp"), example("--algorithm=graph"));
    }

    #[test]
    fn pass_finds_a_password_among_string_literals() {
        finds("pass", &["\"open sesame\""]);
    }

    #[test]
    fn file_finds_a_path_that_does_not_exist() {
        finds("file", &["lists/vanished.txt"]);
    }

    #[test]
    fn id_finds_whole_identifiers_that_say_nothing() {
        finds("id", &["thing", "asdf", "thing"]);
    }

    #[test]
    fn edom_finds_a_sender_whose_domain_is_gone() {
        finds("edom", &["offers@pills.example.net"]);
    }

    #[test]
    fn spam1_finds_a_medicine_anywhere_in_a_subject() {
        finds("spam1", &["Subject: Cheap aspirin today", "Subject: BUYibuprofenNOW"]);
    }

    #[test]
    fn spam2_finds_a_medicine_only_as_a_word() {
        finds("spam2", &["Subject: Cheap aspirin today"]);
    }

    #[test]
    fn wdom1_finds_a_link_to_a_phishing_domain() {
        finds("wdom1", &["https://bank-login.example.net"]);
    }

    #[test]
    fn wdom2_finds_a_link_to_a_recent_domain() {
        finds("wdom2", &["www.brand-new.example.com"]);
    }

    #[test]
    fn ip_finds_an_address_in_a_foreign_network() {
        finds("ip", &["203.0.113.9"]);
    }
}
