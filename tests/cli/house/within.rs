//! A rule that looks within parts of a file.

use super::with_config;

fn rule(keys: &str) -> String {
    format!("[[rules]]\nid = 'custom/todo'\nmessage = 'm'\npattern = 'todo'\n{keys}")
}

#[test]
fn a_rule_that_cannot_be_applied_to_a_file_says_so() {
    let files =
        [("a.py", "def todo(): pass\n"), ("b.c", "void todo() {}\n"), ("README.md", "todo\n")];
    let project = with_config(&rule("within = ['function']"), &files);
    let outcome = project.scan(&["--select", "custom", "--list-unjudged"]).exits(1);
    let outcome = outcome.says("rule `custom/todo` was not applied to some files");
    assert_eq!(outcome.places(), ["a.py:1 custom/todo"]);
    let unjudged = outcome.json()["unjudged"].clone();
    assert_eq!(
        unjudged.as_array().unwrap().iter().map(|it| &it["path"]).collect::<Vec<_>>(),
        ["b.c"]
    );

    project.write("semre.toml", rule("within = ['key:a']\nfiles = ['*.md']"));
    project.scan(&["--select", "custom"]).exits(0).says("no format of keys and values");
}

#[test]
fn the_comments_of_a_file_too_large_to_parse_are_still_searched() {
    let module =
        "rows = [\n".to_owned() + &format!("    \"{}\",\n", "row ".repeat(24)).repeat(50_000);
    let project =
        with_config(&rule("within = ['comment']"), &[("a.py", &(module + "]  # todo\n"))]);
    // Without shortcuts, a file of this size reaches the engine's limits, so the scan runs once.
    let args = ["scan", "--format=json", "--select", "custom,naming"];
    let outcome =
        crate::support::run_once(project.command(crate::support::SEMRE).args(args), b"").exits(1);
    assert_eq!(outcome.places(), ["a.py:50002 custom/todo"]);
}
