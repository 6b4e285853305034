//! The ways in which languages and kinds of file resolve a reference: `rules/paths/forms.txt`.

use std::sync::{LazyLock, OnceLock};

use bstr::ByteSlice;

use super::place::Place;
use super::sections::{Pattern, Section};
use crate::context::Context;
use crate::context::path::{folder, join, name};

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    Section::all(include_str!("../../../rules/paths/forms.txt")).map(Form::new).collect()
});

pub(super) struct Form {
    files: Vec<&'static str>,
    before: Option<Pattern>,
    after: Option<Pattern>,
    under: Option<Pattern>,
    path: Option<Pattern>,
    pub from: Vec<&'static str>,
    pub or_from: Vec<&'static str>,
    pub not_from: Vec<&'static str>,
    pub finds: Vec<Spelling>,
    pub settings: Vec<&'static str>,
    pub is_link: bool,
    pub is_loose: bool,
    pub is_dotted: bool,
    pub is_aliased: bool,
    pub binds: bool,
}

/// The forms that one document can have.
#[derive(Default)]
struct FormsOfFile(OnceLock<Vec<&'static Form>>);

impl Form {
    fn new(section: Section) -> Self {
        let flags = section.words("flags");
        Self {
            files: section.words("files"),
            before: section.pattern("before"),
            after: section.pattern("after"),
            under: section.pattern("under"),
            path: section.pattern("path"),
            from: section.words("from"),
            or_from: section.words("or-from"),
            not_from: section.words("not-from"),
            finds: section.words("finds").into_iter().filter_map(Spelling::parse).collect(),
            settings: section.words("settings"),
            is_link: section.name.starts_with("link"),
            is_loose: flags.contains(&"loose"),
            is_dotted: flags.contains(&"dotted"),
            is_aliased: flags.contains(&"aliased"),
            binds: flags.contains(&"binds"),
        }
    }

    /// Calls `read` with the forms that a document can have.
    fn of_file<T>(context: &Context<'_>, read: impl FnOnce(&[&'static Self]) -> T) -> T {
        let list = || {
            let name = name(context.path());
            let parts: Vec<_> = name.split('.').chain([name]).collect();
            let has = |it: &&str| parts.iter().any(|part| part.eq_ignore_ascii_case(it));
            FORMS.iter().filter(|it| it.files.is_empty() || it.files.iter().any(has)).collect()
        };
        read(context.memory::<FormsOfFile>().0.get_or_init(list))
    }

    /// Whether `is_wanted` holds for any form that a document can have.
    pub(super) fn any(context: &Context<'_>, is_wanted: impl Fn(&Self) -> bool) -> bool {
        Self::of_file(context, |forms| forms.iter().any(|form| is_wanted(form)))
    }

    /// Every way in which a form may spell a path, once.
    pub(super) fn spellings() -> Vec<&'static Spelling> {
        let mut spellings: Vec<_> = FORMS.iter().flat_map(|form| &form.finds).collect();
        spellings.sort_unstable();
        spellings.dedup();
        spellings
    }

    /// The form of the reference at `place`.
    pub(super) fn at(place: &Place<'_>) -> Option<&'static Self> {
        let is_link = place.is_link();
        let fits = |form: &&Self| form.is_link == is_link && form.fits(place);
        Self::of_file(place.context, |forms| forms.iter().copied().find(fits))
    }

    /// Whether the text at and around `place` is as this form has it.
    pub(super) fn fits(&self, place: &Place<'_>) -> bool {
        self.before.as_ref().is_none_or(|it| it.is_in(place.before()))
            && self.after.as_ref().is_none_or(|it| it.is_in(place.after()))
            && self.path.as_ref().is_none_or(|it| it.is_in(place.written()))
            && self.under.as_ref().is_none_or(|it| it.is_in(place.opener()))
    }

    /// Whether it is known to lead from the folder of its file.
    pub(super) fn is_relative(&self) -> bool {
        self.from.contains(&".")
    }

    /// The folders that the line joins the reference to, each as it is written.
    pub(super) fn within<'a>(&self, place: &Place<'a>) -> Vec<&'a str> {
        let regex = self.before.as_ref().map(Pattern::regex).filter(|it| it.captures_len() > 1);
        let group = regex.and_then(|regex| {
            let mut groups = regex.create_captures();
            regex.captures(place.before(), &mut groups);
            place.before()[groups.get_group_by_name("within")?].to_str().ok()
        });
        let parts = group.into_iter().flat_map(|it| it.split([' ', ',', '"', '\'']));
        parts.filter(|part| !matches!(*part, "" | "/")).collect()
    }
}

/// How a reference's last part differs from that of the path which it leads to.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spelling {
    /// What the reference ends in, and the path does not.
    written: &'static str,
    prefix: &'static str,
    ending: &'static str,
    pub is_folder: bool,
}

impl Spelling {
    pub(super) fn parse(text: &'static str) -> Option<Self> {
        let (written, found) = text.split_once('=').unwrap_or(("*", text));
        let (prefix, ending) = found.split_once('*')?;
        let (written, is_folder) = (written.strip_prefix('*')?, ending == "/");
        Some(Self { written, prefix, ending: ending.trim_end_matches('/'), is_folder })
    }

    /// Whether the reference gives the whole name.
    pub(super) fn is_literal(&self) -> bool {
        self.prefix.is_empty() && self.ending.is_empty()
    }

    /// The pieces of the path that `tail` spells.
    pub(super) fn apply<'a>(&self, tail: &'a str) -> Option<[&'a str; 4]> {
        let tail = tail.strip_suffix(self.written)?;
        let (folder, name) = tail.split_at(tail.len() - name(tail).len());
        Some([folder, self.prefix, name, self.ending])
    }

    /// How `path` is written, if it can be in this way.
    pub(super) fn undo(&self, path: &str) -> Option<String> {
        let path = path.strip_suffix(self.ending)?;
        let name = name(path).strip_prefix(self.prefix).filter(|name| !name.is_empty())?;
        Some(join(folder(path), name) + self.written)
    }

    /// Whether both leave out, or both give, a file's ending.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.written == other.written && self.is_literal() == other.is_literal()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_compiles_and_leads_somewhere() {
        for form in &*FORMS {
            for pattern in
                [&form.before, &form.after, &form.under, &form.path].into_iter().flatten()
            {
                pattern.regex();
            }
            assert!(!form.finds.is_empty() && form.from.len() + form.or_from.len() > 0);
        }
    }
}
