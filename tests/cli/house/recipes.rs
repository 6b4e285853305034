//! The recipes in `examples/rules`.

use std::fs;
use std::path::Path;

use crate::support::Project;

#[test]
fn every_recipe_can_be_extended_and_passes_its_examples() {
    let (project, mut names) = (Project::repository(), Vec::new());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/rules")).unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "toml") {
            let name = format!("rules/{}", path.file_name().unwrap().display());
            project.write(&name, fs::read(&path).unwrap());
            names.push(name);
        }
    }
    assert!(names.len() >= 7);
    project.write("semre.toml", format!("extends = {names:?}"));
    let outcome = project.semre(&["rules", "test", "custom"]).exits(0).says(" 0 failed");
    assert!(!outcome.stdout.contains("has no examples"), "{}", outcome.stdout);
    // A recipe that has nothing to check says nothing.
    project.scan(&[]).exits(0);
}
