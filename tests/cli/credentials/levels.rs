//! Levels follow harm.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{not_at, password};
use crate::support::{Project, random_text};

#[test]
fn an_issued_value_stops_a_commit_wherever_it_stands() {
    let basic =
        format!("Authorization: Basic {}", BASE64_STANDARD.encode(format!("ci:{}", password(1))));
    let cases = [
        ("tests/db.py", "password = '@@'"),
        ("db_test.go", r#"apiKey := "@@@@""#),
        ("README.md", "    export WEATHER_API_KEY=@@@@"),
        (".env.example", "CLIENT_SECRET=@@@@"),
        (".env", "SECURE_API_KEY=@@@@"),
        ("app.yml", "secure_storage:\n  token: @@@@"),
        ("examples/a.py", "get('https://api.internal/?api_key=@@@@&page=2')"),
        ("tests/a.http", &basic),
        ("compose.yml", "services:\n  db:\n    environment:\n      POSTGRES_PASSWORD: @@"),
        (".github/workflows/ci.yml", "env:\n  TEST_TELEGRAM_TOKEN: @@@@"),
        ("examples/hi.rb", "config.token = '@@@@'"),
        ("docs/db.md", "password: Trellis%%"),
    ];
    assert_eq!(not_at(Some("warning"), &cases), [""; 0]);
}

#[test]
fn a_chosen_password_stops_a_commit_unless_its_service_is_a_throwaway() {
    let stops = [
        ("app.yml", "db:\n  password: %%"),
        ("app.py", "URL = 'postgres://shop:%%@orders.corp.internal/shop'"),
        ("tests/app.yml", "db:\n  host: orders.c9akq2.rds.amazonaws.com\n  password: %%"),
        ("tests/db.py", "connect(\n  host='sql.acme.io',\n  password='%%',\n)"),
        ("docs/db.md", "mysql -h 51.68.20.4 -u shop -p%%"),
        (".env", "DB_HOST=localhost\nMAIL_HOST=smtp.acme.io\nMAIL_PASSWORD=%%"),
        (
            "compose.yml",
            "services:\n  web:\n    environment:\n      SMTP_HOST: smtp.acme.io\n      SMTP_PASSWORD: %%",
        ),
        (".github/workflows/push.yml", "with:\n  username: shop\n  password: %%"),
        ("mail.js", "send({\n  host: config.host,\n  password: '%%',\n})"),
    ];
    let notes = [
        ("tests/db.py", "password = '%%'"),
        ("tests/db.py", "fake_api_key = '@@@@'"),
        ("README.md", "See https://acme.io/guide.\n\npassword: %%"),
        ("README.md", "postgres://shop:%%@db.example.com/shop"),
        ("app.py", "URL = 'postgres://shop:%%@localhost/shop'"),
        ("app.yml", "db:\n  host: 127.0.0.1\n  password: %%"),
        ("app.json", r#"{"db": "Server=localhost;User Id=sa;Password=%%;"}"#),
        ("app.xml", "<db>\n<host>localhost</host>\n<password>%%</password>\n</db>"),
        (".env", "MAIL_HOST=smtp.acme.io\nDB_HOST=localhost\nDB_PASSWORD=%%"),
        ("stack.yml", "services:\n  db:\n    environment:\n      - ELASTIC_PASSWORD=%%"),
        (".github/workflows/ci.yml", "env:\n  MYSQL_PASSWORD: %%"),
        ("compose.yml", "SA_PASSWORD: Str0ng%%"),
    ];
    assert_eq!(not_at(Some("warning"), &stops), [""; 0]);
    assert_eq!(not_at(Some("note"), &notes), [""; 0]);
}

#[test]
fn an_issued_value_that_is_not_the_authors_is_a_note() {
    let recording = |host: &str| {
        format!(
            "interactions:\n- request:\n    uri: http://{host}/login\n  response:\n    body: '{{\"access_token\": \"@@@@\"}}'"
        )
    };
    let cases = [
        ("vendor/shop/api.go", r#"const apiKey = "@@@@""#),
        ("tests/a.py", "assert reply.access_token == '@@@@'"),
        ("tests/cassettes/a.yml", &recording("localhost:3000")),
    ];
    assert_eq!(not_at(Some("note"), &cases), [""; 0]);
    let live = [("tests/cassettes/a.yml", &*recording("api.acme.io"))];
    assert_eq!(not_at(Some("warning"), &live), [""; 0]);
}

#[test]
fn what_is_made_to_be_published_is_a_note() {
    let google = |text: &str| text.replace("KEY", &format!("AIzaSy{}", random_text(1, 33)));
    let cases = [
        ("sealed.yaml", "kind: SealedSecret\nspec:\n  encryptedData:\n    password: @@@@@@@@"),
        (
            "app.js",
            &google("const config = {\n  apiKey: 'KEY',\n  authDomain: 'shop.web.app',\n};"),
        ),
        ("options.dart", &google("const web = FirebaseOptions(\n  apiKey: 'KEY',\n);")),
        ("app.js", "Sentry.init({ dsn: 'https://@@@@@o1.ingest.sentry.io/2' });"),
        ("README.md", "![coverage](https://badges.acme.io/a.svg?branch=main&token=@@)"),
        ("users.yml", "password: @@@@@@@@@@=="),
        ("stats.js", "const apiKey = 'phc_@@@@';"),
        (".env", "MIXPANEL_TOKEN=@@@@"),
        (
            "saved.html",
            "<!-- saved from url=(0016)https://acme.io/ -->\n<script>apiKey = '@@@@'</script>",
        ),
        ("datasets/posts.csv", "id,text\n1,Try the page at https://acme.io/map?api_key=@@@@ today"),
        ("site.js", "algolia: {\n  appId: 'SHOP',\n  apiKey: '@@@@',"),
    ];
    assert_eq!(not_at(Some("note"), &cases), [""; 0]);
    assert_eq!(not_at(Some("error"), &[("maps.js", &google("const apiKey = 'KEY';"))]), [""; 0]);
    let admin = [
        ("site.js", "algolia: {\n  adminApiKey: '@@@@',"),
        (".env", "FIREBASE_AUTH_DOMAIN=shop.web.app\nWEATHER_API_KEY=@@@@"),
    ];
    assert_eq!(not_at(Some("warning"), &admin), [""; 0]);
}

#[test]
fn a_file_under_an_encrypting_filter_is_excused_only_if_git_holds_no_plain_text() {
    let project = Project::repository();
    project.write(".gitattributes", "*.env filter=git-crypt\n");
    project.write("old.env", format!("DB_PASSWORD={}\n", password(1))).commit("before the filter");
    project.write("new.env", format!("DB_PASSWORD={}\n", password(2)));
    assert_eq!(project.scan(&[]).findings().len(), 2);
    project.git(&["config", "filter.git-crypt.clean", "git hash-object --stdin"]);
    project.git(&["add", "new.env"]);
    assert_eq!(project.scan(&[]).places(), ["old.env:1 credentials/assigned-secret"]);
    project.scan(&["--min-level", "note"]).says("git holds only ciphertext");
}
