//! The paths that a repository once had, and where they went.

mod cache;
mod log;
mod rename;
mod trees;

use std::fmt::Display;

pub(crate) use log::{Removal, removals};
pub(crate) use rename::{Change, Move};
pub(crate) use trees::{File, Trees};

use super::Error;

fn unreadable(id: &gix::oid, cause: impl Display) -> Error {
    Error(format!(
        "cannot read object {id} ({cause}): run `git fsck`, or in a partial clone `git fetch --refetch --no-filter`"
    ))
}
