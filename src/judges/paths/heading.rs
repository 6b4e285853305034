//! Does this Markdown link lead to a heading that its page does not have?

use std::sync::Arc;

use bstr::ByteSlice;
use percent_encoding::percent_decode_str;

use super::doubt::{Evidence, Fault};
use super::form::Form;
use super::mention::Mention;
use super::place::Place;
use super::reference::Start;
use super::resolve::Base;
use super::site::Site;
use crate::context::file::{File, Format};
use crate::context::path::join;
use crate::context::structure::{Anchors, SlugStyle};
use crate::context::{Memo, Repository};
use crate::oracle::Verdict;

/// How alike a heading must be to be offered in place of one that is not there, from 0 to 1.
const ALIKE: f64 = 0.6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PageVersion {
    Now,
    /// Before the change under scan.
    Base,
    /// Many commits ago.
    Old,
}

#[derive(Default)]
struct Pages(Memo<(String, PageVersion, SlugStyle), Arc<Anchors>>);

fn anchors(
    repository: &Repository<'_>,
    page: &str,
    version: PageVersion,
    style: SlugStyle,
) -> Arc<Anchors> {
    repository.memory::<Pages>().0.get((page.to_owned(), version, style), || {
        let text = match version {
            PageVersion::Now => repository.now.read_text(page).map(Arc::from),
            PageVersion::Base => repository.base_text(page),
            PageVersion::Old => repository.old_text(page),
        };
        Arc::new(Anchors::of(&text.unwrap_or_default(), style))
    })
}

pub(super) fn is_page(path: &str) -> bool {
    File::new(path, b"").format == Some(Format::Markdown)
}

/// Whether the change under scan takes an anchor from the file at `path`.
pub(super) fn loses_anchor(repository: &Repository<'_>, path: &str) -> bool {
    let loses = |style| {
        let anchors = |version| anchors(repository, path, version, style);
        let now = std::cell::LazyCell::new(|| anchors(PageVersion::Now));
        anchors(PageVersion::Base).iter().any(|it| !now.has(it))
    };
    is_page(path) && slug_styles(Site::of(path, repository).as_ref()).into_iter().any(loses)
}

/// The ways in which a page's headings may get their anchors.
fn slug_styles(site: Option<&Site>) -> Vec<SlugStyle> {
    site.map_or(vec![SlugStyle::Github], |site| {
        site.slugs.map_or(SlugStyle::ALL.into(), |it| vec![it])
    })
}

/// `place` is all of a link's target: `page.md#heading` or `#heading`.
pub(super) fn judge<'a>(place: Place<'a>, repository: &'a Repository<'a>) -> Option<Verdict> {
    let (file, written) = place.written().to_str().ok()?.split_once('#')?;
    // What follows `:~:` is text for the browser to search for.
    let written = written.split(":~:").next()?;
    let anchor = percent_decode_str(written).decode_utf8().ok()?.replace('\\', "");
    let of_file = Place { span: place.span.start..place.span.start + file.len(), ..place };
    let form = Form::at(&of_file).filter(|form| form.is_link() && !place.is_in_markdown_code())?;
    let mention = Mention::with_form(of_file, form, repository)?;
    let page = if file.is_empty() { place.path().to_owned() } else { linked_page(&mention)? };
    let mention = Mention { place, ..mention };

    let site = Site::of(&page, repository);
    let styles = slug_styles(site.as_ref());
    let has =
        |version| styles.iter().any(|it| anchors(repository, &page, version, *it).has(&anchor));
    if !repository.now.is_regular_file(&page)
        || has(PageVersion::Now)
        || mention.is_for_change() && !has(PageVersion::Base)
    {
        return None;
    }
    let now = anchors(repository, &page, PageVersion::Now, styles[0]);
    let existed = has(PageVersion::Base) || has(PageVersion::Old);
    let is_list_complete = !now.may_have_more
        && site.as_ref().is_none_or(|site| site.slugs.is_some())
        // The page may be written for those who read it on the forge.
        && !anchors(repository, &page, PageVersion::Now, SlugStyle::Github).has(&anchor);
    let evidence =
        Evidence::new(&mention, Fault::Heading { existed, is_list_complete }, &page, None);
    let verb = if existed { "no longer has the" } else { "has no" };
    let builder =
        site.filter(|it| it.slugs.is_some()).map(|it| format!(" as {} builds it", it.generator));
    let mut verdict = evidence
        .verdict(format!("`{page}` {verb} heading `#{anchor}`{}", builder.unwrap_or_default()));

    let anchor = anchor.to_lowercase();
    let alike = now.near(&anchor).map(|it| (strsim::sorensen_dice(it, &anchor), it));
    let best = alike.filter(|(likeness, _)| *likeness >= ALIKE).max_by(|a, b| a.0.total_cmp(&b.0));
    verdict.replacement = best.map(|(_, it)| format!("{file}#{it}"));
    Some(verdict)
}

/// The page of Markdown that a link leads to. In a site, that may be a folder's index.
fn linked_page(mention: &Mention<'_>) -> Option<String> {
    let site = Site::of(mention.place.path(), mention.repository);
    let rooted = site.as_ref().filter(|_| mention.reference.start == Start::Root);
    let in_site = rooted.and_then(|site| mention.path_from(&Base::known(&site.root)));
    let found = mention.find(mention.present()).map(|target| target.path);
    let pages = in_site.into_iter().chain(found).flat_map(|path| {
        let index = site.is_some().then(|| join(&path, "index.md"));
        [Some(format!("{path}.md")), Some(format!("{path}.mdx")), index, Some(path)]
    });
    pages.flatten().find(|page| mention.repository.now.has_file(page)).filter(|page| is_page(page))
}
