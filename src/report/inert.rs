//! Keeps a stranger's text from acting on the terminal or the CI log that shows it.

use std::fmt::Write;

/// What GitHub's and Azure's runners obey anywhere in a line of a log, less the closing `[`.
const LOG_COMMANDS: [&str; 2] = ["##", "##vso"];

/// One line that reads as `text` does, with whatever would act written as an escape.
///
/// A runner also obeys a line that starts with `::`, so never start a line with the result.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character == '[' && opens_log_command(&shown) {
            shown.push_str("\\[");
        } else if character != '\t' && acts(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The same JSON value, with whatever would act, and each of `also`, written as a `\u` escape.
pub(super) fn json(json: &str, also: &[char]) -> String {
    let mut safe = String::with_capacity(json.len());
    for character in json.chars() {
        // serde_json escapes the line breaks in strings, so any here is layout.
        let escaped = (character != '\n' && acts(character))
            || (character == '[' && opens_log_command(&safe))
            || also.contains(&character);
        if escaped {
            let _ = write!(safe, "\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Control codes, line separators, and the marks that reorder text.
fn acts(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}

fn opens_log_command(before: &str) -> bool {
    LOG_COMMANDS.iter().any(|command| before.ends_with(command))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const HOSTILE: &str = r"(##|vso|\[|\\|<|[\x00-\x1f\x7f-\x9f\u{2028}-\u{202e}]|\PC){0,20}";

    proptest! {
        #[test]
        fn visible_text_cannot_act(text in HOSTILE) {
            let shown = visible(&text);
            prop_assert!(!shown.contains("##[") && !shown.contains("##vso["));
            prop_assert!(shown.chars().all(|character| character == '\t' || !acts(character)));
        }

        #[test]
        fn escaped_json_keeps_its_value(text in HOSTILE) {
            let safe = json(&serde_json::to_string(&[&text]).unwrap(), &['<']);
            prop_assert!(!safe.contains("##[") && !safe.contains('<') && !safe.contains(acts));
            prop_assert_eq!(serde_json::from_str::<[String; 1]>(&safe).unwrap(), [text]);
        }
    }
}
