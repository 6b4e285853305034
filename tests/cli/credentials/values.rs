//! Secrets of any make are judged alike.

use super::not_at;
use crate::support::random_text;

/// Secrets as password managers, frameworks and people make them.
fn secrets() -> Vec<String> {
    let lower = |seed, length| random_text(seed, length).to_lowercase();
    let cyrillic = random_text(7, 18)
        .bytes()
        .filter_map(|it| char::from_u32(0x410 + u32::from(it) % 64))
        .collect();
    let words = ["walnut", "glider", "parsnip", "tundra", "mosaic"];
    let mut secrets = vec![
        cyrillic,
        format!("${}", random_text(1, 18)),
        format!("{}%({}", random_text(2, 9), random_text(3, 9)),
        format!("{}${{{}", random_text(4, 9), random_text(5, 9)),
        format!("{}:{}", lower(6, 8), random_text(7, 32)),
        ["zuvqek", "Ribxa4", "nocwyh"].join("-"),
        format!("{}7", ["Walnut", "Glider", "Parsnip"].join("-")),
    ];
    secrets.extend([" ", "-", ".", "_"].map(|separator| words.join(separator)));
    secrets
}

#[test]
fn any_strong_secret_stops_a_commit_in_any_place() {
    let places = [
        ("settings.py", "DB_PASSWORD = 'SECRET'"),
        ("tests/db.py", "password = os.getenv('DB_PASSWORD', 'SECRET')"),
        ("db.js", "const password = process.env.DB_PASSWORD ?? 'SECRET';"),
        ("db.rs", r#"let word = env::var("DB_PASSWORD").unwrap_or("SECRET");"#),
        ("compose.yml", "DB_PASSWORD: ${DB_PASSWORD:-SECRET}"),
        (".env.example", "DB_PASSWORD=SECRET"),
    ];
    let secrets = secrets();
    let texts: Vec<_> = places
        .iter()
        .flat_map(|(path, text)| secrets.iter().map(|it| (*path, text.replace("SECRET", it))))
        .collect();
    let cases: Vec<_> = texts.iter().map(|(path, text)| (*path, text.as_str())).collect();
    assert_eq!(not_at(Some("warning"), &cases), [""; 0]);
}

#[test]
fn no_symbol_counts_for_more_than_another() {
    let call = |symbol| format!("send(user, \"{}{}418{symbol}\")", "Walnut", "Glider");
    let texts: Vec<_> = "!#$%&*?@^~".chars().map(call).collect();
    let cases: Vec<_> = texts.iter().map(|text| ("notify.py", text.as_str())).collect();
    assert_eq!(not_at(Some("warning"), &cases), [""; 0]);
}

#[test]
fn ids_sentences_and_stand_ins_stop_nothing() {
    let hex: String =
        random_text(1, 20).bytes().map(|it| format!("{:02X}", it.wrapping_mul(151))).collect();
    let cases = [
        ("seed.sql", "INSERT INTO accounts (ticket, password) VALUES ('@@@@', NULL);"),
        (
            "Version1.php",
            &format!(
                "<?php\nsql('ALTER TABLE reset_password DROP FOREIGN KEY FK_{}');",
                &hex[..16]
            ),
        ),
        ("release.yml", &format!("# Signed with this GPG key\nkey: {hex}")),
        ("values.yaml", "# adminPassword: strongpassword"),
        ("app.yml", "password: ${DB_PASSWORD:?Set the password first}"),
        ("app.yml", "password: ${DB_PASSWORD:-postgres}"),
        ("chart.tpl", "{{- $password = coalesce .Values.password .Values.old }}"),
        ("texts.properties", r"login.password=Contrase\u00F1a"),
        ("texts.js", "wrongPassword: 'Das eingegebene Kennwort stimmt nicht'"),
        ("app.spec.ts", "apiKey: 'malware-blocker-e2e',"),
    ];
    assert_eq!(not_at(Some("warning"), &cases).len(), cases.len());
}
