//! Runs tree-sitter within limits: on broken or hostile text its work can grow quadratically.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use tree_sitter::{Language, ParseOptions, ParseState, Parser, Tree};

/// The largest source file that is parsed.
pub(crate) const MAX_SOURCE_BYTES: usize = 4 << 20;
/// How much the lexer may read, counting what it reads again. Python's looks past a whole run of
/// comments from each of them, so this allows for a few thousand lines that are commented out.
const MAX_BYTES_READ: usize = 256 << 20;
/// The longest chain of `a<b<c<…`. Each link may be a comparison or a type, and if the file ends
/// before that is settled, the parser builds every reading in one step that cannot be stopped.
const MAX_OPEN_ANGLES: usize = 1000;
/// The longest that one file is parsed for.
const MAX_PARSE_TIME: Duration = Duration::from_secs(10);
/// The lexer gets the text in pieces, so that its reading can be counted.
const PIECE: usize = 1024;

pub(crate) fn syntax_tree(grammar: &Language, text: &[u8]) -> Result<Tree, String> {
    if text.len() > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        return Err(format!("it is over the limit of {limit} MiB for parsing source"));
    }
    if longest_angle_chain(text) > MAX_OPEN_ANGLES {
        return Err(format!("it nests `<` over {MAX_OPEN_ANGLES} deep"));
    }
    let mut parser = Parser::new();
    parser.set_language(grammar).map_err(|error| error.to_string())?;

    let pieces_left = Cell::new(MAX_BYTES_READ / PIECE);
    let mut read = |at: usize, _| {
        let rest = text.get(at..).unwrap_or_default();
        pieces_left.set(pieces_left.get().saturating_sub(usize::from(!rest.is_empty())));
        if pieces_left.get() == 0 { &[] } else { &rest[..rest.len().min(PIECE)] }
    };
    let start = Instant::now();
    let mut go_on = |_: &ParseState| match start.elapsed() < MAX_PARSE_TIME {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    let options = ParseOptions::new().progress_callback(&mut go_on);
    let tree = parser.parse_with_options(&mut read, None, Some(options));
    tree.filter(|_| pieces_left.get() > 0).ok_or_else(|| "parsing it took too much work".to_owned())
}

/// The most `<`, shifts apart, with only names between them.
fn longest_angle_chain(text: &[u8]) -> usize {
    let chains = text.split(|byte| byte.is_ascii_punctuation() && !b"<_,.".contains(byte));
    let links = |chain: &[u8]| chain.chunk_by(u8::eq).filter(|run| run == b"<").count();
    chains.filter(|chain| chain.len() > MAX_OPEN_ANGLES).map(links).max().unwrap_or(0)
}
