use super::*;

#[test]
fn a_bare_repository_is_scanned_at_head() {
    let project = Project::repository();
    project.write("gone", leak(1)).commit("One");
    project.git(&["rm", "gone"]);
    project.write("dir/a", leak(2)).commit("Two");
    let bare = project.clone_to("bare.git", &["--bare"]);
    project.credentials(&[&bare]).finds(&["dir/a:1"]);
    project.credentials(&["--history", &bare]).finds(&["dir/a:1", "gone:1"]);
    project.credentials_in(&bare, &["--diff", "HEAD~"]).finds(&["dir/a:1"]);
    project.credentials_in(&bare, &["--staged"]).exits(2).says("bare");
}

#[test]
fn sha256_repositories_are_read() {
    let project = Project::folder();
    project.git(&["init", "--object-format=sha256"]);
    project.write("dir/a", leak(1)).every_mode_finds(&["dir/a:1"]);
    project.git(&["gc"]);
    project.credentials(&["--history"]).finds(&["dir/a:1"]);
}

#[test]
fn objects_in_alternates_are_read() {
    let project = Project::repository();
    project.write("packed", leak(1)).commit("One");
    project.git(&["gc"]);
    project.write("loose", leak(2)).commit("Two");
    project.git(&["clone", "--shared", ".", "../borrower"]);
    project.credentials_in("../borrower", &["--history"]).finds(&["loose:1", "packed:1"]);
}

#[test]
fn git_config_and_attributes_hide_nothing() {
    let project = Project::repository();
    for (key, value) in [
        ("color.ui", "always"),
        ("core.autocrlf", "true"),
        ("core.quotePath", "true"),
        ("diff.noprefix", "true"),
    ] {
        project.git(&["config", "--global", key, value]);
    }
    project.write(".gitattributes", "a -diff\nb binary\n");
    project.write("a", leak(1)).write("b", leak(2)).write("é", "\r\n".to_owned() + &leak(3));
    project.every_mode_finds(&["a:1", "b:1", "é:2"]);
}

#[test]
#[cfg(unix)]
fn another_user_s_repository_is_read_with_no_cap_on_size() {
    let project = Project::repository();
    project.write("big", " ".repeat(17 << 20) + "\n" + &leak(1)).commit("Add");
    // Only root can give a folder away; for others this still holds the size.
    run(project.command("chown").args(["-R", "12345", "."]), b"");
    project.credentials(&["--history"]).finds(&["big:2"]);
}

#[test]
fn submodules_are_counted_and_not_entered() {
    let project = Project::repository();
    project.git(&["init", "sub"]);
    project.write("sub/a", leak(1)).git(&["-C", "sub", "add", "-A"]);
    project.git(&["-C", "sub", "commit", "-m", "Inner"]);
    project.write("beside", leak(2)).every_mode_finds(&["beside:1"]);
    for mode in [&[][..], &["--history"], &["--diff", "HEAD~"]] {
        assert_eq!(project.credentials(mode).skipped("submodules"), 1);
    }
    project.credentials(&["sub"]).finds(&["a:1"]);
}

#[test]
fn a_hook_s_variables_do_not_redirect_a_scan_of_another_repository() {
    let (project, other) = (Project::repository(), Project::repository());
    project.commit("Start");
    other.write("a", leak(1)).git(&["add", "-A"]);
    let mut command = project.command(SEMRE);
    command
        .env("GIT_DIR", project.root.join(".git"))
        .env("GIT_INDEX_FILE", project.root.join(".git/index"));
    run(command.args(["scan", "--format", "json", "--staged"]).arg(&other.root), b"")
        .finds(&["a:1"]);
}
