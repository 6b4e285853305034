//! Scans a range: each of its commits for what lasts, and its net change for the rest.

use gix::ObjectId;

use super::change::{self, Parent};
use super::commits::{self, Selection};
use super::present::State;
use super::{Found, Job};
use crate::scan::Group;
use crate::source::git::changes::Changes;
use crate::source::git::tips::Tips;
use crate::source::git::{DEEPEN, Objects};
use crate::source::{Error, Ledger};

pub(super) fn scan(job: &Job<'_>, range: &str, others: &[String]) -> Result<Found, Error> {
    let store = job.run.root.store("--diff")?;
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

    let (mut findings, uncounted) = (Vec::new(), Ledger::default());
    let lasting = job.run.wants(Group::Lasting);
    if lasting {
        let mut tips = Tips::default();
        tips.commits.push(head);
        let selection = Selection {
            tips,
            bases,
            dates: i64::MIN..=i64::MAX,
            head: Some(head),
            fork: Some(tree(fork)?),
            allow_shallow: false,
        };
        findings = commits::scan(job, store, &selection).0;
    }
    let parent =
        |&fork| Ok(Parent::new(Changes::between(&objects, job.ledger, tree(fork)?, tree(head)?)));
    let parents = forks.iter().map(parent).collect::<Result<Vec<_>, Error>>()?;
    let groups = job.wanted(&[Group::Paths, Group::Style]);
    let state = || State::of_commit(store, head, job.ledger);
    let ledger = if lasting { &uncounted } else { job.ledger };
    let mut found = change::scan(job, store, &parents, Some(fork), state, &groups, ledger)?;
    found.findings.extend(findings);
    Ok(Found { head: Some(head.to_string()), ..found })
}

/// The ends of `A..B` or `A...B`. An end that is left out is HEAD.
pub(super) fn split(range: &str) -> Option<(&str, &str)> {
    let (base, head) = range.split_once("...").or_else(|| range.split_once(".."))?;
    Some([base, head].map(|end| if end.is_empty() { "HEAD" } else { end }).into())
}

fn merge_base(objects: &Objects, base: ObjectId, head: ObjectId) -> Option<ObjectId> {
    objects.repository.merge_base(base, head).ok().flatten().map(gix::Id::detach)
}
