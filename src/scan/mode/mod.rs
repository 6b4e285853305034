//! What each mode looks at.

mod added;
mod change;
mod commits;
mod diff;
mod encrypted;
mod found;
mod history;
mod parent;
mod present;
mod staged;
mod stdin;
mod target;
mod tree;

pub(crate) use found::Found;
pub(crate) use history::HistoryRange;
pub(crate) use target::Target;
