//! Does this link, in Markdown or HTML, lead nowhere?

use super::doubt::{Evidence, Fault};
use super::mention::Mention;
use super::reference::Start;
use super::{letter_case, loss, stale};
use crate::context::path::folder;
use crate::oracle::Verdict;

pub(super) fn judge(mention: &Mention<'_>) -> Option<Verdict> {
    let Mention { reference, place, .. } = mention;
    if !mention.is_plain_link() || !mention.is_missing() {
        return None;
    }
    let lost = loss::lost_target(mention).and_then(|it| stale::explain_loss(mention, &it));
    let known = lost.or_else(|| stale::explain_own_move(mention));
    if known.is_some() || mention.is_for_change() {
        return known;
    }
    let is_rooted = reference.start == Start::Root;
    let base = if is_rooted { "" } else { folder(place.path()) };
    // A link above the root is one to the forge's own pages, such as `../../issues`.
    let path = reference.from(base, &reference.tail)?;
    letter_case::judge(mention).or_else(|| {
        // Only the server knows what its own addresses lead to.
        if place.is_in_html() && (is_rooted || place.is_in_template()) {
            return None;
        }
        let evidence = Evidence::new(mention, Fault::DeadLink, &path, None);
        let mut verdict = evidence.verdict(format!("there is no `{path}`"));
        if let [(only, _)] =
            mention.present().ending(&reference.tail).take(2).collect::<Vec<_>>()[..]
        {
            verdict.replacement = Some(reference.respell(base, only));
        }
        Some(verdict)
    })
}
