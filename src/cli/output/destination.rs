//! Where a report goes.
//!
//! A link in a repository, or in the folder scanned, may be a stranger's. One that is named as the
//! report is replaced, and one to a folder is followed only within. Other links are the user's.

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::{fmt, fs};

use crate::source::atomic;

/// The most links in a row that are followed, as in Linux.
const MAX_LINKS: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Destination {
    Stdout,
    /// A device, a FIFO or an open descriptor: written to, never replaced.
    Stream(PathBuf),
    /// Replaced in one step.
    File(PathBuf),
}

impl Destination {
    pub(super) fn of(path: Option<&Path>, scanned: Option<&Path>) -> Result<Self, String> {
        let Some(path) = path.filter(|path| *path != "-" && *path != "/dev/stdout") else {
            return Ok(Self::Stdout);
        };
        let scanned = scanned.and_then(|folder| folder.canonicalize().ok());
        resolve(path, scanned.as_deref())
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }

    /// The error names the destination.
    pub(super) fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let written = match self {
            Self::File(path) => return atomic::write(path, bytes),
            Self::Stream(path) => {
                fs::File::options().append(true).open(path).and_then(|mut to| to.write_all(bytes))
            }
            Self::Stdout => {
                let mut stdout = anstream::AutoStream::always(io::stdout().lock());
                stdout.write_all(bytes).and_then(|()| stdout.flush())
            }
        };
        written.map_err(|e| io::Error::new(e.kind(), format!("cannot write {self}: {e}")))
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::Stream(path) | Self::File(path) => path.display().fmt(f),
        }
    }
}

fn resolve(path: &Path, scanned: Option<&Path>) -> io::Result<Destination> {
    let mut path = path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        let folder = real_folder(folder, scanned)?;
        path = folder.join(name);
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(Destination::Stream(path));
        }
        match fs::symlink_metadata(&path).map(|metadata| metadata.file_type()) {
            Ok(kind) if kind.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(kind) if kind.is_symlink() && untrusted_top(&folder, scanned).is_none() => {
                path = folder.join(fs::read_link(&path)?);
            }
            Ok(kind) if !kind.is_file() && !kind.is_symlink() => {
                return Ok(Destination::Stream(path));
            }
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// The absolute `folder` with its links resolved, unless a stranger's leads out.
fn real_folder(folder: &Path, scanned: Option<&Path>) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in folder.components() {
        let step = real.join(part);
        if !step.has_root() {
            real = step;
            continue;
        }
        let next = step.canonicalize().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("its folder does not exist: create it"),
            _ => error,
        })?;
        if step.is_symlink()
            && let Some(top) = untrusted_top(&real, scanned)
            && !next.strip_prefix(top).is_ok_and(|rest| rest.iter().all(|name| name != ".git"))
        {
            let (link, top) = (step.display(), top.display());
            let refusal =
                format!("{link} is a link out of the files of {top}: name the real folder");
            return Err(io::Error::other(refusal));
        }
        real = next;
    }
    Ok(real)
}

/// The scanned folder or the work tree that holds `folder`.
fn untrusted_top<'a>(folder: &'a Path, scanned: Option<&Path>) -> Option<&'a Path> {
    // No repository plants a link in /dev, though one may scan `/`.
    let mut tops = folder.ancestors().filter(|_| folder != "/dev");
    tops.find(|top| Some(*top) == scanned || top.join(".git").exists())
}
