//! Lists of spans, in a file's bytes and in its text.

use std::ops::Range;

use bstr::ByteSlice;

/// `spans` in order, with those that touch joined.
pub(crate) fn merged(mut spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    spans
}

/// Whether `span` shares a byte or an edge with one of the sorted and disjoint `spans`.
pub(crate) fn touch(spans: &[Range<usize>], span: &Range<usize>) -> bool {
    spans
        .get(spans.partition_point(|it| it.end < span.start))
        .is_some_and(|it| it.start <= span.end)
}

/// Whether `span` shares a byte with one of the sorted and disjoint `spans`. An empty span has the
/// byte after it.
pub(crate) fn overlap(spans: &[Range<usize>], span: &Range<usize>) -> bool {
    let next = spans.get(spans.partition_point(|it| it.end <= span.start));
    next.is_some_and(|it| it.start < span.end.max(span.start + 1))
}

/// Relates a file's bytes to its text, line by line. The default is for a file that is its own text.
#[derive(Default)]
pub(crate) struct Offsets {
    /// Where each line starts and, last, the length.
    in_bytes: Vec<usize>,
    in_text: Vec<usize>,
    /// The bytes past ASCII, where the encoding is a guess that the rest of the file may change.
    guessed: Vec<Range<usize>>,
}

impl Offsets {
    /// None where the lines of the bytes are not those of the text, as in UTF-16.
    pub(crate) fn between(bytes: &[u8], text: &[u8]) -> Option<Self> {
        let starts = |all: &[u8]| {
            let later = memchr::memchr_iter(b'\n', all).map(|at| at + 1);
            [0].into_iter().chain(later).chain([all.len()]).collect::<Vec<_>>()
        };
        bytes.find_byte(0).is_none().then_some(())?;
        let (in_bytes, in_text) = (starts(bytes), starts(text));
        let is_guess = simdutf8::basic::from_utf8(bytes).is_err();
        let lines =
            in_bytes.array_windows().map(|[start, end]| *start..*end).take_while(|_| is_guess);
        let guessed = lines
            .filter(|line| !bytes[line.clone()].is_ascii())
            .map(|it| it.start..it.end - 1)
            .collect();
        (in_bytes.len() == in_text.len()).then_some(Self { in_bytes, in_text, guessed })
    }

    /// The text that holds these bytes, or that another version might decode otherwise.
    pub(crate) fn in_text(&self, spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
        convert(merged([spans, self.guessed.clone()].concat()), &self.in_bytes, &self.in_text)
    }

    /// The same, the other way round.
    pub(crate) fn in_bytes(&self, spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
        merged([convert(spans, &self.in_text, &self.in_bytes), self.guessed.clone()].concat())
    }
}

/// The lines that hold each of `spans`, less the last byte of the last.
fn convert(spans: Vec<Range<usize>>, from: &[usize], to: &[usize]) -> Vec<Range<usize>> {
    let Some((_, starts)) = from.split_last() else { return spans };
    let line = |at: usize| starts.partition_point(|start| *start <= at) - 1;
    let end = |line: usize| to[line + 1].saturating_sub(1).max(to[line]);
    merged(spans.into_iter().map(|span| to[line(span.start)]..end(line(span.end))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode;

    #[test]
    fn a_span_names_the_same_line_in_the_bytes_and_in_the_text() {
        let bytes = b"one\r\ncaf\xe9 cr\xe8me\r\n\r\nsix!";
        let text = decode::text(bytes);
        let offsets = Offsets::between(bytes, &text).unwrap();
        let at = |text: &[u8], word: &str| text.find(word).map(|at| at..at + word.len()).unwrap();
        assert_eq!(
            offsets.in_text(vec![at(bytes, "x")]),
            [at(&text, "café crème"), at(&text, "six")]
        );
        assert_eq!(offsets.in_bytes(vec![at(&text, "x")]), [5..16, at(bytes, "six")]);
        assert!(Offsets::between(b"a\0\n\0", b"a\n").is_none());
    }
}
