//! The judges of credentials: a `token` has its provider's format and perhaps a `checksum`, or its
//! prefix and a `random` run. A `secret` has no format.
//!
//! They share one test of `randomness`, and what is known of `words`, `host`s and `published` keys.

pub(crate) mod checksum;
mod host;
mod jwt;
mod placeholder;
mod published;
pub(crate) mod random;
mod randomness;
pub(crate) mod secret;
pub(crate) mod seed_phrase;
mod stretch;
pub(crate) mod token;
mod vocabulary;
mod words;
