//! What a file is written in, what it is for, and who wrote it. The lists are in `rules/data/files.toml`.

mod classify;
mod header;
mod lists;
mod origin;

pub(crate) use classify::{Content, File, Format, Role};
pub(crate) use origin::{Marks, Origin};
