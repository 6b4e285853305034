//! The ways in which languages and kinds of file write a reference: `rules/paths/data/forms.toml`.

use std::sync::{LazyLock, OnceLock};

use bstr::ByteSlice;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use serde::Deserialize;

use super::place::Place;
use super::spelling::Spelling;
use crate::context::path::{folder, name};
use crate::context::{Context, embedded_toml};

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        forms: Vec<Form>,
    }
    let File { mut forms } = embedded_toml(include_str!("../../../rules/paths/data/forms.toml"));
    for Form { finds, platforms, .. } in &mut forms {
        let each = |platform| finds.iter().filter_map(move |it| it.for_platform(platform));
        let variants: Vec<_> = platforms.iter().map(String::as_str).flat_map(each).collect();
        finds.extend(variants);
    }
    forms
});

/// One way to write a reference, and where that leads.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Form {
    pub syntax: Syntax,
    /// The names or extensions of the files that have it; all files if there are none.
    files: Vec<String>,
    /// The folder that those files must be in.
    in_folder: Option<String>,
    /// A regex for the line up to the reference. Its group `within` holds the folders that the
    /// reference is joined to.
    before: Option<Pattern>,
    /// A regex for the rest of the line.
    after: Option<Pattern>,
    /// A regex for the nearest line above that is indented less.
    under: Option<Pattern>,
    /// A regex for the reference itself.
    path: Option<Pattern>,
    /// A reference needs a dot or a slash, unless its line has one of these,
    pub keywords: Vec<String>,
    /// or unless this is set and it stands alone on an indented line.
    pub lists_words: bool,
    /// What stands before the path, as the `@` of `@docs/style.md`.
    pub prefix: String,
    /// Whether dots stand for slashes.
    pub dotted: bool,
    /// The folders that it leads from: `/` is the root, `.` the file's own folder, `^` that and each
    /// one above it, and `%` the file less its extension. A folder may follow, as in `^/src`.
    pub from: Vec<String>,
    /// Folders that it may lead from, if it never led anywhere from those. `**` is any folder.
    pub or_from: Vec<String>,
    /// What it leads to, in order of preference.
    pub finds: Vec<Spelling>,
    /// The platforms that may have their own version of a file, as in `Button.ios.tsx`.
    platforms: Vec<String>,
    /// What satisfies it too, though the loss of such a path does not show that it is broken.
    pub also_finds: Vec<Spelling>,
    /// Files, in its folder or above, that can add a folder to look in or a package of the same name.
    pub settings: Vec<String>,
}

/// What shows that the text is a reference.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Syntax {
    /// The grammar of this language takes it for an import.
    Import(ImportLanguage),
    /// It is the target of a link in Markdown or HTML.
    Link,
    /// It is all the text of a symbolic link.
    SymbolicLink,
    /// The form's regexes match, as after `#include`.
    #[default]
    Directive,
    /// Nothing does: it may be no path at all.
    Loose,
}

/// A language that has a resolver.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ImportLanguage {
    JavaScript,
    Python,
    Go,
    Php,
    Rust,
    Java,
}

/// The forms that one document can have.
#[derive(Default)]
struct FormsOfFile(OnceLock<Vec<&'static Form>>);

impl Form {
    /// Calls `read` with the forms that a document can have.
    pub(super) fn of_file<T>(context: &Context<'_>, read: impl FnOnce(&[&'static Self]) -> T) -> T {
        let list = || {
            let name = name(context.path());
            let parts: Vec<_> = name.split('.').chain([name]).collect();
            let has = |it: &String| parts.iter().any(|part| part.eq_ignore_ascii_case(it));
            let is_placed = |it: &String| it == folder(context.path());
            let named = FORMS.iter().filter(|it| it.files.is_empty() || it.files.iter().any(has));
            named.filter(|it| it.in_folder.as_ref().is_none_or(is_placed)).collect()
        };
        read(context.memory::<FormsOfFile>().0.get_or_init(list))
    }

    /// Every way in which a form may spell a path, once.
    pub(super) fn spellings() -> Vec<&'static Spelling> {
        let mut spellings: Vec<_> = FORMS.iter().flat_map(|form| &form.finds).collect();
        spellings.sort_unstable();
        spellings.dedup();
        spellings
    }

    /// The form of the document's imports, if its language has a resolver.
    pub(super) fn of_imports(context: &Context<'_>) -> Option<&'static Self> {
        Self::of_file(context, |forms| forms.iter().copied().find(|it| it.language().is_some()))
    }

    /// The form of the reference at `place`, if that is no import.
    pub(super) fn at(place: &Place<'_>) -> Option<&'static Self> {
        let parsed = if place.is_symbolic_link() {
            Some(Syntax::SymbolicLink)
        } else {
            place.is_link().then_some(Syntax::Link)
        };
        let has_syntax = |form: &Self| match parsed {
            Some(syntax) => form.syntax == syntax,
            None => matches!(form.syntax, Syntax::Directive | Syntax::Loose),
        };
        let fits = |form: &&Self| has_syntax(form) && form.fits(place);
        Self::of_file(place.context, |forms| forms.iter().copied().find(fits))
    }

    /// Whether the text at and around `place` is as this form has it.
    pub(super) fn fits(&self, place: &Place<'_>) -> bool {
        self.path.as_ref().is_none_or(|it| it.is_in(place.written()))
            && self.before.as_ref().is_none_or(|it| it.is_in(place.before()))
            && self.after.as_ref().is_none_or(|it| it.is_in(place.after()))
            && self.under.as_ref().is_none_or(|it| it.is_in(place.opener()))
    }

    pub(super) fn language(&self) -> Option<ImportLanguage> {
        if let Syntax::Import(language) = self.syntax { Some(language) } else { None }
    }

    pub(super) fn is_link(&self) -> bool {
        self.syntax == Syntax::Link
    }

    pub(super) fn is_loose(&self) -> bool {
        self.syntax == Syntax::Loose
    }

    /// Whether it is known to lead from the folder of its file.
    pub(super) fn is_relative(&self) -> bool {
        self.from.iter().any(|base| base == ".") || self.language() == Some(ImportLanguage::Rust)
    }

    /// Whether a reference may be one word, with no dot or slash.
    pub(super) fn allows_words(&self) -> bool {
        !self.is_loose() || !self.keywords.is_empty()
    }

    /// The folders that the line joins the reference to, each as it is written.
    pub(super) fn within<'a>(&self, place: &Place<'a>) -> Vec<&'a str> {
        let regex = self.before.as_ref().map(Pattern::regex);
        let regex = regex.filter(|it| it.group_info().all_names().any(|group| group.2.is_some()));
        let group = regex.and_then(|regex| {
            let mut groups = regex.create_captures();
            regex.captures(place.before(), &mut groups);
            place.before()[groups.get_group_by_name("within")?].to_str().ok()
        });
        let parts = group.into_iter().flat_map(|it| it.split([' ', ',', '"', '\'']));
        parts.filter(|part| !matches!(*part, "" | "/")).collect()
    }
}

/// A regex that ignores letter case, and is compiled when it is first needed.
#[derive(Deserialize)]
#[serde(transparent)]
struct Pattern {
    source: String,
    #[serde(skip)]
    compiled: OnceLock<Regex>,
}

impl Pattern {
    fn regex(&self) -> &Regex {
        self.compiled.get_or_init(|| {
            let syntax = syntax::Config::new().unicode(false).utf8(false).case_insensitive(true);
            let config = Regex::config().utf8_empty(false).dfa(false).onepass(false);
            let built = Regex::builder().configure(config).syntax(syntax).build(&self.source);
            built.expect("a test compiles every pattern")
        })
    }

    fn is_in(&self, text: &[u8]) -> bool {
        self.regex().is_match(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_compiles_and_leads_somewhere() {
        for form in &*FORMS {
            let patterns = [&form.before, &form.after, &form.under, &form.path];
            patterns.into_iter().flatten().for_each(|pattern| _ = pattern.regex());
            let has_bases = form.from.len() + form.or_from.len() > 0;
            assert!(!form.finds.is_empty() && has_bases != form.language().is_some());
        }
    }
}
