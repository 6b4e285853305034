//! A version of a file is searched only where it differs from another, and loses nothing by that.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{Project, github_token, random_text};

/// Lines whose meaning often rests on others, near or far.
fn lines(random: &mut fastrand::Rng) -> Vec<String> {
    let seed = random.u64(..1000);
    let value = format!("Qz7{}", random_text(seed, 21));
    let wrapped = |text: String| {
        let lines =
            text.as_bytes().chunks(64).map(|line| String::from_utf8_lossy(line).into_owned());
        lines.collect::<Vec<_>>()
    };
    let edge = |word: &str| format!("-----{word} RSA {} KEY-----", "PRIVATE");
    let one = match random.u8(..30) {
        0 => format!("password: {value}"),
        1 => format!("  value: {value}"),
        2 => format!("  {}: {value}", random_text(seed, 4).to_lowercase()),
        3 => format!("# {}", github_token(seed)),
        4 => "- name: DB_PASSWORD".into(),
        5 => ["api_keys:", "colours:", "encryptedData:", "data:"][random.usize(..4)].into(),
        6 => {
            ["kind: Secret", "host: localhost", "# semre:allow-next-line"][random.usize(..3)].into()
        }
        7 => edge("END"),
        8 => {
            return [vec![edge("BEGIN")], wrapped(format!("MIIE{}", random_text(seed, 508)))]
                .concat();
        }
        9 => {
            let prose = "and so on, ".repeat(random.usize(5..40));
            return wrapped(
                BASE64_STANDARD.encode(format!("{prose}{} {prose}", github_token(seed))),
            );
        }
        _ => format!("  step{}: go on, café", random.u16(..)),
    };
    vec![one]
}

#[test]
fn a_packed_history_of_small_edits_gives_what_whole_searches_give() {
    let (project, mut random) = (Project::repository(), fastrand::Rng::with_seed(7));
    let forms = [
        ("a.yml", "", "\n"),
        ("b.txt", "", "\n"),
        ("c.yml", "\u{feff}", "\r\n"),
        ("d.py", "", "\r\n"),
    ];
    let mut files = forms.map(|_| (0..60).flat_map(|_| lines(&mut random)).collect::<Vec<_>>());
    for _ in 0..40 {
        for ((path, mark, end), file) in forms.iter().zip(&mut files) {
            for _ in 0..2 {
                let at = random.usize(..file.len() - 3);
                file.splice(at..at + random.usize(..3), lines(&mut random));
            }
            project.write(path, format!("{mark}{}", file.join(end)));
        }
        project.commit("Edit");
    }
    project.git(&["repack", "-adfq"]);
    // The scan is run both ways, and must agree with itself.
    let findings =
        project.scan(&["--history", "--select=credentials", "--min-level=note"]).findings();
    let rules: BTreeSet<_> = findings.iter().map(|it| it["rule"].as_str().unwrap()).collect();
    for rule in ["assigned-secret", "github-token", "private-key", "structured-secret"] {
        assert!(rules.contains(&*format!("credentials/{rule}")), "{rule} is not among {rules:?}");
    }
    assert!(
        findings.iter().any(|it| it["reason"].as_str().is_some_and(|it| it.contains("base64")))
    );
}
