//! Every file that semre reads gives the clean file's result, however an editor saved it.

use crate::support::{Project, github_token, random_text};

const CONFIG: &str = r#"# café
[queries.customer]
kind = "list"
file = "customers.txt"

[[rules]]
id = "custom/customer"
message = "A customer"
pattern = '(?m)^for (?<at>(?&<customer>\w+)) *$'
"#;

type Save = fn(&str) -> Vec<u8>;

const WAYS: [(&str, Save); 9] = [
    ("a UTF-8 mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 LE", |text| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("UTF-16 BE", |text| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
    ("Windows-1252", |text| text.chars().map(|c| c as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("lone CR", |text| text.replace('\n', "\r").into()),
    ("trailing spaces", |text| text.replace('\n', "  \n").into()),
    ("blank lines", |text| format!("{text}\n\n").into()),
    ("no last newline", |text| text.trim_end().into()),
];

#[test]
fn each_way_of_saving_gives_the_clean_result() {
    let project = Project::repository();
    project.write("docs/setup.md", "# Setup").write("old.txt", github_token(1)).commit("start");
    project.semre(&["scan", "--update-baseline"]).exits(0);
    project.git(&["rm", "docs/setup.md"]);
    let script =
        format!("# café\ncat docs/setup.md\nfor Müller\nDB_PASSWORD=Qz7{}\n", random_text(1, 12));
    let files = [
        ("semre.toml", CONFIG.to_owned()),
        ("customers.txt", "Smith\nMüller\n".to_owned()),
        (".semre-baseline.json", project.read(".semre-baseline.json")),
        (".gitleaksignore", "# café\nignored.txt:github-pat:1\n".to_owned()),
        ("ignored.txt", github_token(2) + "\n"),
        ("run.sh", script),
        ("shop.py", "# café\ndef Load_Items():\n    pass\n".to_owned()),
    ];
    let result = |save: Save| {
        for (name, text) in &files {
            project.write(name, save(text));
        }
        let place = |f: &serde_json::Value| {
            format!("{} {} {}:{}-{}", f["rule"], f["path"], f["line"], f["column"], f["end_column"])
        };
        project.scan(&[]).exits(1).findings().iter().map(place).collect::<Vec<_>>()
    };
    let clean = result(|text| text.into());
    assert_eq!(clean.len(), 4, "{clean:?}");
    for (way, save) in WAYS {
        assert_eq!(result(save), clean, "{way}");
    }
}
