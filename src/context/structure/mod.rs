//! What parsers say of an offset: its key path in data, its node in code or in Markdown.

mod anchors;
pub(crate) mod code;
mod data;
mod lexer;
mod markdown;
mod utf8;

pub(crate) use anchors::{Anchors, SlugStyle};
pub(crate) use data::{Data, Field};
pub(super) use lexer::{Lexed, Lexicon, Tokens};
pub(crate) use lexer::{Literal, LiteralStyle, Statement, SyntaxKind};
pub(crate) use markdown::{Markdown, MarkdownKind};
