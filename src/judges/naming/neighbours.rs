//! The files around a document. Only so much is read for one document, whatever the repository's
//! size, and what is read depends on nothing but the state.

use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;

use super::site::{NameSite, why_informal, why_unjudged};
use super::style::{Shape, Style};
use super::words::is_in_identifier;
use crate::context::structure::code::{Language, NodeKind, Outline};
use crate::context::{Context, Memo, Repository};

/// The most files that are read for one document.
const MAX_NEIGHBOURS: usize = 200;
/// No further file is read once those before it come to this size.
const MAX_BYTES: usize = 1536 << 10;
/// A larger file is passed over, so that a few cannot crowd out the rest.
const MAX_FILE_BYTES: usize = 192 << 10;

/// Another source file. It is parsed only if its text shows that it may bear on a question.
pub(super) struct Neighbour {
    pub path: String,
    pub text: Vec<u8>,
    pub lines: usize,
    /// Its names that break these styles as a name of this kind and shape does.
    pub miscased: Memo<(NodeKind, Shape, Vec<Style>), Vec<String>>,
    outline: OnceLock<Option<Outline>>,
}

/// The project's own source files in the document's language, nearest first. Each is read when it is
/// first reached.
pub(super) fn of<'a>(site: &NameSite<'a>) -> impl Iterator<Item = Arc<Neighbour>> + use<'a> {
    let (repository, mut spent) = (site.context.repository(), 0);
    let list = || repository.map(|it| paths_near(it, site.context.path())).unwrap_or_default();
    let paths = site.context.memory::<OnceLock<Arc<[String]>>>().get_or_init(list).clone();
    let all = (0..paths.len()).filter_map(move |index| {
        let (repository, path) = (repository?, &paths[index]);
        let known = repository.memory::<Memo<String, Option<Arc<Neighbour>>>>();
        known.get(path.clone(), || Neighbour::read(repository, path).map(Arc::new))
    });
    all.take_while(move |neighbour| {
        spent += neighbour.text.len();
        spent <= MAX_BYTES
    })
}

fn paths_near(repository: &Repository<'_>, path: &str) -> Arc<[String]> {
    let language = |path: &str| Language::of(path).map(Language::name);
    // A change is no precedent for itself, nor is code that is not the project's own.
    let is_precedent = |other: &&str| {
        let context = Context::at(*other, b"", Some(repository));
        *other != path
            && language(other) == language(path)
            && !repository.is_just_written(other)
            && !repository.is_excluded(other)
            && why_informal(&context).is_none()
            && why_unjudged(&context).is_none()
    };
    let files = repository.now.files();
    let near = nearest_first(files, path.as_bytes()).filter_map(|index| files[index].to_str().ok());
    near.filter(is_precedent).take(MAX_NEIGHBOURS).map(str::to_owned).collect()
}

impl Neighbour {
    fn read(repository: &Repository<'_>, path: &str) -> Option<Self> {
        let text = repository.now.read_text(path).filter(|text| text.len() <= MAX_FILE_BYTES)?;
        let is_own = Context::at(path, &text, Some(repository)).origin().is_none();
        let (lines, miscased, outline) = (text.lines().count(), Memo::default(), OnceLock::new());
        is_own.then(|| Self { path: path.to_owned(), text, lines, miscased, outline })
    }

    pub(super) fn outline(&self) -> Option<&Outline> {
        let parse = || Outline::parse(Language::of(&self.path)?, &self.text).ok();
        self.outline.get_or_init(parse).as_ref()
    }

    /// The kinds of thing that it declares as `name`, if its code has that name at all.
    pub(super) fn kinds_of(&self, name: &str) -> Option<Vec<NodeKind>> {
        let is_whole = |at: &usize| {
            let sides = [self.text[..*at].last(), self.text.get(at + name.len())];
            !sides.into_iter().flatten().any(is_in_identifier)
        };
        let mut places = self.text.find_iter(name).filter(is_whole).peekable();
        let outline = places.peek().and_then(|_| self.outline())?;
        let all = outline.declarations.iter();
        let named = all.filter(|each| self.text.get(each.name.clone()) == Some(name.as_bytes()));
        places.any(|at| !outline.is_text(at)).then(|| named.map(|each| each.kind).collect())
    }
}

/// The indices of the sorted `files`: those under the folder of `path`, then those under each
/// folder above, and each time outwards from `path` on both sides.
fn nearest_first(files: &[impl AsRef<[u8]>], path: &[u8]) -> impl Iterator<Item = usize> {
    let at = files.partition_point(|file| file.as_ref() < path);
    let nearness = move |index: &usize| {
        let shared = files[*index].as_ref().iter().zip(path).take_while(|(a, b)| a == b);
        (shared.filter(|(byte, _)| **byte == b'/').count(), std::cmp::Reverse(index.abs_diff(at)))
    };
    let (mut before, mut after) = ((0..at).rev().peekable(), (at..files.len()).peekable());
    std::iter::from_fn(move || {
        let goes_back = before.peek().map(nearness) > after.peek().map(nearness);
        if goes_back { before.next() } else { after.next() }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_read_before_the_one_above_it() {
        let files = ["a/1", "a/b/1", "a/b/2", "a/b/3", "a/b/4", "a/c/1", "z"];
        let order: Vec<_> = nearest_first(&files, b"a/b/1").map(|index| files[index]).collect();
        assert_eq!(order, ["a/b/1", "a/b/2", "a/b/3", "a/b/4", "a/1", "a/c/1", "z"]);
    }
}
