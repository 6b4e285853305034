//! Yields documents from the tree, the index, a range, history and standard input.

pub(crate) mod atomic;
pub(crate) mod checkout;
mod container;
pub(crate) mod content;
pub(crate) mod decode;
mod document;
mod error;
pub(crate) mod git;
mod ledger;
pub(crate) mod lfs;
pub(crate) mod remote;
pub(crate) mod removals;
mod root;
pub(crate) mod spans;
pub(crate) mod worktree;

pub(crate) use document::Document;
pub(crate) use error::Error;
pub(crate) use ledger::{Coverage, Ledger};
pub(crate) use root::Root;
