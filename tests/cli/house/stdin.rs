//! `--stdin-filename`

use super::with_flags;
use crate::support::{Outcome, Project, SEMRE, github_token, run};

fn scan_as(project: &Project, folder: &str, name: &str, text: &str) -> Outcome {
    let mut command = project.command(SEMRE);
    command.current_dir(project.root.join(folder));
    run(command.args(["scan", "--format", "json", "--stdin-filename", name]), text.as_bytes())
}

#[test]
fn standard_input_is_judged_as_that_file_by_all_families() {
    let project = with_flags();
    project.write("app/old.py", "").write("docs/setup.md", "# Setup\n").commit("Add");
    project.git(&["rm", "docs/setup.md"]);
    let text = format!(
        "def Load_Items(): pass\nopen(\"docs/setup.md\")\nenabled(\"gone\")\nkey = \"{}\"\n",
        github_token(1)
    );
    let expected = [
        "app/new/a.py:1 naming/python-function-case",
        "app/new/a.py:2 paths/stale",
        "app/new/a.py:3 custom/unknown-flag",
        "app/new/a.py:4 credentials/github-token",
    ];
    assert_eq!(scan_as(&project, "app", "new/a.py", &text).exits(1).places(), expected);
}

#[test]
fn it_takes_the_place_of_the_file_on_disk() {
    let project = with_flags();
    project.write("a.md", "# Old\n\n[gone](gone.md)\n");
    scan_as(&project, "", "a.md", "# New\n\n[top](#new)\n").exits(0);
    scan_as(&project, "", "flags.yml", "flags:\n  a: enabled(\"a\")\n").exits(0);
    project.semre(&["scan", "--stdin-filename", "a.md", "--fix"]).exits(2).says("neither --fix");
    project.semre(&["scan", "--stdin-filename", "a.md", "b.md"]).exits(2).says("no other path");
}
