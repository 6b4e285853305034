//! Opens what `semre grep` searches, and reads it in blocks of whole lines.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use crate::source::decode;

const BLOCK_BYTES: usize = 128 << 10;
/// The longest line, and the largest UTF-16 file.
const MAX_HELD_BYTES: usize = 256 << 20;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
const UTF16_MARKS: [&[u8]; 2] = [b"\xFF\xFE", b"\xFE\xFF"];

/// A file, or standard input.
pub(super) struct Input<'a> {
    pub path: Option<&'a Path>,
    pub reader: io::Result<Box<dyn Read>>,
}

/// Visits each argument and, in the order of their names, the regular files under each folder.
pub(super) fn each<E>(
    arguments: &[PathBuf],
    mut visit: impl FnMut(Input<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let dash = [PathBuf::from("-")];
    for argument in if arguments.is_empty() { &dash } else { arguments } {
        if *argument == dash[0] {
            visit(Input { path: None, reader: Ok(Box::new(io::stdin().lock())) })?;
        } else if !argument.is_dir() {
            visit(open(argument))?;
        } else {
            let mut walk = ignore::WalkBuilder::new(argument);
            walk.standard_filters(false).sort_by_file_name(Ord::cmp);
            for entry in walk.filter_entry(|entry| entry.file_name() != ".git").build() {
                match entry {
                    Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                        visit(open(entry.path()))?;
                    }
                    Ok(_) => {}
                    Err(error) => {
                        visit(Input {
                            path: Some(argument),
                            reader: Err(io::Error::other(error)),
                        })?;
                    }
                }
            }
        }
    }
    Ok(())
}

fn open(path: &Path) -> Input<'_> {
    Input { path: Some(path), reader: File::open(path).map(|file| Box::new(file) as _) }
}

/// Yields lines as soon as they are whole, so that a pipe's are not held back.
pub(super) struct Blocks<'a> {
    reader: Box<dyn Read>,
    buffer: &'a mut Vec<u8>,
    /// The buffer holds what was yielded last, up to `yielded`, and then the start of a line.
    yielded: usize,
    filled: usize,
}

impl<'a> Blocks<'a> {
    /// Drops a byte-order mark, and decodes UTF-16. Other bytes stay as they are.
    pub(super) fn new(mut reader: Box<dyn Read>, buffer: &'a mut Vec<u8>) -> io::Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(1).read_to_end(&mut start)?;
        if !start.is_ascii() {
            reader.by_ref().take(2).read_to_end(&mut start)?;
        }
        if start == UTF8_MARK {
            start.clear();
        } else if UTF16_MARKS.iter().any(|mark| start.starts_with(mark)) {
            if reader.by_ref().take(MAX_HELD_BYTES as u64).read_to_end(&mut start)?
                == MAX_HELD_BYTES
            {
                return Err(too_large("a UTF-16 file"));
            }
            start = decode::text(&start).into_owned();
        }
        Ok(Self {
            reader: Box::new(Cursor::new(start).chain(reader)),
            buffer,
            yielded: 0,
            filled: 0,
        })
    }

    /// One line or more. Only the last block may lack a line break at its end.
    pub(super) fn next(&mut self) -> io::Result<Option<&[u8]>> {
        self.buffer.copy_within(self.yielded..self.filled, 0);
        self.filled -= self.yielded;
        self.yielded = loop {
            if self.filled == MAX_HELD_BYTES {
                return Err(too_large("a line"));
            }
            if self.filled == self.buffer.len() {
                self.buffer.resize((2 * self.filled).max(BLOCK_BYTES), 0);
            }
            let before = self.filled;
            match self.reader.read(&mut self.buffer[before..]) {
                Ok(0) => break before,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            if let Some(last) = memchr::memrchr(b'\n', &self.buffer[before..self.filled]) {
                break before + last + 1;
            }
        };
        Ok((self.yielded > 0).then(|| &self.buffer[..self.yielded]))
    }
}

fn too_large(what: &str) -> io::Error {
    io::Error::other(format!("{what} is over the limit of {} MiB: split it", MAX_HELD_BYTES >> 20))
}
