//! Picks, without the engine, the few lines on which the built-in patterns can find a stale or
//! miscased path. Either must end in a name by which one of the repository's paths is written.

use std::sync::OnceLock;

use bstr::ByteSlice;
use memchr::memchr_iter;
use rustc_hash::FxHashMap;

use super::form::Form;
use super::glob;
use super::place::{Place, jointed_words, without_end_dots};
use super::spelling::Spelling;
use crate::context::Context;
use crate::context::path::{folder, name};
use crate::context::repository::PathSet;

/// How much of a line is read beside a word. It is more than the judge reads.
const REACH: usize = 400;
/// The deepest that a word alone on its line is indented, for `paths/stale` to see it.
const MAX_INDENT: usize = 8;

/// What is kept of the repository for all its documents.
#[derive(Default)]
struct Known {
    gone: OnceLock<Names>,
    present: OnceLock<Names>,
}

/// The lines that may refer to a path that is gone.
pub(super) fn stale(text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
    let repository = context.repository()?;
    let gone = match repository.is_after_change() {
        true => repository.just_removed(),
        false => repository.gone(),
    };
    // If this file has moved, what is still there may be out of its reach.
    let has_moved = repository.possible_former_places(context.path()).next().is_some();
    let known = repository.memory::<Known>();
    let present = || known.present.get_or_init(|| Names::of(repository.now.paths(), None));
    let names = known.gone.get_or_init(|| Names::of(gone, Some(repository.now.paths())));
    let is_relative = |word: &Place<'_>| {
        word.written().contains_str("./")
            || word.written().contains(&b'\\')
            || word.written().starts_with(b".")
            || may_have(word, |form| !form.is_link() && form.is_relative())
    };
    let is_wanted = |word: &Place<'_>| {
        names.find(word).is_some()
            || has_moved && present().find(word).is_some() && is_relative(word)
    };
    let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'_' | b'-');
    let is_named = |word: &[u8]| {
        !word.is_empty()
            && (names.get(word).is_some() || has_moved && present().get(word).is_some())
    };
    let (keywords, lists_words) = Form::of_file(context, |forms| {
        let keywords: Vec<_> = forms.iter().flat_map(|form| &form.keywords).collect();
        (keywords, forms.iter().any(|form| form.lists_words))
    });
    let introduced =
        keywords.into_iter().flat_map(|keyword| text.find_iter(keyword)).filter(|at| {
            let rest = &text[*at..text.len().min(at + REACH)];
            let line = rest.find_byte(b'\n').map(|end| &rest[..end]);
            line.is_none_or(|line| line.split(is_gap).skip(1).any(is_named))
        });
    let listed =
        memchr_iter(b'\n', if lists_words { text } else { &[] }).map(|at| at + 1).filter(|at| {
            let indent =
                text[*at..].iter().take(MAX_INDENT + 1).take_while(|byte| **byte == b' ').count();
            let rest = if (2..=MAX_INDENT).contains(&indent) { &text[at + indent..] } else { &[] };
            let (word, after) = rest.split_at(rest.iter().position(is_gap).unwrap_or(rest.len()));
            matches!(after.strip_prefix(b",").unwrap_or(after), [] | [b'\n', ..]) && is_named(word)
        });
    let has_globs = glob::may_be_in(context.path(), context.file());
    let globs = memchr_iter(b'*', if has_globs { text } else { &[] });
    // A symbolic link's text may be one word.
    let alone = (text.len() <= REACH && !text.contains(&b'\n')).then_some(0);
    let words = words_of(text, context).filter(is_wanted).map(|word| word.span.start);
    let mut places: Vec<_> =
        words.chain(introduced).chain(listed).chain(globs).chain(alone).collect();
    places.sort_unstable();
    Some(places)
}

/// The lines that may spell a path in the wrong letter case. That takes a capital somewhere: in the
/// path, on the line up to it, or in the folders that it leads from.
pub(super) fn miscased(text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
    let repository = context.repository()?;
    let known = repository.memory::<Known>();
    let names = known.present.get_or_init(|| Names::of(repository.now.paths(), None));
    let is_in_capitals = has_capital(folder(context.path()).as_bytes());
    let is_wanted = |word: &Place<'_>| {
        let before = &text[word.span.start.saturating_sub(REACH)..word.span.end];
        let line = || before.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
        names.find(word).is_some_and(|it| it || is_in_capitals || has_capital(line()))
    };
    Some(words_of(text, context).filter(is_wanted).map(|word| word.span.start).collect())
}

/// Whether a reference in `word` can have a form that `is_wanted`. Where the reference may be
/// shorter than the word, or be the end of a quoted path with spaces, any form of the file may fit.
fn may_have(word: &Place<'_>, is_wanted: fn(&Form) -> bool) -> bool {
    let Place { text, span, context } = word;
    let may_have_spaces = text[..span.start].ends_with(b" ")
        && matches!(text.get(span.end), Some(b'"' | b'\'' | b'`'));
    let is_whole =
        !may_have_spaces && word.written().iter().all(|it| it.is_ascii() && !is_slash(it));
    Form::of_file(context, |forms| {
        forms.iter().any(|form| is_wanted(form) && (!is_whole || form.fits(word)))
    })
}

fn is_slash(byte: &u8) -> bool {
    matches!(byte, b'/' | b'\\')
}

fn has_capital(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_uppercase)
}

fn words_of<'a>(text: &'a [u8], context: &'a Context<'a>) -> impl Iterator<Item = Place<'a>> {
    jointed_words(text).map(move |span| Place { context, text, span })
}

/// The last word of each way to write some paths, letter case aside, with whether any of those
/// paths has a capital.
struct Names(FxHashMap<u64, bool>);

impl Names {
    /// For `paths` that are gone, `present` has those that remain.
    fn of(paths: &PathSet, present: Option<&PathSet>) -> Self {
        let (spellings, mut names) = (Form::spellings(), FxHashMap::default());
        let last_word =
            |written: &str| hash(name(written).rsplit(' ').next().unwrap_or_default().as_bytes());
        for (path, kind) in paths.iter() {
            let fitting = spellings.iter().filter(|it| it.kind == kind);
            let undo = |it: &&Spelling| {
                present.map_or_else(|| it.undo(path), |now| it.undo_gone(path, now))
            };
            for written in fitting.filter_map(undo) {
                *names.entry(last_word(&written)).or_default() |= has_capital(path.as_bytes());
            }
        }
        Self(names)
    }

    fn get(&self, name: &[u8]) -> Option<bool> {
        self.0.get(&hash(name)).copied()
    }

    /// What is known of the names that a path within `word` may end in, if anything is.
    fn find(&self, place: &Place<'_>) -> Option<bool> {
        let word = place.written();
        // Some characters beyond ASCII end a path, and some do not.
        if !word.is_ascii() {
            return Some(true);
        }
        let of_part = |part: &[u8]| {
            let part = without_end_dots(part);
            let unprefixed = part.strip_prefix(b"@").and_then(|it| self.get(it));
            let module = part.rsplit(|byte| *byte == b'.').next().and_then(|it| self.get(it));
            self.get(part)
                .max(unprefixed)
                .max(module.filter(|_| may_have(place, |form| form.dotted)))
        };
        let mut parts = word.rsplit(is_slash).filter(|part| part.iter().any(|it| *it != b'.'));
        // An escape such as `\n` ends a path, and `..` takes back a part.
        match word.contains(&b'\\') || word.array_windows().any(|it| it == b"/..") {
            true => parts.map(of_part).max()?,
            false => of_part(parts.next()?),
        }
    }
}

fn hash(name: &[u8]) -> u64 {
    name.iter()
        .fold(0, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.to_ascii_lowercase().into()))
}
