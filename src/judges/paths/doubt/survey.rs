//! Counts how all the paths of one document fare, since many that fail alike have one cause.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use crate::context::path::extension;
use crate::judges::paths::mention::Mention;
use crate::judges::paths::place::{Place, jointed_words};
use crate::judges::paths::reference::Start;
use crate::judges::paths::resolve::Route;

/// How many different paths of a document are looked at.
const MAX_PATHS: usize = 2000;

#[derive(Default)]
pub(super) struct Survey {
    /// Paths outside links that the repository has or had.
    pub own: usize,
    /// Those that it never had.
    pub foreign: usize,
    /// How many commits removed the paths that are gone.
    pub removals: usize,
    /// Relative links that lead to a file.
    pub live_links: usize,
    /// Where those stand that never did.
    pub dead_links: Vec<usize>,
}

impl Survey {
    /// The survey of the mention's document, which is made once.
    pub(super) fn of(mention: &Mention<'_>) -> Arc<Self> {
        let made = mention.place.context.memory::<OnceLock<Arc<Self>>>();
        Arc::clone(made.get_or_init(|| Arc::new(Self::new(mention))))
    }

    fn new(Mention { place, repository, .. }: &Mention<'_>) -> Self {
        let (mut survey, mut seen, mut removals) =
            (Self::default(), FxHashSet::default(), FxHashSet::default());
        let words = jointed_words(place.text).map(|span| Place { span, ..*place });
        let words = words.filter(|word| {
            (word.written().contains(&b'/') || word.is_link()) && seen.insert(word.written())
        });
        for word in words.take(MAX_PATHS).filter_map(|it| Mention::of_text(it, repository)) {
            let is_file = extension(&word.reference.tail).is_some_and(|it| {
                word.present().has_extension(it) || repository.gone().has_extension(it)
            });
            if word.reference.start == Start::Root
                || !(word.is_plain_link() || is_file && word.is_path())
            {
                continue;
            }
            let is_live = !word.is_missing();
            let lost = (!is_live).then(|| word.find(repository.gone())).flatten();
            removals.extend(
                lost.iter()
                    .filter(|it| it.route() != Route::Tail)
                    .map(|it| repository.removing_commit(&it.path)),
            );
            match (word.form.is_link(), is_live || lost.is_some()) {
                (true, true) => survey.live_links += usize::from(is_live),
                (true, false) => survey.dead_links.push(word.place.span.start),
                (false, true) => survey.own += 1,
                (false, false) => survey.foreign += 1,
            }
        }
        Self { removals: removals.len(), ..survey }
    }
}
