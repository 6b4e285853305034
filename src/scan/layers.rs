//! Finds text under base64, hex, percent and `\u` encodings.

use std::ops::Range;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use memchr::{memchr, memchr_iter, memchr2_iter, memrchr, memrchr_iter};

/// The shortest base64 or hex that is decoded.
const SHORTEST_RUN: usize = 23;
/// The narrowest line that base64 is wrapped at.
const NARROWEST_WRAP: usize = 60;
/// How much of the line on each side stays with the decoded text, for rules that need a key.
const CONTEXT: usize = 80;
/// How many blocks at the start of base64 may show that it is text. All lie on its first line.
const PROBED_BLOCKS: usize = NARROWEST_WRAP / 16;
const BYTE_ORDER_MARK: u16 = 0xFEFF;

const LENIENT: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Base64,
    /// The base64 of UTF-16, as Windows tools write it.
    WideBase64,
    Hex,
    /// `%41`, `\u0041` and `\x41`, among plain characters.
    Escapes,
}

impl Encoding {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Base64 | Self::WideBase64 => "base64",
            Self::Hex => "hex",
            Self::Escapes => "escapes",
        }
    }
}

/// A stretch of a line, with the encoded text in it decoded.
pub(super) struct Layer {
    pub encoding: Encoding,
    pub text: Vec<u8>,
    /// The decoded part of `text`.
    pub decoded: Range<usize>,
    /// The encoded part of the original.
    pub source: Range<usize>,
}

impl Layer {
    /// For each offset of `text`, and its end, the offset in `original` that it came from.
    pub(super) fn origins(&self, original: &[u8]) -> Vec<usize> {
        let Range { start, end } = self.source;
        let mut origins: Vec<usize> = (start - self.decoded.start..start).collect();
        let digits: Vec<usize> = (start..end).filter(|at| is_base64(original[*at])).collect();
        let bytes = 0..self.decoded.len();
        match self.encoding {
            Encoding::Base64 => origins.extend(bytes.map(|index| digits[index * 4 / 3])),
            Encoding::WideBase64 => origins.extend(bytes.map(|index| digits[index * 8 / 3])),
            Encoding::Hex => origins.extend(bytes.map(|index| digits[index * 2])),
            Encoding::Escapes => {
                unescape(&original[start..end], |_, from| origins.push(start + from))
            }
        }
        origins.extend(end..=end + self.text.len() - self.decoded.end);
        origins
    }
}

/// Each encoded stretch that starts within `part` of `text` and decodes to text.
pub(super) fn find(text: &[u8], part: Range<usize>) -> impl Iterator<Item = Layer> {
    let offset = part.start;
    let runs = runs(&text[part.clone()]).filter_map(move |run| {
        let mut source = offset + run.start..offset + run.end;
        // Hex may be written after `0x`.
        source.start += if text[source.clone()].starts_with(b"0x") { 2 } else { 0 };
        let (encoding, decoded) = decode_run(&text[source.clone()])?;
        source.end += text[source.end..].iter().take(2).take_while(|byte| **byte == b'=').count();
        Some((encoding, source, decoded))
    });
    let escaped = escaped_words(&text[part]).map(move |word| {
        let (source, mut decoded) = (offset + word.start..offset + word.end, Vec::new());
        unescape(&text[source.clone()], |byte, _| decoded.push(byte));
        (Encoding::Escapes, source, decoded)
    });
    runs.chain(escaped).map(move |(encoding, source, decoded)| {
        let before = &text[source.start.saturating_sub(CONTEXT)..source.start];
        let before = &before[memrchr(b'\n', before).map_or(0, |at| at + 1)..];
        let after = &text[source.end..text.len().min(source.end + CONTEXT)];
        let after = &after[..memchr(b'\n', after).unwrap_or(after.len())];
        let text = [before, &decoded, after].concat();
        Layer { encoding, text, decoded: before.len()..before.len() + decoded.len(), source }
    })
}

/// The sorted `parts` of `text` in whole lines, each grown to hold all of any base64 that is wrapped
/// into it or out of it.
pub(super) fn with_whole_runs(text: &[u8], parts: Vec<Range<usize>>) -> Vec<Range<usize>> {
    let may_wrap = |line_break: usize| {
        let end = text[..line_break].last_chunk::<NARROWEST_WRAP>();
        end.is_some_and(|end| end.iter().all(|byte| is_base64(*byte)))
    };
    let mut grown: Vec<Range<usize>> = Vec::new();
    for Range { start, end } in parts {
        let floor = grown.last().map_or(0, |last| last.end);
        let above = memrchr_iter(b'\n', &text[floor..start.max(floor)])
            .map(|at| floor + at)
            .find(|at| !may_wrap(*at));
        let end = end.max(floor);
        let below = memchr_iter(b'\n', &text[end..]).map(|at| end + at).find(|at| !may_wrap(*at));
        let end = below.unwrap_or(text.len());
        match (above, grown.last_mut()) {
            (None, Some(last)) => last.end = end,
            _ => grown.push(above.map_or(0, |at| at + 1)..end),
        }
    }
    grown
}

/// The long runs of base64's characters, joined across the lines that they are wrapped at.
fn runs(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_digit = |byte: &&u8| is_base64(**byte);
    let run_end = move |from: usize| from + text[from..].iter().take_while(is_digit).count();
    let (mut at, mut floor) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            // A long run holds a whole block that starts at a multiple of eight.
            let is_whole =
                |block: &[u8; 16]| block.iter().fold(true, |all, byte| all & is_base64(*byte));
            while !is_whole(text.get(at..)?.first_chunk()?) {
                at += 8;
            }
            let start = at - text[floor..at].iter().rev().take_while(is_digit).count();
            let (mut line, mut end) = (start, run_end(at + 16));
            while end - line >= NARROWEST_WRAP
                && (end - line).is_multiple_of(4)
                && text.get(end) == Some(&b'\n')
            {
                let next = end
                    + 1
                    + text[end + 1..].iter().take_while(|byte| b" \t".contains(byte)).count();
                let next_end = run_end(next);
                if next_end == next
                    || next_end - next > end - line
                    || text.get(next_end) == Some(&b':')
                {
                    break;
                }
                (line, end) = (next, next_end);
            }
            (at, floor) = (end.next_multiple_of(8), end);
            if end - start >= SHORTEST_RUN {
                return Some(start..end);
            }
        }
    })
}

/// What a run decodes to, if that is text. Most runs are names or hashes, which a few bytes show.
fn decode_run(run: &[u8]) -> Option<(Encoding, Vec<u8>)> {
    let standard = |byte: u8| match byte {
        b'-' => b'+',
        b'_' => b'/',
        _ => byte,
    };
    let blocks = run.as_chunks::<16>().0;
    let is_hex = blocks.first()?.iter().all(u8::is_ascii_hexdigit);
    let is_text = |block: &[u8; 16]| {
        let mut bytes = [0; 12];
        LENIENT.decode_slice(block.map(standard), &mut bytes).is_ok()
            && (is_legible(&bytes) || wide_order(&bytes).is_some())
    };
    let is_plausible = match is_hex {
        true => blocks[0].chunks(2).filter_map(hex).all(|byte| is_plain(byte as u8)),
        false => blocks.iter().take(PROBED_BLOCKS).any(is_text),
    };
    if !is_plausible {
        return None;
    }
    let mut digits: Vec<u8> =
        run.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).map(standard).collect();
    let (encoding, decoded) = if is_hex {
        (Encoding::Hex, digits.chunks_exact(2).map_while(hex).map(|byte| byte as u8).collect())
    } else {
        digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
        let bytes = LENIENT.decode(digits).ok()?;
        match wide_order(&bytes) {
            Some(unit) => (Encoding::WideBase64, narrow(&bytes, unit)),
            None => (Encoding::Base64, bytes),
        }
    };
    (odd_bytes(&decoded) * 4 < decoded.len()).then_some((encoding, decoded))
}

/// Whether `bytes` could be cut from text in UTF-8, perhaps in the middle of its last character.
fn is_legible(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| is_plain(*byte) || *byte > 0x7F)
        && str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none())
}

/// How many of `bytes` are control characters, or no part of a character.
fn odd_bytes(bytes: &[u8]) -> usize {
    let controls = bytes.iter().filter(|byte| byte.is_ascii() && !is_plain(**byte)).count();
    controls + bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}

/// How to read a unit of `bytes`, if they are UTF-16: by their mark, or since most units are ASCII.
fn wide_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let units = bytes.as_chunks::<2>().0;
    [u16::from_le_bytes, u16::from_be_bytes].into_iter().find(|unit| {
        let is_ascii = |pair: &&[u8; 2]| u8::try_from(unit(**pair)).is_ok_and(is_plain);
        units.first().is_some_and(|first| unit(*first) == BYTE_ORDER_MARK)
            || units.iter().filter(is_ascii).count() * 2 > units.len()
    })
}

/// A byte for each unit of UTF-16. A space stands for what is not ASCII.
fn narrow(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.as_chunks::<2>().0.iter().map(|pair| u8::try_from(unit(*pair)).ok());
    units.map(|byte| byte.filter(u8::is_ascii).unwrap_or(b' ')).collect()
}

/// Written without branches, so that a block of bytes is tested in one vector.
fn is_base64(byte: u8) -> bool {
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    is_letter | (byte.wrapping_sub(b'/') <= 10) | (byte == b'+') | (byte == b'-') | (byte == b'_')
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, digit| Some(value * 16 + char::from(*digit).to_digit(16)?))
}

/// The plain ASCII character that `text` starts with an escape of, and the escape's length.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let digits = match text {
        [b'%', ..] => 1..3,
        [b'\\', b'x', ..] => 2..4,
        [b'\\', b'u', ..] => 2..6,
        _ => return None,
    };
    let byte = u8::try_from(hex(text.get(digits.clone())?)?).ok()?;
    is_plain(byte).then_some((byte, digits.end))
}

/// The stretches between spaces and quotes that hold an escape.
fn escaped_words(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_inside = |byte: &&u8| !byte.is_ascii_whitespace() && !b"\"'`".contains(byte);
    let mut floor = 0;
    memchr2_iter(b'%', b'\\', text).filter_map(move |at| {
        escape(&text[at..]).filter(|_| at >= floor)?;
        let start = at - text[floor..at].iter().rev().take_while(is_inside).count();
        floor = at + text[at..].iter().take_while(is_inside).count();
        Some(start..floor)
    })
}

/// Gives each decoded byte of `text`, with the offset that it came from.
fn unescape(text: &[u8], mut emit: impl FnMut(u8, usize)) {
    let mut at = 0;
    while let Some(byte) = text.get(at) {
        let (byte, length) = escape(&text[at..]).unwrap_or((*byte, 1));
        emit(byte, at);
        at += length;
    }
}
