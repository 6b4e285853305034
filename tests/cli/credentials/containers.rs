//! Secrets that only their container gives away.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use rusqlite::Connection;

use super::not_at;
use crate::support::{Project, github_token, random_text, run};

#[test]
fn a_login_cookie_is_found_wherever_cookies_are_kept() {
    let saved = |name: &str, domain: &str| {
        format!(
            "{{\"cookies\": [{{\n\"name\": \"{name}\",\n\"value\": \"@@@@\",\n\"domain\": \"{domain}\"\n}}]}}"
        )
    };
    let cassette = |cookie: &str| {
        format!(
            "- request:\n    headers:\n      Cookie:\n      - lang=en; {cookie}\n    uri: https://app.acme.io/"
        )
    };
    let logins = [
        ("call.sh", "curl -H 'Cookie: lang=en; PHPSESSID=@@@@' https://app.acme.io"),
        ("visit.har", r#"{"headers": [{"name": "Cookie", "value": "connect.sid=s%3A@@@@"}]}"#),
        ("cookies.txt", "#HttpOnly_.acme.io\tTRUE\t/\tTRUE\t0\tsessionid\t@@@@"),
        ("auth/state.json", &saved("JSESSIONID", "app.acme.io")),
        ("tests/cassettes/a.yaml", &cassette("SID=@@@@")),
    ];
    assert_eq!(not_at(Some("warning"), &logins), [""; 0]);
    assert_eq!(not_at(Some("note"), &[("state.json", &saved("SID", "localhost"))]), [""; 0]);
    let others = [
        ("state.json", &*saved("_ga", "app.acme.io")),
        ("tests/cassettes/a.yaml", &cassette("SID=SCRUBBED")),
        ("calls.txt", "GET /calls?sid=@@@@"),
    ];
    assert_eq!(not_at(None, &others), [""; 0]);
}

#[test]
fn terraform_says_which_values_are_secret() {
    let state = |kind: &str, key: &str, marked: &str| {
        format!(
            "{{\"resources\": [{{\"type\": \"{kind}\", \"instances\": [{{\n\"attributes\": {{\n\"{key}\": \"@@@@\"\n}},\n\
             \"sensitive_attributes\": [[{{\"type\": \"get_attr\", \"value\": \"{marked}\"}}]]}}]}}]}}"
        )
    };
    let secrets = [
        ("a.tfstate", &*state("random_password", "result", "other")),
        ("a.tfstate.backup", &state("acme_queue", "primary", "primary")),
        ("a.tfstate", "{\"outputs\": {\"queue\": {\n\"value\": \"@@@@\",\n\"sensitive\": true}}}"),
    ];
    assert_eq!(not_at(Some("warning"), &secrets), [""; 0]);
    assert_eq!(not_at(None, &[("a.tfstate", &state("random_string", "result", "other"))]), [""; 0]);
}

#[test]
fn a_key_may_be_a_segment_of_a_url_or_a_cells_output() {
    let notebook = |source: &str| {
        format!(
            "{{\"cells\": [{{\n\"outputs\": [{{\"text\": [\n\"@@@@\\n\"\n]}}],\n\"source\": [\"{source}\"]}}]}}"
        )
    };
    let keys = [
        (".mcp.json", r#"{"url": "https://mcp.acme.io/@@@@/sse"}"#),
        ("chain.js", "const node = 'https://mainnet.acme.io/v3/@@@@';"),
        ("study.ipynb", &notebook("print(os.getenv('MAPS_API_KEY'))")),
    ];
    assert_eq!(not_at(Some("warning"), &keys), [""; 0]);
    let ids = [
        ("README.md", "See https://docs.acme.io/document/d/@@@@/edit"),
        ("study.ipynb", &notebook("print(frame.name)")),
    ];
    assert_eq!(not_at(None, &ids), [""; 0]);
}

#[test]
fn a_token_between_two_columns_of_a_write_ahead_log_is_found() {
    let project = Project::folder();
    let database = Connection::open(project.outside("app.db")).unwrap();
    database
        .execute_batch("PRAGMA journal_mode = wal; CREATE TABLE users(name, value, role)")
        .unwrap();
    for value in [&*github_token(1), "likes pears"] {
        database.execute("INSERT INTO users VALUES ('alice', ?1, 'admin')", [value]).unwrap();
    }
    project.write("app.db-wal", std::fs::read(project.outside("app.db-wal")).unwrap());
    let findings = project.scan(&["--show-secrets"]).exits(1).findings();
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0]["text"], github_token(1));
}

#[test]
fn a_note_within_a_key_does_not_hide_the_key() {
    let id = format!("AKIA{}", random_text(1, 16).to_uppercase());
    let url = format!(
        "bedrock.amazonaws.com/?Action=Call&X-Amz-Credential={id}&X-Amz-Signature={}",
        random_text(2, 64)
    );
    let text = format!("make('bedrock-api-key-{}')", BASE64_STANDARD.encode(url));
    assert_eq!(not_at(Some("error"), &[("chat.py", &text)]), [""; 0]);
}

fn jwt(claims: &str) -> String {
    let parts = [r#"{"alg":"HS256"}"#, claims].map(|json| BASE64_URL_SAFE_NO_PAD.encode(json));
    format!("token = '{}.{}'\n", parts.join("."), random_text(1, 43))
}

#[test]
fn a_jwt_in_a_test_stops_a_commit_only_if_its_issuer_is_real() {
    let [none, made_up, real] = [
        r#"{"sub":"ann"}"#,
        r#"{"iss":"https://example.com"}"#,
        r#"{"iss":"https://login.acme.io"}"#,
    ]
    .map(jwt);
    assert_eq!(not_at(Some("note"), &[("tests/a.py", &none), ("docs/a.md", &made_up)]), [""; 0]);
    assert_eq!(not_at(Some("error"), &[("tests/a.py", &real), ("app.py", &none)]), [""; 0]);
}

#[test]
fn a_jwt_has_expired_or_not_by_the_date_of_its_commit() {
    let project = Project::repository();
    let commit_at = |seconds: u32| {
        project.git(&["add", "-A"]);
        let mut git = project.command("git");
        git.env("GIT_COMMITTER_DATE", format!("{seconds} +0000"));
        run(git.args(["commit", "--allow-empty", "-m", "tests"]), b"").exits(0);
    };
    let token = jwt(r#"{"iss":"https://login.acme.io","exp":1500000000}"#);
    project.write("tests/early.py", &token);
    commit_at(1_400_000_000);
    assert_eq!(project.scan(&[]).places(), ["tests/early.py:1 credentials/jwt"]);
    commit_at(1_600_000_000);
    project.write("tests/late.py", &token).git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(0);
    commit_at(1_600_000_001);
    project.scan(&[]).exits(0);
    assert_eq!(project.scan(&["--history"]).places(), ["tests/early.py:1 credentials/jwt"]);
}

#[test]
fn a_shared_prefix_names_a_provider_only_where_the_text_does() {
    let project = Project::folder();
    let line = |name: &str, seed| format!("{name}=sk_live_{}\n", random_text(seed, 32));
    project
        .write("a.env", line("STRIPE_KEY", 1) + &line("CLERK_KEY", 2))
        .write("b.env", line("KEY", 3));
    let rules = [
        "a.env:1 credentials/stripe-key",
        "a.env:2 credentials/live-secret-key",
        "b.env:1 credentials/live-secret-key",
    ];
    assert_eq!(project.scan(&[]).places(), rules);
}
