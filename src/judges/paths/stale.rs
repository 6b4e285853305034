//! Reports a reference that led to a file before and leads nowhere now, with what became of the file.

use super::doubt::{Evidence, Fault};
use super::fix::Fix;
use super::loss;
use super::mention::{Mention, Target};
use super::resolve::Route;
use crate::context::path::folder;
use crate::context::repository::Fate;
use crate::oracle::Verdict;

pub(super) fn judge(mention: &Mention<'_>) -> Option<Verdict> {
    let is_word = !mention.reference.text.contains(['/', '\\', '.']);
    if is_word && !mention.form.allows_words() {
        return None;
    }
    match loss::lost_target(mention) {
        Some(target) => explain_loss(mention, &target),
        // A link that its page's move broke is for `broken-link`, as is one that never led anywhere.
        None if mention.form.is_link() => None,
        None => explain_own_move(mention),
    }
}

/// Says what became of the path, and what to write in its place.
pub(super) fn explain_loss(mention: &Mention<'_>, target: &Target) -> Option<Verdict> {
    let evidence = Evidence::new(mention, Fault::Stale, &target.path, Some(target));
    if evidence.is_coincidence() {
        return None;
    }
    let fate = mention.repository.fate(&target.path);
    let mut verdict = evidence.verdict(format!("`{}` {}", target.path, describe(&fate)));
    if let Some(fix) = fate.moved_to.and_then(|to| Fix::new(mention, target, &to)) {
        let gone = loss::gone(mention);
        let is_rival =
            |it: &Target| it.route() != Route::Tail && it.path != target.path && it.is_in(gone);
        let is_ambiguous = target.route() != Route::Known
            && mention.candidates(mention.place.path(), gone).iter().any(is_rival);
        let is_wanted = fate.certain && !is_ambiguous && !evidence.is_near_new_place(&fix.text);
        fix.offer(mention, &mut verdict, is_wanted);
    }
    Some(verdict)
}

pub(super) fn describe(fate: &Fate) -> String {
    let when =
        fate.commit.as_ref().map_or("since the last commit".to_owned(), |id| format!("in {id}"));
    match &fate.moved_to {
        Some(to) if fate.certain => format!("was renamed {when}, and is now `{to}`"),
        Some(to) => format!("was removed {when}, and may now be `{to}`"),
        None => format!("was removed {when}"),
    }
}

/// The fault of a reference that led to a file from where its document used to be.
pub(super) fn explain_own_move(mention: &Mention<'_>) -> Option<Verdict> {
    let (former, target) = loss::left_behind(mention)?;
    let evidence = Evidence::new(mention, Fault::LeftBehind, former, Some(&target));
    if !evidence.once_worked() {
        return None;
    }
    let path = &target.path;
    let mut verdict =
        evidence.verdict(format!("it led to `{path}` until this file moved from `{former}`"));
    let fate = match target.is_in(mention.present()) {
        true => Fate { moved_to: Some(path.clone()), certain: true, ..Fate::default() },
        false => mention.repository.fate(path),
    };
    if let Some(fix) = fate.moved_to.and_then(|to| Fix::from_new_place(mention, &target, &to)) {
        fix.offer(mention, &mut verdict, fate.certain && target.base.folder == folder(former));
    }
    Some(verdict)
}
