//! Finds the documents in a file's bytes, by what they are and never by the file's name.
//!
//! No header hides text: the bytes of a program or an image are still searched as they lie.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use bstr::{BStr, ByteSlice};

use super::container::{self, Buffer, Container, Keys, Unpack};
use super::decode::{self, Encoding};
use super::{Coverage, Document};

/// The largest file or blob that is read.
pub(crate) const MAX_FILE_BYTES: usize = 512 << 20;
/// What a pointer is counted as, where its content is not scanned.
pub(crate) const LFS_POINTERS: &str = "LFS pointers";
/// The most archives within one another; a `.tar.gz` is two.
const MAX_ARCHIVE_DEPTH: usize = 8;
/// The most that one member of an archive may expand to.
const MAX_MEMBER_BYTES: usize = 256 << 20;
/// The most that an archive may expand to, with all those within it.
const MAX_EXPANDED_BYTES: usize = 1 << 30;
/// How much is still scanned of a member that passes a limit.
const BOMB_SAMPLE_BYTES: usize = 1 << 20;
/// What a member costs of that, however small it is, so that their number is bounded too.
const MEMBER_COST: usize = 4096;
/// How much of a member's name is kept.
const MAX_NAME_BYTES: usize = 4096;
/// The shortest stretch of single bytes in a UTF-16 file that could be a token.
const MIN_NARROW_RUN: usize = 16;

/// Formats whose substance is not text: where the signature is, what it is, and what it is counted as.
const OPAQUE: &[(usize, &[u8], &str)] = &[
    (0, b"\x89PNG", "images"),
    (0, b"\xFF\xD8\xFF", "images"),
    (0, b"GIF87a", "images"),
    (0, b"GIF89a", "images"),
    (0, b"II*\0", "images"),
    (0, b"MM\0*", "images"),
    (0, b"\0\0\x01\0", "images"),
    (8, b"WEBPVP8", "images"),
    (0, b"RIFF", "audio and video files"),
    (4, b"ftyp", "audio and video files"),
    (0, b"\x1A\x45\xDF\xA3", "audio and video files"),
    (0, b"OggS\0", "audio and video files"),
    (0, b"fLaC\0", "audio and video files"),
    (0, b"ID3\x03", "audio and video files"),
    (0, b"ID3\x04", "audio and video files"),
    (0, b"wOFF", "fonts"),
    (0, b"wOF2", "fonts"),
    (0, b"OTTO\0", "fonts"),
    (0, b"\0\x01\0\0\0", "fonts"),
    (0, b"%PDF-", "PDF files"),
    (0, b"7z\xBC\xAF\x27\x1C", "archives in other formats"),
    (0, b"Rar!\x1A\x07", "archives in other formats"),
];

/// What a document was to its author.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A text file: all rules apply.
    Source,
    /// An archive's member, or text amid binary data: it can leak, but nobody edits it there.
    Embedded,
}

/// Reads a file, up to the limit.
pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    read_all(file, size)
}

/// Reads a stream of about `size` bytes, up to the limit.
pub(crate) fn read_all(reader: impl Read, size: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.try_reserve_exact(size + 1)?;
        reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len()) > MAX_FILE_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, too_large()));
    }
    Ok(bytes)
}

pub(super) fn too_large() -> String {
    format!("it is larger than the limit of {} MiB: split it, or exclude it", MAX_FILE_BYTES >> 20)
}

/// What a file that starts with `head` is counted as, if its substance is not text.
pub(crate) fn opaque_kind(head: &[u8]) -> Option<&'static str> {
    let signed = |at: usize, signature| head.get(at..).is_some_and(|it| it.starts_with(signature));
    OPAQUE.iter().find(|(at, signature, _)| signed(*at, signature)).map(|format| format.2)
}

/// Whether `bytes` are one document that is `bytes` itself.
pub(crate) fn is_plain(bytes: &[u8]) -> bool {
    decode::is_plain(bytes) && !is_lfs_pointer(bytes)
}

/// [`is_plain`], given that all but the `changed` ranges were copied from bytes that are.
pub(crate) fn stays_plain(bytes: &[u8], changed: &[Range<usize>]) -> bool {
    let starts_character = |byte: &u8| byte & 0xC0 != 0x80;
    // A copy may start or end within a character, so each range takes in its neighbours.
    let is_sound = |range: &Range<usize>| {
        let start = bytes[..range.start].iter().rposition(starts_character).unwrap_or(0);
        let after = bytes[range.end..].iter().position(starts_character);
        let end = after.map_or(bytes.len(), |after| range.end + after);
        decode::is_plain(&bytes[start..end])
    };
    (changed.iter().all(is_sound)
        && !bytes.starts_with(decode::UTF8_MARK)
        && !is_lfs_pointer(bytes))
        || is_plain(bytes)
}

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    Container::of(bytes).is_some() && !is_plain(bytes)
}

pub(super) fn is_lfs_pointer(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(b"version https://git-lfs.github.com/spec/v1") else {
        return false;
    };
    rest.lines().all(|line| {
        let value = line.strip_prefix(b"oid sha256:").or(line.strip_prefix(b"size "));
        value.unwrap_or(line).iter().all(u8::is_ascii_hexdigit)
    })
}

/// Hands each document in the file at `path` to `visit`, and says what was looked at.
pub(crate) fn documents(
    path: &BStr,
    bytes: &[u8],
    mut visit: impl FnMut(&Document<'_>, Form),
) -> Coverage {
    let (coverage, budget) = (Coverage::default(), MAX_EXPANDED_BYTES);
    let mut unpacker = Unpacker { path, coverage, visit: &mut visit, budget };
    unpacker.file(None, bytes, 0);
    unpacker.coverage
}

struct Unpacker<'a> {
    path: &'a BStr,
    coverage: Coverage,
    visit: &'a mut dyn FnMut(&Document<'_>, Form),
    /// How much more the archives in this file may expand to.
    budget: usize,
}

impl Unpacker<'_> {
    fn file(&mut self, member: Option<&str>, bytes: &[u8], depth: usize) {
        let form = if depth == 0 { Form::Source } else { Form::Embedded };
        if let Some(text) = member.and_then(|_| container::unmarked_text(bytes)) {
            self.coverage.scanned(bytes.len());
            return self.emit(member, &decode::text(text.as_bytes()), form);
        }
        if is_plain(bytes) {
            self.coverage.scanned(bytes.len());
            return self.emit(member, bytes, form);
        }
        if is_lfs_pointer(bytes) {
            return self.coverage.skip(LFS_POINTERS);
        }
        if Container::of(bytes).is_some_and(|it| self.open(it, member, bytes, depth)) {
            return;
        }
        if let Some(kind) = opaque_kind(bytes) {
            self.coverage.skip(kind);
            return self.emit(member, &decode::narrow_wide_runs(bytes), Form::Embedded);
        }
        self.coverage.scanned(bytes.len());
        if let Some(values) = container::sqlite_log::text(bytes) {
            return self.emit(member, &decode::narrow_wide_runs(&values), Form::Embedded);
        }
        if let Some(keys) = Keys::of(bytes) {
            self.emit(member, keys.text().as_bytes(), Form::Embedded);
            return self.emit(member, &decode::narrow_wide_runs(bytes), Form::Embedded);
        }
        let (text, encoding) = decode::decode(bytes);
        let binary = encoding == Encoding::Binary && !has_only_stray_nuls(&text);
        self.emit(member, &text, if binary { Form::Embedded } else { form });
        if matches!(encoding, Encoding::Wide { .. }) && has_narrow_run(bytes) {
            self.emit(member, bytes, Form::Embedded);
        }
    }

    fn emit(&mut self, member: Option<&str>, text: &[u8], form: Form) {
        (self.visit)(&Document { path: self.path, member, text }, form);
    }

    /// Whether the container could be opened.
    fn open(&mut self, kind: Container, outer: Option<&str>, bytes: &[u8], depth: usize) -> bool {
        if depth == MAX_ARCHIVE_DEPTH {
            self.gap(outer, format!("archives nest past the limit of {MAX_ARCHIVE_DEPTH}"));
            return true;
        }
        let own_name = outer.map_or_else(|| self.path.to_string(), str::to_owned);
        let read = kind.members(bytes, &own_name, &mut |name, unpack| {
            let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
            let member = outer.map_or_else(|| name.to_owned(), |outer| format!("{outer}!{name}"));
            let content = self.expand(&member, unpack);
            // A compressed tar is one archive to its user.
            let unnamed = matches!(kind, Container::Compressed(_))
                && Container::of(&content) == Some(Container::Tar);
            self.file(if unnamed { outer } else { Some(&member) }, &content, depth + 1);
            self.budget > 0
        });
        if self.budget == 0 {
            let limit = MAX_EXPANDED_BYTES >> 20;
            self.gap(None, format!("the archive expands past the limit of {limit} MiB"));
        }
        let noun = kind.noun();
        read.inspect_err(|error| self.gap(outer, format!("the {noun} is damaged ({error})")))
            .is_ok()
    }

    /// As much of a member as can be had.
    fn expand(&mut self, member: &str, unpack: &mut Unpack<'_>) -> Vec<u8> {
        let mut buffer = Buffer::new(self.budget.min(MAX_MEMBER_BYTES));
        let unpacked = unpack(&mut buffer);
        let Buffer { mut content, overflowed, .. } = buffer;
        self.budget = self.budget.saturating_sub(content.len().max(MEMBER_COST));
        if overflowed {
            content.truncate(BOMB_SAMPLE_BYTES);
            content.shrink_to_fit();
            if self.budget > 0 {
                let limit = MAX_MEMBER_BYTES >> 20;
                self.gap(Some(member), format!("it expands past the limit of {limit} MiB"));
            }
        } else if let Err(error) = unpacked {
            self.gap(Some(member), format!("it cannot be unpacked ({error})"));
        }
        content
    }

    fn gap(&mut self, member: Option<&str>, cause: String) {
        let what = member.map_or_else(|| self.path.to_string(), |it| format!("{}!{it}", self.path));
        self.coverage.gap(what, format!("{cause}: unpack it and scan the folder, or exclude it"));
    }
}

fn has_only_stray_nuls(text: &[u8]) -> bool {
    memchr::memchr_iter(0, text).nth(2 + text.len() / 1000).is_none() && text.is_utf8()
}

fn has_narrow_run(bytes: &[u8]) -> bool {
    bytes.split(|&byte| !decode::is_printable(byte)).any(|run| run.len() >= MIN_NARROW_RUN)
}
