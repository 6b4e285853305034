//! The one test: did the reference lead to a file before, and does it lead nowhere now?

use super::doubt::{Evidence, Fault};
use super::mention::{Mention, Route, Target};
use super::reference::Start;
use crate::context::path::{extension, folder, name};
use crate::context::repository::{Fate, PathSet};
use crate::oracle::{Certainty, Verdict};

impl<'a> Mention<'a> {
    pub(super) fn stale(&self) -> Option<Verdict> {
        if !self.is_path() {
            return None;
        }
        if let Some(target) = self.lost_target() {
            return self.explain_loss(&target);
        }
        // A link that its page's move broke is for `broken-link`, as is one that never led anywhere.
        self.left_behind().filter(|_| !self.form.is_link)
    }

    /// The paths that count as gone. Reading history takes time, so on the lines that a change
    /// adds it is read only for text that is likely to be a path, and that leads nowhere.
    pub(super) fn gone(&self) -> &'a PathSet {
        let (reference, repository) = (&self.reference, self.repository);
        let is_likely = || match reference.tail.split_once('/') {
            _ if reference.start != Start::Plain => true,
            Some((first, _)) => self.form.is_loose || self.present().has_name_of(&[first]),
            None => !self.place.is_in_code() || !self.form.is_dotted && self.has_usual_extension(),
        };
        let is_needless = || !self.is_path() || !is_likely() || self.find(self.present()).is_some();
        if self.is_for_change() || repository.is_after_change() && is_needless() {
            repository.just_removed()
        } else {
            repository.gone()
        }
    }

    fn has_usual_extension(&self) -> bool {
        extension(&self.reference.tail).is_some_and(|end| self.present().has_extension(end))
    }

    /// The gone path that it led to, unless it leads to a present one as surely.
    pub(super) fn lost_target(&self) -> Option<Target> {
        let target = self.find(self.gone()).filter(|_| self.is_path())?;
        let is_lost = self.find(self.present()).is_none_or(|now| target.route < now.route)
            && !self.is_out_of_sight(&target.path)
            && !self.repository.now.ignores(&target.path, target.kind());
        is_lost.then_some(target)
    }

    /// Says what became of the path, and what to write in its place.
    pub(super) fn explain_loss(&self, target: &Target) -> Option<Verdict> {
        let evidence = Evidence::new(self, Fault::Stale, &target.path, Some(target));
        if evidence.is_coincidence() {
            return None;
        }
        let Fate { commit, moved_to, certain, .. } = self.repository.fate(&target.path);
        let when = commit.map_or("since the last commit".to_owned(), |id| format!("in {id}"));
        let fate = match &moved_to {
            Some(to) if certain => format!("was renamed {when}, and is now `{to}`"),
            Some(to) => format!("was removed {when}, and may now be `{to}`"),
            None => format!("was removed {when}"),
        };
        let mut verdict = evidence.verdict(format!("`{}` {fate}", target.path));
        if let Some(to) = moved_to {
            let (text, is_exact) = self.respell(target, &to);
            let mut others = self.candidates(self.place.path(), self.gone()).into_iter();
            let is_rival = |it: Target| {
                it.route != Route::Tail && it.path != target.path && it.is_in(self.gone())
            };
            let is_sure = certain
                && is_exact
                && (target.route == Route::Known || !others.any(is_rival))
                && !evidence.may_mean_old_place(&text);
            self.suggest(&mut verdict, text, is_sure);
        }
        Some(verdict)
    }

    /// The fault of a reference that led to a file from where its document used to be.
    pub(super) fn left_behind(&self) -> Option<Verdict> {
        let (repository, document) = (self.repository, self.place.path());
        if self.reference.start != Start::Dots && !self.form.is_relative() {
            return None;
        }
        let leads_from = |former: &'a str| {
            let mut found = self.candidates(former, self.present()).into_iter();
            let is_near = |it: &Target| it.route <= Route::Guessed(0) && it.is_in(self.present());
            Some((former, found.find(is_near)?))
        };
        let (former, target) = repository.possible_former_places(document).find_map(leads_from)?;
        let is_lost = self.find(self.present()).is_none_or(|now| target.route < now.route)
            && self.is_path()
            && repository.was_moved(former, document);
        let evidence = Evidence::new(self, Fault::Stale, former, Some(&target));
        if !is_lost || !evidence.had() {
            return None;
        }
        let path = &target.path;
        let mut verdict =
            evidence.verdict(format!("it led to `{path}` until this file moved from `{former}`"));
        let here = Target { base: folder(document).to_owned(), ..target.clone() };
        let (text, is_exact) = self.respell(&here, path);
        self.suggest(&mut verdict, text, is_exact && target.base == folder(former));
        Some(verdict)
    }

    /// How to refer to `path` in the way that led to `old`, and whether that is sure to lead there.
    pub(super) fn respell(&self, old: &Target, path: &str) -> (String, bool) {
        let (reference, base) = (&self.reference, old.base.as_str());
        let alike = self.form.finds.iter().filter(|it| it.is_like(old.spelling));
        let written = alike.filter_map(|it| it.undo(path)).min_by_key(String::len);
        let (is_spelt, written) = (written.is_some(), written.as_deref().unwrap_or(path));
        let is_inside =
            base.is_empty() || written.strip_prefix(base).is_some_and(|it| it.starts_with('/'));
        // `../` holds only for a reader who starts from the same folder.
        let can_climb =
            reference.start == Start::Dots || old.route == Route::Known && self.form.is_relative();
        let is_guess =
            old.route == Route::Tail || self.form.is_loose && reference.start == Start::Root("");
        let is_exact = is_spelt && !is_guess && !self.form.binds;
        if is_inside || can_climb {
            (reference.respell(base, written), is_exact)
        } else if reference.is_bare() && !self.form.is_dotted && name(written) != reference.tail {
            (name(written).to_owned(), false)
        } else if base == folder(self.place.path()) && !self.place.is_in_comment() {
            (reference.respell(base, written), false)
        } else {
            (reference.respell("", written), false)
        }
    }

    /// Offers `text` in the reference's place, for `--fix` only if it `is_sure`.
    pub(super) fn suggest(&self, verdict: &mut Verdict, text: String, is_sure: bool) {
        // A file's name is a stranger's text, and must not become a script's code or option.
        let is_plain = |c: char| match c {
            '%' => self.form.is_link,
            '-' | '+' | '@' => !self.form.is_dotted,
            _ => c.is_alphanumeric() || "/._".contains(c) || self.reference.text.contains(c),
        };
        let is_inert = text.chars().all(is_plain) && !text.starts_with('-');
        verdict.safe_to_apply = is_sure && verdict.certainty == Certainty::Sure && is_inert;
        verdict.replacement = Some(text);
    }
}
