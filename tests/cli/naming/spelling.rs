//! Misspelt words in declared names, and the `spelling` query.

use super::{assert_warns, judged, scan};
use crate::support::Project;

const MISSPELT: (&str, &str) = ("src/orders.py", "def recieve_order(): pass\n");

fn warnings(files: &[(&str, &str)]) -> usize {
    scan(files, &["--select", "naming/misspelt"]).places().len()
}

#[test]
fn a_misspelt_name_is_corrected_in_each_language() {
    for (path, text, expected) in [
        ("a.py", "MAX_ATEMPTS = 3\n", "MAX_ATEMPTS>MAX_ATTEMPTS"),
        ("a.py", "@app.route('/')\ndef recieve(): log('recieve it')\n", "recieve>receive"),
        ("a.ts", "export class SubcriptionPlan {}", "SubcriptionPlan>SubscriptionPlan"),
        (
            "a.js",
            "class Cart { recieveMesage() { this.recieveMesage(); } }",
            "recieveMesage>receiveMessage",
        ),
        ("a.go", "package a\nfunc load(widht int) {}\n", "widht>width"),
        ("a.rs", "struct Row { lenght: u8 }", "lenght>length"),
        ("A.java", "class Cart { int defualtSize2; }", "defualtSize2>defaultSize2"),
        ("A.cs", "class Cart { int Treshold { get; } }", "Treshold>Threshold"),
        ("a.php", "<?php $resutl = 1;", "resutl>result"),
        ("a.rb", "def recieved?; end\n", "recieved?>received?"),
        ("a.kt", "val isAvaliable = true\n", "isAvaliable>isAvailable"),
    ] {
        assert_warns(path, text, expected);
        assert_eq!(warnings(&[(path, text)]), 1, "{text}");
    }
}

#[test]
fn a_name_that_the_project_does_not_choose_is_left_alone() {
    for (path, text) in [
        ("a.py", "from lib import recieve\n# recieve\nrecieve(lenght=row.widht, text='recieve')\n"),
        ("a.py", "def source(request):\n    referer = request.referer\n"),
        ("A.java", "class Cart { @Override void recieve() {} native void recieveAll(); }"),
        ("a.rs", "impl Api for Cart { fn recieve() {} }"),
        ("a.kt", "class Cart : B() {\n  override fun recieve() {}\n}\n"),
        ("a.d.ts", "export function recieve(): void;"),
        ("vendor/a.py", "def recieve(): pass\n"),
    ] {
        assert_warns(path, text, "");
    }
}

#[test]
fn jargon_and_names_that_may_come_from_outside_are_notes() {
    for (path, text) in [
        ("a.py", "def flate_stream(): pass\n"),
        ("a.py", "def is_crypted(): pass\n"),
        ("a.py", "class View(Frame):\n    def recieve(self): pass\n"),
        ("a.py", "def load(row):\n    recieved = row['recieved']\n"),
        ("a.js", "const recievedAt = row.recieved_at;"),
        ("a.js", "import lib from 'darcula';\nconst isDarcula = true;"),
        ("a.go", "package a\ntype Row struct {\n\tRecieved int `json:\"recieved\"`\n}\n"),
        ("tests/a.py", "def test_recieve(): pass\n"),
        ("db/migrate/1_add.rb", "class AddIndicies; end\n"),
    ] {
        let found = judged(path, text);
        assert!(matches!(&found[..], [only] if only.ends_with(" note")), "{text}: {found:?}");
    }
}

#[test]
fn an_old_name_still_warns_unless_data_may_be_stored_under_it() {
    let project = Project::repository();
    project.write("a.ts", "export function recieve() {}\ninterface Row { lenght: number }\n");
    project.write("a.go", "package a\ntype Row struct{ Lenght int }\n");
    assert_eq!(project.scan(&[]).places().len(), 3);
    project.age();
    assert_eq!(project.scan(&[]).places(), ["a.ts:1 naming/misspelt"]);
}

#[test]
fn a_word_of_many_files_is_a_term_of_the_project_but_a_change_makes_none() {
    let project = Project::repository();
    for index in 0..6 {
        project.write(format!("part{index}.py"), "ressource_id = 1\n");
    }
    project.git(&["add", "-A"]);
    assert_eq!(project.scan(&["--staged"]).places().len(), 6);
    project.commit("Start");
    project.write("more.py", "def load_ressource(): pass\n").git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(0);
}

#[test]
fn the_settings_of_typos_and_codespell_are_honoured() {
    // `WORD` is the misspelt word in one run, and another word in the next.
    for (path, settings) in [
        ("typos.toml", "[default.extend-words]\nWORD = 'WORD'"),
        ("_typos.toml", "[default.extend-identifiers]\nWORD_order = 'WORD_order'"),
        ("src/.typos.toml", "[default]\nextend-ignore-identifiers-re = ['(', '^WORD_']"),
        ("typos.toml", "default.extend-ignore-words-re = ['^WORD$']"),
        ("typos.toml", "default.extend-ignore-re = ['def WORD.*']"),
        (
            "typos.toml",
            "[type.py.extend-words]\nWORD = 'WORD'\n[type.go.extend-words]\nrecieve = 'recieve'",
        ),
        ("Cargo.toml", "[workspace.metadata.typos.default.extend-words]\nWORD = 'WORD'"),
        ("pyproject.toml", "[tool.typos.default.extend-words]\nWORD = 'WORD'"),
        ("pyproject.toml", "[tool.codespell]\nignore-words-list = 'ser, WORD'"),
        ("pyproject.toml", "[tool.codespell]\nignore-words-list = ['WORD']"),
        (
            ".codespellrc",
            "[codespell]\n# recieve\nignore-words-list = ser,\n  WORD\n[other]\nignore-words-list = recieve",
        ),
        ("setup.cfg", "[codespell]\nignore-words = WORD.txt"),
        (".pre-commit-config.yaml", "- id: codespell\n  args: ['-L', 'ser,WORD']"),
    ] {
        for (word, expected) in [("recieve", 0), ("other", 1)] {
            let files =
                [MISSPELT, ("recieve.txt", "recieve\n"), (path, &settings.replace("WORD", word))];
            assert_eq!(warnings(&files), expected, "{path}: {settings}");
        }
    }
    for (path, settings, expected) in [
        ("typos.toml", "files.extend-exclude = ['src/']", 0),
        ("typos.toml", "files.extend-exclude = ['*.py', '!orders.py']", 1),
        (".codespellrc", "[codespell]\nskip = *.po,./src", 0),
        (".codespellrc", "[codespell]\nskip = *.po,./lib", 1),
        ("lib/typos.toml", "default.check-file = false", 1),
        ("typos.toml", "default = [", 1),
    ] {
        assert_eq!(warnings(&[MISSPELT, (path, settings)]), expected, "{path}: {settings}");
    }
}

#[test]
fn a_codespell_comment_covers_the_words_that_it_names() {
    for (text, expected) in [
        ("recieved = 1  # codespell:ignore\n", 0),
        ("recieved = 1  # codespell:ignore ser,recieved\n", 0),
        ("# codespell:ignore-next-line\nrecieved = 1\nlenght = 1\n", 1),
        ("recieved = 1  # codespell:ignore lenght\n", 1),
    ] {
        assert_eq!(warnings(&[("a.py", text)]), expected, "{text}");
    }
}

#[test]
fn users_rules_and_grep_can_ask_about_any_text() {
    let config = "[queries.typo]\nkind = 'spelling'\nallow = ['Lenght']\n\
        [[rules]]\nid = 'custom/typo'\nmessage = 'm'\nwithin = ['comment']\npattern = '\\b(?&<typo>[A-Za-z]+)\\b'\n";
    let project = Project::folder();
    project
        .write("semre.toml", config)
        .write("a.c", "// the lenght\n// to recieve\nint recieve;\n");
    assert_eq!(project.scan(&[]).places(), ["a.c:2 custom/typo"]);
    let grep = |query| project.semre(&["grep", "-o", "--query", query, r"\b(?&<q>\w+)\b", "a.c"]);
    assert_eq!(grep("q=spelling:recieve").exits(0).stdout, "lenght\n");
    grep("q=spelling:two words").exits(2).says("single words");
}
