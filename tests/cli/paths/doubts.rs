//! Each doubt makes a note that names it. Age is no doubt.

use super::{project, rename, scan};
use crate::support::Project;

const GONE: &[&str] =
    &["tools/gen.py", "setup.py", "api/users.rb", "model/editor/a.txt", "conf/db.ini"];

/// A document, its text, and words from the doubt about it.
const DOUBTED: &[[&str; 3]] = &[
    ["a.sh", "git mv tools/gen.py old/\n", "may mean the old place"],
    ["b.md", "It used to be in `tools/gen.py`.\n", "may mean the old place"],
    ["c.sh", "echo hello > tools/gen.py\n", "makes it"],
    ["d.py", "os.remove(os.path.join(root, 'tools/gen.py'))\n", "makes it"],
    [
        "e.py",
        "try:\n    import tools.gen\nexcept ImportError:\n    pass\n",
        "allows for its absence",
    ],
    ["f.yml", "exclude:\n  - tools/gen.py\n", "only being left out"],
    ["g.sh", "cat conf/db.ini\n", "a build may make it"],
    ["h.sh", "cd web\npython setup.py\n", "found by another way"],
    ["i.js", "app.get('/api/users', list);\n", "address on a server"],
    ["j.java", "// Updates the model/editor pair.\n", "no path at all"],
    ["tests/test_k.py", "assert normalise('tools/gen.py')\n", "tests make paths up"],
    ["templates/app/l.sh", "python tools/gen.py\n", "or a template"],
    ["docs/plan.md", "Rewrite `tools/gen.py`.\n", "record of its time"],
    ["m.json", "{\"slowest\": \"tools/gen.py\"}\n", "record of its time"],
    [
        "n.md",
        "Edit `tools/gen.py`, `shop/cart.py`, `shop/tax.py` and `shop/pay.py`.\n",
        "reader's own project",
    ],
    ["site/docs/o.md", "[API](api/)\n", "site's generator"],
    ["site/docs/de/p.md", "[Hilfe](help.md)\n", "site's generator"],
];

fn delete(project: &Project) {
    project.git(&[&["rm", "-q"], GONE].concat());
    project.commit("Delete");
}

fn files(project: &Project, args: &[&str]) -> Vec<String> {
    let places = scan(project, args).places().into_iter();
    places.map(|place| place.split(':').next().unwrap().to_owned()).collect()
}

#[test]
fn each_doubt_gives_a_note_that_names_it() {
    let others = [
        "conf/db.ini.example",
        "web/setup.py",
        "site/mkdocs.yml",
        "site/docs/en/p.md",
        "site/docs/en/help.md",
    ];
    let documents: Vec<_> = DOUBTED.iter().map(|it| (it[0], it[1])).collect();
    let project = project(&[GONE, &others].concat(), &documents);
    delete(&project);
    let later = ["q.md", "We dropped `tools/gen.py`.\n", "not known to have ever led"];
    project.write(later[0], later[1]);
    let findings = scan(&project, &["--min-level", "note"]).findings();
    let is_wrong = |[path, _, doubt]: &&[&str; 3]| {
        let found = findings.iter().find(|finding| finding["path"] == *path);
        !found.is_some_and(|it| {
            it["level"] == "note" && it["reason"].as_str().unwrap().contains(doubt)
        })
    };
    let wrong: Vec<_> = DOUBTED.iter().chain([&later]).filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?} in {findings:#?}");
}

#[test]
fn a_reference_warns_at_any_age_whatever_words_are_near_it() {
    let documents = [
        ("README.md", "Get in touch by running `tools/gen.py`.\n"),
        ("ci.yml", "upload: tools/gen.py\n"),
        ("docs/history-api.md", "Run `tools/gen.py`.\n"),
        ("docs/oauth2.0.md", "Run `tools/gen.py`.\n"),
        ("src/a.py", "rows = remove_dupes('tools/gen.py')\n"),
        ("tools/a.py", "# Keep in step with tools/gen.py.\n"),
    ];
    let project = project(GONE, &documents);
    delete(&project);
    let all = documents.map(|(path, _)| path);
    assert_eq!(files(&project, &["--diff", "HEAD~"]), all);
    project.age();
    assert_eq!(files(&project, &[]), all);
}

#[test]
fn a_document_keeps_its_past_when_it_moves() {
    let project = project(GONE, &[("a.md", "Run `tools/gen.py`.\n")]);
    delete(&project);
    rename(&project, "a.md", "docs/a.md");
    project.age();
    assert_eq!(files(&project, &[]), ["docs/a.md"]);
}

#[test]
fn a_page_that_several_removals_have_left_stale_is_a_record() {
    let gone = ["lib/cart.py", "lib/tax.py", "lib/pay.py"];
    let project =
        project(&gone, &[("ALL.md", &gone.join(" and ")), ("SOME.md", &gone[1..].join(" and "))]);
    for path in gone {
        project.git(&["rm", "-q", path]);
        project.commit("Delete");
    }
    assert_eq!(files(&project, &[]), ["SOME.md"; 2]);
}

#[test]
fn a_file_that_comes_and_goes_is_a_note() {
    let project = project(&[], &[("CONTRIBUTING.md", "Write `news/next.md`.\n")]);
    for releases in 1..=5 {
        project.write("news/next.md", "A change.\n").commit("Change");
        project.git(&["rm", "-q", "news/next.md"]);
        project.commit("Release");
        assert_eq!(files(&project, &[]).is_empty(), releases == 5, "after {releases}");
    }
}

#[test]
fn a_change_of_letter_case_reports_old_references() {
    let project = project(&["docs/Guide.md"], &[("run.sh", "cat docs/Guide.md\n")]);
    project.age();
    rename(&project, "docs/Guide.md", "docs/guide.md");
    assert_eq!(files(&project, &["--staged"]), ["run.sh"]);
}

#[test]
fn a_page_of_dead_links_is_reported_once() {
    let links = |count| (0..count).map(|n| format!("[Page](page{n}.md)\n")).collect::<String>();
    let project = project(&[], &[("lib/few.md", &links(2)), ("lib/many.md", &links(8))]);
    assert_eq!(files(&project, &[]), ["lib/few.md", "lib/few.md", "lib/many.md"]);
    scan(&project, &[]).says("8 links of this page lead nowhere");
}

#[test]
fn a_path_in_many_places_is_reported_once_but_a_change_and_a_fix_reach_them_all() {
    let project = project(GONE, &[("run.sh", &"python tools/gen.py\n".repeat(12))]);
    rename(&project, "tools/gen.py", "bin/gen.py");
    assert_eq!(files(&project, &["--staged"]).len(), 12);
    assert_eq!(scan(&project, &[]).says("11 more findings have the same cause").places().len(), 1);
    scan(&project, &["--fix"]).exits(0);
    assert_eq!(project.read("run.sh"), "python bin/gen.py\n".repeat(12));
}

#[test]
fn accepted_findings_do_not_hide_a_new_one_with_the_same_cause() {
    let project = project(GONE, &[("a.sh", &"python tools/gen.py\n".repeat(12))]);
    delete(&project);
    scan(&project, &["--update-baseline"]).exits(0);
    project.write("b.sh", "python tools/gen.py\n");
    assert_eq!(files(&project, &[]), ["b.sh"]);
}
