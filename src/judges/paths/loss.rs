//! The one test: did the reference lead to a file before, and does it lead nowhere now?

use super::form::ImportLanguage;
use super::mention::{Mention, Target};
use super::place::names;
use super::reference::Start;
use super::resolve::Route;
use crate::context::path::{extension, folder, join};
use crate::context::repository::PathSet;

/// The paths that count as gone. Reading history takes time, so on the lines that a change adds it
/// is read only for text that is likely to be a path, and that leads nowhere.
pub(super) fn gone<'a>(mention: &Mention<'a>) -> &'a PathSet {
    let repository = mention.repository;
    let is_needless = || repository.is_after_change() && !needs_history(mention);
    if mention.is_for_change() || is_needless() {
        repository.just_removed()
    } else {
        repository.gone()
    }
}

fn needs_history(mention: &Mention<'_>) -> bool {
    let Mention { reference, form, place, .. } = mention;
    let present = mention.present();
    let is_likely = match reference.tail.split_once('/') {
        _ if reference.start != Start::Plain => true,
        Some((first, _)) => !form.dotted || present.has_name_of(&[first]),
        None => {
            let is_usual = extension(&reference.tail).is_some_and(|end| present.has_extension(end));
            !place.is_in_code() || !form.dotted && is_usual
        }
    };
    is_likely && mention.is_path() && mention.find(present).is_none()
}

/// A test that needs no parser and, under a change, no history. Most text fails it.
pub(super) fn is_possible(mention: &Mention<'_>) -> bool {
    let Mention { reference, form, place, repository, .. } = mention;
    let known =
        if repository.is_after_change() { repository.just_removed() } else { repository.gone() };
    // Only the parser can tell which package such a name is imported from.
    let may_be_member =
        form.language() == Some(ImportLanguage::Python) && !reference.text.contains('.');
    may_be_member && (known.has_core_of(reference.text) || known.has_folder_named(reference.text))
        || mention.find(known).is_some()
        || repository.is_after_change() && !mention.is_for_change() && needs_history(mention)
        || is_relative(mention)
            && repository.possible_former_places(place.path()).any(|former| {
                [mention.present(), known]
                    .into_iter()
                    .any(|paths| find_near(mention, former, paths).is_some())
            })
            && find_near(mention, place.path(), mention.present()).is_none()
}

/// What it leads to from the folder of `document`, or from another that its form is sure of.
fn find_near(mention: &Mention<'_>, document: &str, paths: &PathSet) -> Option<Target> {
    mention.find_from(document, paths).filter(|it| it.route() <= Route::Guessed(0))
}

fn is_relative(mention: &Mention<'_>) -> bool {
    mention.reference.start == Start::Dots || mention.form.is_relative()
}

/// The gone path that it led to, unless it leads to a present one as surely.
pub(super) fn lost_target(mention: &Mention<'_>) -> Option<Target> {
    let target = mention.find(gone(mention)).filter(|_| mention.is_path())?;
    let is_lost = leads_nowhere_as_sure_as(mention, &target)
        && !mention.may_exist_unseen(&target.path, target.spelling.kind)
        && mention.package.is_none_or(|_| is_lost_from_package(mention, &target));
    is_lost.then_some(target)
}

/// An import takes whatever it finds. Other text may mean one file, though it fits another.
fn leads_nowhere_as_sure_as(mention: &Mention<'_>, target: &Target) -> bool {
    let is_import = mention.form.language().is_some();
    mention.find(mention.present()).is_none_or(|now| !is_import && target.route() < now.route())
}

/// Whether `from package import name` fails because of the name. If the package is gone, that is
/// the fault. If it spells the name itself, it may now define it.
fn is_lost_from_package(mention: &Mention<'_>, target: &Target) -> bool {
    let Some(module) = mention.path_from(&target.base) else { return false };
    let package = folder(&module);
    let own_code = mention.repository.now.text(&join(package, "__init__.py")).unwrap_or_default();
    let is_own_import = mention.place.path() == join(package, "__init__.py");
    let defines = names(&own_code, mention.reference.text)
        || names(&own_code, "*")
        || names(&own_code, "__getattr__");
    (package.is_empty() || mention.present().get(package).is_some()) && (is_own_import || !defines)
}

/// For a reference that its own file's move broke: where that file was, and what it led to from there.
pub(super) fn left_behind<'a>(mention: &Mention<'a>) -> Option<(&'a str, Target)> {
    let (repository, document) = (mention.repository, mention.place.path());
    let mut former_places = repository.possible_former_places(document).peekable();
    if !is_relative(mention)
        || mention.package.is_some()
        || former_places.peek().is_none()
        || find_near(mention, document, mention.present()).is_some()
    {
        return None;
    }
    let leads_from = |former: &'a str| {
        let find = |paths| find_near(mention, former, paths);
        // What it led to may have moved as well.
        let target = find(mention.present()).or_else(|| find(gone(mention)))?;
        let is_lost = leads_nowhere_as_sure_as(mention, &target) && mention.is_path();
        (is_lost && repository.was_moved(former, document)).then_some((former, target))
    };
    former_places.find_map(leads_from)
}
