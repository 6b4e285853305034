//! Opens files that hold other files or hide their text, a module a kind.
//!
//! Nothing is written to disk, so a member's name is only a name. A reader gives up what it could
//! read before it fails.

mod archive;
mod compressed;
mod image;
mod keys;
mod member;
mod office;
mod sqlite;
pub(super) mod sqlite_log;

use std::io;

use self::compressed::Compression;
pub(super) use self::keys::Keys;
use self::member::Visit;
pub(super) use self::member::{Buffer, Unpack};

/// A kind of file that has members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Zip,
    Tar,
    Compressed(Compression),
    Sqlite,
}

impl Container {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        if let Some(compression) = Compression::of(bytes) {
            Some(Self::Compressed(compression))
        } else if sqlite::is_database(bytes) {
            Some(Self::Sqlite)
        } else if archive::is_tar(bytes) {
            Some(Self::Tar)
        } else {
            archive::is_zip(bytes).then_some(Self::Zip)
        }
    }

    /// What a message calls it.
    pub(super) fn noun(self) -> &'static str {
        if self == Self::Sqlite { "database" } else { "archive" }
    }

    /// Visits each member of `bytes`, whose own path is `name`.
    pub(super) fn members(self, bytes: &[u8], name: &str, visit: &mut Visit<'_>) -> io::Result<()> {
        match self {
            Self::Zip => archive::zip_members(bytes, &needs_opening, visit),
            Self::Tar => archive::tar_members(bytes, visit),
            Self::Sqlite => sqlite::members(bytes, &needs_opening, visit),
            Self::Compressed(compression) => {
                let name = name.rsplit(['/', '!']).next().unwrap_or(name);
                visit(compression.inner_name(name), &mut |out| compression.expand(bytes, out));
                Ok(())
            }
        }
    }
}

/// Whether a search of `bytes` as they lie would miss what they hold.
fn needs_opening(bytes: &[u8]) -> bool {
    Container::of(bytes).is_some() || Keys::of(bytes).is_some()
}

/// The text of a member whose markup would hide it: a part of an Office document, or the settings
/// of a container image.
pub(super) fn unmarked_text(bytes: &[u8]) -> Option<String> {
    office::text(bytes).or_else(|| image::settings(bytes))
}
