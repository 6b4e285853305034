use super::*;

#[test]
fn what_git_tracks_or_would_track_is_scanned() {
    let project = Project::repository();
    project.write(".gitignore", "*.log\nbuild/\n!keep.log\n").write("sub/.gitignore", "/local\n");
    project.write(".git/info/exclude", "private\n");
    let names = [
        ".hidden",
        "a.log",
        "build/forced",
        "build/keep.log",
        "keep.log",
        "local",
        "private",
        "sub/local",
    ];
    for (seed, name) in (0..).zip(names) {
        project.write(name, leak(seed));
    }
    project.git(&["add", "-f", "build/forced"]);
    project.credentials(&[]).finds(&[".hidden:1", "build/forced:1", "keep.log:1", "local:1"]);
}

#[test]
fn what_is_named_is_scanned_though_ignored() {
    let project = Project::repository();
    project.write(".gitignore", "*\n").write("out/deep/a", leak(1)).write("b", leak(2));
    project.credentials(&["out/deep", "b"]).finds(&["b:1", "out/deep/a:1"]);
    project.credentials_in("out", &[]).finds(&["out/deep/a:1"]);
}

#[test]
fn paths_are_from_the_root_and_each_file_is_scanned_once() {
    let project = Project::repository();
    project.write("src/a", leak(1)).write("other", leak(2));
    project.credentials_in("src", &[]).finds(&["src/a:1"]);
    project.credentials(&["src", "./src/a", "src/../src"]).finds(&["src/a:1"]);
}

#[test]
fn outside_git_nothing_is_ignored_and_paths_are_from_the_folder() {
    let project = Project::folder();
    project.write("x/.gitignore", "a\n").write("x/a", leak(1)).write("y/b", leak(2));
    project.credentials(&["x"]).finds(&["a:1"]);
    project.credentials(&["x/a", "y"]).finds(&["x/a:1", "y/b:1"]);
    project.credentials(&["--history"]).exits(2).says("needs a git repository");
}

#[test]
fn a_repository_within_a_folder_keeps_its_own_ignore_rules() {
    let project = Project::folder();
    project.git(&["init", "inner"]);
    project.write("inner/.gitignore", "a\n").write("inner/a", leak(1)).write("inner/b", leak(2));
    project.credentials(&[]).finds(&["inner/b:1"]);
}

#[test]
fn standard_input_is_scanned_and_nothing_else() {
    let project = Project::repository();
    project.write("a", leak(1));
    let mut command = project.command(SEMRE);
    run(command.args(["scan", "--format", "json", "-"]), format!("\n{}", leak(2)).as_bytes())
        .finds(&["<stdin>:2"]);
}

#[test]
fn a_missing_path_is_an_error() {
    Project::repository().credentials(&[".", "nowhere"]).exits(2).says("nowhere");
}

#[test]
fn one_change_gives_the_same_three_findings_in_each_mode() {
    let project = Project::repository();
    project
        .write("run.sh", "#!/bin/sh\ncat docs/setup.md\n")
        .write("docs/setup.md", "# Setting up\n");
    project.write("Store.java", "class Store {\n    void old_name() {}\n}\n");
    project.commit("Start");
    project.git(&["mv", "docs/setup.md", "docs/install.md"]);
    project
        .write("Shop.java", "class Shop {\n    void Load_Items() {}\n}\n")
        .write("ci.env", leak(1));
    project.write("Store.java", "class Store {\n    void old_name() {}\n    void save() {}\n}\n");
    project.git(&["add", "-A"]);
    let three = ["Shop.java:2", "ci.env:1", "run.sh:2"];
    project.scan(&["--staged"]).finds(&three);
    project.commit("Change");
    project.scan(&["--diff", "HEAD~"]).finds(&three);
    project.git(&["rm", "Store.java"]);
    project.scan(&[]).finds(&three);
    project.git(&["rm", "ci.env"]);
    project.commit("Remove");
    project.scan(&["--history"]).finds(&three);
}
