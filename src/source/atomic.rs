//! Writes a file so that it is whole, old or new, whatever happens meanwhile.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces the file at `path`, keeping its permissions and, if that is allowed, its owner. A link
/// at `path` is itself replaced, never written through. The error names the path.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace(path, bytes, false).map(drop).map_err(|error| with_path(path, error))
}

/// The same, but it writes nothing and returns false where the file would change its owner.
pub(crate) fn write_as_owner(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    replace(path, bytes, true).map_err(|error| with_path(path, error))
}

fn with_path(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

fn replace(path: &Path, bytes: &[u8], needs_owner: bool) -> io::Result<bool> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // `File::create_new` gives the mode that the umask allows, where `tempfile` would give 0600.
    let mut file = tempfile::Builder::new()
        .prefix(".semre-")
        .make_in(folder.unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
    if let Some(old) = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file) {
        if !give_owner(file.as_file(), &old) && needs_owner {
            return Ok(false);
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(|_| true).map_err(|refusal| refusal.error)
}

/// Gives `file` the owner and group of `old`, and says whether it has them now.
#[cfg(unix)]
fn give_owner(file: &fs::File, old: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    file.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()))
        || fchown(file, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn give_owner(_: &fs::File, _: &fs::Metadata) -> bool {
    true
}
