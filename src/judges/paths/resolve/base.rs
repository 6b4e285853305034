//! What a resolver is asked, and what it answers.

use std::sync::Arc;

use crate::context::path::join;
use crate::context::{Memo, Repository};
use crate::judges::paths::reference::Reference;

/// A reference to resolve.
pub(in crate::judges::paths) struct Lookup<'a> {
    pub reference: &'a Reference<'a>,
    /// The path of the file that holds it.
    pub document: &'a str,
    pub repository: &'a Repository<'a>,
    /// Which version of the project's settings counts.
    pub time: Time,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::judges::paths) enum Time {
    Now,
    /// Before the change under scan, or else in the last commit.
    Before,
}

/// A folder that references lead from.
#[derive(Clone)]
pub(in crate::judges::paths) struct Base {
    pub folder: String,
    /// What a reference must start with, which stands for the folder: `@/`, or a Go module's path.
    pub alias: String,
    pub route: Route,
}

/// How sure it is that a reference leads from a folder, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::judges::paths) enum Route {
    /// Its language or its form says so.
    Known,
    /// It is the nth guess.
    Guessed(usize),
    /// Only the end of the path is known.
    Tail,
}

impl Base {
    pub(in crate::judges::paths) fn known(folder: impl Into<String>) -> Self {
        Self { folder: folder.into(), alias: String::new(), route: Route::Known }
    }

    pub(super) fn guessed(self, nth: usize) -> Self {
        Self { route: Route::Guessed(nth), ..self }
    }

    pub(super) fn under(self, alias: impl Into<String>) -> Self {
        Self { alias: alias.into(), ..self }
    }
}

#[derive(Default)]
struct EarlierSettings(Memo<String, Option<Arc<[u8]>>>);

impl Lookup<'_> {
    /// The text of a file of settings at the time in question.
    pub(super) fn settings(&self, path: &str) -> Option<Arc<[u8]>> {
        let repository = self.repository;
        let is_changed =
            || repository.is_just_written(path) || repository.just_removed().get(path).is_some();
        if self.time == Time::Now || repository.is_after_change() && !is_changed() {
            return repository.now.text(path);
        }
        repository.memory::<EarlierSettings>().0.get(path.to_owned(), || repository.base_text(path))
    }

    pub(super) fn has(&self, folder: &str, name: &str) -> bool {
        self.repository.now.paths().get(&join(folder, name)).is_some()
    }
}

/// `path` as seen from the root, where it is written from `folder`. None if it leaves the repository.
pub(super) fn from_folder(folder: &str, path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}
