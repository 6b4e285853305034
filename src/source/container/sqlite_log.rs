//! Reads the write-ahead log of a SQLite database, which holds the pages that were written last.
//!
//! A page stores a row's columns with nothing between them, so a token there has no boundary. This
//! gives each value a line of its own. The log is read without its database, and so without the
//! names of columns.

use rustc_hash::FxHashSet;

const HEADER_BYTES: usize = 32;
const FRAME_HEADER_BYTES: usize = 24;
/// The first page of a database starts with the database's own header.
const DATABASE_HEADER_BYTES: usize = 100;
/// The first byte of a page that holds a table's rows, and the size of that page's header.
const TABLE_LEAF: u8 = 13;
const LEAF_HEADER_BYTES: usize = 8;

/// The values in a log, and whatever else its pages hold, each once. Gives nothing for any other file.
pub(in crate::source) fn text(bytes: &[u8]) -> Option<Vec<u8>> {
    let [0x37, 0x7F, 0x06, 0x82 | 0x83, _, _, _, _, a, b, c, d, ..] = *bytes else { return None };
    let page_size = u32::from_be_bytes([a, b, c, d]) as usize;
    if !(512..=65536).contains(&page_size) {
        return None;
    }
    let (mut text, mut seen) = (Vec::new(), FxHashSet::default());
    for frame in bytes.get(HEADER_BYTES..)?.chunks(FRAME_HEADER_BYTES + page_size) {
        let page = frame.get(FRAME_HEADER_BYTES..).unwrap_or(frame);
        let header = if frame.starts_with(&[0, 0, 0, 1]) { DATABASE_HEADER_BYTES } else { 0 };
        let mut cuts = value_boundaries(page, header).unwrap_or_default();
        cuts.extend([0, page.len()]);
        cuts.sort_unstable();
        let parts = cuts.array_windows().filter_map(|[start, end]| page.get(*start..*end));
        for part in parts.filter(|part| part.iter().any(|byte| *byte != 0) && seen.insert(*part)) {
            text.extend_from_slice(part);
            text.push(b'\n');
        }
    }
    Some(text)
}

/// The offsets at which the values of a page's rows start and end.
fn value_boundaries(page: &[u8], header: usize) -> Option<Vec<usize>> {
    let number = |at: usize| Some(usize::from(u16::from_be_bytes(*page.get(at..)?.first_chunk()?)));
    page.get(header).filter(|kind| **kind == TABLE_LEAF)?;
    let rows =
        (0..number(header + 3)?).map_while(|row| number(header + LEAF_HEADER_BYTES + 2 * row));
    // A sound page has fewer values than bytes, and a damaged one must not cost more.
    Some(rows.filter_map(|start| row_boundaries(page, start)).flatten().take(page.len()).collect())
}

/// A row is its size, its id, the size of its header, the type of each value, and then the values.
fn row_boundaries(page: &[u8], mut at: usize) -> Option<impl Iterator<Item = usize>> {
    let (_size, _id) = (varint(page, &mut at)?, varint(page, &mut at)?);
    let header_end = at.checked_add(varint(page, &mut at)?).filter(|end| *end <= page.len())?;
    Some(std::iter::successors(Some(header_end), move |start| {
        let size = match (at < header_end).then(|| varint(page, &mut at))?? {
            integer @ 1..=4 => integer,
            5 => 6,
            6 | 7 => 8,
            text_or_blob @ 12.. => (text_or_blob - 12) / 2,
            _ => 0,
        };
        // The end of a long value is on other pages.
        start.checked_add(size).filter(|end| *end <= page.len())
    }))
}

/// Reads a number of seven bits a byte, and moves `at` past it.
fn varint(page: &[u8], at: &mut usize) -> Option<usize> {
    let rest = page.get(*at..)?;
    let length = rest.iter().take(8).take_while(|byte| **byte >= 0x80).count() + 1;
    *at += length;
    Some(rest.get(..length)?.iter().fold(0, |number, byte| number << 7 | usize::from(byte & 0x7F)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_damaged_page_loses_no_byte(rest in prop::collection::vec(prop_oneof![0u8..3, any::<u8>()], 0..511)) {
            let mut log = vec![0x37, 0x7F, 0x06, 0x82, 0, 0, 0, 0, 0, 0, 2, 0];
            log.resize(super::HEADER_BYTES + super::FRAME_HEADER_BYTES, 0);
            log.push(super::TABLE_LEAF);
            log.extend(&rest);
            let text = super::text(&log).unwrap();
            prop_assert!(rest.iter().all(|byte| *byte == 0 || text.contains(byte)));
        }
    }
}
