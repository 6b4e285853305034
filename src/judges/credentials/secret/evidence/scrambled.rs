//! Finds, very quickly, the lines that may hold a random value.
//!
//! This only narrows where the rule without literals looks. It counts *turns*: neighbours that are
//! rare in words and common in keys, such as a letter before a digit.

use std::ops::Range;

use bstr::ByteSlice;

use crate::judges::credentials::stretch::{Alphabet, continues_blob};

pub(super) const SHORTEST: usize = 12;
const LONGEST_LINE: usize = 400;
/// The turns, within sixteen bytes, that make a text worth a look.
const FEWEST_TURNS: u8 = 4;

/// An offset on each line that holds a scrambled stretch.
pub(super) fn places(text: &[u8]) -> Vec<usize> {
    static UNQUOTED: Alphabet = Alphabet::new(&[*b"!!", *b"#&", *b"(_", *b"a~"], b"");
    let (mut places, mut line_end) = (Vec::new(), 0);
    for part in busy_parts(text) {
        let from = part.start.max(line_end).min(part.end);
        for stretch in UNQUOTED.stretches(&text[from..part.end], SHORTEST) {
            let (start, end) = (from + stretch.start, from + stretch.end);
            if start >= line_end && is_scrambled(&text[start..end]) {
                line_end = text[end..].find_byte(b'\n').map_or(text.len(), |at| end + at);
                places.extend(is_on_written_line(text, start).then_some(start));
            }
        }
    }
    places
}

pub(super) fn is_scrambled(text: &[u8]) -> bool {
    let turn_at = |at: usize| turn(text[at], text[at + 1]);
    let mut turns = 0;
    (0..text.len().saturating_sub(1)).any(|at| {
        turns = turns + turn_at(at) - at.checked_sub(16).map_or(0, turn_at);
        turns >= FEWEST_TURNS
    })
}

/// Whether turns are as frequent throughout `text` as they are in keys. This spares most names and
/// paths the test of randomness, which is far slower.
pub(super) fn is_dense(text: &[u8]) -> bool {
    let turns: usize =
        text.array_windows().map(|[last, next]| usize::from(turn(*last, *next))).sum();
    turns * 6 >= text.len()
}

/// Whether the line at `offset` may be a person's. One that a program wrote is full of random text.
pub(super) fn is_on_written_line(text: &[u8], offset: usize) -> bool {
    let is_within = |byte: &&u8| **byte != b'\n';
    let before = text[..offset].iter().rev().take(LONGEST_LINE).take_while(is_within).count();
    let after = text[offset..].iter().take(LONGEST_LINE).take_while(is_within).count();
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    before + after < LONGEST_LINE
        && !text[offset - before..offset + after].iter().any(is_binary)
        && !continues_blob(text, offset)
}

/// Parts of `text` that hold, with some text on each side, all that [`is_scrambled`] could accept.
/// Counting the turns of a whole block at once passes over most code.
fn busy_parts(text: &[u8]) -> Vec<Range<usize>> {
    const BLOCK: usize = 16;
    let turns = |start: usize| match text[start..].first_chunk::<{ BLOCK + 1 }>() {
        Some(block) => {
            (0..BLOCK).map(|at| turn(block[at], block[at + 1])).fold(0, u8::wrapping_add)
        }
        None => text[start..].array_windows().map(|[last, next]| turn(*last, *next)).sum(),
    };
    let (mut parts, mut previous) = (Vec::<Range<usize>>::new(), 0);
    for at in (0..text.len()).step_by(BLOCK) {
        let own = turns(at);
        if std::mem::replace(&mut previous, own) + own >= FEWEST_TURNS {
            let (start, end) =
                (at.saturating_sub(BLOCK + SHORTEST), text.len().min(at + BLOCK + 1 + SHORTEST));
            match parts.last_mut() {
                Some(last) if start <= last.end => last.end = end,
                _ => parts.push(start..end),
            }
        }
    }
    parts
}

/// How many turns two neighbours count for. It has no branches, so that it is vectorised.
fn turn(last: u8, next: u8) -> u8 {
    let is_letter = |byte: u8| (byte | 0x20).wrapping_sub(b'a') < 26;
    let is_digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let is_turn = (last.wrapping_sub(b'a') < 26) & (next.wrapping_sub(b'A') < 26)
        | is_letter(last) & is_digit(next)
        | is_digit(last) & is_letter(next);
    // Any symbol but those that code is made of: brackets, quotes, separators and comparisons.
    let is_symbol = (next == b'!')
        | (next.wrapping_sub(b'#') < 4)
        | (next.wrapping_sub(b'*') < 2)
        | (next.wrapping_sub(b'?') < 2)
        | (next == b'^')
        | (next == b'~');
    u8::from(is_turn) + 2 * u8::from(is_symbol & (is_letter(last) | is_digit(last)))
}
