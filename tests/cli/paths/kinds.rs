//! Globs, symbolic links, agents' imports, Dependabot's folders and links in HTML.

use super::{project, rename, scan};

#[test]
fn globs_agent_imports_and_dependabot_follow_a_folder() {
    let documents = [
        (".github/CODEOWNERS", "/services/billing/*.py @ann\n*.py @bob\n"),
        (".github/dependabot.yml", "updates:\n  - directory: \"/services/billing\"\n"),
        (
            ".github/workflows/ci.yml",
            "on:\n  push:\n    paths:\n      - 'services/billing/**'\n      - 'services/*/main.py'\n",
        ),
        ("CLAUDE.md", "# Rules\n\n@services/billing/main.py\n"),
        ("Dockerfile", "COPY services/billing/*.py /app/\n"),
    ];
    let project = project(&["services/billing/main.py"], &documents);
    rename(&project, "services/billing", "services/pay");
    assert_eq!(scan(&project, &["--staged"]).places().len(), documents.len());
    scan(&project, &["--fix"]).exits(0);
    for (path, text) in documents {
        assert_eq!(project.read(path), text.replace("billing", "pay"));
    }
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_that_is_left_dangling_is_reported_in_every_mode() {
    let project = project(&["conf/base.ini", "prompts/a.txt", "LICENSE"], &[]);
    for (target, link) in
        [("conf/base.ini", "a"), ("prompts", "b"), ("../LICENSE", "conf/c"), ("LICENSE", "d")]
    {
        std::os::unix::fs::symlink(target, project.root.join(link)).unwrap();
    }
    project.commit("Link");
    for (from, to) in [("conf/base.ini", "conf/main.ini"), ("prompts", "briefs"), ("d", "conf/d")] {
        rename(&project, from, to);
    }
    let expected = ["a", "b", "conf/d"].map(|link| format!("{link}:1 paths/stale"));
    assert_eq!(scan(&project, &["--staged"]).places(), expected);
    project.commit("Move");
    assert_eq!(scan(&project, &[]).places()[..2], expected[..2]);
    assert_eq!(scan(&project, &["--history"]).places()[..2], expected[..2]);
}

#[test]
fn a_dead_link_in_html_is_reported_unless_a_program_serves_the_page() {
    let page = "<link href=\"site.css\">\n<a href='prices.html'>a</a>\n<a href=\"taem.html\">b</a>\n\
        <a href=\"/login\">c</a>\n<!-- <a href=\"old.html\"> -->\n";
    let template = format!("{page}{{{{ body }}}}\n");
    let project = project(&["site.css", "prices.html"], &[("a.html", page), ("b.html", &template)]);
    assert_eq!(scan(&project, &[]).places(), ["a.html:3 paths/broken-link"]);
}

#[test]
fn a_link_may_hold_entities_and_brackets() {
    let page = "[a](a&amp;b.md) [b](c(1).md)\n[c](c(2).md)\n";
    let project = project(&["a&b.md", "c(1).md"], &[("page.md", page)]);
    assert_eq!(scan(&project, &[]).places(), ["page.md:2 paths/broken-link"]);
}
