//! Credentials with no format, encodings, and the hiding of secrets.

mod containers;
mod evidence;
mod levels;
mod values;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{Project, github_token, random_text};

fn password(seed: u64) -> String {
    format!("Qz7{}", random_text(seed, 13))
}

/// A project with a file for each case, in a folder of its number. `@@` stands for a random password,
/// and `%%` for one that a person chose.
fn planted(cases: &[(&str, &str)]) -> Project {
    let project = Project::folder();
    for (index, (name, text)) in cases.iter().enumerate() {
        project.write(
            format!("{index:02}/{name}"),
            text.replace("@@", &password(index as u64)).replace("%%", &format!("Orchard{}!", 2019))
                + "\n",
        );
    }
    project
}

/// The cases that do not get `level` as their highest, where `None` is no finding at all.
fn not_at<'a>(level: Option<&str>, cases: &[(&'a str, &'a str)]) -> Vec<&'a str> {
    let findings =
        planted(cases).scan(&["--select", "credentials", "--min-level", "note"]).findings();
    let highest = |path: String| {
        let has =
            |level: &&str| findings.iter().any(|it| it["path"] == path && it["level"] == *level);
        ["error", "warning", "note"].into_iter().find(has)
    };
    let wrong = cases
        .iter()
        .enumerate()
        .filter(|(at, (name, _))| highest(format!("{at:02}/{name}")) != level);
    wrong.map(|(_, (_, text))| *text).collect()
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
        ("aes.go", r#"key, err := base64.StdEncoding.DecodeString("@@@@")"#),
        ("aes.rs", r#"let secret_key = b64!(b"@@@@");"#),
        ("aes.c", r#"char api_key[KEY_LENGTH] = "@@@@";"#),
        ("Db.cs", r#"public string Password { get; set; } = "@@";"#),
        ("db.rs", r#"static API_KEY: &'static str = "@@@@";"#),
        ("db.py", r#"password: str | None = Field(default="@@")"#),
        ("db.php", r#"$db = mysqli_connect("db", "root", "@@", "shop");"#),
        ("login.js", "const token = jwt.sign({ id }, '@@@@');"),
        ("setup.ps1", r#"$s = ConvertTo-SecureString "@@" -AsPlainText -Force"#),
        ("Dockerfile", "RUN echo 'root:@@' | chpasswd"),
        ("app.yml", "password: &shared @@"),
        ("Info.plist", "<key>Password</key>\n<string>@@</string>"),
        ("page.html", "<pre>{&quot;password&quot;: &quot;@@&quot;}</pre>"),
        ("deploy.sh", "deploy --secret-key @@@@ --verbose"),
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
        ("Dockerfile", "ENV GPG_KEY 7169605F62C751356D054A26A821E680E5FA6305"),
        ("swap.js", "const token = '0x6b175474e89094c44da98b954eedeac495271d0f';"),
        ("main.tf", r#"secret = "arn:aws:secretsmanager:eu-west-1:1:secret:db-Ab12Cd""#),
        ("codes.h", "#define FTP_PASSWORD_INCORRECT E_OBSOLETE10"),
        ("ci.yml", "- uses: acme/create-github-token@4f9a1c07be26d83510fa7c9e42b6d05a18c3e7f2"),
        ("logo.svg", "<image href='data:image/png;base64,@@@@@@@@/EAAGq@@@@@@@@@@@@@@+@@'/>"),
        ("login.html", ".forgot-password:hover {\n  passwordText: '#909fa7'"),
        ("Form.vue", r#"<input v-model="form.password" :readonly="isLocked2" />"#),
        ("Emoji.cs", r#"const string OldKey = "\U0001F5DD\uFE0F";"#),
        ("pages.json", r#""searchKeys":["TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256"]"#),
        ("url.html", "<code>http://a%20b:c%20d@host/</code>"),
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
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| {
        BASE64_STANDARD.encode(text.encode_utf16().flat_map(order).collect::<Vec<_>>())
    };
    let forms = [
        BASE64_STANDARD.encode(&token),
        BASE64_STANDARD.encode(&once),
        wrapped.collect::<Vec<_>>().join("\n"),
        each(|byte| format!("{byte:02x}")),
        each(|byte| format!("%{byte:02X}")),
        each(|byte| format!("\\u{byte:04x}")),
        token.replace('_', "%255F"),
        BASE64_STANDARD.encode(format!("# Größe\n{token}\n")),
        BASE64_STANDARD.encode(format!("\u{feff}{token}")),
        BASE64_STANDARD.encode(format!("令牌在这里，请勿外传 {token}")),
        BASE64_STANDARD.encode([b"Gr\xF6\xDFe ", token.as_bytes()].concat()),
        wide(&format!("$t = '{token}'"), u16::to_le_bytes),
        wide(&format!("\u{feff}é {token}"), u16::to_be_bytes),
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
fn the_key_of_an_item_or_a_search_box_stops_no_commit() {
    let project = planted(&[
        ("icon.js", "['path', { d: 'M5 12h14', key: '1ays0h' }],"),
        ("site.js", "algolia: {\n  apiKey: '@@@@',"),
        ("join.html", r#"<a href="https://forms.internal/view?formkey=@@@@&page=1">"#),
        ("List.jsx", r#"<li key="@@@@">"#),
        ("posts.json", r#"{"key": "@@@@", "title": "Hello"}"#),
    ]);
    assert_eq!(project.scan(&["--select", "credentials"]).exits(0).places(), [""; 0]);
    project.write("maps.json", format!("\"api\": {{\n  \"key\": \"{}\"", password(1).repeat(2)));
    project.scan(&["--select", "credentials"]).exits(1).says("maps.json");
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
fn random_key_material_is_found_in_any_spelling_and_a_pattern_is_not() {
    let spelled = |bytes: &[u8]| {
        let each = |form: fn(&u8) -> String| bytes.iter().map(form).collect::<Vec<_>>();
        let hex = each(|byte| format!("{byte:02X}"));
        [
            ("aes.txt", format!("Nonce = 0102\nKey = {}", hex.concat())),
            ("aes.py", format!("aes_key = b'\\x{}'", hex.join("\\x"))),
            ("aes.py", format!("private_key = 0x{}", hex.concat())),
            ("aes.c", format!("uint8_t aes_key[] = {{0x{}}};", hex.join(", 0x"))),
            (
                "Aes.java",
                format!("byte[] aesKey = new byte[] {{(byte) 0x{}}};", hex.join(", (byte) 0x")),
            ),
            ("aes.rs", format!("let aes_key: [u8; 16] = [{}];", each(u8::to_string).join(", "))),
        ]
    };
    let found = |bytes: Vec<u8>| {
        let cases = spelled(&bytes);
        let cases: Vec<_> = cases.iter().map(|(name, text)| (*name, text.as_str())).collect();
        planted(&cases).scan(&["--select", "credentials"]).places().len()
    };
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        assert_eq!(found((0..16).map(|_| random.u8(..)).collect()), 6);
    }
    assert_eq!(found((0..16).collect()), 0);
    assert_eq!(found(vec![0x9b; 16]), 0);
}

#[test]
fn a_model_of_another_version_is_refused() {
    let project = Project::folder();
    project.write("semre.toml", "[queries.secret]\nkind = 'secret'\nweights = 'model.txt'\n");
    project
        .write("model.txt", "0.45 0.75\n0 0 0\n")
        .write(".env", format!("PASSWORD={}", password(1)));
    project.scan(&[]).exits(2).says("model.txt is not a model of this version");
}
