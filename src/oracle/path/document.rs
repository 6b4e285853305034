//! What kind of file holds a reference.

use std::borrow::Cow;

use bstr::ByteSlice;
use heck::ToKebabCase;

use super::paths::{Paths, extension, folders, join, name};
use super::place::DOCUMENT_REACH;
use super::words;

/// How much of a file's start may say what kind of file it is.
const HEAD_LINES: usize = 12;
const HEAD_BYTES: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A script, a CI file or a manifest.
    Build,
    Prose,
    Code,
}

/// The file that is being scanned.
#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub path: &'a str,
    pub text: &'a [u8],
}

impl<'a> Document<'a> {
    pub(super) fn folder(self) -> &'a str {
        folders(self.path).next().unwrap_or_default()
    }

    pub(super) fn role(self) -> Role {
        let name = name(self.path);
        let stem = name.split('.').next().unwrap_or_default();
        let variant = ["dockerfile", "makefile"].iter().any(|of| stem.eq_ignore_ascii_case(of));
        match extension(name) {
            _ if words::has("build-names", name) => Role::Build,
            Some(end) if words::has("prose-extensions", end) => Role::Prose,
            Some(end) if variant || words::has("build-extensions", end) => Role::Build,
            Some(_) => Role::Code,
            None if stem.is_empty() || self.text.starts_with(b"#!") => Role::Build,
            None => Role::Prose,
        }
    }

    /// Whether its extension is in the list called `list`.
    pub(super) fn is_of(self, list: &str) -> bool {
        words::has_extension(list, self.path)
    }

    /// Whether it is a changelog, an ignore file, test data, or another project's file.
    pub(super) fn is_unjudged(self) -> bool {
        let name = name(self.path);
        self.folder().split('/').any(|folder| words::has("unjudged-folders", folder))
            || words::list("unjudged-paths").iter().any(|start| self.path.starts_with(start))
            || words::has("unjudged-names", name)
            || words::list("unjudged-endings").iter().any(|end| name.ends_with(end))
            || self.role() == Role::Prose && self.is_record()
            // Libraries that are handed out as one script open with a banner that minifiers keep.
            || extension(name) == Some("js") && matches!(self.text, [b'/', b'/' | b'*', b'!', ..])
    }

    /// Whether it is named as a change log is, or for a version or a date.
    fn is_record(self) -> bool {
        let name = name(self.path).to_kebab_case();
        let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
        let dotted = self
            .path
            .as_bytes()
            .windows(3)
            .any(|w| matches!(w, [b'0'..=b'9', b'.', b'0'..=b'9' | b'x']));
        words::in_text("record-words", &name) || dotted || numbers.count() >= 3
    }

    pub(super) fn is_tutorial(self) -> bool {
        self.role() == Role::Prose && words::in_text("tutorial-words", self.path)
    }

    fn is_readme(self) -> bool {
        name(self.path).to_ascii_lowercase().starts_with("readme")
    }

    /// Whether it is prose for the project's users, whose own files it may speak of.
    pub(super) fn is_user_guide(self) -> bool {
        self.role() == Role::Prose
            && !self.is_readme()
            && !self.folder().is_empty()
            && !self.path.starts_with('.')
            && !words::in_text("contributor-words", self.path)
            && !words::in_text("developer-words", self.path)
    }

    /// Whether its first lines say that a program wrote it, or it is a log or of no known kind.
    pub(super) fn is_generated(self) -> bool {
        self.head().any(|line| words::in_text("banner-words", &line))
            || self.role() == Role::Code
                && !self.is_of("file-extensions")
                && !self.is_of("source-extensions")
            || extension(self.path).is_none()
                && self.role() == Role::Prose
                && name(self.path).starts_with(char::is_lowercase)
                && words::in_text("log-words", self.path)
    }

    /// Whether it is a plan, a proposal or a report, which is not kept up once it is written.
    pub(super) fn is_dated_paper(self) -> bool {
        let has_status = |line: Cow<'_, str>| {
            let label = line.split_once(':').map(|(label, _)| label.trim_matches([' ', '*', '-']));
            label.is_some_and(|label| words::has("paper-labels", label))
        };
        self.role() == Role::Prose
            && (words::in_text("paper-words", &self.path.to_kebab_case())
                || self.head().any(has_status)
                || self.lists_versions())
    }

    /// Whether its headings name one version after another, as those of a change log do.
    fn lists_versions(self) -> bool {
        let lines = self.text.get(..DOCUMENT_REACH).unwrap_or(self.text).lines();
        let mut headings = lines.filter(|line| line.starts_with(b"#")).filter(|line| {
            line.windows(5).any(|w| {
                matches!(
                    w,
                    [b'0'..=b'9', b'.', b'0'..=b'9', b'.' | b'0'..=b'9', b'.' | b'0'..=b'9']
                )
            })
        });
        headings.nth(2).is_some()
    }

    /// Whether it lies where copies of other projects are often kept.
    pub(super) fn may_be_borrowed(self) -> bool {
        self.folder().split('/').any(|folder| words::has("borrowed-folders", folder))
    }

    fn head(self) -> impl Iterator<Item = Cow<'a, str>> {
        let top = self.text.get(..HEAD_BYTES).unwrap_or(self.text);
        top.lines().take(HEAD_LINES).map(<[u8]>::to_str_lossy)
    }

    /// Whether only tools that ignore letter case read it.
    pub(super) fn is_for_windows(self) -> bool {
        let mut folders = self.folder().split('/');
        self.is_of("windows-extensions")
            || self.role() == Role::Build && folders.any(|it| words::has("windows-folders", it))
    }

    /// Whether it is a form in which users tell of their own projects.
    pub(super) fn is_issue_form(self) -> bool {
        self.path.to_ascii_lowercase().contains("issue_template")
    }

    /// Whether it is data that lies among tests, and so is most often recorded or made up.
    pub(super) fn is_test_data(self) -> bool {
        let is_data = self.is_of("data-extensions")
            || self.role() == Role::Code && !self.is_of("file-extensions");
        is_data && is_test(self.folder()) && !words::has("common-names", name(self.path))
    }

    /// Whether it is a page that tests read, as opposed to one that tells of them.
    pub(super) fn is_test_page(self) -> bool {
        let is_guide = self.is_readme() || words::in_text("doc-words", self.path);
        !is_guide && self.folder().split('/').any(|folder| words::has("test-folders", folder))
    }

    /// Whether a generator builds it into a site.
    pub(super) fn is_in_site(self, present: &Paths) -> bool {
        let has_front_matter = self.text.starts_with(b"+++")
            || self.text.starts_with(b"---") && self.head().any(|line| line.starts_with("title:"));
        // The pages at the root are read on the forge, whatever else the root holds.
        !self.folder().is_empty()
            && (has_front_matter
                || folders(self.path).any(|folder| {
                    let mut files = words::list("site-files").iter();
                    words::has("site-folders", name(folder))
                        || files.any(|file| present.spellings(&join(folder, file)).next().is_some())
                }))
    }
}

/// Whether `path` is a test's, or lies among tests.
pub(super) fn is_test(path: &str) -> bool {
    words::in_text("test-words", &path.to_kebab_case())
}
