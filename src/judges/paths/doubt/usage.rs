//! Doubts about what the line does with the path.

use bstr::ByteSlice;

use super::evidence::{Evidence, Fault};
use crate::context::path::{folder, name};
use crate::judges::paths::form::Syntax;
use crate::judges::paths::mention::Mention;
use crate::judges::paths::place::{Place, names};
use crate::judges::paths::words::WORDS;

/// A script that moves the file, a table of redirects and a sentence about the past all name the old
/// place on purpose.
pub(super) fn means_old_place(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    if !evidence.is_loose() || evidence.fault != Fault::Stale {
        return false;
    }
    let names_new_place = || {
        let new = evidence.fate().moved_to.unwrap_or_default();
        let base = evidence.target.map_or("", |it| &it.base.folder);
        let written = new.strip_prefix(base).unwrap_or(&new).trim_start_matches('/');
        let is_new = !written.is_empty() && !reference.tail.ends_with(written);
        is_new && [place.before(), place.after()].iter().any(|side| names(side, written))
    };
    let command = command_before(place);
    let reads_history = |pair: &[&[u8]]| pair[0] == b"git" && WORDS.history_commands.has(pair[1]);
    let after = place.after().trim_start_with(|mark| "`'\" ".contains(mark));

    command.iter().any(|word| WORDS.moving_commands.has(word))
        || command.windows(2).any(reads_history)
        || callee(place).is_some_and(|name| WORDS.moving_functions.has(name))
        || evidence.is_for_readers()
            && (place.follows(&WORDS.past_phrases)
                || after.starts_with_str("→")
                || after.starts_with(b"->"))
        || place.is_key()
            && (after.contains_str(".md")
                || after.contains_str("://")
                || place.opener().contains_str("redirect"))
        || place.before().starts_with(b"|")
            && !reference.is_bare()
            && names(place.after(), name(&reference.tail))
        || names_new_place()
}

/// A path need not exist if the file writes it, deletes it or tests for it, here or near by.
pub(super) fn makes_it_or_allows_absence(evidence: &Evidence<'_>) -> bool {
    let Mention { place, form, .. } = evidence.mention;
    if let Syntax::Import(_) | Syntax::Directive = form.syntax {
        let catches = |line: &[u8]| {
            ["ImportError", "ModuleNotFoundError", "LoadError"]
                .iter()
                .any(|it| line.contains_str(it))
        };
        return place.neighbours(3).any(catches);
    }
    // A glob in a folder that is still there takes whatever the folder holds.
    let is_open_ended = || {
        let (reference, fate) = (&evidence.mention.reference, evidence.fate());
        let has_left_folder =
            fate.moved_to.is_some_and(|new| folder(&new) != folder(evidence.path));
        let fixed_part = reference.tail.split_once('*').map(|(before, _)| folder(before));
        !has_left_folder
            && fixed_part.is_some_and(|it| evidence.mention.present().ending(it).next().is_some())
    };
    evidence.is_loose()
        && (is_open_ended()
            || place.follows(&WORDS.making_phrases)
            || place.mentions().any(|it| is_made_by_command(&it) || is_made_by_call(&it)))
}

fn is_made_by_command(place: &Place<'_>) -> bool {
    let command = command_before(place);
    let previous = command.last().copied().unwrap_or_default();
    let is_last = place
        .after()
        .trim_start_with(|mark| "`'\" ".contains(mark))
        .first()
        .is_none_or(|next| b";&|)".contains(next));
    let is_test = || command.iter().any(|word| matches!(*word, b"[" | b"[[" | b"test"));
    let is_make_target = place.before().is_empty()
        && place.after().starts_with(b":")
        && place.context.file().format.is_none();
    command.iter().any(|word| WORDS.making_commands.has(word))
        || is_last && command.iter().rev().skip(1).any(|word| WORDS.copying_commands.has(word))
        || matches!(previous, b">" | b">>" | b"2>" | b"&>")
            && !place.before().trim_start().starts_with(b">")
        || WORDS.output_flags.has(previous)
        || WORDS.test_flags.has(previous) && is_test()
        || is_make_target && !place.is_in_prose()
}

fn is_made_by_call(place: &Place<'_>) -> bool {
    let mode = place.after().trim_start_with(|mark| "'\", ".contains(mark));
    let is_written = matches!(
        mode.strip_prefix(b"mode=").map_or(mode, |it| it.get(1..).unwrap_or_default()),
        [b'w' | b'a' | b'x', b'\'' | b'"' | b'b' | b'+', ..]
    );
    callee(place).is_some_and(|name| {
        WORDS.making_functions.has(name) || name.ends_with(b"open") && is_written
    }) || place.after().starts_with(b"\").exists(")
        || place.after().starts_with(b"').exists(")
}

/// An entry in a list of exclusions does no harm once its file is deleted. After a move it does,
/// since the file is then no longer left out.
pub(super) fn only_leaves_it_out(evidence: &Evidence<'_>) -> bool {
    let place = &evidence.mention.place;
    let key = place.before().trim_end_with(|mark| "`'\"[(=:> ".contains(mark));
    let key = key.rsplit(|byte| b" \t{".contains(byte)).next().unwrap_or_default();
    let list = place.before().rsplit_once_str("[").map(|(key, _)| key);
    let is_excluded = place.before().ends_with(b"!")
        || !evidence.is_for_readers()
            && [key, place.opener()]
                .into_iter()
                .chain(list)
                .any(|key| WORDS.excluding_words.in_text(key));
    let file = name(place.path());
    // These list what may be on some disk, and not what the repository has.
    let is_ignore_file =
        file.ends_with("ignore") || matches!(file, ".gitattributes" | ".editorconfig");
    evidence.is_loose() && (is_ignore_file || is_excluded && !evidence.was_broken_by_move())
}

/// The words of the command that the place stands in, up to the word that holds it. A sentence
/// has none, though it may use such words as "touch".
fn command_before<'a>(place: &Place<'a>) -> Vec<&'a [u8]> {
    let Some(line) = place.command_text() else { return Vec::new() };
    let command = line.rsplit(|byte| b";|&`".contains(byte)).next().unwrap_or_default();
    let is_break = |byte: &u8| b" \t=(".contains(byte);
    // What stands in the same word, such as `"$ROOT/`, is dropped. A `>` there is a word of its own.
    let own_word =
        command.iter().rposition(|byte| is_break(byte) || *byte == b'>').map_or(0, |at| at + 1);
    let words = command[..own_word]
        .split(is_break)
        .map(|word| word.trim_start_with(|mark| "@'\"".contains(mark)));
    words.filter(|word| !word.is_empty()).collect()
}

/// The last name of the function that code passes the place to: `remove` for `os.remove(…)`.
fn callee<'a>(place: &Place<'a>) -> Option<&'a [u8]> {
    let mut at = Some(place.span.start).filter(|_| place.is_in_code())?;
    // A path is often put together first, as in `remove(join(root, "a.txt"))`.
    for _ in 0..2 {
        let call = place.context.statement_at(at)?.call?;
        let mut names =
            place.text[call.callee].rsplit(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
        match names.find(|name| !name.is_empty())? {
            b"join" | b"Join" | b"resolve" | b"Path" => at = call.span.start,
            name => return Some(name),
        }
    }
    None
}
