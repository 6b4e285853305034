//! Applies one of git's deltas, and says where each part of the result came from.

use std::ops::Range;

use crate::source::content::MAX_FILE_BYTES;
use crate::source::spans;

/// How an object differs from its base.
#[derive(Default)]
pub(crate) struct Edit {
    /// In order: inserted text, and an empty range wherever text has lost its neighbour.
    pub changed: Vec<Range<usize>>,
    /// Each copied run of the base, and where it starts now.
    copies: Vec<(Range<usize>, usize)>,
}

impl Edit {
    /// What changed, and wherever some of the base's `spans` was copied to. Like `spans`, the result
    /// is sorted and disjoint.
    pub(crate) fn carry(&self, spans: &[Range<usize>]) -> Vec<Range<usize>> {
        let mut carried = self.changed.clone();
        for (run, now) in &self.copies {
            let place = |at: usize| now + at.clamp(run.start, run.end) - run.start;
            let rest = &spans[spans.partition_point(|span| span.end < run.start)..];
            let within = rest.iter().take_while(|span| span.start <= run.end);
            carried.extend(within.map(|span| place(span.start)..place(span.end)));
        }
        spans::merged(carried)
    }
}

/// The object that `delta` makes of `base`. `None` if the delta is damaged or too large.
pub(super) fn apply(base: &[u8], mut delta: &[u8]) -> Option<(Vec<u8>, Edit)> {
    let (base_size, size) = (size(&mut delta)?, size(&mut delta)?);
    if base_size != base.len() || size > MAX_FILE_BYTES {
        return None;
    }
    let mut result = Vec::with_capacity(size);
    let Edit { mut changed, mut copies } = Edit::default();
    let mut mark = |range: Range<usize>| match changed.last_mut() {
        Some(last) if last.end == range.start => last.end = range.end,
        _ => changed.push(range),
    };
    // Where in the base a copy must start to go on from the last.
    let mut resume = 0;
    while let Some(&operation) = delta.split_off_first() {
        let at = result.len();
        let piece = if operation & 0x80 == 0 {
            let inserted = delta.split_off(..usize::from(operation)).filter(|it| !it.is_empty())?;
            mark(at..at + inserted.len());
            inserted
        } else {
            let start = operand(&mut delta, operation & 0x0F)?;
            let length = Some(operand(&mut delta, operation >> 4 & 0x07)?).filter(|&it| it != 0);
            if start != resume {
                mark(at..at);
            }
            resume = start.checked_add(length.unwrap_or(0x1_0000))?;
            copies.push((start..resume, at));
            base.get(start..resume)?
        };
        if at + piece.len() > size {
            return None;
        }
        result.extend_from_slice(piece);
    }
    if resume != base.len() {
        mark(size..size);
    }
    (result.len() == size).then_some((result, Edit { changed, copies }))
}

/// A number in seven bits a byte, the lowest first.
fn size(delta: &mut &[u8]) -> Option<usize> {
    let mut size = 0u64;
    for shift in (0..56).step_by(7) {
        let byte = delta.split_off_first()?;
        size |= u64::from(byte & 0x7F) << shift;
        if byte & 0x80 == 0 {
            return size.try_into().ok();
        }
    }
    None
}

/// A number of which only the bytes that `present` has a bit for are stored.
fn operand(delta: &mut &[u8], present: u8) -> Option<usize> {
    let mut places = (0..4).filter(|place| present >> place & 1 == 1);
    places.try_fold(0, |value, place| {
        Some(value | usize::from(*delta.split_off_first()?) << (8 * place))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn insertions_and_seams_are_marked() {
        // Copy 0..2 and 2..4, insert "x", copy 4..5, copy 7..9.
        let delta = [10, 8, 0x90, 2, 0x91, 2, 2, 1, b'x', 0x91, 4, 1, 0x91, 7, 2];
        let (result, edit) = apply(b"0123456789", &delta).unwrap();
        assert_eq!(result, b"0123x478");
        assert_eq!(edit.changed, [4..5, 6..6, 8..8]);
        assert_eq!(edit.carry(&[1..3, 8..10]), [1..3, 4..5, 6..6, 7..8]);
    }

    #[test]
    fn a_damaged_delta_is_refused_or_keeps_to_its_size() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut delta = vec![10, 4];
            delta.extend((0..random.usize(..8)).map(|_| random.u8(..) & 0x97));
            assert!(apply(b"0123456789", &delta).is_none_or(|(result, _)| result.len() == 4));
        }
    }
}
