//! The paths that a repository once had, and where they went.

mod cache;
mod log;
mod rename;

pub(crate) use log::{Removal, Removals, removals};
pub(crate) use rename::{Change, File, Move};
