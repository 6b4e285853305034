//! Finds long stretches of one alphabet, and skips most other bytes unread.

use std::ops::Range;

use bstr::ByteSlice;

/// A set of bytes.
pub(super) struct Alphabet([bool; 256]);

impl Alphabet {
    /// Takes the first and the last byte of each range, and then single bytes.
    pub(super) const fn new(ranges: &[[u8; 2]], singles: &[u8]) -> Self {
        let (mut members, mut at) = ([false; 256], 0);
        while at < ranges.len() {
            let [mut byte, last] = ranges[at];
            while byte <= last {
                members[byte as usize] = true;
                byte += 1;
            }
            at += 1;
        }
        at = 0;
        while at < singles.len() {
            members[singles[at] as usize] = true;
            at += 1;
        }
        Self(members)
    }

    /// Each whole stretch of these bytes in `text` that is at least `shortest` long.
    pub(super) fn stretches(
        &self,
        text: &[u8],
        shortest: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        let is_outside = |byte: &u8| !self.0[usize::from(*byte)];
        let mut start = 0;
        std::iter::from_fn(move || {
            while let Some(at) = text.get(start..start + shortest)?.iter().rposition(is_outside) {
                start += at + 1;
            }
            let rest = &text[start + shortest..];
            let end = start + shortest + rest.iter().position(is_outside).unwrap_or(rest.len());
            Some(std::mem::replace(&mut start, end)..end)
        })
    }
}

/// Whether `offset` is on a line of base64 that goes on from the line above. Nothing there names a value.
pub(super) fn continues_blob(text: &[u8], offset: usize) -> bool {
    static BASE64: Alphabet = Alphabet::new(&[*b"az", *b"AZ", *b"/9"], b"+");
    const NARROWEST: usize = 60;
    const REACH: usize = 400;
    let is_base64 = |line: &[u8]| line.iter().all(|byte| BASE64.0[usize::from(*byte)]);
    let mut before = text[offset.saturating_sub(REACH)..offset].rsplit(|byte| *byte == b'\n');
    let mut after = text[offset..text.len().min(offset + REACH)].split(|byte| *byte == b'\n');
    before.next().is_some_and(|own| is_base64(own.trim_ascii_start()))
        && before
            .next()
            .map(<[u8]>::trim_ascii)
            .is_some_and(|it| it.len() >= NARROWEST && is_base64(it))
        && after.next().is_some_and(|own| is_base64(own.trim_end_with(|end| end == '=')))
}
