//! Turns the places of a rule's literals into the windows that its skeleton runs on.

use std::ops::Range;

use memchr::{memchr_iter, memrchr_iter};

use super::trigger::{ByteSet, Reach, Trigger};

const NEAR_LINES: usize = 1;

impl Reach {
    /// Holds a match of any of the near `rules` from any byte of it, and the line above, which a judge
    /// may read. A boundary of one byte is at most its own line's break.
    pub(crate) fn neighbourhood(rules: impl IntoIterator<Item = Self>) -> Self {
        let slack = rules
            .into_iter()
            .filter(|it| it.is_near())
            .map(|it| it.slack)
            .filter(|it| *it > 1)
            .max();
        Self { bytes: None, lines: Some(NEAR_LINES + 1), slack: slack.unwrap_or(0) }
    }

    /// Disjoint windows, in order, that hold every match whose inner part touches the line of one of the
    /// sorted `places`.
    pub(crate) fn around_lines(self, text: &[u8], places: Vec<usize>) -> Vec<Range<usize>> {
        let mut windows = Self { bytes: None, slack: 0, ..self }.windows(text, places.into_iter());
        for window in &mut windows {
            *window =
                window.start.saturating_sub(self.slack)..text.len().min(window.end + self.slack);
        }
        windows.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { next.end } else { kept.end };
            touches
        });
        windows
    }

    /// Whether a match stays within a few lines, whatever the document.
    pub(crate) fn is_near(self) -> bool {
        self.lines.is_some_and(|lines| lines <= NEAR_LINES)
    }

    /// Disjoint windows, in order, that hold every match that touches one of the sorted `spans`.
    pub(crate) fn cover(self, text: &[u8], spans: &[Range<usize>]) -> Vec<Range<usize>> {
        let ends = spans.iter().flat_map(|span| [span.start, span.end]);
        let mut windows = self.windows(text, ends.map(|at| at.min(text.len())));
        let mut spans = spans.iter().peekable();
        windows.dedup_by(|next, kept| {
            while spans.next_if(|span| span.end <= kept.end).is_some() {}
            let is_bridged = spans.peek().is_some_and(|span| span.start <= kept.end);
            kept.end = if is_bridged { next.end } else { kept.end };
            is_bridged
        });
        windows
    }

    /// Disjoint windows, in order, that hold every match that holds one of the sorted `places`.
    pub(crate) fn windows(
        self,
        text: &[u8],
        places: impl Iterator<Item = usize>,
    ) -> Vec<Range<usize>> {
        let mut windows: Vec<Range<usize>> = Vec::new();
        let mut covered = None;
        for place in places {
            if covered.is_some_and(|covered| place <= covered) {
                continue;
            }
            // All later places on this line share a window, so that a long line is read once.
            let last = match self.bytes {
                None => line_end(text, place, 0),
                Some(bytes) => {
                    line_end(&text[..text.len().min(place.saturating_add(bytes))], place, 0)
                }
            };
            covered = Some(last);
            let floor = windows.last().map_or(0, |window| window.end.min(place));
            let window = self.start(text, place, floor)..self.end(text, last);
            match windows.last_mut() {
                Some(previous) if window.start <= previous.end => {
                    previous.end = window.end.max(previous.end)
                }
                _ => windows.push(window),
            }
        }
        windows
    }

    /// The earliest start, no lower than `floor`, of a match that holds `place`.
    fn start(self, text: &[u8], place: usize, floor: usize) -> usize {
        let floor = floor.max(self.bytes.map_or(0, |bytes| place.saturating_sub(bytes)));
        let before = &text[floor..floor.max(place.saturating_sub(self.slack))];
        let line_break = self.lines.and_then(|lines| memrchr_iter(b'\n', before).nth(lines));
        floor + line_break.map_or(0, |at| (at + 1).saturating_sub(self.slack))
    }

    /// The latest end of a match that holds `place`.
    fn end(self, text: &[u8], place: usize) -> usize {
        let ceiling =
            self.bytes.map_or(text.len(), |bytes| text.len().min(place.saturating_add(bytes)));
        let Some(lines) = self.lines else { return ceiling };
        ceiling.min(line_end(&text[..ceiling], ceiling.min(place + self.slack), lines) + self.slack)
    }
}

/// A window whose lines are longer than this, on average, is narrowed to the matches in it.
const LONG_LINE: usize = 1024;

impl Trigger {
    /// Whether searching all of `window` would cost far more than its matches do, as in minified code.
    pub(crate) fn is_wasteful(text: &[u8], window: &Range<usize>) -> bool {
        window.len() > LONG_LINE
            && memchr_iter(b'\n', &text[window.clone()]).nth(window.len() / LONG_LINE).is_none()
    }

    /// All that may be the start of a match in `window` whose literal is at one of `places`, in order.
    /// None where they are too many to be worth trying one by one.
    pub(crate) fn starts(
        &self,
        text: &[u8],
        window: &Range<usize>,
        places: impl Iterator<Item = usize>,
    ) -> Option<Vec<usize>> {
        let mut starts = Vec::new();
        for place in places {
            let here = self.literals.iter().filter(|literal| literal.starts(&text[place..]));
            let lead = here.fold(ByteSet::EMPTY, |lead, literal| lead.with(literal.lead));
            let before = (window.start..place).rev().take_while(|at| lead.has(text[*at]));
            starts.extend(before.chain([place]));
            if starts.len() > window.len() / 8 {
                return None;
            }
        }
        starts.sort_unstable();
        starts.dedup();
        Some(starts)
    }
}

/// The end of the line that is `lines` below the one that holds `place`.
fn line_end(text: &[u8], place: usize, lines: usize) -> usize {
    memchr_iter(b'\n', &text[place..]).nth(lines).map_or(text.len(), |at| place + at)
}
