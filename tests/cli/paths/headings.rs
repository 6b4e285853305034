//! Links to headings.

use super::{only_finding, project, scan};

#[test]
fn a_link_needs_its_heading_within_a_page_and_across_pages() {
    let links = "# Start\n[a](#start) [b](docs/guide.md#gr%C3%B6%C3%9Fe-1) [c](docs/guide.md#Old)\n\
        [d](run.sh#L3) [e](#) [f](https://example.com/a.md#b) `[g](#none)`\n\
        [h](#end)\n[i](docs/guide.md#setup)\n<a href=\"docs/guide.md#comment\">j</a>\n";
    let guide = "---\na: b\n---\n\n---\n# Größe\n\n---\nGröße\n---\n<a name=\"old\"></a>\n\n```\n# Comment\n```\n";
    let project = project(&["run.sh"], &[("README.md", links), ("docs/guide.md", guide)]);
    let expected = [4, 5, 6].map(|line| format!("README.md:{line} paths/broken-anchor"));
    assert_eq!(scan(&project, &[]).places(), expected);
}

#[test]
fn a_change_answers_for_the_headings_that_it_takes_away_and_no_others() {
    let guide = |heading| format!("[a](#set-up)\n\n# {heading}\n");
    let links = "[a](docs/guide.md#never)\n[b](docs/guide.md#set-up)\n";
    let project = project(&[], &[("README.md", links), ("docs/guide.md", &guide("Set up"))]);
    project.write("docs/guide.md", guide("Set it up")).git(&["add", "-A"]);
    let expected = ["README.md:2 paths/broken-anchor", "docs/guide.md:1 paths/broken-anchor"];
    let outcome = scan(&project, &["--staged"]);
    assert_eq!(outcome.places(), expected);
    assert_eq!(outcome.findings()[0]["fix"]["replacement"], "docs/guide.md#set-it-up");
    project.commit("Reword");
    assert_eq!(scan(&project, &["--diff", "HEAD~"]).places(), expected);
}

#[test]
fn a_heading_is_checked_by_the_slugs_of_its_generator() {
    let page = "## server.watch\n\n[a](#server-watch)\n[b](#serverwatch)\n[c](/a#polling)\n";
    let markers = ["vite/.vitepress/config.ts", "python/mkdocs.yml", "other/_config.yml"];
    let pages = ["vite/a.md", "python/docs/a.md", "other/a.md"];
    let project = project(&markers, &pages.map(|path| (path, page)));
    let expected = ["python/docs/a.md:3", "python/docs/a.md:5", "vite/a.md:5"];
    let outcome = scan(&project, &[]);
    assert_eq!(outcome.places(), expected.map(|it| format!("{it} paths/broken-anchor")));
    let notes = scan(&project, &["--min-level", "note"]).places();
    assert!(notes.contains(&"other/a.md:5 paths/broken-anchor".to_owned()), "{notes:?}");
}

#[test]
fn in_a_page_that_a_plugin_fills_in_only_a_heading_that_was_there_is_missed() {
    let links = ("docs/index.md", "[a](api.md#made-by-a-plugin)\n[b](api.md#usage)\n");
    let project = project(&["mkdocs.yml"], &[links, ("docs/api.md", "# Usage\n")]);
    project.write("docs/api.md", "# Calls\n\n::: shop.api\n");
    assert_eq!(only_finding(scan(&project, &[]))["line"], 2);
}
