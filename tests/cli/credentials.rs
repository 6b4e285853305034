//! Credentials with no format, encodings, and the hiding of secrets.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{Project, github_token, random_text};

fn password(seed: u64) -> String {
    format!("Qz7{}", random_text(seed, 13))
}

/// A project with a file for each case, in a folder of its number. `@@` stands for a password.
fn planted(cases: &[(&str, &str)]) -> Project {
    let project = Project::folder();
    for (index, (name, text)) in cases.iter().enumerate() {
        project.write(
            format!("{index:02}/{name}"),
            text.replace("@@", &password(index as u64)) + "\n",
        );
    }
    project
}

#[test]
fn a_password_is_a_warning_in_every_usual_form() {
    let cases = [
        (".env", "DB_PASSWORD=@@"),
        ("app.yaml", "database:\n  password: @@ # rotate"),
        ("pod.yaml", "- name: ADMIN_PASSWORD\n  value: \"@@\""),
        ("app.json", r#"{"user": "app", "password": "@@"}"#),
        ("app.toml", "api_key = '@@@@'"),
        ("app.ini", "passwd = @@"),
        ("app.properties", "spring.datasource.password=@@"),
        ("settings.xml", "<server><password>@@</password></server>"),
        ("web.config", r#"<add key="SmtpPassword" value="@@" />"#),
        ("Dockerfile", "ENV ROOT_PASSWORD @@"),
        ("run.sh", "export PGPASSWORD='@@'"),
        ("dump.sh", "mysql -u root -p@@ shop"),
        ("call.sh", r#"curl -H "Authorization: Bearer @@@@" https://api.internal"#),
        ("init.sql", "CREATE USER app WITH PASSWORD '@@';"),
        ("study.ipynb", r#"  "password = \"@@\"\n","#),
        ("db.py", r#"connect(host="db", password="@@")"#),
        ("db.py", r#"URL = "postgresql://app:@@@db.internal/app""#),
        ("Db.java", r#"source.setPassword("@@");"#),
        ("Db.cs", r#"var line = "Server=db;User Id=app;Password=@@;Encrypt=true";"#),
        ("db.go", r#"secret := []byte("@@@@")"#),
        ("db.rs", r#"const DB_PASSWORD: &str = "@@";"#),
        ("db.js", "const password = process.env.PASSWORD || '@@';"),
        ("db.py", r#"ftp.login("backup", "@@")"#),
        ("db.ts", "const apiSecret =\n  '@@@@';"),
        ("db.php", "'password' => '@@',"),
    ];
    let outcome = planted(&cases).scan(&["--select", "credentials", "--show-secrets"]).exits(1);
    let findings = outcome.findings();
    for (index, (name, text)) in cases.iter().enumerate() {
        let here: Vec<_> =
            findings.iter().filter(|f| f["path"] == format!("{index:02}/{name}")).collect();
        assert_eq!(here.len(), 1, "{text}");
        let copies = if text.contains("@@@@") { 2 } else { 1 };
        assert_eq!(here[0]["text"], password(index as u64).repeat(copies), "{text}");
        assert_eq!(here[0]["level"], "warning");
        assert!(here[0]["reason"].is_string() && here[0]["confidence"].is_number());
    }
}

#[test]
fn references_names_labels_hashes_and_ciphertext_are_nothing() {
    let project = planted(&[
        (
            "compose.yml",
            "password: ${DB_PASSWORD}\ntoken: $API_TOKEN\nsecret: \"{{ vault_secret }}\"",
        ),
        (
            "app.py",
            "password = os.environ['DB_PASSWORD']\napi_key = settings.API_KEY_2024\ntoken = read_token(path)",
        ),
        (
            "app.py",
            "SECRET_NAME = '@@'\nPASSWORD_FILE = '/run/secrets/db'\npublic_key = '@@@@'\nmonkey = '@@'",
        ),
        ("app.js", "login('password', user, 'token');\nconst passwordField = 'input#pw1';"),
        ("de.json", r#"{"password": "Passwort", "newPassword": "Mot de passe", "pass": "Пароль"}"#),
        ("locales/fi.yml", "password: Tunnussana"),
        ("package-lock.json", r#""token": "@@@@", "integrity": "sha512-@@@@""#),
        ("keys.txt", "Public Key: @@@@"),
        ("deploy.sh", "PASSWORD=`./read-vault2`"),
        ("sops.yaml", "password: ENC[AES256_GCM,data:@@,iv:@@,type:str]"),
        (
            "vars.yml",
            "password: !vault |\n  $ANSIBLE_VAULT;1.1;AES256\n  6231336539666234306139346433",
        ),
        ("app.ini", "password = <your-password>\napi_key = YOUR_API_KEY_HERE\nsecret = ********"),
    ]);
    assert_eq!(
        project.scan(&["--select", "credentials", "--min-level", "note"]).exits(0).places(),
        [""; 0]
    );
}

#[test]
fn a_password_in_tests_or_docs_is_a_note_but_a_token_there_is_an_error() {
    let line = "password = '@@'";
    let project = planted(&[
        ("tests/db.py", line),
        ("README.md", line),
        ("examples/a.py", line),
        ("db_test.go", line),
    ]);
    project.scan(&[]).exits(0);
    assert_eq!(project.scan(&["--min-level", "note"]).findings().len(), 4);
    project
        .write("tests/api.py", github_token(1))
        .write("src/com/example/Db.kt", format!("val password = \"{}\"", password(1)));
    let levels: Vec<_> =
        project.scan(&[]).exits(1).findings().iter().map(|f| f["level"].clone()).collect();
    assert_eq!(levels, ["warning", "error"]);
}

#[test]
fn the_most_specific_rule_reports_a_span_once() {
    let project = Project::folder();
    project.write(
        "a.sh",
        format!(
            "curl --token {0} -H 'Authorization: Bearer {1}'\nTOKEN={0}",
            github_token(1),
            github_token(2)
        ),
    );
    let rule = "credentials/github-token";
    assert_eq!(
        project.scan(&["--min-level", "note"]).places(),
        [1, 1, 2].map(|line| format!("a.sh:{line} {rule}"))
    );
}

#[test]
fn a_token_is_found_under_encodings_and_its_encoded_form_is_hidden() {
    let token = github_token(3);
    let each = |form: fn(u8) -> String| token.bytes().map(form).collect::<String>();
    let once =
        BASE64_STANDARD.encode(format!("{}\nuser: deploy, with {token}\n", "# padding ".repeat(4)));
    let wrapped =
        once.as_bytes().chunks(64).map(|line| format!("  {}", str::from_utf8(line).unwrap()));
    let forms = [
        BASE64_STANDARD.encode(&token),
        BASE64_STANDARD.encode(&once),
        wrapped.collect::<Vec<_>>().join("\n"),
        each(|byte| format!("{byte:02x}")),
        each(|byte| format!("%{byte:02X}")),
        each(|byte| format!("\\u{byte:04x}")),
        token.replace('_', "%255F"),
    ];
    for form in forms {
        let project = Project::folder();
        let outcome =
            project.write("data.txt", format!("first\nblob: {form}\n")).scan(&[]).exits(1);
        let findings = outcome.findings();
        assert_eq!(findings.len(), 1, "{form}");
        assert_eq!(findings[0]["rule"], "credentials/github-token");
        assert!(findings[0]["line"].as_u64() >= Some(2));
        assert!(
            !outcome.stdout.contains(&form[form.len() - 16..])
                && !outcome.stdout.contains(&token[8..])
        );
    }
}

#[test]
fn a_secret_is_hidden_in_another_familys_snippet_even_if_unreported() {
    let (project, token, password) = (Project::repository(), github_token(4), password(4));
    project.write("docs/setup.md", "# Setup").commit("start");
    project.git(&["rm", "docs/setup.md"]);
    project.write(
        "run.sh",
        format!("PASSWORD={password} # semre:allow\ncat docs/setup.md {token} {password}\n"),
    );
    for args in [&[][..], &["--select", "paths"]] {
        let outcome = project.scan(args).exits(1).says("docs/setup.md");
        assert!(
            !outcome.stdout.contains(&token[4..]) && !outcome.stdout.contains(&password),
            "{}",
            outcome.stdout
        );
    }
    project.scan(&["--show-secrets"]).says(&token);
}

#[test]
fn a_fingerprint_owes_nothing_to_the_secret_or_the_line_number() {
    let fingerprint = |text: String| {
        let project = Project::folder();
        project.write("a.env", text).scan(&["--show-secrets"]).findings()[0]["fingerprint"].clone()
    };
    assert_eq!(
        fingerprint(format!("PASSWORD={}", password(1))),
        fingerprint(format!("\n\nPASSWORD={}", password(2)))
    );
}

#[test]
fn a_stock_password_stops_no_commit() {
    let project = planted(&[(
        "compose.yml",
        "POSTGRES_PASSWORD: postgres\nMQ_PASSWORD: guest\nDB_PASSWORD: testpassword",
    )]);
    assert_eq!(project.scan(&[]).exits(0).places(), [""; 0]);
}

#[test]
fn a_staged_scan_finds_the_same_without_its_shortcuts() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut line = || match random.u8(..12) {
        0 => format!("PASSWORD={}", password(random.u64(..4))),
        1 => format!("  value: {}", password(random.u64(..4))),
        2 => "- name: DB_PASSWORD".to_owned(),
        3 => "# semre:allow-next-line".to_owned(),
        4 => "cat docs/setup.md".to_owned(),
        _ => format!("step {}", random.u16(..)),
    };
    let project = Project::repository();
    project.write("docs/setup.md", "# Setup").commit("start");
    project.git(&["rm", "docs/setup.md"]);
    let mut files: Vec<Vec<String>> = (0..150).map(|_| (0..20).map(|_| line()).collect()).collect();
    let save = |files: &[Vec<String>]| {
        for (number, lines) in files.iter().enumerate() {
            project.write(format!("{number}.yml"), lines.join("\n"));
        }
        project.git(&["add", "-A"]);
    };
    save(&files);
    project.commit("files");
    for (number, lines) in files.iter_mut().enumerate() {
        lines.splice(number % 19..number % 19 + number % 2, (number % 3 > 0).then(&mut line));
    }
    save(&files);
    let report = project.scan(&["--staged"]).exits(1).json();
    assert!(report["findings"].as_array().unwrap().len() > 10);
    assert_eq!(report, project.scan(&["--staged", "--no-shortcuts"]).json());
}

#[test]
fn a_header_in_a_test_stops_a_commit_only_if_it_looks_issued() {
    let basic = |pair: &str| format!("Authorization: Basic {}\n", BASE64_STANDARD.encode(pair));
    let (issued, project) = (password(1).repeat(2), Project::folder());
    project.write("tests/a.http", basic("aladdin:open sesame") + &basic(&format!("ci:{issued}")));
    assert_eq!(project.scan(&[]).places(), ["tests/a.http:2 credentials/authorization-header"]);
}
