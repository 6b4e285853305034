//! Names that are judged by the files around them.

use super::scan;
use crate::support::{Outcome, Project};

const STRAY: &str = "def loadItems(): pass\n";
const WARNED: [&str; 1] = ["shop/cart.py:1 naming/python-function-case"];
const NONE: [&str; 0] = [];

/// A repository whose 300 names all keep the convention.
fn well_kept() -> Project {
    let project = Project::repository();
    for file in ['a', 'b', 'c'] {
        let text: String = (0..100).map(|n| format!("def step_{file}{n}(): pass\n")).collect();
        project.write(format!("shop/{file}.py"), text);
    }
    project.commit("Start");
    project
}

/// Writes two camelCase functions in each of three files.
fn write_habit(project: &Project, folder: &str) {
    for noun in ["Row", "Line", "Item"] {
        let text = format!("def add{noun}(): pass\ndef drop{noun}(): pass\n");
        project.write(format!("{folder}/{noun}.py"), text);
    }
}

fn naming(project: &Project, args: &[&str]) -> Outcome {
    project.scan(&[&["--select", "naming"], args].concat())
}

/// The warnings in `shop/cart.py`.
fn in_cart(project: &Project, args: &[&str]) -> Vec<String> {
    let places = naming(project, args).places().into_iter();
    places.filter(|place| place.starts_with("shop/cart.py")).collect()
}

#[track_caller]
fn assert_note(project: &Project, path: &str, why: &str) {
    let findings = naming(project, &["--min-level", "note", path]).exits(0).findings();
    let reason = findings[0]["reason"].as_str().unwrap();
    assert!(reason.ends_with(why), "{reason}");
}

#[test]
fn a_projects_habit_makes_a_note_and_another_fault_still_warns() {
    let project = well_kept();
    project.write("shop/cart.py", STRAY);
    assert_eq!(in_cart(&project, &[]), WARNED);
    write_habit(&project, "lib");
    assert_note(&project, "shop/cart.py", "that is this project's habit");
    project.write("shop/cart.py", "def Load_Items(): pass\n");
    assert_eq!(in_cart(&project, &[]), WARNED);
}

#[test]
fn a_tiny_project_has_no_habit_and_no_callers() {
    let project = Project::repository();
    write_habit(&project, "shop");
    project.write("shop/cart.py", STRAY).write("shop/main.py", "cart.loadItems()\n");
    assert_eq!(naming(&project, &[]).places().len(), 7);
}

#[test]
fn tests_vendored_code_and_excluded_files_set_no_habit() {
    let project = well_kept();
    for folder in ["tests", "vendor", "old"] {
        write_habit(&project, folder);
    }
    project.write("semre.toml", "exclude = ['old/**']").write("shop/cart.py", STRAY);
    assert_eq!(naming(&project, &[]).places(), WARNED);
}

#[test]
fn a_name_that_other_files_use_is_a_note_unless_it_says_nothing() {
    let project = well_kept();
    project.write("shop/cart.py", STRAY).write("shop/main.py", "# loadItems\nrun('loadItems')\n");
    assert_eq!(in_cart(&project, &[]), WARNED);
    project.write("shop/main.py", "cart.loadItems(cart.foo)\n");
    assert_note(&project, "shop/cart.py", "other files depend on the name");
    project.write("shop/cart.py", "def foo(): pass\n");
    assert_eq!(in_cart(&project, &[]), ["shop/cart.py:1 naming/meaningless"]);
}

#[test]
fn a_namesake_of_another_kind_is_no_use_of_a_name() {
    let project = well_kept();
    project.write("shop/cart.py", "class load_rows: pass\n");
    project.write("shop/rows.py", "def load_rows(): pass\n").write("shop/view.py", "load_rows()\n");
    assert_eq!(in_cart(&project, &[]), ["shop/cart.py:1 naming/python-type-case"]);
}

#[test]
fn a_numbered_pair_is_a_note_only_in_an_established_project() {
    let text = "def encode(data1, data2): pass\ndef decode(data1): tmp1 = tmp2 = 0\n";
    assert_eq!(scan(&[("cart.py", text)], &[]).places().len(), 5);
    let project = well_kept();
    project.write("shop/cart.py", text);
    assert_eq!(in_cart(&project, &[]), ["shop/cart.py:2 naming/meaningless"; 3]);
}

#[test]
fn a_method_that_other_types_share_is_a_note() {
    let project = well_kept();
    let class = |name: &str| format!("class {name}:\n    def loadItems(self): pass\n");
    project.write("shop/cart.py", class("Cart"));
    assert_eq!(in_cart(&project, &[]).len(), 1);
    project.write("shop/order.py", class("Order"));
    assert_note(&project, "shop/cart.py", "other types have a method of this name");
}

#[test]
fn a_change_is_no_precedent_for_itself() {
    let project = well_kept();
    write_habit(&project, "lib");
    project.write("shop/cart.py", STRAY).write("shop/main.py", "cart.loadItems()\n");
    project.git(&["add", "-A"]);
    assert_eq!(in_cart(&project, &["--staged"]), WARNED);
    project.commit("Add a cart");
    assert_eq!(in_cart(&project, &["--diff", "HEAD^"]), WARNED);
}

#[test]
fn a_change_is_judged_by_the_index_or_the_commit() {
    let project = well_kept();
    project.write("shop/cart.py", STRAY).git(&["add", "-A"]);
    write_habit(&project, "lib");
    project.write(".gitattributes", "shop/** linguist-vendored\n");
    assert_eq!(in_cart(&project, &["--staged"]), WARNED);

    project.git(&["add", "lib"]);
    project.git(&["commit", "-m", "Add a library", "lib"]);
    std::fs::remove_dir_all(project.root.join("lib")).unwrap();
    project.write(".gitattributes", "");
    assert_eq!(in_cart(&project, &["--staged"]), NONE);
    project.git(&["commit", "-m", "Add a cart"]);
    assert_eq!(in_cart(&project, &["--diff", "HEAD^"]), NONE);
}

#[test]
fn shards_and_threads_do_not_change_what_a_project_shows() {
    let project = well_kept();
    write_habit(&project, "lib");
    project.write("shop/cart.py", "def loadItems(): pass\nclass order_line: pass\n");
    let sorted = |runs: &[&[&str]]| {
        let scans = runs.iter().map(|args| [&["--min-level", "note"], *args].concat());
        let findings = scans.flat_map(|args| naming(&project, &args).findings());
        let mut findings: Vec<_> = findings.map(|finding| finding.to_string()).collect();
        findings.sort();
        findings
    };
    let whole = sorted(&[&["--threads", "1"]]);
    assert_eq!(whole.len(), 8);
    assert_eq!(sorted(&[&["--threads", "4"]]), whole);
    assert_eq!(sorted(&[&["--shard", "1/3"], &["--shard", "2/3"], &["--shard", "3/3"]]), whole);
}

#[test]
fn a_naming_check_that_the_project_turns_off_makes_notes() {
    let python = ("src/cart.py", STRAY);
    let (rust, script) = (("src/cart.rs", "fn loadItems() {}"), ("src/cart.js", "let row_total;"));
    let go = ("src/cart.go", "package cart\nvar row_total int\n");
    let csharp = ("src/Cart.cs", "class Cart { void loadItems() {} }");
    for (source, settings, off, on) in [
        (python, "ruff.toml", "ignore = [\n  'E501', # [long]\n  'N802',\n]", "ignore = ['N803']"),
        (python, "pyproject.toml", "ignore = ['N']", "ignore = ['E501']\nselect = ['N']"),
        (python, "setup.cfg", "extend-ignore = E501,\n  N802", "ignore = E501\nselect = N802"),
        (python, ".pylintrc", "disable=C0114,invalid-name", "disable=C0114\n# invalid-name"),
        (rust, "src/lib.rs", "#![allow(unused, non_snake_case)]", "#![deny(non_snake_case)]"),
        (rust, "Cargo.toml", "non_snake_case = \"allow\"", "non_snake_case = \"deny\""),
        (script, ".eslintrc.json", r#"{"camelcase": "off"}"#, r#"{"camelcase": "error"}"#),
        (
            ("src/cart.rb", "def loadItems; end"),
            ".rubocop.yml",
            "Naming/MethodName:\n  Enabled: false",
            "Naming/MethodName:\n  Enabled: true\nStyle/Next:\n  Enabled: false",
        ),
        (go, ".golangci.yml", "checks: [all, -ST1003]", "checks: [ST1003]"),
        (
            csharp,
            ".editorconfig",
            "dotnet_diagnostic.IDE1006.severity = none",
            "dotnet_diagnostic.IDE1006.severity = error",
        ),
    ] {
        let warnings = |path: &str, text| scan(&[source, (path, text)], &[]).places().len();
        assert_eq!(warnings(settings, off), 0, "{off}");
        assert_eq!(warnings(settings, on), 1, "{on}");
        assert_eq!(warnings(&format!("other/{settings}"), off), 1, "{settings}");
    }
}

#[test]
fn a_project_that_keeps_the_convention_unchecked_is_held_to_it() {
    let project = well_kept();
    project.write("ruff.toml", "ignore = ['N802']").write("shop/cart.py", STRAY);
    assert_eq!(in_cart(&project, &[]), WARNED);
    project.write("shop/rows.py", "def addRow(): pass\ndef dropRow(): pass\ndef sumRows(): pass\n");
    assert_note(&project, "shop/cart.py", "the project's linter does not check names");
}

#[test]
fn files_that_gitattributes_disowns_are_left_alone() {
    let attributes = "* text\n*.py linguist-vendored\nlib/** linguist-vendored\n\
        lib/own.py -linguist-vendored\n*_api.py linguist-generated=true\n";
    let files = ["cart.py", "lib/a/rows.py", "lib/own.py", "lib/b/own.py", "src/shop_api.py"];
    let nearer = ("lib/b/.gitattributes", "* linguist-vendored=false");
    let files = files.map(|path| (path, "foo = 1\n"));
    let outcome = scan(&[&files[..], &[(".gitattributes", attributes), nearer]].concat(), &[]);
    let expected = ["cart.py", "lib/b/own.py", "lib/own.py"];
    assert_eq!(outcome.places(), expected.map(|path| format!("{path}:1 naming/meaningless")));
}
