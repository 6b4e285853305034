//! Random histories, checked against what git itself shows.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

use super::*;

type Files = BTreeMap<String, Vec<String>>;

/// A stream for `git fast-import`: merges, renames, copies, deletions, tags and skewed clocks.
fn random_history(random: &mut Rng) -> String {
    let (mut stream, mut states) = (String::new(), Vec::<Files>::new());
    for mark in 1..=40usize {
        let mut parents: Vec<_> = (0..1 + usize::from(random.u8(..4) == 0))
            .filter(|_| mark > 1)
            .map(|_| random.usize(mark.saturating_sub(4).max(1)..mark))
            .collect();
        parents.dedup();
        let mut files: Files =
            parents.iter().flat_map(|parent| states[parent - 1].clone()).collect();
        for _ in 0..3 {
            edit(random, &mut files);
        }
        let (branch, time) = (random.u8(..3), 1_600_000_000 + mark * 60 + random.usize(..200));
        writeln!(stream, "commit refs/heads/b{branch}\nmark :{mark}").unwrap();
        writeln!(stream, "committer A <a@example.com> {time} +0000\ndata 0").unwrap();
        for (word, parent) in ["from", "merge"].iter().zip(parents) {
            writeln!(stream, "{word} :{parent}").unwrap();
        }
        stream += "deleteall\n";
        for (path, lines) in &files {
            let text = lines.concat();
            writeln!(stream, "M 644 inline {path}\ndata {}\n{text}", text.len()).unwrap();
        }
        if random.u8(..8) == 0 {
            writeln!(
                stream,
                "tag t{mark}\nfrom :{mark}\ntagger A <a@example.com> {time} +0000\ndata 0"
            )
            .unwrap();
        }
        states.push(files);
    }
    stream + "reset refs/heads/main\nfrom :40\n"
}

fn edit(random: &mut Rng, files: &mut Files) {
    let mut pick =
        || format!("{}{}.txt", ["", "a/", "a/b/", "a.b/"][random.usize(..4)], random.u8(..2));
    let (path, other) = (pick(), pick());
    let fresh = || filler(&path, 40).split_inclusive('\n').map(str::to_owned).collect();
    let lines = files.entry(path.clone()).or_insert_with(fresh);
    let at = random.usize(..lines.len());
    match random.u8(..12) {
        0 => drop(files.remove(&path)),
        1 => drop(files.remove(&path).map(|lines| files.insert(other, lines))),
        2 => drop(files.get(&path).cloned().map(|lines| files.insert(other, lines))),
        3 => lines.insert(at, leak(random.u64(..20))),
        4 => lines.retain(|line| !line.contains("ghp_")),
        // A token with a character too many, which a later deletion of that character reveals.
        5 => lines.insert(at, leak(random.u64(..20)).replace("ghp_", "ghp~_")),
        6 => lines.iter_mut().for_each(|line| *line = line.replace('~', "")),
        _ => lines[at] = format!("édité {}\n", random.u32(..)),
    }
}

/// Each token at each path, for each commit that `revisions` lead to.
fn tokens_by_commit(
    project: &Project,
    revisions: &[&str],
) -> BTreeMap<String, BTreeSet<(String, String)>> {
    let commits = project.git(&[&["rev-list"], revisions].concat());
    let mut tokens: BTreeMap<_, BTreeSet<_>> =
        commits.lines().map(|id| (id.to_owned(), BTreeSet::new())).collect();
    let grep = run(
        project.command("git").args(["grep", "-oE", "ghp_[A-Za-z0-9]+"]).args(commits.lines()),
        b"",
    );
    for line in grep.stdout.lines() {
        let [commit, path, token] = line.split(':').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        tokens.get_mut(commit).unwrap().insert((path.to_owned(), token.to_owned()));
    }
    tokens
}

/// The formatless rules also report the spoilt tokens.
fn of_tokens(mut findings: Vec<serde_json::Value>) -> Vec<serde_json::Value> {
    findings.retain(|finding| finding["rule"] == "credentials/github-token");
    findings
}

fn place(finding: &serde_json::Value) -> (String, String) {
    (finding["path"].as_str().unwrap().to_owned(), finding["text"].as_str().unwrap().to_owned())
}

#[test]
fn random_histories_agree_with_git() {
    for seed in 0..6 {
        let (project, mut random) = (Project::repository(), Rng::with_seed(seed));
        let limit = format!("fastimport.unpackLimit={}", if seed % 3 == 0 { 10_000 } else { 0 });
        project.git_with(&["-c", &limit, "fast-import", "--force"], random_history(&mut random));
        if seed % 3 == 1 {
            project.git(&[
                "-c",
                &format!("repack.useDeltaBaseOffset={}", seed == 1),
                "repack",
                "-adf",
            ]);
        }
        project.git(&["reset", "--hard"]);
        project.write("loose.txt", leak(99)).commit("Loose");
        check_history(&project);
        check_range(&project, "HEAD~6");
    }
}

fn check_history(project: &Project) {
    let report = project.credentials(&["--history", "--show-secrets"]).exits(1).json();
    assert_eq!(
        report,
        project.credentials(&["--history", "--show-secrets", "--no-shortcuts"]).json()
    );

    let objects = project.git(&["rev-list", "--objects", "--all", "--no-object-names"]);
    let kinds = project.git_with(&["cat-file", "--batch-check=%(objecttype)"], objects);
    assert_eq!(
        report["summary"]["documents"],
        kinds.lines().filter(|&kind| kind != "tree").count()
    );

    let tokens = tokens_by_commit(project, &["--all"]);
    let findings = of_tokens(report["findings"].as_array().unwrap().clone());
    let mut found: Vec<_> = findings.iter().map(place).collect();
    found.sort();
    assert_eq!(found, Vec::from_iter(tokens.values().flatten().cloned().collect::<BTreeSet<_>>()));

    let parents = project.git(&["rev-list", "--all", "--parents"]);
    let parents: BTreeMap<_, _> =
        parents.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
    for finding in &findings {
        let (story, place) = (&finding["history"], place(finding));
        let has = |commit: &str| tokens[commit].contains(&place);
        let a_parent_has = |commit: &str| parents[commit].split_whitespace().any(has);
        let introduced = story["introduced"]["id"].as_str().unwrap();
        assert!(has(introduced) && !a_parent_has(introduced), "{finding}");
        assert!(
            story["removed"]["id"].as_str().is_none_or(|id| !has(id) && a_parent_has(id)),
            "{finding}"
        );
        assert_eq!(story["at_head"], has(report["head"].as_str().unwrap()), "{finding}");
    }
}

/// A range reports every token that no earlier commit has, and nothing from outside itself.
fn check_range(project: &Project, base: &str) {
    let findings =
        of_tokens(project.credentials(&["--diff", base, "--show-secrets"]).exits(1).findings());
    let (inside, before) =
        (tokens_by_commit(project, &[&format!("{base}..")]), tokens_by_commit(project, &[base]));
    for finding in &findings {
        assert!(
            inside[finding["history"]["introduced"]["id"].as_str().unwrap()]
                .contains(&place(finding))
        );
    }
    for (_, token) in inside.values().flatten() {
        let is_old = before.values().flatten().any(|old| old.1 == *token);
        assert!(is_old || findings.iter().any(|finding| finding["text"] == **token));
    }
}
