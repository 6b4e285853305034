//! The one lexer: it finds the comments and strings of any language in `rules/languages/data/lexer.toml`,
//! and from them the literal, the call and the assignment around a place.
//!
//! It reads text some fifty times as fast as a grammar does, and never gives up. Where it meets a
//! string that does not close, it says so, and the caller may ask a grammar instead.

mod lex;
mod lexicon;
mod statement;
mod tokens;

pub(crate) use lex::Lexed;
pub(crate) use lexicon::{Lexicon, interpreter};
pub(crate) use statement::{Assignment, Statement};
pub(crate) use tokens::{Literal, LiteralStyle, SyntaxKind, Tokens};
