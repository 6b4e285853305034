//! What counts as a reference, and what does not.

use super::{only_finding, project, rename, scan};
use crate::support::Project;

const GONE: &[&str] = &[
    "docs/setup.md",
    "docs/user guide.md",
    "docs/größe.md",
    "tools/gen/run_all.py",
    "web/helper.js",
    "setup.py",
    "lib/ldap.h",
    "out/report.txt",
    "tests/data/sample_input.csv",
    "Shop.Tests/Cart.cs",
    "install.log",
    "127.0.0.1",
    "shop/mini/index.js",
    "web/menu.js",
    "web/theme/reset.css",
];

/// The findings in `documents` once all of `GONE` is deleted.
fn after_deletion(documents: &[(&str, &str)]) -> Vec<String> {
    let project = project(&[GONE, &["docs/index.md", "tools/keep.sh"]].concat(), documents);
    project.git(&[&["rm", "-q"], GONE].concat());
    project.commit("Delete");
    scan(&project, &[]).places()
}

#[test]
fn each_kind_of_file_that_names_a_deleted_path_is_reported() {
    let documents = [
        (".github/workflows/ci.yml", "      - run: python setup.py sdist\n"),
        ("Dockerfile", "COPY tools/gen/ /app/\n"),
        ("Dockerfile.dev", "COPY setup.py .\n"),
        ("Dockerfile.web", "COPY out /srv\n"),
        ("Makefile", "\t$(ROOT)/tools/gen/run_all.py\n"),
        ("README.md", "Read **docs/setup.md**.\n"),
        ("a.bat", "python tools\\gen\\run_all.py\r\n"),
        ("b.sh", "cat \"$ROOT/docs/setup.md\"\n"),
        ("c.sh", "cat \"docs/user guide.md\"\n"),
        ("d.sh", "cat ./docs/größe.md > copy.txt\n"),
        ("docs/deep/page.md", "[Set up](../setup.md#linux)\n"),
        ("docs/other.rst", "It is in ``tools/gen/run_all.py:12``.\n"),
        ("e.sh", "python tools/remove_links.py docs/setup.md\n"),
        ("f.sh", "npm ci --ignore-scripts && node web/helper.js\n"),
        ("package.json", "{\"main\": \"web/helper.js\"}\n"),
        ("src/a.c", "puts(\"see docs/setup.md\\n\");\n"),
        ("src/b.rs", "// Keep in step with run_all.py.\n"),
        ("tests/test_load.py", "load('tests/data/sample_input.csv')\n"),
        ("tools/e.sh", "python gen/run_all.py\n"),
        ("web/app.js", "import helper from './helper';\n"),
    ];
    let expected = documents.map(|(path, _)| format!("{path}:1 paths/stale"));
    assert_eq!(after_deletion(&documents), expected);
}

#[test]
fn text_that_only_looks_like_a_stale_path_is_left_alone() {
    let documents = [
        (".dockerignore", "docs/setup.md\n"),
        (".gitignore", "/out\n"),
        ("CHANGELOG.md", "- Added [a guide](docs/setup.md).\n"),
        ("docs/release-notes/1.0.md", "docs/setup.md is new.\n"),
        ("built.sh", "cat out/report.txt\n"),
        ("url.md", "https://example.com/docs/setup.md https://example.com/?f=docs/setup.md\n"),
        ("glob.sh", "ls **/docs/setup.md tools/gen/$name\n"),
        ("find_all.sh", "find . -path \"*tools/gen/*\"; echo ${out//./ }\n"),
        ("sdk/Cart.md", "## Properties\nName | Type\n--|--\nat | [Time](Time.md)\n"),
        ("sdk/.openapi-generator-ignore", ""),
        ("HACKING.md", "A part must not have a run_all.py.\n"),
        ("regex.py", "re.compile(r'^docs/setup.md$|docs/setup\\.md')\n"),
        ("longer.sh", "cat my-docs/setup.md docs/setup.md.bak docs/setup.mdx\n"),
        ("makes.sh", "echo hello > docs/setup.md\ncat docs/setup.md\n"),
        ("makes.py", "open('docs/setup.md', 'w').close()\n"),
        ("optional.sh", "if [ -f docs/setup.md ]; then cat docs/setup.md; fi\n"),
        ("never.sh", "cat docs/never-was.md\n"),
        ("field.py", "value = setup.py\n"),
        ("tests/test_paths.py", "assert normalise('docs/setup.md')\n"),
        ("docs/tutorial.md", "Put this in `setup.py`.\n"),
        ("docs/usage.md", "Add it to your setup.py.\n"),
        ("session.md", "```\n$ find . -name '*.md'\ndocs/setup.md\n```\n"),
        ("docs/v1.2.md", "Rewrote docs/setup.md.\n"),
        ("pom.xml", "<out></out>\n"),
        ("lib/ldap.c", "#include <ldap.h>\n"),
        ("past_doc.py", "\"\"\"\nThis used to be in tools/gen/run_all.py.\n\"\"\"\n"),
        ("api.yml", "help: A page that is left out of the site, eg. setup.py\n"),
        ("tests/replies/list.json", "{\"file\": \"tools/gen/run_all.py\"}\n"),
        ("Shop.csproj", "<RootNamespace>Shop.Tests</RootNamespace>\n"),
        (".github/ISSUE_TEMPLATE/bug.yml", "placeholder: run_all.py\n"),
        ("web/main.scss", "@import \"web/theme\";\n"),
        ("web/_theme.scss", ""),
        ("rooted.sh", "if [ -f \"${REPO_ROOT}/docs/setup.md\" ]; then exit; fi\n"),
        ("prompt.md", "```\n> find . -name '*.md'\ndocs/setup.md\n```\n"),
        ("form.md", "![Before](image-link) ![After](IMG_URL/after.png)\n"),
        ("templates/help.md", "[The API](../api/)\n"),
        ("codecov.yml", "ignore:\n  # Old.\n  - web/helper.js\n"),
        (".coveragerc", "[run]\nomit =\n    tools/gen/run_all.py\n"),
        ("lint.js", "export default { ignorePatterns: ['web/helper.js'] };\n"),
        ("filter.yml", "paths:\n  - '!docs/setup.md'\n"),
        ("redirects.yml", "'docs/setup.md': 'docs/index.md#setup'\n"),
        ("tools/archive_test.go", "var files = `\n-- web/helper.js --\n`\n"),
        (".github/pull_request_template.md", "[Read this](../blob/main/docs/index.md)\n"),
        ("docs/snippets/see.md", "[Borders](./borders.md)\n"),
        ("docs/zola.md", "[Pages](@/documentation/page.md)\n"),
        ("eng/common/tools.sh", "cat docs/setup.md\n"),
        ("docs/deep/use.md", "```js\nimport a from '../../docs/setup';\n```\n"),
        ("ping.sh", "ping 127.0.0.1\n"),
        ("packages/shop/package.json", "{\"exports\": {\"./shop/mini\": \"\"}}\n"),
        ("package.md", "Use `shop/mini`.\n"),
        ("package.js", "import gen from 'tools/gen';\n"),
        ("web/menu.ts", ""),
        ("web/page.html", "<script src=\"menu.js\"></script>\n"),
        ("src/state.md", "[State](crate)\n"),
        ("log.sh", "tail install.log\n"),
        ("cover.sh", "go test -coverprofile=docs/setup.md\n"),
        ("map.md", "`tools/gen/` → `gen/`\n\n| `docs/setup.md` | `site/setup.md` |\n"),
        ("packed.js", &format!("see('docs/setup.md');{}", "go();".repeat(700))),
        ("site/en/_navbar.md", "[Help](en/help.md)\n"),
        ("site/.nojekyll", ""),
        ("site/en/help.md", ""),
        ("tests/pages/links.md", "[Other](other.md)\n"),
        ("web/moment.js", "/*! moment.js v2.1 */\nrequire('./helper');\n"),
        ("pack.yml", "- '!**/{run_all.py,notes.txt}'\n"),
        ("site.yml", "redirects:\n  docs/setup.md: docs/index.md\n"),
        ("past.py", "# Moved here from tools/gen/run_all.py.\n"),
    ];
    assert_eq!(after_deletion(&documents), [""; 0]);
}

#[test]
fn a_path_is_sound_only_for_the_files_from_which_it_still_leads_somewhere() {
    let documents =
        [("sample/src/Main.java", "open(\"img/logo.png\");\n"), ("run.sh", "cat img/logo.png\n")];
    let project = project(&["img/logo.png", "sample/img/logo.png"], &documents);
    project.git(&["rm", "img/logo.png"]);
    project.commit("Delete");
    assert_eq!(scan(&project, &[]).places(), ["run.sh:1 paths/stale"]);
}

#[test]
fn a_projects_name_is_not_the_file_that_it_once_had() {
    let documents =
        [("README.md", "# Shop.js\n\nTry shop.js today.\n"), ("run.sh", "node shop.js\n")];
    let project = project(&["shop.js"], &documents);
    project.git(&["rm", "shop.js"]);
    for args in [&[][..], &["--staged"]] {
        assert_eq!(scan(&project, args).places(), ["run.sh:1 paths/stale"]);
    }
}

#[test]
fn a_doubtful_reference_is_a_note_that_says_why() {
    let project = project(&["setup.py"], &[("docs/usage.md", "Add it to your setup.py.\n")]);
    project.git(&["rm", "setup.py"]);
    let findings = scan(&project, &["--min-level", "note"]).exits(0).findings();
    assert_eq!(findings[0]["level"], "note");
    assert!(findings[0]["reason"].as_str().unwrap().contains("reader's own project"));
}

#[test]
fn a_path_that_is_said_to_be_generated_is_a_note_and_its_generator_is_not() {
    let page = "It generates `tools/tables.c`.\nIt is generated by `tools/make_tables.py`.\n";
    let project = project(&["tools/tables.c", "tools/make_tables.py"], &[("HACKING.md", page)]);
    project.git(&["rm", "-r", "tools"]);
    assert_eq!(scan(&project, &[]).places(), ["HACKING.md:2 paths/stale"]);
}

#[test]
fn links_that_lead_nowhere_are_found_outside_git_and_the_summary_says_what_was_not_checked() {
    let project = Project::folder();
    let page = "[a](gone.md) ![b](img/gone.png \"title\")\n\n[c]: <no such.md>\n\
        [d](my%20page.md#top) [e](#top) [f](https://example.com/x.md) [g](../../../issues)\n\
        [h](mailto:a@example.com) `[i](gone.md)` [j](../docs/) [k](../run.sh?raw=1)\n\
        ```\n[l](gone.md)\n```\n<!--\n[m](gone.md)\n-->\n[^1]: Footnote\n[::1]:8080\n\
        [n](`Module.function`) [o](my%20page.html)\n";
    project.write("docs/page.md", page).write("docs/my page.md", "").write("run.sh", "");
    let outcome = scan(&project, &[]).exits(1).says("outside git");
    let expected = [1, 1, 3].map(|line| format!("docs/page.md:{line} paths/broken-link"));
    assert_eq!(outcome.places(), expected);
}

#[test]
fn a_guide_to_the_tests_is_held_to_its_links() {
    let pages = ["tests/README.md", "tests/docs/running.md"].map(|page| (page, "[a](gone.md)\n"));
    assert_eq!(scan(&project(&[], &pages), &[]).places().len(), 2);
}

#[test]
fn a_link_to_a_moved_page_is_stale_though_it_is_a_tail() {
    let project = project(&["guide.md"], &[("README.md", "[Guide](guide.md#start)\n")]);
    rename(&project, "guide.md", "docs/the guide.md");
    assert_eq!(only_finding(scan(&project, &[]))["fix"]["replacement"], "docs/the%20guide.md");
}

#[test]
fn wrong_letter_case_is_reported_with_the_right_spelling() {
    let project = project(&["docs/Setup.md"], &[("run.sh", "cat ./Docs/setup.md\n")]);
    let finding = only_finding(scan(&project, &[]));
    assert_eq!(finding["rule"], "paths/wrong-case");
    assert_eq!(finding["fix"]["replacement"], "./docs/Setup.md");
}

#[test]
fn letter_case_is_no_fault_where_nothing_minds_it() {
    let documents = [
        ("Main.xaml", "<Image Source=\"images/app.png\" />\n"),
        ("win/theme.xml", "<Image File=\"images/app.png\" />\n"),
        ("load.py", "# Adds ./images to the search path.\n"),
        ("usage.md", "```js\nimport routes from './routes'\n```\n"),
    ];
    scan(&project(&["Images/app.png", "Routes.md"], &documents), &[]).exits(0);
}

#[test]
fn any_missing_path_is_reported_once_that_rule_is_selected() {
    let project = project(&["docs/a.md"], &[("run.sh", "cat docs/a.md\ncat docs/never.md\n")]);
    scan(&project, &[]).exits(0);
    let outcome = project.scan(&["--select", "paths/missing"]).exits(1);
    assert_eq!(outcome.places(), ["run.sh:2 paths/missing"]);
}

#[test]
fn a_long_run_of_escapes_leaves_the_scan_complete() {
    let reply = format!("body: \"{}\"\n", "\\0".repeat(110_000));
    scan(&project(&[], &[("reply.yml", &reply)]), &[]).exits(0);
}

#[test]
fn long_runs_of_separators_hide_no_reference() {
    let runs = ["/", "a/", "\\", ".", "../", "]("].map(|unit| unit.repeat(20_000));
    let text = runs.join(" ") + "\n\nRead docs/setup.md first.\n";
    assert_eq!(after_deletion(&[("a.md", &text)]), ["a.md:3 paths/stale"]);
}
