//! Yields documents from the tree, the index, a range, history and standard input.

pub(crate) mod atomic;
pub(crate) mod decode;
mod document;
mod ledger;
pub(crate) mod paths;
mod root;

pub(crate) use document::Document;
pub(crate) use ledger::Ledger;
pub(crate) use root::{Error, Root};
