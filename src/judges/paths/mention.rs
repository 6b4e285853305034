//! A reference in its place, and where it leads. The same search serves for the paths that the
//! repository has, and for those that it had.

use super::form::Form;
use super::import::Import;
use super::place::Place;
use super::reference::{Reference, Start};
use super::resolve::{self, Base, Lookup, Route, Time};
use super::spelling::Spelling;
use crate::context::Repository;
use crate::context::path::{extension, folders, join};
use crate::context::repository::{PathKind, PathSet};

/// Stands for every folder, among those that a form leads from.
const ANY_FOLDER: &str = "**";
/// How many paths that end like a reference are looked at.
const MAX_NAMESAKES: usize = 8;

#[derive(Clone)]
pub(super) struct Mention<'a> {
    pub reference: Reference<'a>,
    pub form: &'static Form,
    pub place: Place<'a>,
    pub repository: &'a Repository<'a>,
    /// The package that Python imports it from, as it is written.
    pub package: Option<&'a str>,
    /// Whether code goes on to use the name that it imports.
    pub binds_name: bool,
}

/// A path that a reference leads to.
#[derive(Clone)]
pub(super) struct Target {
    pub path: String,
    /// The folder that it leads there from.
    pub base: Base,
    pub spelling: &'static Spelling,
}

impl Target {
    pub(super) fn route(&self) -> Route {
        self.base.route
    }

    pub(super) fn is_in(&self, paths: &PathSet) -> bool {
        paths.get(&self.path) == Some(self.spelling.kind)
    }
}

impl<'a> Mention<'a> {
    pub(super) fn with_form(
        place: Place<'a>,
        form: &'static Form,
        repository: &'a Repository<'a>,
    ) -> Option<Self> {
        let reference = Reference::parse(place.written(), form)?;
        Some(Self { reference, form, place, repository, package: None, binds_name: false })
    }

    /// The text at `place`, read as anything but an import.
    pub(super) fn of_text(place: Place<'a>, repository: &'a Repository<'a>) -> Option<Self> {
        let form = Form::at(&place)?;
        Self::with_form(place, form, repository).filter(|it| !it.reference.tail.is_empty())
    }

    /// The text at `place`, as its file's language reads it. It takes a parser to tell an import,
    /// so text that `may_have_fault` by neither reading is passed over.
    pub(super) fn read(
        place: Place<'a>,
        repository: &'a Repository<'a>,
        may_have_fault: impl Fn(&Self) -> bool,
    ) -> Option<Self> {
        let as_text = Self::of_text(place.clone(), repository);
        let Some(form) = Form::of_imports(place.context) else { return as_text };
        let as_import = Self::with_form(place.clone(), form, repository);
        let as_import = as_import.filter(|it| !it.reference.tail.is_empty());
        let is_beside =
            |it: &Self| it.reference.start == Start::Dots && it.find(it.present()).is_some();
        if as_import.as_ref().is_some_and(is_beside) {
            return None;
        }
        as_import.iter().chain(&as_text).find(|it| may_have_fault(it))?;
        let Some(Import { package, binds_name }) = Import::at(&place, form.language()?) else {
            return as_text;
        };
        let mut mention = Self { package, binds_name, ..as_import? };
        if let Some(package) = package {
            let package = Reference::parse(package.as_bytes(), form)?;
            let tail = join(&package.tail, &mention.reference.tail).into();
            mention.reference = Reference { text: mention.reference.text, tail, ..package };
        }
        Some(mention)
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
        let Self { place, form, reference, .. } = self;
        if form.is_link() {
            return !place.is_in_markdown_code() && !place.is_in_comment();
        }
        form.language().is_some()
            || reference.text.contains(char::is_alphabetic)
                && !place.is_fragment()
                && !(form.is_loose() && reference.is_bare() && place.is_expression())
    }

    /// Whether it is a link to a file: no URL, and nothing that a template fills in.
    pub(super) fn is_plain_link(&self) -> bool {
        let text = self.reference.text;
        let is_template = text.contains([':', '{', '}', '$', '*', '<', '[', '`', '|', '…']);
        self.form.is_link()
            && !is_template
            && !text.starts_with("//")
            && !text.starts_with('&')
            && self.is_path()
    }

    /// The surest of `paths` that it leads to.
    pub(super) fn find(&self, paths: &PathSet) -> Option<Target> {
        self.find_from(self.place.path(), paths)
    }

    /// The same, if it stood in `document`.
    pub(super) fn find_from(&self, document: &str, paths: &PathSet) -> Option<Target> {
        self.candidates(document, paths).into_iter().find(|it| it.is_in(paths))
    }

    /// What it may lead to if it stands in `document`, the surest first. Those whose names `paths`
    /// lacks are left out, which for most text is all.
    pub(super) fn candidates(&self, document: &str, paths: &PathSet) -> Vec<Target> {
        let Self { reference, form, .. } = self;
        if !paths.has_core_of(&reference.tail) && !paths.has_folder_named(&reference.tail) {
            return Vec::new();
        }
        let is_present = std::ptr::eq(paths, self.present());
        // A loose word is taken for a whole name, or every word would name some file.
        let is_whole = form.is_loose() && reference.is_bare();
        let spellings = form.finds.iter().chain(form.also_finds.iter().filter(|_| is_present));
        let spellings: Vec<_> = spellings
            .filter(|it| it.is_literal() || !is_whole)
            .filter(|it| {
                it.kind == PathKind::Folder || !reference.names_folder() || !form.is_loose()
            })
            .filter(|it| it.may_lead_into(&reference.tail, paths))
            .collect();
        let mut targets = Vec::new();
        if spellings.is_empty() {
            return targets;
        }
        // A path that is gone was reached by the settings of its time, or may be by today's.
        let earlier = (!is_present && form.language().is_some()).then_some(Time::Before);
        for base in earlier.into_iter().chain([Time::Now]).flat_map(|it| self.bases(document, it)) {
            let Some(written) = self.path_from(&base) else { continue };
            targets.extend(spellings.iter().filter_map(|spelling| {
                Some(Target {
                    path: spelling.apply(&written, paths)?,
                    base: base.clone(),
                    spelling,
                })
            }));
        }
        let is_telling = reference.tail.contains('/') || extension(&reference.tail).is_some();
        if form.or_from.iter().any(|it| it == ANY_FOLDER) && reference.ups == 0 && is_telling {
            for spelling in spellings.into_iter().filter(|it| it.kind == PathKind::File) {
                let Some(tail) = spelling.apply(&reference.tail, paths) else { continue };
                targets.extend(paths.ending(&tail).take(MAX_NAMESAKES).map(|(path, _)| {
                    let folder = path[..path.len() - tail.len()].trim_end_matches('/');
                    let base = Base { route: Route::Tail, ..Base::known(folder) };
                    Target { path: path.to_owned(), base, spelling }
                }));
            }
        }
        targets
    }

    /// The path that it spells out from `base`.
    pub(super) fn path_from(&self, base: &Base) -> Option<String> {
        let tail = self.reference.tail.strip_prefix(&base.alias)?;
        self.reference.from(&base.folder, tail.trim_start_matches('/'))
    }

    pub(super) fn lookup<'b>(&'b self, document: &'b str, time: Time) -> Lookup<'b> {
        Lookup { reference: &self.reference, document, repository: self.repository, time }
    }

    /// The folders that it leads from, or may.
    pub(super) fn bases(&self, document: &str, time: Time) -> Vec<Base> {
        let within = self.form.within(&self.place);
        let step = |folder: String, part: &&str| {
            let part = Reference::parse(part.as_bytes(), self.form)?;
            part.from(&folder, &part.tail)
        };
        let joined =
            |base: Base| Some(Base { folder: within.iter().try_fold(base.folder, step)?, ..base });
        resolve::bases(&self.lookup(document, time)).into_iter().filter_map(joined).collect()
    }

    /// Whether nobody can tell that `path` is missing: it lies beyond a link or a submodule, or git
    /// ignores it, so that a build may make it.
    pub(super) fn may_exist_unseen(&self, path: &str, kind: PathKind) -> bool {
        folders(path).find_map(|folder| self.present().get(folder)) == Some(PathKind::File)
            || self.repository.now.ignores(path, kind)
    }

    /// Whether no file, present or unseen, answers to it.
    pub(super) fn is_missing(&self) -> bool {
        let reference = &self.reference;
        let kind = if reference.names_folder() { PathKind::Folder } else { PathKind::File };
        let is_namesake = |it: Target| reference.start == Start::Root && it.route() == Route::Tail;
        let bases = || self.bases(self.place.path(), Time::Now).into_iter();
        self.find(self.present()).is_none_or(is_namesake)
            && !bases()
                .filter_map(|it| self.path_from(&it))
                .any(|it| self.may_exist_unseen(&it, kind))
    }
}
