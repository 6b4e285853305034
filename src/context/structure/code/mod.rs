//! The declarations, scopes, comments and strings of a file of code, from tree-sitter.

mod language;
mod outline;
mod parse;
mod selector;
mod walk;

pub(crate) use language::Language;
pub(crate) use outline::{Declaration, NodeKind, Outline, Scope, ScopeKind, Sign};
pub(crate) use parse::MAX_SOURCE_BYTES;
pub(super) use parse::syntax_tree;
