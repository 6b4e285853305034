//! Copies the files of a commit into a temporary folder.

use std::path::{Component, Path};
use std::{fs, io};

use bstr::ByteSlice;
use tempfile::TempDir;

use super::git::EntryKind;
use super::{Error, Ledger, Root};

/// A folder that only this user can read, with the files of `revision`. It is removed when dropped.
/// A file that a partial clone lacks is left out, and so is a link that could lead out of the folder.
pub(crate) fn temporary(root: &Root, revision: &str) -> Result<TempDir, Error> {
    let objects = root.store("--config-from")?.objects();
    let tree = objects.commit(objects.resolve(revision)?).map_err(Error)?.tree;
    let failed = |error: io::Error| Error(format!("cannot copy the files of {revision}: {error}"));
    let folder = private_folder().map_err(failed)?;
    let mut files = objects.files(tree, Some(&Ledger::default()));
    // Links come last, so that no file is written through one.
    files.sort_by_key(|(_, entry)| entry.kind == EntryKind::Link);
    for (path, entry) in files {
        let path = path.to_path_lossy();
        let is_plain = |part: Component<'_>| matches!(part, Component::Normal(name) if !name.eq_ignore_ascii_case(".git"));
        let content = path.components().all(is_plain).then(|| objects.read(entry.id).ok());
        let (Some(content), target) = (content.flatten(), folder.path().join(&path)) else {
            continue;
        };
        match entry.kind {
            EntryKind::File => write_program(&target, &content).map_err(failed)?,
            EntryKind::Link => link_within(folder.path(), &target, &content.to_path_lossy()),
            EntryKind::Submodule | EntryKind::Folder => {}
        }
    }
    Ok(folder)
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("semre-").tempdir()
}

/// Every file may be run, since any may be a command's program.
fn write_program(path: &Path, content: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, content)?;
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

/// Makes the link only if both its place and what it leads to are inside `folder`.
#[cfg(unix)]
fn link_within(folder: &Path, link: &Path, leads_to: &Path) {
    let Some((parent, folder)) = link.parent().zip(folder.canonicalize().ok()) else { return };
    let is_inside = |path: &Path| path.canonicalize().is_ok_and(|real| real.starts_with(&folder));
    if fs::create_dir_all(parent).is_ok() && is_inside(parent) && is_inside(&parent.join(leads_to))
    {
        // A link that cannot be made is only missing, as it would be on Windows.
        let _ = std::os::unix::fs::symlink(leads_to, link);
    }
}

#[cfg(not(unix))]
fn link_within(_: &Path, _: &Path, _: &Path) {}
