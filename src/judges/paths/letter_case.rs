//! Would this path be found only where letter case is ignored?

use super::doubt::{Evidence, Fault};
use super::fix::Fix;
use super::form::ImportLanguage;
use super::mention::{Mention, Target};
use super::resolve::Route;
use crate::oracle::Verdict;

pub(super) fn judge(mention: &Mention<'_>) -> Option<Verdict> {
    let (target, actual) = miscased_target(mention)?;
    if mention.is_for_change() && !target.is_in(mention.repository.just_removed())
        || mention.package.is_some()
        || !mention.is_path()
        || mention.repository.now.ignores(&target.path, target.spelling.kind)
    {
        return None;
    }
    let evidence = Evidence::new(mention, Fault::Case, &target.path, Some(&target));
    let mut verdict = evidence.verdict(format!("the repository spells it `{}`", actual[0]));
    if let Some(fix) = Fix::new(mention, &target, actual[0]) {
        let is_wanted = actual.len() == 1 && !evidence.is_near_new_place(&fix.text);
        fix.offer(mention, &mut verdict, is_wanted);
    }
    Some(verdict)
}

/// The path that it names, with the repository's ways to spell that, if it is none of them.
pub(super) fn miscased_target<'a>(mention: &Mention<'a>) -> Option<(Target, Vec<&'a str>)> {
    let (form, present) = (mention.form, mention.present());
    let candidates = mention.candidates(mention.place.path(), present);
    if candidates.iter().any(|it| it.is_in(present)) {
        return None;
    }
    // Only a language's syntax is sure to leave out an ending, and Java's last name may be an inner class's.
    let implies_ending =
        !form.is_loose() && !form.is_link() && form.language() != Some(ImportLanguage::Java);
    let is_spelt_out =
        |it: &Target| it.route() != Route::Tail && (implies_ending || it.spelling.is_literal());
    candidates.into_iter().filter(is_spelt_out).find_map(|target| {
        let found =
            present.spellings(&target.path).filter(|(_, kind)| *kind == target.spelling.kind);
        let actual: Vec<_> = found.map(|(path, _)| path).collect();
        (!actual.is_empty()).then_some((target, actual))
    })
}
