//! The files that hold a query's definitions in one state of the repository, and which of them count
//! for a reference. A file is read and parsed only when a question needs it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;

use super::syntax::{DefinitionSyntax, Names};
use crate::context::Repository;
use crate::context::path::{folder, folders};
use crate::oracle::Globs;

/// How many files are read at once in the search for a definition.
const BATCH: usize = 256;

/// The `files` and `nearest` of a query.
pub(super) struct DefiningFiles {
    pub written: Vec<String>,
    globs: Globs,
    pub nearest: bool,
}

impl DefiningFiles {
    pub(super) fn new(written: &[String], nearest: bool) -> Result<Self, String> {
        if written.is_empty() {
            return Err("`defined` needs `files` to look in".into());
        }
        Ok(Self { written: written.to_vec(), globs: Globs::new(written)?, nearest })
    }

    pub(super) fn include(&self, path: &str) -> bool {
        self.globs.matches(path.as_bytes())
    }

    /// The folder whose references the file at `path` serves. Under `nearest` that is its own, or for a
    /// glob such as `**/locales/en.json`, the folder that holds `locales`.
    pub(super) fn home<'p>(&self, path: &'p str) -> &'p str {
        if !self.nearest {
            return "";
        }
        let own = folder(path);
        let above = |glob: &String| {
            let inner = glob.strip_prefix("**/")?.rsplit_once('/')?.0;
            let rest = own.strip_suffix(inner)?;
            if rest.is_empty() { Some("") } else { rest.strip_suffix('/') }
        };
        self.written.iter().find_map(above).unwrap_or(own)
    }
}

/// One file of definitions, as it is now or as it was before the change under scan.
pub(super) struct DefinitionFile {
    pub path: String,
    is_earlier: bool,
    /// None where it cannot be read.
    text: OnceLock<Option<Arc<[u8]>>>,
    names: OnceLock<Result<Names, String>>,
}

impl DefinitionFile {
    pub(super) fn present(path: &str) -> Self {
        let (text, names) = Default::default();
        Self { path: path.to_owned(), is_earlier: false, text, names }
    }

    pub(super) fn earlier(path: &str) -> Self {
        Self { is_earlier: true, ..Self::present(path) }
    }

    pub(super) fn text(&self, repository: &Repository<'_>) -> Result<&[u8], String> {
        let read = || match self.is_earlier {
            true => repository.earlier_text(&self.path),
            // Queries over the same files share the small ones.
            false => repository
                .now
                .text(&self.path)
                .or_else(|| Some(repository.now.read_text(&self.path)?.into())),
        };
        self.text.get_or_init(read).as_deref().ok_or_else(|| format!("cannot read {}", self.path))
    }

    pub(super) fn names(
        &self,
        syntax: &DefinitionSyntax,
        repository: &Repository<'_>,
    ) -> Result<&Names, String> {
        let find = || {
            let names = syntax.names(&self.path, self.text(repository)?);
            names.map_err(|why| format!("cannot find the definitions in {}: {why}", self.path))
        };
        self.names.get_or_init(find).as_ref().map_err(Clone::clone)
    }

    fn defines(
        &self,
        name: &[u8],
        syntax: &DefinitionSyntax,
        repository: &Repository<'_>,
    ) -> Result<bool, String> {
        let is_unparsed = syntax.is_verbatim() && self.names.get().is_none();
        if is_unparsed && !self.text(repository)?.contains_str(name) {
            return Ok(false);
        }
        Ok(self.names(syntax, repository)?.contains(name))
    }
}

/// The first of `files` that defines `name`. A file that cannot be read matters only if no other does.
pub(super) fn definer<'f>(
    files: &'f [Arc<DefinitionFile>],
    name: &[u8],
    syntax: &DefinitionSyntax,
    repository: &Repository<'_>,
) -> Result<Option<&'f DefinitionFile>, String> {
    let mut failure = None;
    // A new reference often comes with its definition, so the files that a change writes go first.
    let (written, others): (Vec<_>, Vec<_>) =
        files.iter().partition(|it| repository.is_just_written(&it.path));
    for batch in [&written[..]].into_iter().chain(others.chunks(BATCH)) {
        let unread = batch.iter().filter(|file| !file.is_earlier && file.text.get().is_none());
        let unread: Vec<_> = unread.map(|file| &*file.path).collect();
        if unread.len() > BATCH / 8 {
            repository.now.load_texts(&unread);
        }
        for file in batch {
            match file.defines(name, syntax, repository) {
                Ok(true) => return Ok(Some(file)),
                Ok(false) => {}
                Err(why) => failure = failure.or(Some(why)),
            }
        }
    }
    failure.map_or(Ok(None), Err)
}

/// The files of definitions in one state, by the folder that each serves.
#[derive(Default)]
pub(super) struct Catalogue(BTreeMap<String, Vec<Arc<DefinitionFile>>>);

impl Catalogue {
    pub(super) fn new(
        defining: &DefiningFiles,
        files: impl Iterator<Item = Arc<DefinitionFile>>,
    ) -> Self {
        let mut catalogue = Self::default();
        for file in files {
            catalogue.0.entry(defining.home(&file.path).to_owned()).or_default().push(file);
        }
        catalogue
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Arc<DefinitionFile>> {
        self.0.values().flatten()
    }

    /// The folder and the files that count for a reference in the file at `path`.
    pub(super) fn serving(&self, path: &str) -> Option<(&str, &[Arc<DefinitionFile>])> {
        let (home, files) = folders(path).find_map(|folder| self.0.get_key_value(folder))?;
        Some((home, files))
    }
}
