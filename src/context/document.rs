//! One document, with all that judges may ask of it.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::sync::Arc;

use bstr::ByteSlice;

use super::file::{Content, File, Format, Origin};
use super::memo::JudgeMemory;
use super::repository::Repository;
use super::structure::code::{Language, MAX_SOURCE_BYTES, NodeKind, Outline};
use super::structure::{
    Data, Field, Lexed, Lexicon, Literal, LiteralStyle, Markdown, MarkdownKind, Statement,
    SyntaxKind, Tokens,
};
use crate::source::{Document, spans};

/// What is known of a document. Nothing is worked out until it is asked for.
pub(crate) struct Context<'a> {
    path: Cow<'a, str>,
    text: &'a [u8],
    is_in_archive: bool,
    /// Whether judges are shown only a part of the text, or text that was decoded from it.
    is_excerpt: bool,
    far_reads: Cell<usize>,
    repository: Option<&'a Repository<'a>>,
    /// Under a change, the lines that it adds, as sorted spans.
    added: Option<&'a [Range<usize>]>,
    file: OnceCell<File>,
    language: OnceCell<Option<Language>>,
    origin: OnceCell<Option<Origin>>,
    may_be_secret: OnceCell<bool>,
    data: OnceCell<Option<Data>>,
    markdown: OnceCell<Option<Markdown>>,
    outline: OnceCell<Result<Option<Outline>, String>>,
    lexed: OnceCell<Lexed>,
    parsed_tokens: OnceCell<Option<Tokens>>,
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
            far_reads: Cell::new(0),
            repository,
            added: None,
            file: OnceCell::new(),
            language: OnceCell::new(),
            origin: OnceCell::new(),
            may_be_secret: OnceCell::new(),
            data: OnceCell::new(),
            markdown: OnceCell::new(),
            outline: OnceCell::new(),
            lexed: OnceCell::new(),
            parsed_tokens: OnceCell::new(),
            memory: JudgeMemory::default(),
        }
    }

    /// The context of a part of the text, or of text that was decoded from it. It has the same
    /// file, and no structure.
    pub(crate) fn excerpt(&self) -> Context<'_> {
        let file = OnceCell::from(*self.file());
        Context { is_excerpt: true, file, ..Context::at(&*self.path, self.text, None) }
    }

    /// Takes over what [`Self::file`] has said of another version at the same path.
    pub(crate) fn assume_file(&self, file: File) {
        self.file.get_or_init(|| file);
    }

    /// The same document, under a change that adds these sorted spans of whole lines to it.
    pub(crate) fn with_added(self, added: Option<&'a [Range<usize>]>) -> Self {
        Self { added, ..self }
    }

    /// Whether a change is under scan, and it leaves the lines of `span` as they were. Only what the
    /// change does elsewhere, such as removing a file, can then make the span a finding.
    pub(crate) fn is_unchanged(&self, span: &Range<usize>) -> bool {
        self.added.is_some_and(|added| !spans::overlap(added, span))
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

    /// Whether it may hold a Kubernetes Secret. Like [`Self::file`], this says what kind of document it
    /// is, and so counts as no far read.
    pub(crate) fn may_be_kubernetes_secret(&self) -> bool {
        let is_yaml = || !self.is_excerpt && self.file().format == Some(Format::Yaml);
        *self.may_be_secret.get_or_init(|| is_yaml() && self.text.contains_str("Secret"))
    }

    /// Why the file is not the project's own work, if it is not.
    pub(crate) fn origin(&self) -> Option<Origin> {
        self.read_far();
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
        self.read_far();
        self.data.get_or_init(|| Some(Data::parse(format, self.whole_text()?))).as_ref()
    }

    /// The links, code and prose of a page of Markdown.
    pub(crate) fn markdown(&self) -> Option<&Markdown> {
        let parse = || {
            self.file().format.filter(|format| *format == Format::Markdown)?;
            Some(Markdown::parse(self.whole_text()?))
        };
        self.read_far();
        self.markdown.get_or_init(parse).as_ref()
    }

    /// The language of a file of code that has a grammar. What is packed in an archive has none,
    /// since it is not edited there.
    pub(crate) fn language(&self) -> Option<Language> {
        let find = || Language::of(&self.path).or_else(|| Language::of_shebang(self.text));
        *self.language.get_or_init(|| find().filter(|_| !self.is_in_archive))
    }

    /// The declarations, comments and strings of a file of code, or why parsing was given up.
    pub(crate) fn outline(&self) -> Result<Option<&Outline>, &str> {
        let parse = || {
            let source = self.language().and_then(|language| Some((language, self.whole_text()?)));
            source.map(|(language, text)| Outline::parse(language, text)).transpose()
        };
        self.read_far();
        self.outline.get_or_init(parse).as_ref().map(Option::as_ref).map_err(String::as_str)
    }

    /// Whether the byte at `offset` is code, a string, a comment or prose. A value of data is a
    /// string, with or without quotes. Like the three methods below, it has no answer for an excerpt.
    pub(crate) fn syntax_at(&self, offset: usize) -> Option<SyntaxKind> {
        self.whole_text()?;
        Some(match self.markdown().map(|page| page.at(offset)) {
            Some(Some((_, MarkdownKind::Code | MarkdownKind::Html))) => SyntaxKind::Code,
            Some(Some((_, MarkdownKind::Comment))) => SyntaxKind::Comment,
            Some(_) => SyntaxKind::Prose,
            None if self.is_plain_prose() => SyntaxKind::Prose,
            None if self.field_at(offset).is_some() => SyntaxKind::String,
            None => self.tokens_near(&(offset..offset))?.kind_at(offset),
        })
    }

    /// The whole string, value of data or word of a command that holds `offset`.
    pub(crate) fn literal_at(&self, offset: usize) -> Option<Literal> {
        if let Some(field) = self.field_at(offset) {
            return Some(field.literal());
        }
        let tokens = self.tokens_near(&(offset..offset))?;
        let string = tokens.string_at(offset);
        let word = Literal::word_at(offset, self.text, tokens, self.lexed()?.lexicon);
        // A word of a command may join several strings, as `'a'"b"` does.
        let holds = |word: &Literal, string: &Literal| {
            string.style == LiteralStyle::Quoted
                && word.whole != string.whole
                && (word.whole.start <= string.whole.start && string.whole.end <= word.whole.end)
        };
        word.filter(|word| string.as_ref().is_none_or(|string| holds(word, string))).or(string)
    }

    /// The statement that holds `offset`, with the innermost call and assignment around it.
    pub(crate) fn statement_at(&self, offset: usize) -> Option<Statement> {
        if let Some(field) = self.field_at(offset) {
            return Some(field.statement());
        }
        let tokens = self.tokens_near(&(offset..offset))?;
        let statement = Statement::at(offset, self.text, tokens, self.lexed()?.lexicon);
        Some(statement).filter(|statement| !statement.span.is_empty())
    }

    /// The bytes of `span`, with `"` for each byte of a string and a space for each of a comment.
    pub(crate) fn code_only(&self, span: Range<usize>) -> Option<Vec<u8>> {
        self.text.get(span.clone())?;
        Some(self.tokens_near(&span)?.mask(self.text, span, false))
    }

    /// All comments and strings in order, or why they cannot be told. They come from the grammar
    /// where it parses the file, and else from the lexer.
    pub(crate) fn comments_and_strings(&self) -> Result<Vec<(Range<usize>, NodeKind)>, String> {
        if let Some(outline) = self.outline().ok().flatten().filter(|it| !it.has_errors) {
            return Ok(outline.texts.clone());
        }
        let lexed = self.lexed().ok_or("only a part of it is read")?;
        if !self.has_known_syntax() {
            return Err("semre does not know how this kind of file writes them".to_owned());
        }
        let fields = self.data().filter(|_| !self.file().content.is_code());
        let values = fields.into_iter().flat_map(Data::values);
        let values = values.map(|field| (field.literal().whole, NodeKind::String));
        let is_outside_values = |span: &Range<usize>| {
            self.field_at(span.start).or(self.field_at((span.start + span.end) / 2)).is_none()
        };
        let tokens = lexed.tokens.iter().filter(|(span, _)| is_outside_values(span));
        let tokens = tokens.filter_map(|(span, kind)| match kind {
            SyntaxKind::Comment => Some((span, NodeKind::Comment)),
            SyntaxKind::String => Some((span, NodeKind::String)),
            SyntaxKind::Code | SyntaxKind::Prose => None,
        });
        let mut all: Vec<_> = tokens.chain(values).collect();
        all.sort_by_key(|(span, _)| span.start);
        Ok(all)
    }

    /// Whether semre knows how this kind of file writes comments and strings.
    pub(super) fn has_known_syntax(&self) -> bool {
        !self.is_plain_prose() && Lexicon::of(&self.path, self.text).is_some()
    }

    pub(super) fn is_too_large_to_parse(&self) -> bool {
        self.text.len() > MAX_SOURCE_BYTES
    }

    /// The value of data that holds `offset`. A value in HCL is an expression, and is read as code.
    fn field_at(&self, offset: usize) -> Option<Field<'_>> {
        self.file().format.filter(|format| *format != Format::Hcl)?;
        self.data()?.at(offset)
    }

    fn is_plain_prose(&self) -> bool {
        match self.file().content {
            Content::Prose => true,
            Content::Text => Lexicon::of(&self.path, self.text).is_none(),
            _ => false,
        }
    }

    fn lexed(&self) -> Option<&Lexed> {
        let text = self.whole_text()?;
        Some(self.lexed.get_or_init(|| {
            let known = Lexicon::of(&self.path, text).filter(|_| !self.is_plain_prose());
            Lexed::new(known.unwrap_or_else(Lexicon::unknown), text)
        }))
    }

    /// The comments and strings by which `span` is read. A grammar is far slower than the lexer,
    /// so it is run only where the lexer has lost its way.
    fn tokens_near(&self, span: &Range<usize>) -> Option<&Tokens> {
        let lexed = self.lexed()?;
        let parse = || Some(self.outline().ok()?.filter(|it| !it.has_errors)?.tokens(self.text));
        let parsed = (!lexed.is_sure_of(span)).then(|| self.parsed_tokens.get_or_init(parse));
        Some(parsed.and_then(Option::as_ref).unwrap_or(&lexed.tokens))
    }

    /// All of the text, unless this is an excerpt. A judge that reads past the lines of its span
    /// does so through here, or through the structure, so that [`Self::far_reads`] knows.
    pub(crate) fn whole_text(&self) -> Option<&'a [u8]> {
        self.read_far();
        (!self.is_excerpt).then_some(self.text)
    }

    /// A count that grows whenever an answer may rest on text that is far from its span.
    pub(crate) fn far_reads(&self) -> usize {
        self.far_reads.get()
    }

    fn read_far(&self) {
        self.far_reads.update(|count| count.wrapping_add(1));
    }

    /// What a judge keeps of its own about this document.
    pub(crate) fn memory<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.read_far();
        self.memory.get()
    }
}
