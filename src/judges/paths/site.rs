//! The generator that builds a page into a site: `rules/paths/data/sites.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::context::path::{folder, folders, join};
use crate::context::structure::SlugStyle;
use crate::context::{Memo, Repository, embedded_toml};

static GENERATORS: LazyLock<Generators> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/paths/data/sites.toml")));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Generators {
    generators: Vec<Generator>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Generator {
    name: String,
    /// A folder that holds one of these is the root of such a site.
    markers: Vec<String>,
    /// The folders of its pages, from that root.
    #[serde(default)]
    pages: Vec<String>,
    /// How it makes a heading's anchor.
    slugs: Option<SlugStyle>,
    /// Whether it writes the pages, so that an edit to one would be lost.
    #[serde(default)]
    writes_pages: bool,
}

/// The site that a page belongs to, or may.
#[derive(Clone)]
pub(super) struct Site {
    pub generator: &'static str,
    /// The folder that the site's own addresses start from.
    pub root: String,
    /// None where semre does not know them, or cannot tell whether the generator builds this page.
    pub slugs: Option<SlugStyle>,
    pub has_generated_pages: bool,
}

#[derive(Default)]
struct SitesByFolder(Memo<String, Option<Site>>);

impl Site {
    /// A page at the repository's root is read on the forge, whatever else is built from it.
    pub(super) fn of(page: &str, repository: &Repository<'_>) -> Option<Self> {
        let has =
            |at: &str, marker: &String| repository.now.paths().get(&join(at, marker)).is_some();
        let site_at = |at: &str| {
            let generator =
                GENERATORS.generators.iter().find(|it| it.markers.iter().any(|it| has(at, it)))?;
            let roots =
                generator.pages.iter().map(|it| join(at, it).trim_end_matches('/').to_owned());
            let root = roots.filter(|root| folders(page).any(|it| it == root)).max();
            let slugs = generator.slugs.filter(|_| root.is_some());
            Some(Self {
                generator: &generator.name,
                has_generated_pages: generator.writes_pages,
                root: root.unwrap_or_else(|| at.to_owned()),
                slugs,
            })
        };
        let find = || folders(page).filter(|_| page.contains('/')).find_map(site_at);
        repository.memory::<SitesByFolder>().0.get(folder(page).to_owned(), find)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_belongs_to_the_nearest_site_above_it() {
        let repository = Repository::listed(&["mkdocs.yml", "web/.vitepress/a.ts"], &[""; 0]);
        let slugs = |page| Site::of(page, &repository).map(|site| site.slugs);
        assert_eq!(slugs("docs/a.md"), Some(Some(SlugStyle::PythonMarkdown)));
        assert_eq!(slugs("web/guide/a.md"), Some(Some(SlugStyle::Vitepress)));
        assert_eq!([slugs("notes/a.md"), slugs("a.md")], [Some(None), None]);
    }
}
