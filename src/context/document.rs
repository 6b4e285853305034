//! One document, with all that judges may ask of it.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use bstr::ByteSlice;

use super::file::{File, Format, Origin};
use super::memo::JudgeMemory;
use super::repository::Repository;
use super::structure::code::{Language, Outline};
use super::structure::{Data, Markdown};
use crate::source::Document;

/// What is known of a document. Nothing is worked out until it is asked for.
pub(crate) struct Context<'a> {
    path: Cow<'a, str>,
    text: &'a [u8],
    is_in_archive: bool,
    /// Whether judges are shown only a part of the text, or text that was decoded from it.
    is_excerpt: bool,
    wanted_whole: Cell<bool>,
    repository: Option<&'a Repository<'a>>,
    only_removed: bool,
    file: OnceCell<File>,
    language: OnceCell<Option<Language>>,
    origin: OnceCell<Option<Origin>>,
    data: OnceCell<Option<Data>>,
    markdown: OnceCell<Option<Markdown>>,
    outline: OnceCell<Result<Option<Outline>, String>>,
    memory: JudgeMemory,
}

impl<'a> Context<'a> {
    pub(crate) fn new(document: &Document<'a>, repository: Option<&'a Repository<'a>>) -> Self {
        let path = match document.member {
            Some(member) => format!("{}/{}", document.path, member.replace('!', "/")).into(),
            None => document.path.to_str_lossy(),
        };
        Self {
            is_in_archive: document.member.is_some(),
            ..Self::at(path, document.text, repository)
        }
    }

    /// The context of `text`, as if it were the file at `path`.
    pub(crate) fn at(
        path: impl Into<Cow<'a, str>>,
        text: &'a [u8],
        repository: Option<&'a Repository<'a>>,
    ) -> Self {
        Self {
            path: path.into(),
            text,
            is_in_archive: false,
            is_excerpt: false,
            wanted_whole: Cell::new(false),
            repository,
            only_removed: false,
            file: OnceCell::new(),
            language: OnceCell::new(),
            origin: OnceCell::new(),
            data: OnceCell::new(),
            markdown: OnceCell::new(),
            outline: OnceCell::new(),
            memory: JudgeMemory::default(),
        }
    }

    /// The context of a part of the text, or of text that was decoded from it. It has the same
    /// file, and no structure.
    pub(crate) fn excerpt(&self) -> Context<'_> {
        let file = self.file.clone();
        Context { is_excerpt: true, file, ..Context::at(&*self.path, self.text, None) }
    }

    /// The same document, of which only references to what the change under scan removes are wanted.
    pub(crate) fn for_removed_paths(self) -> Self {
        Self { only_removed: true, ..self }
    }

    pub(crate) fn is_for_removed_paths(&self) -> bool {
        self.only_removed
    }

    /// The path from the root; for an archive's member, as if the archive were a folder.
    pub(crate) fn path(&self) -> &str {
        &self.path
    }

    /// The files around the document, where a selected rule reads them.
    pub(crate) fn repository(&self) -> Option<&'a Repository<'a>> {
        self.repository
    }

    pub(crate) fn file(&self) -> &File {
        self.file.get_or_init(|| File::new(&self.path, self.text))
    }

    /// Why the file is not the project's own work, if it is not.
    pub(crate) fn origin(&self) -> Option<Origin> {
        *self.origin.get_or_init(|| {
            let marks = self.repository.map(|it| it.now.attributes(&self.path)).unwrap_or_default();
            Origin::of(&self.path, self.file(), self.whole_text().unwrap_or_default(), marks)
        })
    }

    /// Whether its path or its banner shows it to be another project's. Unlike [`Self::origin`], this
    /// is the same in scans that do not load the repository.
    pub(crate) fn seems_vendored(&self) -> bool {
        Origin::vendored(&self.path, || self.whole_text().unwrap_or_default()).is_some()
    }

    /// Whether it is in a format of keys and values.
    pub(crate) fn has_data(&self) -> bool {
        self.file().format.is_some_and(|format| format != Format::Markdown)
    }

    /// The keys and values, in a format that has them.
    pub(crate) fn data(&self) -> Option<&Data> {
        let format = self.file().format.filter(|_| self.has_data())?;
        self.data.get_or_init(|| Some(Data::parse(format, self.whole_text()?))).as_ref()
    }

    /// The links, code and prose of a page of Markdown.
    pub(crate) fn markdown(&self) -> Option<&Markdown> {
        let parse = || {
            self.file().format.filter(|format| *format == Format::Markdown)?;
            Some(Markdown::parse(self.whole_text()?))
        };
        self.markdown.get_or_init(parse).as_ref()
    }

    /// The language of a file of code that has a grammar. What is packed in an archive has none,
    /// since it is not edited there.
    pub(crate) fn language(&self) -> Option<Language> {
        *self.language.get_or_init(|| Language::of(&self.path).filter(|_| !self.is_in_archive))
    }

    /// The declarations, comments and strings of a file of code, or why parsing was given up.
    pub(crate) fn outline(&self) -> Result<Option<&Outline>, &str> {
        let parse = || {
            let source = self.language().and_then(|language| Some((language, self.whole_text()?)));
            source.map(|(language, text)| Outline::parse(language, text)).transpose()
        };
        self.outline.get_or_init(parse).as_ref().map(Option::as_ref).map_err(String::as_str)
    }

    /// All of the text, unless this is an excerpt. A judge that reads past the lines of its span
    /// does so through here, or through the structure, so that [`Self::wanted_whole`] knows.
    pub(crate) fn whole_text(&self) -> Option<&'a [u8]> {
        self.wanted_whole.set(true);
        (!self.is_excerpt).then_some(self.text)
    }

    /// Whether an answer so far may rest on text that is far from its span.
    pub(crate) fn wanted_whole(&self) -> bool {
        self.wanted_whole.get()
    }

    /// What a judge keeps of its own about this document.
    pub(crate) fn memory<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.memory.get()
    }
}
