//! Doubts that come with age.
//!
//! A fresh fault is most likely a slip. One that has outlived many builds and readers is as
//! often a made-up path, an output or a piece of history, and so needs more evidence.

use bstr::ByteSlice;

use super::document::{Role, is_test};
use super::doubt::{EXAMPLE, GENERATED, MADE_UP, PAST};
use super::mention::Mention;
use super::paths::{Kind, extension};
use super::stale::Meaning;
use super::words;

const NAMESAKE: &str = "that was a while ago, and it may be another file of that name";

impl Mention<'_> {
    /// Whether the document has had the reference for a while.
    pub(super) fn is_old(&self) -> bool {
        let old = self.repository.codebase().and_then(|it| it.old_text(self.place.document.path));
        old.is_some_and(|text| text.contains_str(self.reference.text))
    }

    pub(super) fn doubt_of_age(&self, meaning: &Meaning<'_>) -> Option<&'static str> {
        let (place, reference, document) = (&self.place, &self.reference, self.place.document);
        let fate = self.repository.fate(&meaning.path);
        if !fate.is_old || !self.is_old() {
            return None;
        }
        let moved = fate.moved_to.is_some();
        let executed =
            document.role() == Role::Code && !place.is_in_comment() && !place.is_import();
        if executed && is_test(document.path) {
            Some(MADE_UP)
        } else if place.sentence_says("past-words") {
            Some(PAST)
        } else if document.is_generated() {
            Some(GENERATED)
        } else if (!moved || document.is_of("data-extensions")) && !self.is_dated(meaning) {
            Some("it was written when the path was already gone")
        } else if reference.is_bare() {
            (!self.is_telling_name(meaning, moved)).then_some(NAMESAKE)
        } else if place.is_compared() || executed && meaning.kind == Kind::Folder {
            Some("the program may only look for it")
        } else if moved {
            None
        } else if place.is_destination() {
            Some("a program may make it")
        } else if place.is_quoted_in_documentation()
            || document.is_user_guide() && reference.parts() <= 2
        {
            Some(EXAMPLE)
        } else {
            (meaning.base.is_none() && self.names_data()).then_some(NAMESAKE)
        }
    }

    /// Whether a bare name, where it stands, can hardly mean another file.
    fn is_telling_name(&self, meaning: &Meaning<'_>, moved: bool) -> bool {
        let (place, document) = (&self.place, self.place.document);
        match document.role() {
            Role::Prose => {
                meaning.base.is_some() && !document.is_user_guide() && !self.reference.is_common()
            }
            _ if place.is_in_comment() => moved || !self.names_data(),
            Role::Build => place.is_run(),
            Role::Code => false,
        }
    }

    /// Whether it is of a kind that programs read and write as they run.
    pub(super) fn names_data(&self) -> bool {
        extension(&self.reference.tail).is_some_and(|end| words::has("data-extensions", end))
    }
}
