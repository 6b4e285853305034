//! Old names, which may no longer be free to change.

use crate::support::Project;

/// The names that are warnings.
fn warned(project: &Project, args: &[&str]) -> Vec<String> {
    let findings = project.scan(&[&["--select", "naming"], args].concat()).findings();
    findings.iter().map(|finding| finding["text"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_old_public_name_is_a_note_and_an_old_private_one_still_warns() {
    let project = Project::repository();
    for (extension, public, private) in [
        ("cs", "class A { public void loadRows() {} }", "class A { private void dropRows() {} }"),
        ("java", "class A { public void load_rows() {} }", "class A { void drop_rows() {} }"),
        ("go", "package a\nfunc Load_rows() {}", "package a\nfunc drop_rows() {}"),
        ("py", "def loadRows(): pass", "def _dropRows(): pass"),
        ("rs", "pub fn loadRows() {}", "fn dropRows() {}"),
        ("ts", "export function load_rows() {}", "function drop_rows() {}"),
    ] {
        project.write(format!("a.{extension}"), public).write(format!("b.{extension}"), private);
    }
    assert_eq!(warned(&project, &[]).len(), 12);
    project.age();
    let private = ["dropRows", "drop_rows", "drop_rows", "_dropRows", "dropRows", "drop_rows"];
    assert_eq!(warned(&project, &[]), private);
}

#[test]
fn an_old_parameter_is_as_public_as_its_function() {
    let project = Project::repository();
    project.write("a.ts", "class Cart {\n  add(is_big: boolean) {}\n}\n");
    project.write("b.ts", "class Cart {\n  private add(is_small: boolean) {}\n}\n").age();
    assert_eq!(warned(&project, &[]), ["is_small"]);
}

#[test]
fn an_old_type_or_constant_is_a_matter_of_taste() {
    let project = Project::repository();
    project.write("a.ts", "type rowKey = string;\n").write("a.rs", "const maxRows: u8 = 1;\n");
    assert_eq!(warned(&project, &[]), ["maxRows", "rowKey"]);
    project.age();
    assert!(warned(&project, &[]).is_empty());
}

#[test]
fn a_new_name_warns_beside_an_old_one_that_has_moved() {
    let project = Project::repository();
    project.write("cart.py", "# Unlike loadRows here.\ndef loadRowsTwice(): pass\n").age();
    std::fs::remove_file(project.root.join("cart.py")).unwrap();
    project.write("shop/cart.py", "def loadRowsTwice(): pass\ndef loadRows(): pass\n");
    assert_eq!(warned(&project, &[]), ["loadRows"]);
}

/// The lines of the warnings, once `path` is staged with `text`.
fn stage(project: &Project, path: &str, text: &str) -> Vec<u64> {
    project.write(path, text).git(&["add", "-A"]);
    let findings = project.scan(&["--select", "naming", "--staged"]).findings();
    findings.iter().map(|finding| finding["line"].as_u64().unwrap()).collect()
}

#[test]
fn whether_a_name_is_new_goes_by_its_declaration() {
    let (project, old) = (Project::repository(), "def load(itemCount):\n    pass\n");
    project.write("cart.py", old).age();
    let total = "def total(itemCount):\n    pass\n";
    assert_eq!(stage(&project, "cart.py", &format!("{old}{total}")), [3]);
    assert_eq!(
        stage(&project, "cart.py", &format!("{total}def load(itemCount, more): pass\n")),
        [1]
    );
    assert_eq!(stage(&project, "cart.py", &format!("{old}def itemCount(): pass\n")), [3]);
    assert_eq!(stage(&project, "cart.py", "def load_all(rows, itemCount): pass\n"), [0; 0]);
}

#[test]
fn a_declaration_that_moves_to_another_file_stays_old_and_a_copy_is_new() {
    let (project, old) = (Project::repository(), "def loadItems(): pass\n");
    project.write("cart.py", format!("{old}def add(): pass\n")).age();
    let shop = format!("import os\n{old}");
    assert_eq!(stage(&project, "shop.py", &shop), [2]);
    assert_eq!(stage(&project, "cart.py", "def add(): pass\n"), [0; 0]);
    project.commit_later("Move it");
    assert!(warned(&project, &[]).is_empty());
}

#[test]
fn a_name_that_is_added_to_an_old_copy_is_its_authors_own() {
    let (project, note) =
        (Project::repository(), "# Adapted from https://example.com/cart\nROWS = 1\n");
    project.write("cart.py", note).age();
    let text = format!("{note}def loadItems(): pass\n");
    assert_eq!(stage(&project, "cart.py", &text), [3]);
    project.write("cart.py", note);
    assert_eq!(stage(&project, "shop.py", &text), [0; 0]);
}

#[test]
fn nothing_in_a_long_pull_request_is_old() {
    let project = Project::repository();
    let base = project.commit("Start");
    project.write("cart.py", "def loadRows(): pass\n").age();
    assert!(warned(&project, &[]).is_empty());
    assert_eq!(warned(&project, &["--diff", &base]), ["loadRows"]);
}

#[test]
fn many_commits_in_one_day_make_nothing_old() {
    let project = Project::repository();
    project.write("cart.py", "def loadRows(): pass\n");
    for _ in 0..25 {
        project.commit("Hurry");
    }
    assert_eq!(warned(&project, &[]), ["loadRows"]);
}

#[test]
fn old_strays_are_notes_where_they_have_company_or_come_from_elsewhere() {
    let project = Project::repository();
    let own = "def load():\n    row_id = row_key = row_name = 0\n";
    project
        .write("alone.py", "def load():\n    rowCount = 0\n")
        .write("copy.py", "# Ported from a vendor's code.\ndef load():\n    rowSize = 0\n")
        .write(
            "loose.py",
            format!("{own}    rowSum = 0\ndef _addRow(): pass\ndef _dropRow(): pass\n"),
        );
    assert_eq!(warned(&project, &[]).len(), 5);
    project.age();
    assert_eq!(warned(&project, &[]), ["rowCount"]);
}
