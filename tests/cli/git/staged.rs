use std::fs;

use super::*;

fn started() -> Project {
    let project = Project::repository();
    project.write("old", filler("old", 20) + &leak(0)).write("dir/a", "a\n").write("dir/b", "b\n");
    project.commit("Start");
    project
}

/// Runs `git commit` in `folder` with a hook that scans from a subfolder, and gives the scan.
#[cfg(unix)]
fn commit_with_hook(project: &Project, folder: &str, args: &[&str]) -> Outcome {
    use std::os::unix::fs::PermissionsExt;
    let script = format!("#!/bin/sh\ncd dir && exec '{SEMRE}' scan --staged --format json\n");
    project.write(".git/hooks/pre-commit", script);
    let hook = project.root.join(".git/hooks/pre-commit");
    fs::set_permissions(hook, fs::Permissions::from_mode(0o755)).unwrap();
    let mut git = project.command("git");
    let outcome = run(git.args(["-C", folder, "commit", "-qm", "Try"]).args(args), b"");
    // Git sends a hook's output to standard error.
    Outcome { stdout: outcome.stderr.clone(), ..outcome }
}

#[test]
fn a_first_commit_is_scanned() {
    let project = Project::repository();
    project.credentials(&["--staged"]).finds(&[]);
    project.write("dir/a", leak(1)).git(&["add", "-A"]);
    project.credentials_in("dir", &["--staged"]).finds(&["dir/a:1"]);
}

#[test]
fn the_index_is_read_and_not_the_work_tree() {
    let project = started();
    project.write("dir/a", leak(1)).write(".gitignore", "forced\n").write("forced", leak(2));
    project.write("announced", leak(3)).git(&["add", "-f", "dir/a", "forced"]);
    project.git(&["add", "-N", "announced"]);
    project.write("dir/a", "clean\n").write("dir/b", leak(4));
    project.credentials(&["--staged"]).finds(&["dir/a:1", "forced:1"]);
    project.credentials(&["--staged", "--no-shortcuts"]).finds(&["dir/a:1", "forced:1"]);
    project.credentials(&["--staged", "dir"]).finds(&["dir/a:1"]);
}

#[test]
#[cfg(unix)]
fn a_hook_sees_the_index_that_git_hands_it() {
    let project = started();
    project.write("dir/a", leak(1)).write("dir/b", leak(2));
    commit_with_hook(&project, ".", &["-a"]).finds(&["dir/a:1", "dir/b:1"]);
    project.git(&["add", "dir/a"]);
    commit_with_hook(&project, ".", &[]).finds(&["dir/a:1"]);
    commit_with_hook(&project, ".", &["dir/b"]).finds(&["dir/b:1"]);
    commit_with_hook(&project, ".", &["--amend"]).finds(&["dir/a:1"]);
}

#[test]
#[cfg(unix)]
fn a_linked_work_tree_has_its_own_index() {
    let project = started();
    project.git(&["worktree", "add", "../linked"]);
    project.write("../linked/dir/b", leak(1));
    commit_with_hook(&project, "../linked", &["-a"]).finds(&["dir/b:1"]);
    project.git(&["-C", "../linked", "add", "-A"]);
    project.credentials_in("../linked", &["--staged"]).finds(&["dir/b:1"]);
    project.credentials(&["--staged"]).finds(&[]);
}

#[test]
fn an_old_secret_is_not_new_in_a_touched_or_renamed_file() {
    let project = started();
    let edited = leak(1) + &filler("old", 19) + "\t" + &leak(0);
    project.write("old", &edited).git(&["add", "-A"]);
    project.credentials(&["--staged"]).finds(&["old:1"]);
    project.git(&["mv", "old", "dir/moved"]);
    project.credentials(&["--staged"]).finds(&["dir/moved:1"]);
    project.git(&["reset", "--hard"]);
    project.git(&["mv", "old", "moved"]);
    project.credentials(&["--staged"]).finds(&[]);
    project.write("moved", leak(0)).git(&["add", "-A"]);
    project.credentials(&["--staged"]).finds(&[]);
}

#[test]
fn a_copy_of_an_old_secret_is_new() {
    let project = started();
    project.write("copy", project.read("old")).git(&["add", "-A"]);
    project.credentials(&["--staged"]).finds(&["copy:21"]);
}

#[test]
fn a_file_may_become_a_folder_and_a_folder_a_file() {
    let project = started();
    project.git(&["rm", "-r", "dir", "old"]);
    project.write("dir", leak(1)).write("old/inner", leak(2)).git(&["add", "-A"]);
    project.credentials(&["--staged"]).finds(&["dir:1", "old/inner:1"]);
}

#[test]
fn in_a_merge_what_either_parent_had_is_not_new() {
    let project = started();
    project.git(&["switch", "-c", "side"]);
    project.write("theirs", leak(1)).write("dir/a", leak(2)).commit("Side");
    project.git(&["switch", "main"]);
    project.write("dir/a", leak(3)).commit("Main");
    run(project.command("git").args(["merge", "side"]), b"").exits(1);
    project.credentials(&["--staged"]).misses("conflict", &[]);
    project.write("dir/a", leak(2) + &leak(3) + &leak(4)).git(&["add", "-A"]);
    project.credentials(&["--staged"]).finds(&["dir/a:3"]);
}

#[test]
fn a_sparse_or_split_index_is_read_whole() {
    let project = started();
    project.write("far/deep/x", "x\n").commit("Far");
    project.write("far/deep/x", leak(1)).commit("Leak");
    project.git(&["sparse-checkout", "set", "--sparse-index", "dir"]);
    project.write("dir/a", leak(2)).git(&["add", "dir"]);
    project.credentials(&["--staged"]).finds(&["dir/a:1"]);
    assert_eq!(project.credentials(&[]).skipped("files outside the sparse checkout"), 1);
    project.git(&["reset", "--soft", "HEAD~"]);
    project.credentials(&["--staged"]).finds(&["dir/a:1", "far/deep/x:1"]);
    project.git(&["sparse-checkout", "disable"]);
    project.git(&["update-index", "--split-index", "--index-version", "4"]);
    project.write("dir/b", leak(3)).git(&["add", "dir"]);
    project.credentials(&["--staged"]).finds(&["dir/a:1", "dir/b:1", "far/deep/x:1"]);
}

#[test]
fn markers_that_the_change_adds_are_listed() {
    let project = started();
    let marked = |seed| leak(seed).replace('\n', " # semre:allow\n");
    project.write("dir/a", marked(1)).commit("Marked");
    project.write("dir/a", marked(1) + &marked(2)).git(&["add", "-A"]);
    let report = project.credentials(&["--staged"]).finds(&[]).json();
    assert_eq!(report["added_markers"], serde_json::json!(["dir/a:2"]));
}

#[test]
fn a_file_that_is_renamed_and_edited_is_judged_on_its_new_lines_only() {
    let project = Project::repository();
    let class =
        |more: &str| format!("class A {{\n{}void old_name() {{}}\n{more}}}\n", filler("// A", 9));
    project.write("src/A.java", class("")).write("run.sh", "javac src/A.java\n").commit("Start");
    fs::remove_file(project.root.join("src/A.java")).unwrap();
    project.write("lib/A.java", class("void new_name() {}\n")).git(&["add", "-A"]);
    let scan = project.scan(&["--staged"]).finds(&["lib/A.java:12", "run.sh:1"]);
    assert_eq!(scan.findings()[1]["fix"]["replacement"], "lib/A.java");
    assert_eq!(scan.findings(), project.scan(&["--staged", "--no-shortcuts"]).findings());
}
