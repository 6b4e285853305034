//! Why a fault may be none. A doubt makes the finding a note, and is shown as its reason.

mod document;
mod evidence;
mod survey;
mod target;
mod usage;

pub(super) use evidence::{Evidence, Fault};

use super::form::Syntax;
use super::resolve::Route;
use crate::oracle::{Certainty, Verdict};

/// The query under which a model, if there is one, gives a second opinion.
pub(super) const SECOND_OPINION: &str = "repository-path";
/// About how often a warning, and a note, is worth mending in real scans.
const CHANCE_OF_A_WARNING: f32 = 0.85;
const CHANCE_OF_A_NOTE: f32 = 0.15;

type Doubt = (fn(&Evidence<'_>) -> bool, &'static str);

/// The first that holds is the one that is shown.
const DOUBTS: [Doubt; 13] = [
    (usage::means_old_place, "the line may mean the old place"),
    (usage::makes_it_or_allows_absence, "the file makes it, or allows for its absence"),
    (usage::only_leaves_it_out, "it is only being left out"),
    (target::is_built, "a build may make it"),
    (target::is_found_another_way, "it may be found by another way"),
    (target::is_address, "it may be an address on a server, or a path on another machine"),
    (target::is_ordinary_words, "it may be no path at all"),
    (target::was_never_this_path, "it is not known to have ever led to that path"),
    (document::is_test_input, "tests make paths up"),
    (document::is_copy_or_template, "the file may be a copy from elsewhere, or a template"),
    (document::is_record, "the file may be a record of its time"),
    (document::is_about_readers_project, "it may be a path in the reader's own project"),
    (document::is_given_meaning_by_site, "a site's generator may give it a meaning"),
];

impl Evidence<'_> {
    /// A "yes" for this `reason`, which is a note where there is a doubt.
    pub(in crate::judges::paths) fn verdict(&self, reason: String) -> Verdict {
        let doubt = DOUBTS.iter().find(|(holds, _)| holds(self));
        let (certainty, reason) = match (doubt, document::dead_links_alike(self)) {
            (Some((_, why)), _) => (Certainty::Doubtful, format!("{reason}, but {why}")),
            (None, Some((count, true))) => (
                Certainty::Sure,
                format!(
                    "{reason}, and {count} links of this page lead nowhere: it may be meant for another folder"
                ),
            ),
            (None, Some((_, false))) => (
                Certainty::Doubtful,
                format!(
                    "{reason}, but many links of this page fail alike, and its first one says so"
                ),
            ),
            (None, None) => (Certainty::Sure, reason),
        };
        let verdict =
            Verdict { may_share_cause: self.is_loose(), ..Verdict::yes(certainty, reason) };
        let is_guessed_route = self.target.is_some_and(|it| it.route() != Route::Known);
        match (certainty, self.mention.form.syntax) {
            // A parser says that it is a reference, and a resolver that it leads nowhere.
            (Certainty::Sure, Syntax::Import(_) | Syntax::Link | Syntax::SymbolicLink)
                if !is_guessed_route =>
            {
                verdict
            }
            (Certainty::Sure, _) => verdict.with_doubt(SECOND_OPINION, CHANCE_OF_A_WARNING),
            _ => verdict.with_doubt(SECOND_OPINION, CHANCE_OF_A_NOTE),
        }
    }
}
