//! The shortcut for the hook: an edit that is far from anything like a secret brings no new leak, so
//! the rules for leaks need not run on the file, nor even be compiled.
//!
//! A match far from the edit has the value that it had before. It keeps its level too, as long as
//! nothing else that its judge may read has changed: see [`Reads::Document`].

use std::ops::Range;

use bstr::ByteSlice;
use memchr::{memchr_iter, memrchr_iter};

use crate::context::Context;
use crate::context::file::Content;
use crate::oracle::Reads;
use crate::scan::silence::marker::Markers;

/// The span that the edit from `earlier` to `text` can affect. None means that it can affect any.
pub(super) fn reach(earlier: &[u8], text: &[u8], context: &Context<'_>) -> Option<Range<usize>> {
    let is_read_whole = context.has_data() || context.file().content == Content::Markup;
    let before = Context::at(context.path(), earlier, None);
    if is_read_whole
        || Markers::may_reach_far(earlier)
        || before.file() != context.file()
        || before.seems_vendored() != context.seems_vendored()
    {
        return None;
    }
    let (start, kept) = shared_ends(earlier, text);
    let above = memrchr_iter(b'\n', &text[..start]).nth(Reads::NEARBY_LINES);
    let end = text.len() - kept;
    let below = memchr_iter(b'\n', &text[end..]).nth(Reads::NEARBY_LINES);
    Some(above.map_or(0, |at| at + 1)..below.map_or(text.len(), |at| end + at))
}

/// Whether the edit leaves the rest of a file of code inside or outside a comment or a string, as
/// it was.
pub(super) fn keeps_syntax(earlier: &[u8], text: &[u8], context: &Context<'_>) -> bool {
    let (_, kept) = shared_ends(earlier, text);
    // The start of the first line after the edit, counted back from the end.
    let rest = text[text.len() - kept..].find_byte(b'\n').map_or(0, |at| kept - at - 1);
    let before = Context::at(context.path(), earlier, None);
    rest == 0
        || !context.file().content.is_code()
        || before.syntax_at(earlier.len() - rest) == context.syntax_at(text.len() - rest)
}

/// How many bytes the two texts share at their start, and how many more at their end.
fn shared_ends(earlier: &[u8], text: &[u8]) -> (usize, usize) {
    let is_same = |(a, b): &(&u8, &u8)| a == b;
    let start = earlier.iter().zip(text).take_while(is_same).count();
    let ends = earlier[start..].iter().rev().zip(text[start..].iter().rev());
    (start, ends.take_while(is_same).count())
}
