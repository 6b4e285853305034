//! Doubts about whether the text means this path of this repository.

use bstr::ByteSlice;

use super::evidence::{Evidence, Fault};
use crate::context::file::{File, Role};
use crate::context::path::{folder, folders, join, name, stem};
use crate::judges::paths::form::{ImportLanguage, Syntax};
use crate::judges::paths::mention::Mention;
use crate::judges::paths::place::{Place, names};
use crate::judges::paths::reference::Start;
use crate::judges::paths::resolve::Route;
use crate::judges::paths::words::WORDS;

/// A file that was committed once may now be made from a template or by a compiler, or be made
/// anew for each release. A program may create a folder that it names.
pub(super) fn is_built(evidence: &Evidence<'_>) -> bool {
    let (path, present) = (evidence.path, evidence.mention.present());
    let has_source = || {
        let mut sources = WORDS.built_from.iter().filter_map(|it| it.apply(path, present));
        sources.any(|source| present.get(&source).is_some())
    };
    let is_output = || {
        path.split('/').any(|part| WORDS.build_folders.has(part)) || WORDS.build_endings.ends(path)
    };
    // A script that ran `a.js` is broken by its move to `a.ts`. A page that loads it is not.
    let is_rewrite = || {
        path.ends_with(".js")
            && evidence.is_loose()
            && evidence.was_broken_by_move()
            && !evidence.mention.place.is_in_html()
    };
    let is_made_at_run_time = || {
        evidence.is_loose()
            && evidence.is_folder()
            && evidence.mention.place.is_in_code()
            && !evidence.is_for_readers()
    };
    let fate = evidence.fate();
    matches!(evidence.fault, Fault::Stale | Fault::DeadLink)
        && (has_source() && !is_rewrite()
            || fate.moved_to.is_none()
                && (fate.recurs
                    || is_output() && (evidence.is_loose() || evidence.mention.form.is_link())
                    || is_made_at_run_time()))
}

/// The text still fits a present file, from a folder that semre would not have chosen, or it now
/// names a dependency.
pub(super) fn is_found_another_way(evidence: &Evidence<'_>) -> bool {
    let Mention { place, form, reference, repository, .. } = evidence.mention;
    let Some(target) = evidence.target.filter(|_| evidence.fault != Fault::Case && !form.is_link())
    else {
        return false;
    };
    if let Syntax::Import(language) = form.syntax {
        // Nothing of the class's organisation is left, so it may have become a dependency.
        if language == ImportLanguage::Java {
            return target.route() != Route::Known && !evidence.was_broken_by_move();
        }
        // An alias that is only a guess may have moved with the file.
        let new = evidence.fate().moved_to.unwrap_or_default();
        let rest = target
            .path
            .strip_prefix(&target.base.folder)
            .filter(|_| target.route() != Route::Known);
        return rest
            .is_some_and(|rest| new.ends_with(&format!("/{}", rest.trim_start_matches('/'))));
    }
    let settings = folders(&target.path).flat_map(|at| form.settings.iter().map(|it| join(at, it)));
    let settings: Vec<_> = settings.filter_map(|file| repository.now.text(&file)).collect();
    let is_in_settings = |word: &str| settings.iter().any(|text| names(text, word));
    let is_dependency = !form.is_relative()
        && !evidence.was_broken_by_move()
        && is_in_settings(reference.first_part());

    let present = evidence.mention.present();
    let mut others = evidence.mention.candidates(place.path(), present);
    others.retain(|other| other.is_in(present));
    // As by `cd web`, `-Iinclude` or `join("web", …)`.
    let is_entered = |folder: &str| {
        !folder.is_empty()
            && (is_in_settings(folder)
                || evidence.is_loose()
                    && place.others(folder.as_bytes()).any(|it| sets_folder(&it)))
    };
    // A reader finds a file by its name alone. So does a tool that was not run from the file's old folder.
    let is_name_enough = evidence.is_loose()
        && (reference.is_bare() && evidence.is_for_readers() && !place.is_in_markdown_code()
            || !evidence.once_worked()
            || !evidence.is_run()
                && !evidence.was_broken_by_move()
                && target.base.folder != folder(place.path())
            || place.is_joined() && reference.is_bare());
    is_dependency
        || others.iter().any(|other| {
            is_name_enough
                || is_entered(name(&other.base.folder))
                || other.route() != Route::Tail && target.base.folder != folder(place.path())
        })
}

/// Whether a folder's name stands where it sets the folder that paths start from.
fn sets_folder(place: &Place<'_>) -> bool {
    let after = place.after().strip_prefix(b"/").unwrap_or(place.after());
    // The command, key or function before it, with any folders between.
    let mut lead = place
        .before()
        .rsplit(|byte| b" \t'\"`=:,(".contains(byte))
        .skip(1)
        .filter(|word| !word.is_empty());
    !after.first().is_some_and(u8::is_ascii_alphanumeric)
        && (place.is_joined() && place.is_in_code()
            || lead.next().is_some_and(|word| word == b"-C" || WORDS.folder_words.in_text(word)))
}

/// Text that starts with `/` is more often a route of a server, or a path in a container. Only a
/// file that it named in full until that file was removed is taken to be meant.
pub(super) fn is_address(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    let is_in_image =
        || name(place.path()).to_lowercase().contains("dockerfile") && !evidence.is_for_readers();
    evidence.is_loose()
        && !place.is_joined()
        && (reference.start == Start::Root
            && (!evidence.names_file()
                || !evidence.once_worked()
                || place.before().ends_with(b":")
                || is_in_image()
                || !reference.tail.contains('/') && evidence.is_run())
            || place.before().contains_str("--from="))
}

/// Without a file's ending, `model/editor` may be two words, a package or a key. `Shop.js` may be
/// a product, and a link to `url` is waiting to be filled in.
pub(super) fn is_ordinary_words(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    if let Fault::DeadLink | Fault::Heading { existed: false, .. } = evidence.fault {
        let written = place.written().to_str_lossy();
        let last_word = written.rsplit(['-', '_', '#']).next().unwrap_or_default();
        return WORDS.placeholders.has(last_word)
            && (evidence.fault == Fault::DeadLink || written.len() == last_word.len() + 1)
            || written.contains("...")
            || written.starts_with("path/to/")
            || reference.first_part().ends_with("_URL");
    }
    let is_short = reference.start == Start::Plain
        && reference.tail.matches('/').count() <= 1
        && !(reference.names_folder() && reference.tail.contains('/'));
    let is_one_word = !reference.tail.contains('/') && !place.is_in_markdown_code();
    let is_sentence = evidence.is_for_readers() && !place.is_in_markdown_code();
    let is_implied = !evidence.names_file() && !evidence.is_folder();
    let is_product = is_sentence
        && place.is_in_prose()
        && reference.is_bare()
        && reference.text.ends_with(".js");
    evidence.is_loose()
        && (is_product
            || place.is_key() && (!evidence.names_file() || name(place.path()) == "package.json")
            || !evidence.names_file() && place.is_expression()
            || !evidence.names_file()
                && is_short
                && (is_sentence
                    || !evidence.is_run() && (is_one_word || !evidence.was_broken_by_move()))
            || is_implied
                && (evidence.is_for_readers() && !place.is_in_prose()
                    || !evidence.was_broken_by_move() && !evidence.is_run()))
}

/// That a reference once led to a path is the evidence that it means that path. Text that was
/// written later, or that shares only a name with it, lacks this evidence.
pub(super) fn was_never_this_path(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    if !evidence.is_loose() {
        return false;
    }
    if evidence.fault == Fault::Case {
        let minds_case = !WORDS.windows_endings.ends(place.path()) && !evidence.is_for_readers();
        return !evidence.once_worked()
            && (!minds_case || reference.is_bare() || !evidence.names_file());
    }
    let is_beside = evidence.target.is_some_and(|it| it.base.folder == folder(place.path()));
    // Tests and examples hold whole sample projects, with files of every usual name.
    let is_sample = |path| matches!(File::new(path, b"").role, Role::Test | Role::Example);
    let is_in_other_sample = || is_sample(evidence.path) && !is_sample(place.path());
    let is_named_in_full_by_code = || {
        place.is_in_code()
            && !evidence.is_for_readers()
            && !is_sample(place.path())
            && evidence.names_file()
            && !reference.is_bare()
            && !is_common(evidence)
    };
    match evidence.once_worked() {
        // A path with folders that a tool or a program is given is wrong whenever it was written.
        false => {
            evidence.is_namesake()
                || !(evidence.is_run() || is_named_in_full_by_code())
                || reference.is_bare() && !is_beside
        }
        true => {
            evidence.is_namesake()
                && (is_common(evidence)
                    || !evidence.names_file()
                    || is_in_other_sample()
                    || reference.is_bare()
                        && !evidence.is_for_readers()
                        && !evidence.was_broken_by_move())
        }
    }
}

/// Whether most projects have such a path, as with `src/index.ts` or `.env`.
pub(super) fn is_common(evidence: &Evidence<'_>) -> bool {
    let mut parts = evidence.mention.reference.tail.rsplit('/');
    let last = parts.next().unwrap_or_default();
    let is_common_name = WORDS.common_stems.has(stem(last))
        || WORDS.common_stems.has(last)
        || WORDS.common_folders.has(last)
        || last.starts_with('.')
        || stem(last).ends_with(".config");
    is_common_name && parts.all(|part| WORDS.common_folders.has(part))
}
