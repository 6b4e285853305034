//! No secret gets out: not in any mode, format, file or error, nor in any encoding.

use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use bstr::ByteSlice;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::oracles::server::{Reply, Server};
use crate::support::{Project, github_token, random_text};

const CONFIG: &str = r#"
[queries]
dies = { kind = "command", command = ["sh", "-c", "read line; echo \"$line\""] }
model = { kind = "llm", question = "Is this a password?" }

[[rules]]
id = "custom/dies"
message = "Its oracle echoes the question"
pattern = 'PASSWORD=(?&<dies>\w+)\n'
enabled = false

[[rules]]
id = "custom/asks"
message = "It asks the model"
pattern = 'PASSWORD=(?<at>(?&<model>\w+))\n'
"#;

/// Pieces of a secret, as they would look plain or encoded, at any alignment.
fn traces(secret: &str) -> Vec<String> {
    let piece = &secret[secret.len() - 12..];
    let each = |form: fn(u8) -> String| piece.bytes().map(form).collect::<String>();
    let mut traces = vec![piece.to_owned(), secret[4..14].to_owned()];
    traces.extend([
        each(|b| format!("{b:02x}")),
        each(|b| format!("%{b:02X}")),
        each(|b| format!("\\u{b:04x}")),
    ]);
    traces.extend((0..3).map(|skip| BASE64_STANDARD.encode(&piece[skip..skip + 9])));
    traces
}

fn files_under(folder: &Path, found: &mut Vec<(String, Vec<u8>)>) {
    for path in fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        files_under(&path, found);
        found.extend(fs::read(&path).ok().map(|bytes| (path.display().to_string(), bytes)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, rng_seed: RngSeed::Fixed(9), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    #[test]
    fn no_secret_gets_out(seed in 0..1u64 << 40) {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|n| github_token(seed + n));
        let [p, q] = [5, 6].map(|n| format!("Qz7{}", random_text(seed + n, 15)));
        let project = Project::repository();
        project.write("semre.toml", CONFIG).write("docs/setup.md", "# Setup").commit("start");
        project.git(&["rm", "docs/setup.md"]);
        project.write("run.sh", format!("cat docs/setup.md {a} {b}\nPASSWORD={p}\necho {p} docs/setup.md\n"));
        project.write("Db.java", format!("class Db {{ void Log_In() {{ setPassword(\"{q}\"); }} }}\n"));
        project.write("blob.txt", BASE64_STANDARD.encode(format!("token: {c}\n")));
        project.commit(&format!("deploy with {d}"));
        project.write("new.env", format!("A={e}\n")).git(&["add", "-A"]);

        let answering = Server::ollama(|_| Reply::yes_if(true));
        let echoing = Server::ollama(|prompt| Reply::Raw(500, String::new(), serde_json::json!({ "error": prompt }).to_string()));
        let babbling = Server::ollama(Reply::words);
        let out = project.outside("out");
        fs::create_dir(&out).unwrap();
        let mut seen = Vec::new();
        for (number, mode) in [&[][..], &["--staged"], &["--diff", "HEAD~"], &["--history"]].into_iter().enumerate() {
            let files = ["text", "json", "sarif", "github", "markdown", "html"].map(|format| (format, out.join(format!("{number}.{format}"))));
            let reports = files.iter().flat_map(|(format, file)| ["--format", format, "--output", file.to_str().unwrap()]);
            let all_formats: Vec<&str> = reports.collect();
            for (server, flags, codes) in [
                (&echoing, &["--llm", "--select", "custom,paths"][..], 0..=2),
                (&babbling, &["--llm", "--select", "custom,naming"], 0..=2),
                (&answering, &["--select", "custom/dies,paths", "--trust-config"], 0..=2),
                (&answering, &["--llm"], 1..=1),
                (&answering, &all_formats, 1..=1),
            ] {
                let outcome = server.semre(&project, &[&["scan", "--stats", "--min-level", "note"], mode, flags].concat());
                prop_assert!(codes.contains(&outcome.code.unwrap()), "{outcome:?}");
                seen.push((format!("{mode:?} {flags:?}"), (outcome.stdout + &outcome.stderr).into_bytes()));
            }
        }
        prop_assert!(!echoing.prompts().is_empty() && !answering.prompts().is_empty());
        project.semre(&["scan", "--history", "--update-baseline"]).exits(0);
        seen.push(("the baseline".into(), project.read(".semre-baseline.json").into_bytes()));
        files_under(&out, &mut seen);
        files_under(&project.outside("home"), &mut seen);

        let secrets = [a, b, c, d, e, p, q];
        for (place, bytes) in &seen {
            for (number, secret) in secrets.iter().enumerate() {
                prop_assert!(!traces(secret).iter().any(|trace| bytes.contains_str(trace)), "secret {number} is in {place}");
            }
        }
        // The search does see a secret where one is shown.
        fs::remove_file(project.root.join(".semre-baseline.json")).unwrap();
        let shown = project.scan(&["--show-secrets"]).stdout;
        prop_assert!(traces(&secrets[0]).iter().any(|trace| shown.contains(trace)));
    }
}
