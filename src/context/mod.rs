//! What is known of a place: its file, its structure and its repository.
//!
//! A [`Context`] answers each of the three lazily and at most once for a document, and all judges
//! share the answers.

mod document;
pub(crate) mod file;
mod key_pattern;
mod memo;
pub(crate) mod path;
pub(crate) mod repository;
pub(crate) mod structure;
#[cfg(test)]
mod tests;
mod within;
mod word_set;

pub(crate) use document::Context;
pub(crate) use key_pattern::KeyPattern;
pub(crate) use memo::Memo;
pub(crate) use repository::Repository;
pub(crate) use within::{Region, Within};
pub(crate) use word_set::{WordSet, embedded_toml, words};
