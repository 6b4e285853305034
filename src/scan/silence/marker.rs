//! Inline markers, such as `semre:allow`.

use std::collections::HashMap;
use std::ops::Range;

use bstr::ByteSlice;

use crate::finding::{Family, family};

const OURS: &str = "semre:allow";
const GITLEAKS: &str = "gitleaks:allow";
const TRUFFLEHOG: &str = "trufflehog:ignore";
const PRAGMA: &str = "allowlist";
const NEXT_LINE: [&str; 4] = ["-next-line", "-nextline", " next-line", " nextline"];
/// The forms that speak of more than a line.
const WIDE: [(&str, Scope); 3] =
    [("-file", Scope::File), ("-begin", Scope::Begin), ("-end", Scope::End)];
/// Stands for every rule among the names in markers.
const EVERY_RULE: &str = "";

/// The markers of one document.
#[derive(Default)]
pub(crate) struct Markers<'a> {
    /// In order of place. The end of a block is no marker of its own.
    pub all: Vec<Marker<'a>>,
    /// By the name of a rule or family, what is allowed for it.
    allowed: HashMap<&'a str, Vec<Allowed>>,
}

pub(crate) struct Marker<'a> {
    /// From 1.
    pub line: usize,
    /// Rule ids and families. Empty means every rule.
    pub names: Vec<&'a str>,
    /// Whether a quote opens just before it, as where prose or a program speaks of markers.
    pub is_quoted: bool,
    scope: Scope,
    /// Whole lines, less the last one's break. None for a block that never ends.
    reach: Option<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Line,
    NextLine,
    File,
    Begin,
    End,
}

/// Of the markers whose reach starts by `start`, the one that reaches furthest.
struct Allowed {
    start: usize,
    end: usize,
    line: usize,
}

impl<'a> Markers<'a> {
    pub(crate) fn find(text: &'a [u8]) -> Self {
        let (mut all, mut open) = (Vec::<Marker<'a>>::new(), Vec::<(usize, usize)>::new());
        let end_of_line =
            |from: usize| text[from..].find_byte(b'\n').map_or(text.len(), |at| from + at);
        // Each line is measured once, however many markers it has.
        let (mut own, mut next, mut line) = (0..0, 0..0, 1);
        for (word, kind) in words(text) {
            if word.start >= own.end {
                line += memchr::memchr_iter(b'\n', &text[own.end..word.start]).count();
                let start = text[..word.start].rfind_byte(b'\n').map_or(0, |at| at + 1);
                own = start..end_of_line(word.end);
                next = own.end + 1..end_of_line(text.len().min(own.end + 1));
            }
            let (before, after) = (&text[own.start..word.start], &text[word.end..own.end]);
            let read = match kind {
                OURS => ours(before, after),
                GITLEAKS => Some((narrow_scope(after).0, Vec::new())),
                TRUFFLEHOG => Some((Scope::Line, Vec::new())),
                _ => pragma(before, after).map(|scope| (scope, Vec::new())),
            };
            let Some((scope, names)) = read else { continue };
            let reach = match scope {
                Scope::Line => Some(own.clone()),
                Scope::NextLine => Some(next.clone()),
                Scope::File => Some(0..text.len()),
                Scope::Begin => {
                    open.push((all.len(), own.start));
                    None
                }
                Scope::End => {
                    if let Some((marker, start)) = open.pop() {
                        all[marker].reach = Some(start..own.end);
                    }
                    continue;
                }
            };
            all.push(Marker { line, names, is_quoted: ends_in_quote(before), scope, reach });
        }
        Self { allowed: by_name(&all), all }
    }

    /// The line of a marker that silences a finding of `rule` at `span`. Any line of the span will do.
    pub(crate) fn silencing(&self, rule: &str, span: &Range<usize>) -> Option<usize> {
        let end = span.end.max(span.start + 1);
        [EVERY_RULE, family(rule), rule].into_iter().find_map(|name| {
            let allowed = self.allowed.get(name)?;
            let last = allowed[..allowed.partition_point(|it| it.start < end)].last()?;
            (last.end >= span.start).then_some(last.line)
        })
    }

    /// Whether a change to one line of `text` might uncover a finding far from it.
    pub(crate) fn may_reach_far(text: &[u8]) -> bool {
        let is_wide = |at| WIDE.iter().any(|(form, _)| text[at..].starts_with(form.as_bytes()));
        text.find_iter(OURS).any(|at| is_wide(at + OURS.len()))
    }
}

impl Marker<'_> {
    /// Why it cannot silence anything, if that is so.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        (self.scope == Scope::Begin && self.reach.is_none()).then_some("its block never ends")
    }
}

/// The word that each marker is known by, in order of place.
fn words(text: &[u8]) -> Vec<(Range<usize>, &'static str)> {
    let each = |word: &'static str| text.find_iter(word).map(move |at| (at..at + word.len(), word));
    let mut words: Vec<_> =
        [OURS, GITLEAKS, TRUFFLEHOG, PRAGMA].into_iter().flat_map(each).collect();
    words.sort_unstable_by_key(|(span, _)| span.start);
    words.dedup_by(|next, kept| next.0.start < kept.0.end);
    words
}

fn by_name<'a>(markers: &[Marker<'a>]) -> HashMap<&'a str, Vec<Allowed>> {
    let mut by_name = HashMap::<_, Vec<_>>::new();
    for Marker { line, names, reach, .. } in markers {
        let Some(Range { start, end }) = reach.clone().filter(|it| !it.is_empty()) else {
            continue;
        };
        for name in names.iter().copied().chain(names.is_empty().then_some(EVERY_RULE)) {
            by_name.entry(name).or_default().push(Allowed { start, end, line: *line });
        }
    }
    for allowed in by_name.values_mut() {
        allowed.sort_by_key(|it| it.start);
        allowed.dedup_by(|later, earlier| later.end <= earlier.end);
    }
    by_name
}

/// Reads what follows `semre:allow`: a form, rule names, then any words of explanation.
fn ours<'a>(before: &[u8], after: &'a [u8]) -> Option<(Scope, Vec<&'a str>)> {
    let wide = |(form, scope): &(&str, Scope)| Some((*scope, after.strip_prefix(form.as_bytes())?));
    let wide = WIDE.iter().find_map(wide).filter(|_| opens_comment(before));
    let (scope, mut rest) = wide.unwrap_or_else(|| narrow_scope(after));
    let comment_ends = rest.starts_with(b"-->");
    if !comment_ends && rest.first().is_some_and(|&byte| is_name(char::from(byte))) {
        // A full stop ends a sentence; any other name character makes this another word.
        rest.first().filter(|byte| b".*".contains(byte))?;
    }
    // In brackets or after `=`, a word that names no rule must not widen the marker to all.
    let listed = rest.first().is_some_and(|byte| b"([=".contains(byte));
    rest = rest.trim_start_with(|c| "([=: \t".contains(c));
    let mut names = Vec::new();
    loop {
        let tail = rest.trim_start_with(is_name);
        let word = rest[..rest.len() - tail.len()].to_str().unwrap_or_default();
        let word = word.trim_end_matches(['/', '*', '.', '-']);
        let is_id = word.contains('/') && word.starts_with(char::is_alphanumeric);
        if word.is_empty() || !(listed || is_id || Family::of(word).is_some()) {
            return Some((scope, names));
        }
        names.push(word);
        rest = tail.trim_start_with(|c| ", \t".contains(c));
    }
}

/// Whether only a comment's sign stands before a marker. One that is quoted or spoken of must not
/// switch off a whole file.
fn opens_comment(before: &[u8]) -> bool {
    let sign = before.trim_ascii();
    let is_word = |word: &str| sign.eq_ignore_ascii_case(word.as_bytes());
    !ends_in_quote(before)
        && (["rem", "@rem", "dnl"].into_iter().any(is_word)
            || sign.len() <= 8 && sign.iter().all(u8::is_ascii_punctuation))
}

fn ends_in_quote(before: &[u8]) -> bool {
    matches!(before.last(), Some(b'"' | b'\'' | b'`'))
}

/// Reads detect-secrets' `pragma: allowlist secret`, around its middle word.
fn pragma(before: &[u8], after: &[u8]) -> Option<Scope> {
    let (scope, rest) = narrow_scope(after);
    let whole = before.trim_ascii_end().ends_with(b"pragma:")
        && (rest.starts_with(b" secret") || rest.starts_with(b"-secret"));
    whole.then_some(scope)
}

/// The next line if `after` starts with a form for it, or else the marker's own; and what follows.
fn narrow_scope(after: &[u8]) -> (Scope, &[u8]) {
    let rest = NEXT_LINE.iter().find_map(|form| after.strip_prefix(form.as_bytes()));
    rest.map_or((Scope::Line, after), |rest| (Scope::NextLine, rest))
}

fn is_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-./*".contains(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the markers of `text` silence `credentials/token` at the word `HERE`.
    fn silenced(text: &str) -> bool {
        let start = text.find("HERE").unwrap();
        Markers::find(text.as_bytes()).silencing("credentials/token", &(start..start + 4)).is_some()
    }

    #[test]
    fn every_spelling_silences_its_line() {
        for text in [
            "HERE # semre:allow",
            "/* semre:allow */ HERE",
            "HERE /*semre:allow*/",
            "HERE <!--semre:allow-->",
            "HERE # semre:allow: revoked, see docs/keys.md",
            "HERE # semre:allow credentials/token.",
            "HERE # semre:allow naming, credentials/* -- a sample",
            "HERE /* semre:allow credentials/token*/",
            "HERE # semre:allow(paths/stale, credentials/token)",
            "HERE # semre:allow=credentials",
            "HERE #gitleaks:allow",
            "HERE // trufflehog:ignore",
            "HERE\n\n<!-- semre:allow-file credentials -->",
            "REM semre:allow-file: samples\nHERE",
            "  # semre:allow-begin\n\nHERE\n  # semre:allow-end",
            "# semre:allow-begin\n# semre:allow-begin naming\n# semre:allow-end\nHERE\n# semre:allow-end",
            "HERE # pragma: allowlist secret",
            "# semre:allow-next-line\nHERE",
            "# semre:allow-next-line credentials/token\nHERE\n",
            "a\n// pragma: allowlist nextline secret\nHERE",
        ] {
            assert!(silenced(text), "{text}");
        }
    }

    #[test]
    fn a_marker_reaches_no_further_than_it_says() {
        for text in [
            "# semre:allow\nHERE",
            "HERE\n# semre:allow",
            "HERE # semre:allow-next-line",
            "HERE # pragma: allowlist nextline secret\n",
            "# semre:allow-next-line\n\nHERE",
            "HERE # semre:allow naming",
            "HERE # semre:allow credentials/other",
            "HERE # semre:allow credentials/tok",
            "HERE # semre:allow[tokn]",
            "HERE # semre:allowed",
            "HERE # semre:allow-file",
            "Write `semre:allow-file` in a comment.\nHERE",
            "  \"semre:allow-file\",\nHERE",
            "# semre:allow-file naming\nHERE",
            "# semre:allow-files\nHERE",
            "# semre:allow-begin\nHERE",
            "# semre:allow-end\nHERE\n# semre:allow-begin",
            "# semre:allow-begin\n# semre:allow-end\nHERE",
            "# semre:allow-begin naming\n# semre:allow-begin\n# semre:allow-end\nHERE\n# semre:allow-end",
            "HERE # an allowlist secret",
        ] {
            assert!(!silenced(text), "{text}");
        }
    }
}
