//! Scans a range: each of its commits for what leaks, and its net change for the rest.

use gix::ObjectId;

use super::Found;
use super::change;
use super::commits::{self, Selection};
use super::parent::Parent;
use super::present::StoredFiles;
use crate::context::repository::Changes;
use crate::scan::Groups;
use crate::scan::Run;
use crate::source::Error;
use crate::source::git::tips::Tips;
use crate::source::git::{DEEPEN, Objects};

pub(super) fn scan(run: &Run<'_>, range: &str, others: &[String]) -> Result<Found, Error> {
    let store = run.root.store("--diff")?;
    let objects = store.objects();
    if range.is_empty() {
        return Err(Error("--diff needs a base, such as `--diff origin/main`".into()));
    }
    let (base_name, head_name) = split(range).unwrap_or((range, "HEAD"));
    let (base, head) = (objects.resolve(base_name)?, objects.resolve(head_name)?);
    let fork = merge_base(&objects, base, head).ok_or_else(|| {
        let remedy = match objects.is_shallow() {
            true => DEEPEN,
            false => ": choose another base, or scan all of it with --history --rev",
        };
        Error(format!("`{base_name}` and `{head_name}` have no commit in common here{remedy}"))
    })?;
    let (mut bases, mut forks) = (vec![base], vec![fork]);
    for other in others {
        let other = objects.resolve(other)?;
        bases.push(other);
        forks.extend(merge_base(&objects, other, head).filter(|fork| !forks.contains(fork)));
    }
    let tree = |commit| objects.commit(commit).map(|commit| commit.tree).map_err(Error);

    let mut findings = Vec::new();
    if run.wants(Groups::EVERY_COMMIT) {
        let mut tips = Tips::default();
        tips.commits.push(head);
        let selection = Selection {
            tips,
            bases,
            dates: i64::MIN..=i64::MAX,
            head: Some(head),
            fork: Some(tree(fork)?),
            allow_shallow: false,
            repository: StoredFiles::for_every_commit(run, store, Some(head))?,
        };
        findings = commits::scan(run, store, &selection).0;
    }
    let parent =
        |&fork| Ok(Parent::new(Changes::between(&objects, run.ledger, tree(fork)?, tree(head)?)));
    let parents = forks.iter().map(parent).collect::<Result<Vec<_>, Error>>()?;

    let state = || StoredFiles::of_commit(store, head, run.ledger);

    let mut found = change::scan(run, store, &parents, Some(fork), state, Groups::PRESENT)?;
    found.findings.extend(findings);
    Ok(Found { head: Some(head.to_string()), ..found })
}

/// The ends of `A..B` or `A...B`. An end that is left out is HEAD.
pub(super) fn split(range: &str) -> Option<(&str, &str)> {
    let (base, head) = range.split_once("...").or_else(|| range.split_once(".."))?;
    Some([base, head].map(|end| if end.is_empty() { "HEAD" } else { end }).into())
}

pub(super) fn merge_base(objects: &Objects, base: ObjectId, head: ObjectId) -> Option<ObjectId> {
    objects.repository.merge_base(base, head).ok().flatten().map(gix::Id::detach)
}
