//! GitHub-flavoured Markdown, for a job summary or a comment.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{Rendered, gravest_first, visible, words};
use crate::finding::{Finding, Report};

/// A job summary holds 1 MiB. The findings get most of it, and each of the four lists a share.
const MAX_TABLE_BYTES: usize = 800_000;
const MAX_LIST_BYTES: usize = 40_000;

pub(super) fn render(report: &Report) -> Rendered {
    let mut page = format!("## semre: {}\n", words::verdict(report));
    if let Some(omissions) = words::omissions(report) {
        let _ = writeln!(page, "\n_{}._", prose(&omissions));
    }
    page += &list("Not scanned", report.gaps.iter().map(|gap| prose(&words::gap(gap))));

    let findings = gravest_first(report);
    let (rows, left_out) = fit(findings.iter().map(|finding| row(finding)), MAX_TABLE_BYTES);
    if !findings.is_empty() {
        page += "\n| Level | Where | Text | Finding | Rule |\n|---|---|---|---|---|\n";
        page += &rows;
    }
    if left_out > 0 {
        let _ = writeln!(page, "\n{}.", words::no_room(left_out));
    }

    let mut seen = BTreeSet::new();
    let advice: Vec<_> = (findings.iter().map(|finding| &finding.rule))
        .filter(|rule| seen.insert(*rule))
        .filter_map(|rule| Some(format!("{}: {}", code(rule), prose(&words::help(report, rule)?))))
        .collect();
    page += &list("What to do", advice.into_iter());
    let markers = report.added_markers.iter().map(|place| code(place));
    page += &list("Inline markers that this change adds", markers);
    page += &list("Notices", report.notices.iter().map(|notice| prose(notice)));
    Rendered { body: page, left_out }
}

fn row(finding: &Finding) -> String {
    let (place, text) = (code(&words::place(finding)), code(&finding.snippet.at));
    let (account, rule) = (prose(&words::account(finding)), code(&finding.rule));
    format!("| {} | {place} | {text} | {account} | {rule} |\n", finding.level)
}

fn list(heading: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    if items.len() == 0 {
        return String::new();
    }
    let (items, left_out) = fit(items.map(|item| format!("- {item}\n")), MAX_LIST_BYTES);
    let rest = if left_out > 0 { format!("- and {left_out} more\n") } else { String::new() };
    format!("\n### {heading}\n\n{items}{rest}")
}

/// The lines that fit in `room` bytes, and the number of those that do not.
fn fit(lines: impl Iterator<Item = String>, room: usize) -> (String, usize) {
    let (mut kept, mut left_out) = (String::new(), 0);
    for line in lines {
        if kept.len() + line.len() <= room {
            kept += &line;
        } else {
            left_out += 1;
        }
    }
    (kept, left_out)
}

/// A sentence, in which only `code` is marked up.
fn prose(text: &str) -> String {
    let parts: Vec<_> = text.split('`').collect();
    if parts.len() % 2 == 0 || parts[1..parts.len().max(2) - 1].contains(&"") {
        return escape(text);
    }
    let mark =
        |(index, part): (usize, &&str)| if index % 2 == 0 { escape(part) } else { code(part) };
    parts.iter().enumerate().map(mark).collect()
}

fn code(text: &str) -> String {
    let shown = visible(text);
    // Renderers disagree on these within a code span in a table; on entities they agree.
    if shown.trim().is_empty() || shown.contains(['`', '|', '\\', '<', '[']) {
        format!("<code>{}</code>", escape(text))
    } else {
        format!("`{shown}`")
    }
}

/// Text that makes no markup, link, mention or emoji, even at the start of a list's item.
fn escape(text: &str) -> String {
    let shown = visible(text);
    let mut escaped = String::with_capacity(shown.len());
    let word = |character: Option<char>| character.is_some_and(char::is_alphanumeric);
    for (at, character) in shown.char_indices() {
        let (before, after) = (&shown[..at], &shown[at + character.len_utf8()..]);
        let marks_up = match character {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' => true,
            '_' => !word(before.chars().next_back()) || !word(after.chars().next()),
            '-' | '+' | ' ' | '\t' => before.is_empty(),
            '.' | ')' if before.len() < 10 && before.bytes().all(|byte| byte.is_ascii_digit()) => {
                !before.is_empty()
            }
            '.' => before.ends_with("www"),
            _ => false,
        };
        // GitHub finds these in the rendered text, where only a joiner parts them.
        let joins = matches!(character, '@' | '#' | ':')
            && after
                .starts_with(|next: char| next != ' ' && (character != ':' || !next.is_numeric()));
        let _ = match character {
            _ if joins => write!(escaped, "{character}&#8288;"),
            _ if marks_up || (character == '#' && at == 0) => {
                write!(escaped, "&#{};", u32::from(character))
            }
            _ => write!(escaped, "{character}"),
        };
    }
    escaped
}
