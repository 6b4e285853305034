//! Lines of `key = value` or `key: value`, under a `[section]` or a key that is indented less.
//!
//! That is all there is to INI, properties and `.env`, and it is what can still be told of a
//! template or a broken file in another format.

use std::ops::Range;

use bstr::ByteSlice;

use super::tree::Builder;

/// Later lines are left out, which bounds the memory of the tree.
const MAX_LINES: usize = 1 << 20;

pub(super) fn parse(text: &[u8]) -> Builder {
    let span = |part: &[u8]| span_in(text, part);
    let mut tree = Builder::default();
    // For each open collection, the least depth of what is in it. A column is two steps deep, so
    // that the dash of an item counts as deeper than a key in the same column.
    let mut open: Vec<usize> = Vec::new();
    let mut close_to = |tree: &mut Builder, depth: usize, then_open: Option<Range<usize>>| {
        while open.pop_if(|least| *least > depth).is_some() {
            tree.close();
        }
        if let Some(key) = then_open {
            tree.open(key);
            open.push(depth + 1);
        }
    };
    for line in text.lines().take(MAX_LINES) {
        let mut rest = line.trim_ascii();
        let depth = |rest: &[u8]| 2 * (span(rest).start - span(line).start) + 1;
        match rest {
            [] | [b'#' | b';' | b'!', ..] | [b'{', b'{' | b'%', ..] | [b'<', b'%', ..] => continue,
            b"---" | [b'[', .., b']'] if depth(rest) == 1 => {
                close_to(&mut tree, 0, Some(span(rest.trim_with(|c| "[]-".contains(c)))));
                continue;
            }
            [b'-', b' ', item @ ..] => {
                let item = item.trim_ascii();
                let is_mapping = item.contains_str(": ") || item.ends_with(b":");
                close_to(&mut tree, depth(rest) + 1, is_mapping.then_some(0..0));
                if !is_mapping {
                    tree.value(0..0, span(item));
                    continue;
                }
                rest = item;
            }
            _ => {}
        }
        let Some((key, value)) = pair(rest) else { continue };
        let opens = matches!(value, b"{" | b"[") || value.is_empty() && rest.ends_with(b":");
        close_to(&mut tree, depth(rest), opens.then(|| span(key)));
        if !opens {
            tree.value(span(key), span(value));
        }
    }
    tree
}

fn pair(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line = line.strip_prefix(b"export ").unwrap_or(line);
    // A key may hold a colon where `=` follows it, as in `//host/:_authToken=`.
    let is_sign = |at: &usize| {
        line[*at] == b'='
            || line[*at] == b':' && line.get(at + 1).is_none_or(|it| b" \t\"".contains(it))
    };
    let at = (0..line.len()).find(is_sign).or_else(|| line.find_byte(b':'))?;
    let value = line[at + 1..].trim_ascii();
    let length = match value {
        // A quote that is escaped, or that more of the value follows, does not end the value.
        [quote @ (b'"' | b'\''), ..] => (2..=value.len()).find(|end| {
            value[end - 1] == *quote
                && (value[end - 2] != b'\\' || *quote == b'\'')
                && value.get(*end).is_none_or(|next| b" \t,;)]}#".contains(next))
        }),
        _ => value.find(" #"),
    };
    Some((&line[..at], &value[..length.unwrap_or(value.len())]))
}

/// Where `part`, which is a slice of `text`, lies in it.
fn span_in(text: &[u8], part: &[u8]) -> Range<usize> {
    let start = part.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
    if start > text.len() { 0..0 } else { start..start + part.len() }
}
