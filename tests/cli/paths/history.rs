//! What history says of a path, in each mode.

use std::fs;

use super::{content, only_finding, project, rename, scan};
use crate::support::{Project, SEMRE, github_token, run};

const SCRIPT: (&str, &str) = ("run.sh", "#!/bin/sh\ncat docs/setup.md\n");

#[test]
fn a_rename_a_token_and_a_bad_name_are_found_alike_by_staged_tree_and_diff() {
    let project = project(&["docs/setup.md"], &[SCRIPT]);
    rename(&project, "docs/setup.md", "docs/install.md");
    project.write("token.txt", github_token(1));
    project.write("Shop.java", "class Shop {\n  void Load_Items() {}\n}\n");
    project.git(&["add", "-A"]);
    let staged = project.scan(&["--staged"]).exits(1).places();
    assert_eq!(staged.len(), 3, "{staged:?}");
    assert!(staged[0].starts_with("Shop.java:2 naming/"));
    assert_eq!(staged[1..], ["run.sh:2 paths/stale", "token.txt:1 credentials/github-token"]);
    assert_eq!(project.scan(&[]).places(), staged);
    project.commit("Change");
    assert_eq!(project.scan(&["--diff", "HEAD~"]).places(), staged);
    assert_eq!(project.scan(&[]).places(), staged);
}

#[test]
fn a_finding_names_the_removing_commit_and_follows_each_rename() {
    let project = project(&["docs/setup.md"], &[SCRIPT]);
    project.git(&["switch", "-c", "side"]);
    rename(&project, "docs/setup.md", "docs/install.md");
    let removal = project.commit("Rename");
    project.git(&["switch", "main"]);
    project.git(&["merge", "--no-ff", "side", "-m", "Merge"]);
    rename(&project, "docs/install.md", "guide/start.md");
    project.write("guide/start.md", content("docs/setup.md") + "More.\n");
    project.commit("Rename and edit");
    let finding = only_finding(scan(&project, &[]));
    assert!(finding["reason"].as_str().unwrap().contains(&removal[..12]));
    assert_eq!(finding["fix"], serde_json::json!({"replacement": "guide/start.md", "safe": true}));
    project.semre(&["scan", "--format", "sarif"]).exits(1).says("insertedContent");
}

#[test]
fn a_renamed_folder_is_followed() {
    let script = ("run.sh", "ls tools/gen/\n");
    let project = project(&["tools/gen/a.py", "tools/gen/sub/b.py"], &[script]);
    rename(&project, "tools/gen", "build/codegen");
    let finding = only_finding(scan(&project, &["--staged"]));
    assert_eq!(finding["fix"]["replacement"], "build/codegen/");
}

#[test]
fn staged_judges_by_the_index_and_diff_by_the_commit() {
    let project = project(&["docs/setup.md"], &[SCRIPT]);
    project.git(&["rm", "--cached", "docs/setup.md"]);
    project.write("run.sh", "true\n");
    assert_eq!(scan(&project, &["--staged"]).places(), ["run.sh:2 paths/stale"]);
    project.git(&["commit", "-m", "Delete"]);
    assert_eq!(scan(&project, &["--diff", "HEAD~"]).places(), ["run.sh:2 paths/stale"]);
}

#[test]
fn a_commit_answers_for_the_references_that_it_adds_or_breaks_and_no_others() {
    let page = ("README.md", "[a](never.md) [b](docs/other.md)\n");
    let project = project(&["docs/setup.md", "docs/other.md"], &[SCRIPT, page]);
    project.git(&["rm", "docs/setup.md"]);
    project.commit("Delete");
    project.write("run.sh", SCRIPT.1.to_owned() + "less docs/setup.md\n");
    project.git(&["rm", "docs/other.md"]);
    project.git(&["add", "-A"]);
    let expected = ["README.md:1 paths/stale", "run.sh:3 paths/stale"];
    assert_eq!(scan(&project, &["--staged"]).places(), expected);
}

#[test]
fn a_shallow_clone_still_has_its_links_checked_and_says_what_it_lacks() {
    let project = project(&["docs/setup.md"], &[SCRIPT, ("README.md", "[a](docs/setup.md)\n")]);
    project.git(&["rm", "docs/setup.md"]);
    project.commit("Delete");
    let (url, clone) = (format!("file://{}", project.root.display()), project.outside("clone"));
    project.git(&["clone", "--depth=1", &url, clone.to_str().unwrap()]);
    let outcome = scan(&project, &[clone.to_str().unwrap()]).exits(1).says("shallow");
    assert_eq!(outcome.places(), ["README.md:1 paths/broken-link"]);
}

#[test]
fn history_that_cannot_be_read_makes_the_scan_incomplete() {
    let project = project(&["docs/setup.md"], &[SCRIPT]);
    let tree = project.git(&["rev-parse", "HEAD:docs"]);
    project.git(&["rm", "docs/setup.md"]);
    project.commit("Delete");
    fs::remove_file(project.root.join(".git/objects").join(&tree[..2]).join(&tree[2..])).unwrap();
    scan(&project, &[]).exits(2).says("the history of paths");
}

/// Adds enough empty commits to the branch for its history to be cached.
fn lengthen(project: &Project) {
    let branch = project.git(&["symbolic-ref", "HEAD"]);
    let commit = format!("commit {branch}\ncommitter A <a@example.com> 1 +0000\ndata 0\n");
    let stream = format!("{commit}from {branch}^0\n{}", commit.repeat(40));
    run(project.command("git").arg("fast-import"), stream.as_bytes()).exits(0);
}

#[test]
fn the_cache_changes_no_finding_across_branches_and_damage() {
    let project = project(&["docs/index.md"], &[SCRIPT]);
    let cache = project.outside("cache");
    let places = || {
        let mut command = project.command(SEMRE);
        command.args(["scan", "--format", "json"]).env("XDG_CACHE_HOME", &cache);
        run(&mut command, b"").places()
    };
    project.git(&["switch", "-c", "side"]);
    project.write("docs/setup.md", "text").commit("Add");
    project.git(&["rm", "docs/setup.md"]);
    project.commit("Delete");
    lengthen(&project);
    assert_eq!(places(), ["run.sh:2 paths/stale"]);
    let file = fs::read_dir(cache.join("semre/paths")).unwrap().next().unwrap().unwrap().path();
    let saved = fs::read(&file).unwrap();
    assert_eq!(places(), ["run.sh:2 paths/stale"]);

    project.git(&["switch", "main"]);
    assert_eq!(places(), [""; 0], "main never had the file");

    project.git(&["switch", "side"]);
    let renamed = String::from_utf8_lossy(&saved).replace("setup", "other");
    for damaged in [&saved[..saved.len() / 2], renamed.as_bytes(), b""] {
        fs::write(&file, damaged).unwrap();
        assert_eq!(places(), ["run.sh:2 paths/stale"]);
        assert_eq!(fs::read(&file).unwrap(), saved);
    }
}
