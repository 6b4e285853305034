//! The facts about a fault that doubts are made of.

use std::cell::OnceCell;

use bstr::ByteSlice;

use crate::context::file::{Content, Format};
use crate::context::path::folder;
use crate::context::repository::{Fate, PathKind};
use crate::judges::paths::mention::{Mention, Target};
use crate::judges::paths::place::names;
use crate::judges::paths::resolve::Route;

/// How many lines on each side are near a reference.
const NEAR_LINES: usize = 3;
/// In an earlier version of a file, a reference is first sought within this many bytes of its place.
const USUAL_DRIFT: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::judges::paths) enum Fault {
    /// The path that it led to is gone.
    Stale,
    /// Its own file has moved away from the path.
    LeftBehind,
    /// A link that is not known to have ever led anywhere.
    DeadLink,
    Case,
    Heading {
        /// Whether the page had the heading earlier.
        existed: bool,
        /// Whether semre can tell all of the page's anchors.
        is_list_complete: bool,
    },
}

/// What is known of a fault.
pub(in crate::judges::paths) struct Evidence<'a> {
    pub(super) mention: &'a Mention<'a>,
    pub(super) fault: Fault,
    /// The path that is not there.
    pub(super) path: &'a str,
    pub(super) target: Option<&'a Target>,
    once_worked: OnceCell<bool>,
}

impl<'a> Evidence<'a> {
    pub(in crate::judges::paths) fn new(
        mention: &'a Mention<'a>,
        fault: Fault,
        path: &'a str,
        target: Option<&'a Target>,
    ) -> Self {
        Self { mention, fault, path, target, once_worked: OnceCell::new() }
    }

    /// Whether the document had the reference while the path was there.
    pub(in crate::judges::paths) fn once_worked(&self) -> bool {
        let Mention { place, reference, repository, .. } = self.mention;
        let has_reference = |text: &[u8]| {
            let near = place.span.start.saturating_sub(USUAL_DRIFT)
                ..text.len().min(place.span.end + USUAL_DRIFT);
            text.get(near).is_some_and(|it| it.contains_str(reference.text))
                || text.contains_str(reference.text)
        };
        *self.once_worked.get_or_init(|| match self.fault {
            Fault::Heading { existed, .. } => existed,
            Fault::DeadLink => false,
            Fault::Case if repository.gone().get(self.path).is_none() => false,
            _ => repository
                .text_before_removal(self.path, place.path())
                .is_some_and(|it| has_reference(&it)),
        })
    }

    /// Whether the likeness is too slight even for a note: one word that is a folder's name, or
    /// that never led to the file of that name.
    pub(in crate::judges::paths) fn is_coincidence(&self) -> bool {
        self.is_loose()
            && self.mention.reference.is_bare()
            && (self.is_folder()
                && (!self.is_run()
                    || self.mention.place.context.file().format == Some(Format::Xml))
                || self.is_namesake() && !self.once_worked())
    }

    /// Whether a line near by has `new` and not the reference, as a table of moves would, or
    /// the line copies the file to where it is now. A fix could then break the file's meaning.
    pub(in crate::judges::paths) fn is_near_new_place(&self, new: &str) -> bool {
        let Mention { place, reference, .. } = self.mention;
        let is_pair = |line: &[u8]| names(line, new) && !names(line, reference.text);
        let is_copied_there = !folder(new).is_empty() && names(place.after(), folder(new));
        self.is_loose() && (is_copied_there || place.neighbours(NEAR_LINES).any(is_pair))
    }

    pub(super) fn fate(&self) -> Fate {
        if self.fault == Fault::Stale {
            self.mention.repository.fate(self.path)
        } else {
            Fate::default()
        }
    }

    /// Whether it worked until a move, so that there is a new path to write.
    pub(super) fn was_broken_by_move(&self) -> bool {
        let fate = self.fate();
        (self.fault == Fault::LeftBehind || fate.moved_to.is_some() && !fate.is_namesake)
            && self.once_worked()
    }

    /// Whether no syntax says that the text is a path.
    pub(super) fn is_loose(&self) -> bool {
        self.mention.form.is_loose()
    }

    /// Whether it stands in prose or in a comment.
    pub(super) fn is_for_readers(&self) -> bool {
        self.mention.place.is_in_prose() || self.is_loose() && self.mention.place.is_in_comment()
    }

    /// Whether it stands in a script, a manifest or settings, where a tool reads it.
    pub(super) fn is_run(&self) -> bool {
        let Mention { place, form, .. } = self.mention;
        let content = place.context.file().content;
        (matches!(content, Content::Script | Content::Build | Content::Settings)
            || form.is_relative())
            && !self.is_for_readers()
    }

    /// Whether only the end of the path is known to fit.
    pub(super) fn is_namesake(&self) -> bool {
        self.target.is_some_and(|it| it.route() == Route::Tail)
    }

    pub(super) fn is_folder(&self) -> bool {
        self.target.is_some_and(|it| it.spelling.kind == PathKind::Folder)
    }

    /// Whether it spells out a file's name with its ending.
    pub(super) fn names_file(&self) -> bool {
        !self.is_folder() && self.target.is_none_or(|it| it.spelling.is_literal())
    }
}
