//! Plugs an oracle written in Rust into a matcher, and into a scan.
//!
//! Run it with `cargo run --example oracle`.

use std::error::Error;

use semre::{Matcher, Oracle, OracleError, Question, Scanner};

const CONFIG: &str = r#"
[[rules]]
id = "custom/card-number"
message = "A card number"
pattern = '\b(?&<luhn>\d{16})\b'
secret = true
"#;

/// Accepts digits that pass the Luhn check, as card numbers do.
struct Luhn;

impl Oracle for Luhn {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        let mut sum = 0;
        for (place, byte) in question.text().iter().rev().enumerate() {
            let digit = char::from(*byte).to_digit(10);
            let value =
                digit.ok_or_else(|| OracleError::new("expected ASCII digits"))? << (place % 2);
            sum += value / 10 + value % 10;
        }
        Ok(sum.is_multiple_of(10))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = "order 1234567812345678\npaid with 4242424242424242\n";

    let matcher = Matcher::new(r"\b(?&<luhn>\d{16})\b")?;
    for found in matcher.find_iter(text.as_bytes(), &Luhn) {
        println!("the matcher found {}", &text[found?.at()]);
    }

    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("semre.toml"), CONFIG)?;
    std::fs::write(folder.path().join("orders.log"), text)?;
    let scan = Scanner::new(folder.path()).oracle("luhn", Luhn).scan_tree()?;
    for finding in scan.findings() {
        println!("the scan found {} at {}:{}", finding.text, finding.path, finding.line);
    }
    assert_eq!(scan.findings().len(), 1);
    Ok(())
}
