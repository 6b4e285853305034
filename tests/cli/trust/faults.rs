//! Faults while semre writes: each file is whole, old or new, and a failed write is exit 2.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Project, SEMRE, github_token, run};

const WRITTEN: [&str; 4] =
    [".semre-baseline.json", "report.json", "run.sh", ".git/hooks/pre-commit"];
const WRITERS: [&str; 4] = [
    "scan --update-baseline",
    "scan --format json --output report.json",
    "scan --fix",
    "hook install",
];

/// A project in which each of the `WRITERS` would replace its file.
fn with_old_files() -> Project {
    let project = Project::repository();
    project.write("docs/setup.md", "# Setup\n").write("run.sh", "cat docs/setup.md\n");
    project.write("a.txt", github_token(0)).commit("start");
    project.semre(&["scan", "--format", "json", "--output", "report.json"]).exits(1);
    project.semre(&["scan", "--update-baseline"]).exits(0);
    project.git(&["mv", "docs/setup.md", "docs/install.md"]);
    project.write("b.txt", (1..200).map(|seed| github_token(seed) + "\n").collect::<String>());
    project.commit("more");
    project.write(WRITTEN[3], "#!/bin/sh\necho mine\n");
    project
}

#[test]
fn a_write_that_fails_keeps_the_old_file_and_names_it() {
    let project = with_old_files();
    for (file, writer) in WRITTEN.into_iter().zip(WRITERS) {
        let old = project.read(file);
        // No file may grow, as on a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" {writer}");
        let name = file.rsplit('/').next().unwrap();
        run(project.command("sh").args(["-c", &script, SEMRE]), b"").exits(2).says(name);
        assert_eq!(project.read(file), old, "{writer}");
    }
    assert_eq!(project.git(&["status", "--porcelain"]), "");
}

#[test]
fn a_kill_in_the_middle_of_a_write_keeps_the_old_file() {
    let project = with_old_files();
    for (file, writer) in WRITTEN.into_iter().zip(WRITERS) {
        let old = project.read(file);
        // The kernel kills the process at its first byte written.
        let script = format!("ulimit -c 0; ulimit -f 0; exec \"$0\" {writer}");
        assert_eq!(run(project.command("sh").args(["-c", &script, SEMRE]), b"").code, None);
        assert_eq!(project.read(file), old, "{writer}");
    }
}

#[test]
fn an_interrupt_at_any_moment_leaves_a_whole_baseline() {
    let project = with_old_files();
    let old = project.read(WRITTEN[0]);
    for (step, signal) in ["-INT", "-KILL"].into_iter().cycle().take(10).enumerate() {
        project.write(WRITTEN[0], &old);
        let mut command = project.command(SEMRE);
        let mut child = command
            .args(["scan", "--update-baseline"])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(1 << step));
        run(project.command("sh").args(["-c", &format!("kill {signal} {}", child.id())]), b"");
        child.wait().unwrap();
        let left = project.scan(&["--select", "credentials"]).findings().len();
        assert!(left == 199 || left == 0, "{left} findings are outside the baseline");
    }
}

#[test]
fn a_full_or_closed_standard_output_is_no_panic_and_no_pass() {
    let project = with_old_files();
    for args in
        [&["scan"][..], &["rules", "list"], &["grep", "ghp_", "b.txt"], &["generate", "man"]]
    {
        let full = fs::File::create("/dev/full").unwrap();
        let output = project.command(SEMRE).args(args).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args:?}");

        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = project.command(SEMRE).args(args).stdout(writer).output().unwrap();
        assert!(!String::from_utf8_lossy(&output.stderr).contains("panicked"), "{args:?}");
        assert!(args[0] != "scan" || !output.status.success());
    }
}
