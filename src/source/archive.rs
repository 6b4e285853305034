//! Lists the members of zip, tar and gzip files. Nothing is written to disk, so a name is only a name.

use std::io::{self, Cursor, Read};

use flate2::bufread::MultiGzDecoder;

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
            bytes.last_chunk::<22>().is_some_and(|end| end.starts_with(b"PK\x05\x06"));
        if bytes.starts_with(b"\x1F\x8B\x08") {
            Some(Self::Gzip)
        } else if bytes.first_chunk().is_some_and(is_tar_header) {
            Some(Self::Tar)
        } else {
            (bytes.starts_with(b"PK\x03\x04") || ends_as_zip).then_some(Self::Zip)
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
                    Ok(&mut MultiGzDecoder::new(bytes)),
                );
                Ok(())
            }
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
