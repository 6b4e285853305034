//! Lists the members of zip, tar and gzip files. Nothing is written to disk, so a name is only a name.

use std::io::{self, Cursor, Read};

use bstr::ByteSlice;
use flate2::bufread::GzDecoder;

const GZIP_START: &[u8] = b"\x1F\x8B\x08";
const ZIP_START: &[u8] = b"PK\x03\x04";
/// What a zip's last record starts with, and its length less the comment.
const ZIP_END: &[u8] = b"PK\x05\x06";
const ZIP_END_BYTES: usize = 22;

/// Takes a member's name and content, and says whether to go on.
type Visit<'a> = dyn FnMut(&str, io::Result<&mut dyn Read>) -> bool + 'a;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Zip,
    Tar,
    Gzip,
}

impl Format {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        // A zip is read from its end, and may follow a launcher script.
        let ends_as_zip =
            bytes.last_chunk::<ZIP_END_BYTES>().is_some_and(|end| end.starts_with(ZIP_END));
        if bytes.starts_with(GZIP_START) {
            Some(Self::Gzip)
        } else if bytes.first_chunk().is_some_and(is_tar_header) {
            Some(Self::Tar)
        } else {
            (bytes.starts_with(ZIP_START) || ends_as_zip).then_some(Self::Zip)
        }
    }

    /// Visits each file in the archive `bytes`, whose own path is `name`.
    pub(super) fn members(self, bytes: &[u8], name: &str, visit: &mut Visit<'_>) -> io::Result<()> {
        match self {
            Self::Zip => zip_members(bytes, visit),
            Self::Tar => tar_members(bytes, visit),
            Self::Gzip => {
                let name = name.rsplit(['/', '!']).next().unwrap_or(name);
                visit(
                    name.strip_suffix(".gz").unwrap_or(name),
                    Ok(&mut Gunzip(GzDecoder::new(bytes))),
                );
                Ok(())
            }
        }
    }
}

/// Gzip streams end to end, and then whatever was appended to them, less padding.
struct Gunzip<'a>(GzDecoder<&'a [u8]>);

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = self.0.get_mut();
            *rest = &rest[rest.iter().take_while(|&&byte| byte == 0).count()..];
            if !rest.starts_with(GZIP_START) {
                return rest.read(buffer);
            }
            self.0 = GzDecoder::new(*rest);
        }
    }
}

/// The oldest tars have no signature, but all have a checksum.
fn is_tar_header(block: &[u8; 512]) -> bool {
    let header = tar::Header::from_byte_slice(block);
    header.cksum().is_ok_and(|stated| {
        let mut header = header.clone();
        header.set_cksum();
        header.cksum().is_ok_and(|computed| computed == stated)
    })
}

fn zip_members(bytes: &[u8], visit: &mut Visit<'_>) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let before = &bytes[..bytes.find(ZIP_START).or(bytes.find(ZIP_END)).unwrap_or(0)];
    let after = bytes.rfind(ZIP_END).and_then(|at| bytes.get(at + ZIP_END_BYTES..));
    for (name, mut text) in [("<launcher>", before), ("<comment>", after.unwrap_or_default())] {
        if !text.is_empty() {
            visit(name, Ok(&mut text));
        }
    }
    if archive.has_duplicate_names() {
        visit("<a member>", Err(io::Error::other("a later member has the same name")));
    }
    for index in 0..archive.len() {
        let name =
            archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        let go_on = match archive.by_index(index) {
            Ok(member) if member.is_dir() && member.size() == 0 => true,
            Ok(mut member) => visit(&name, Ok(&mut member)),
            Err(error) => visit(&name, Err(io::Error::other(error))),
        };
        if !go_on {
            break;
        }
    }
    Ok(())
}

fn tar_members(bytes: &[u8], visit: &mut Visit<'_>) -> io::Result<()> {
    let mut archive = tar::Archive::new(bytes);
    // Tars that were joined end to end have zeros between them.
    archive.set_ignore_zeros(true);
    // The crate's messages quote the header's bytes, which may be anything.
    let unreadable = |_| io::Error::other("a tar header cannot be read");
    for member in archive.entries().map_err(unreadable)? {
        let mut member = member.map_err(unreadable)?;
        let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
        if member.size() > 0 && !visit(name.trim_start_matches("./"), Ok(&mut member)) {
            break;
        }
    }
    Ok(())
}
