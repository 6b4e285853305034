//! A reference in its place, and where it leads. The same search serves for the paths that the
//! repository has, and for those that it had.

use super::form::{Form, Spelling};
use super::place::Place;
use super::reference::{Reference, Start};
use crate::context::Repository;
use crate::context::path::{extension, folder, folders, join, stem};
use crate::context::repository::{PathKind, PathSet};

/// Stands for every folder, among those that a form leads from.
const ANY_FOLDER: &str = "**";
/// How many paths that end like a reference are looked at.
const MAX_NAMESAKES: usize = 8;

pub(super) struct Mention<'a> {
    pub reference: Reference<'a>,
    pub form: &'static Form,
    pub place: Place<'a>,
    pub repository: &'a Repository<'a>,
}

/// A path that a reference leads to.
#[derive(Clone)]
pub(super) struct Target {
    pub path: String,
    /// The folder that it leads there from.
    pub base: String,
    pub spelling: &'static Spelling,
    pub route: Route,
}

/// How sure it is that a reference leads from a folder, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Route {
    /// Its form says so.
    Known,
    /// It is the nth guess.
    Guessed(usize),
    /// Only the end of the path is known.
    Tail,
}

impl Target {
    pub(super) fn kind(&self) -> PathKind {
        if self.spelling.is_folder { PathKind::Folder } else { PathKind::File }
    }

    pub(super) fn is_in(&self, paths: &PathSet) -> bool {
        paths.get(&self.path) == Some(self.kind())
    }
}

impl<'a> Mention<'a> {
    pub(super) fn new(place: Place<'a>, repository: &'a Repository<'a>) -> Option<Self> {
        let form = Form::at(&place)?;
        let reference = Reference::parse(place.written(), form).filter(|it| !it.tail.is_empty())?;
        Some(Self { reference, form, place, repository })
    }

    pub(super) fn present(&self) -> &'a PathSet {
        self.repository.now.paths()
    }

    /// Whether only what the change under scan breaks is a fault.
    pub(super) fn is_for_change(&self) -> bool {
        self.place.context.is_unchanged(&self.place.span)
    }

    /// Whether it can be a path at all: `object.field` in code is none, nor is a number.
    pub(super) fn is_path(&self) -> bool {
        let place = &self.place;
        if self.form.is_link {
            return !place.is_in_markdown_code();
        }
        self.reference.text.contains(char::is_alphabetic)
            && !(self.form.is_loose && self.reference.is_bare() && place.is_expression())
            && !place.is_fragment()
    }

    /// The surest of `paths` that it leads to.
    pub(super) fn find(&self, paths: &PathSet) -> Option<Target> {
        self.candidates(self.place.path(), paths).into_iter().find(|it| it.is_in(paths))
    }

    /// What it may lead to if it stands in `document`, the surest first. Those whose names `paths`
    /// lacks are left out, which for most text is all.
    pub(super) fn candidates(&self, document: &str, paths: &PathSet) -> Vec<Target> {
        let reference = &self.reference;
        // A loose word is taken for a whole name, or every word would name some file.
        let is_whole = self.form.is_loose && reference.is_bare();
        let spellings = self.form.finds.iter().filter(|it| {
            (it.is_literal() || !is_whole)
                && (it.is_folder || !reference.names_folder() || self.form.is_link)
        });
        let tails = spellings.filter_map(|it| Some((it, it.apply(&reference.tail)?)));
        let tails = tails.filter(|(_, pieces)| paths.has_name_of(pieces));
        let tails: Vec<_> = tails.map(|(spelling, pieces)| (spelling, pieces.concat())).collect();
        let mut targets = Vec::new();
        if tails.is_empty() {
            return targets;
        }
        for (base, route) in self.bases(document) {
            targets.extend(tails.iter().filter_map(|(spelling, tail)| {
                let path = reference.from(&base, tail)?;
                Some(Target { path, base: base.clone(), spelling, route })
            }));
        }
        let is_telling = reference.tail.contains('/') || extension(&reference.tail).is_some();
        if self.form.or_from.contains(&ANY_FOLDER) && reference.ups == 0 && is_telling {
            for (spelling, tail) in tails.iter().filter(|(it, _)| !it.is_folder) {
                targets.extend(paths.ending(tail).take(MAX_NAMESAKES).map(|(path, _)| {
                    let base = path[..path.len() - tail.len()].trim_end_matches('/').to_owned();
                    Target { path: path.to_owned(), base, spelling, route: Route::Tail }
                }));
            }
        }
        targets
    }

    /// The folders that it leads from, or may.
    fn bases(&self, document: &str) -> Vec<(String, Route)> {
        let expand = |pattern: &&str| {
            let (start, below) = pattern.split_once('/').unwrap_or((pattern, ""));
            let starts = match start {
                "" => vec![String::new()],
                "." => vec![folder(document).to_owned()],
                "%" => vec![join(folder(document), stem(document))],
                "^" => folders(document).map(str::to_owned).collect(),
                _ => Vec::new(),
            };
            starts
                .into_iter()
                .map(|it| if below.is_empty() { it } else { join(&it, below) })
                .collect::<Vec<_>>()
        };
        let known = self.form.from.iter().flat_map(expand).map(|base| (base, Route::Known));
        let guessed = self.form.or_from.iter().flat_map(expand).zip((0..).map(Route::Guessed));
        let is_base = |(base, _): &(String, Route)| {
            !self.form.not_from.iter().any(|file| self.repository.now.has_file(join(base, file)))
        };
        let within = self.form.within(&self.place);
        let joined = |(base, route)| {
            let step = |base: String, part: &&str| {
                let part = Reference::parse(part.as_bytes(), self.form)?;
                part.from(&base, &part.tail)
            };
            Some((within.iter().try_fold(base, step)?, route))
        };
        known.chain(guessed).filter(is_base).filter_map(joined).collect()
    }

    /// Whether `path` lies beyond a link or a submodule, where no one can tell what there is.
    pub(super) fn is_out_of_sight(&self, path: &str) -> bool {
        folders(path).find_map(|folder| self.present().get(folder)) == Some(PathKind::File)
    }

    /// Whether no file, present or ignored by git, answers to it.
    pub(super) fn is_missing(&self) -> bool {
        let reference = &self.reference;
        let kind = if reference.names_folder() { PathKind::Folder } else { PathKind::File };
        let is_rooted = matches!(reference.start, Start::Root(_));
        let bases = self.bases(self.place.path());
        let mut paths = bases.iter().filter_map(|(base, _)| reference.from(base, &reference.tail));
        self.find(self.present()).is_none_or(|found| is_rooted && found.route == Route::Tail)
            && !paths.any(|it| self.is_out_of_sight(&it) || self.repository.now.ignores(&it, kind))
    }
}
