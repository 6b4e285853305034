//! Writes a file so that it is whole, old or new, whatever happens meanwhile.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces the file at `path`, keeping its permissions. A link at `path` is itself replaced, never
/// written through. The error names the path.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace(path, bytes).map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // `File::create_new` gives the mode that the umask allows, where `tempfile` would give 0600.
    let mut file = tempfile::Builder::new()
        .prefix(".semre-")
        .make_in(folder.unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
    if let Some(old) = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|refusal| refusal.error)
}
