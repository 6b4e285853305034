use super::*;

/// Commits a tree of `levels` folders within one another, each `width` times over.
fn commit_nested(project: &Project, levels: usize, width: usize, leaf: &str) {
    let blob = project.git_with(&["hash-object", "-w", "--stdin"], leaf);
    let mut tree = project.git_with(&["mktree"], format!("100644 blob {blob}\tleaf\n"));
    for _ in 0..levels {
        let rows: String = (0..width).map(|name| format!("040000 tree {tree}\t{name}\n")).collect();
        tree = project.git_with(&["mktree"], rows);
    }
    let blob = project.git_with(&["hash-object", "-w", "--stdin"], leak(1));
    let top =
        project.git_with(&["mktree"], format!("040000 tree {tree}\tnest\n100644 blob {blob}\tz\n"));
    project.git(&[
        "update-ref",
        "HEAD",
        &project.git(&["commit-tree", "-p", "HEAD", "-m", "Nest", &top]),
    ]);
}

#[test]
fn a_tree_that_repeats_itself_a_billion_times_ends_quickly() {
    let project = Project::repository();
    project.commit("Start");
    commit_nested(&project, 9, 10, "nothing\n");
    project.credentials(&["--history"]).misses("repeats its folders", &["z:1"]);
}

#[test]
#[cfg(unix)]
fn links_and_fifos_are_counted_and_never_opened() {
    use std::os::unix::fs::symlink;
    let project = Project::repository();
    project.write("../outside/secret", leak(1)).write("a", leak(2)).write("sub/b", "b\n");
    for (target, name) in
        [("../outside", "folder"), ("../outside/secret", "file"), (".", "loop"), ("self", "self")]
    {
        symlink(target, project.root.join(name)).unwrap();
    }
    run(project.command("mkfifo").args(["pipe", "sub/.gitignore"]), b"").exits(0);
    let scan = project.scan(&[]).finds(&["a:1"]);
    assert_eq!((scan.skipped("links"), scan.skipped("special files")), (4, 2));
    project.credentials(&["a", "file", "folder"]).finds(&["a:1"]);
    project.credentials(&["pipe"]).misses("not a regular file", &[]);
}

#[test]
#[cfg(unix)]
fn a_config_that_is_a_fifo_or_a_link_out_is_refused() {
    let project = Project::repository();
    project.write("../outside.toml", "exclude = [\"**\"]\n");
    std::os::unix::fs::symlink("../outside.toml", project.root.join("semre.toml")).unwrap();
    project.credentials(&[]).exits(2).says("outside");
    std::fs::remove_file(project.root.join("semre.toml")).unwrap();
    run(project.command("mkfifo").arg("semre.toml"), b"").exits(0);
    project.credentials(&[]).exits(2).says("not a regular file");
}

#[test]
#[cfg(unix)]
fn a_stranger_s_git_config_runs_nothing_and_hides_nothing() {
    let project = Project::repository();
    project.write("committed", leak(1)).commit("Start");
    project.write("staged", leak(2)).git(&["add", "-A"]);
    project.write("../elsewhere/theirs", leak(3)).write("untracked", leak(4));
    project.write("../ignore-all", "*\n").write(".git/info/attributes", "* filter=x diff=x\n");
    run(project.command("mkfifo").arg("../pipe"), b"").exits(0);
    let beside = project.root.parent().unwrap().display();
    let config = format!(
        "[core]\nfsmonitor = touch {beside}/ran\nworktree = {beside}/elsewhere\nexcludesFile = {beside}/ignore-all\n\
         [filter \"x\"]\nclean = touch {beside}/ran\n[diff \"x\"]\ntextconv = touch {beside}/ran\n\
         [include]\npath = {beside}/pipe\n\
         [gitoxide \"core\"]\nindexFile = none\nrefsNamespace = none\nshallowFile = {beside}/pipe\n\
         [gitoxide \"objects\"]\nallocLimit = 1\n"
    );
    project.write(".git/config", project.read(".git/config") + &config);
    project.scan(&[]).finds(&["committed:1", "staged:1", "untracked:1"]);
    project.scan(&["--staged"]).finds(&["staged:1"]);
    project.scan(&["--history"]).finds(&["committed:1"]);
    assert!(!project.outside("ran").exists());
}
