//! Why a reference that matches a gone path may not mean it after all.
//!
//! The shorter and commoner a path, the more evidence it needs. The best evidence is that the
//! document already had the reference while the path was there.

use std::cell::LazyCell;

use bstr::ByteSlice;

use super::document::{Role, is_test};
use super::mention::Mention;
use super::paths::{Kind, extension, join, name};
use super::reference::Start;
use super::stale::Meaning;
use super::words;

pub(super) const MADE_UP: &str = "tests and tutorials make paths up";
pub(super) const ELSEWHERE: &str = "it may lie in another folder";
pub(super) const NO_PATH: &str = "it may be no path";
pub(super) const PAST: &str = "the line may speak of the past";
pub(super) const EXAMPLE: &str = "it may be an example";
pub(super) const GENERATED: &str = "a program may have written the line";
const PACKAGE_MANIFEST: &str = "package.json";

impl Mention<'_> {
    pub(super) fn doubt(&self, meaning: &Meaning<'_>) -> Option<&'static str> {
        let (place, reference, document) = (&self.place, &self.reference, self.place.document);
        let (role, comment, import) = (document.role(), place.is_in_comment(), place.is_import());
        let runs = role == Role::Build && !comment;
        let executed = role == Role::Code && !comment;
        let parts = reference.parts();
        let common = reference.is_common();
        let weak = parts == 1 || common;
        let anchored = meaning.base.is_some();
        let dated = LazyCell::new(|| self.is_dated(meaning));

        if place.says("past-words") || place.is_mapped() {
            Some(PAST)
        } else if place.is_output() {
            Some("it may be what a command once printed")
        } else if !runs && self.is_called_made() {
            Some("the line says that a program makes it")
        } else if place.is_tested() {
            Some("the file allows for its absence")
        } else if document.is_tutorial() && (weak || !*dated) || place.is_doctest() && weak {
            Some(MADE_UP)
        } else if let Some(doubt) = self.doubt_of_place(meaning.kind) {
            Some(doubt)
        } else if executed && is_test(document.path) {
            let fixture = anchored && parts > 1 && is_test(&meaning.path);
            let real = fixture && parts > 2 && !common
                || (fixture && !reference.has_common_name() || import) && *dated;
            // An item of a list is what the test expects to see, not a file that it opens.
            (!real || place.is_list_item()).then_some(MADE_UP)
        } else if import && role == Role::Prose && place.is_in_markdown_code() && parts == 1 {
            Some(EXAMPLE)
        } else if !runs && !import && self.is_title() {
            Some("it is also the project's name")
        } else if self.is_sample_argument() {
            Some(EXAMPLE)
        } else if parts == 1
            && words::has("artefacts", extension(&reference.tail).unwrap_or(&reference.tail))
        {
            Some("a build may make it")
        } else if self.names_package(meaning) {
            Some("it may be a part of a package")
        } else if self.is_compiled(meaning) {
            Some("a build may make it from the TypeScript beside it")
        } else if place.says("example-words") && (weak || !*dated) {
            Some(EXAMPLE)
        } else if self.has_foreign_base() || weak && place.follows_change_of_folder() && !*dated {
            Some(ELSEWHERE)
        } else if reference.start == Start::Root
            && name(document.path) != "CODEOWNERS"
            && (weak || meaning.kind == Kind::Folder || !*dated)
        {
            Some("it may be a path of a server or a machine")
        } else if common && !(anchored && (runs || (import || self.is_instruction()) && *dated))
            || reference.has_common_name() && parts == 2 && !runs && !*dated
        {
            Some("many projects have a path of this name")
        } else if reference.is_header()
            && !reference.tail.contains(['/', '_', '-'])
            && !(anchored && runs)
        {
            Some("it may be a header of another library")
        } else if !anchored && (executed || self.may_be_namesake(meaning) || !*dated) {
            Some("only the end of its path matches")
        } else if executed && parts == 1 && (meaning.kind == Kind::Folder && !import || !*dated) {
            Some("it may be a name made at run time")
        } else if extension(&reference.tail).is_none() && self.reads_as_words() && !*dated {
            Some(NO_PATH)
        } else {
            None
        }
    }

    /// Why the text may be no reference to this repository, however well it matches a `kind` of path.
    pub(super) fn doubt_of_place(&self, kind: Kind) -> Option<&'static str> {
        let (place, reference) = (&self.place, &self.reference);
        // As in `Shop.Tests`, which names a project, a namespace and a package too.
        let is_dotted_name =
            kind == Kind::Folder && reference.is_bare() && extension(reference.text).is_some();
        let is_remark = place.is_in_comment() && place.document.role() == Role::Build;
        if place.document.is_test_data() && reference.start != Start::Dots && !is_remark {
            Some("test data is often recorded or made up")
        } else if place.is_in_generated_line() {
            Some(GENERATED)
        } else if place.is_excluded() {
            Some("it is only being left out")
        } else if place.document.is_issue_form() && reference.is_bare() {
            Some("it may be a file of the reader's")
        } else {
            (is_dotted_name || place.is_label()).then_some(NO_PATH)
        }
    }

    /// Whether the document already had the reference when the path was removed.
    pub(super) fn is_dated(&self, meaning: &Meaning<'_>) -> bool {
        let (document, text) = (self.place.document.path, self.reference.text);
        self.repository.mentioned_before(&meaning.path, document, text)
    }

    /// Whether it follows a host, a revision, or a variable that need not hold a source folder.
    pub(super) fn has_foreign_base(&self) -> bool {
        self.place.earlier(1) == b":"
            || self.place.variable().is_some_and(|name| !is_source_variable(&name))
    }

    /// Whether it follows a word such as `generates`.
    fn is_called_made(&self) -> bool {
        let before = self.place.before();
        let word = before.split_whitespace().rfind(|word| word.len() > 1);
        word.is_some_and(|word| words::has("made-words", word))
    }

    /// Whether it is in the title of the README, as the name of a project such as `xterm.js` is.
    fn is_title(&self) -> bool {
        let name = self.reference.text.to_lowercase();
        let is_in_title = || {
            let readme = self.repository.codebase()?.text("README.md")?;
            let title = readme.lines().find(|line| line.starts_with(b"# "))?;
            Some(title.to_lowercase().contains_str(&name))
        };
        self.reference.is_bare() && name.ends_with(".js") && is_in_title() == Some(true)
    }

    /// Whether it is a bare name that a user guide hands to some command at a prompt.
    fn is_sample_argument(&self) -> bool {
        let (document, before) = (self.place.document, self.place.before());
        let mut command = before.split_whitespace();
        document.role() == Role::Prose
            && self.reference.is_bare()
            && !words::in_text("contributor-words", document.path)
            && command.next() == Some("$")
            && command.next_back().is_some_and(|word| !words::has("running-words", word))
    }

    /// Whether it is a name that a package is imported by, or exports, as in `zod/mini`.
    fn names_package(&self, meaning: &Meaning<'_>) -> bool {
        let (place, reference) = (&self.place, &self.reference);
        let first = reference.tail.split('/').next().unwrap_or_default();
        let is_package_elsewhere = || {
            let (present, folder) = (self.repository.present(), join(meaning.base?, first));
            let manifest = join(first, PACKAGE_MANIFEST);
            let is_sibling = place.document.role() == Role::Prose
                && !meaning.base?.is_empty()
                && present.get(&join(&folder, PACKAGE_MANIFEST)).is_some();
            let is_elsewhere = || present.ending(&manifest).next().is_some();
            Some(is_sibling || present.get(&folder).is_none() && is_elsewhere())
        };
        // As `certbot/certbot` names a repository on a forge, and an image.
        let is_slug = reference.tail.split('/').eq([first; 2]);
        match reference.start {
            Start::Plain if meaning.kind == Kind::Folder && !reference.names_folder() => {
                place.is_import()
                    || is_slug
                    || first.starts_with('@') && reference.parts() == 2
                    || is_package_elsewhere() == Some(true)
            }
            Start::Plain => place.is_import() && name(&reference.tail) == PACKAGE_MANIFEST,
            Start::Dots => {
                name(place.document.path) == PACKAGE_MANIFEST && place.later(2) == b"\":"
            }
            Start::Root => false,
        }
    }

    /// Whether a page, a bundle's list or an image asks for a script that is now TypeScript.
    fn is_compiled(&self, meaning: &Meaning<'_>) -> bool {
        let document = self.place.document;
        let is_deployed = document.is_of("deployed-extensions")
            && name(document.path) != PACKAGE_MANIFEST
            || self.place.before().starts_with("CMD ");
        let mut sources = words::swaps("imported-from", &meaning.path);
        is_deployed && sources.any(|source| self.repository.present().get(&source).is_some())
    }

    /// Whether a file elsewhere, or one made at run time, may well end as the gone one does.
    fn may_be_namesake(&self, meaning: &Meaning<'_>) -> bool {
        let reference = &self.reference;
        let folder = meaning.path.strip_suffix(&reference.tail).unwrap_or_default();
        let is_aside = |path| is_test(path) || words::in_text("sample-words", path);
        reference.has_common_name()
            || reference.is_bare() && self.names_data()
            || is_aside(folder) && !is_aside(self.place.document.path)
    }

    /// Whether it could be `and/or`, or a single word.
    fn reads_as_words(&self) -> bool {
        let reference = &self.reference;
        let most = if reference.names_folder() { 1 } else { 2 };
        reference.start == Start::Plain && reference.parts() <= most
    }

    /// Whether it is in a command, on a page whose commands are run in this repository.
    fn is_instruction(&self) -> bool {
        let place = &self.place;
        place.document.role() == Role::Prose
            && (place.document.folder().is_empty()
                || words::in_text("contributor-words", place.document.path))
            && (place.earlier(1) == b" " || self.reference.start == Start::Dots)
            && place.is_in_markdown_code()
    }
}

/// Whether an expression, in lower case, is likely to give a folder of the repository.
pub(super) fn is_source_variable(expression: &str) -> bool {
    words::list("source-variables").iter().any(|word| expression.contains(word))
}
