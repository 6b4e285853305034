//! Scans all that was ever committed for what leaks, and HEAD for the rest.

use super::commits::{self, Selection};
use super::present::StoredFiles;
use super::{Found, diff};
use crate::scan::Groups;
use crate::scan::Run;
use crate::source::git::Objects;
use crate::source::git::tips::Tips;
use crate::source::{Error, Ledger};

/// Which history to scan. The default is all that any ref or stash leads to.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HistoryRange {
    /// As `git log` takes them: `main`, `^v1`, `v1..main`. None means all refs.
    pub revisions: Vec<String>,
    /// Bounds on the commit date, in seconds since 1970, both included.
    pub since: Option<i64>,
    pub until: Option<i64>,
    /// Adds reflogs, and objects that nothing leads to.
    pub unreachable: bool,
    /// Accepts that a shallow clone's history ends early.
    pub allow_shallow: bool,
}

pub(super) fn scan(run: &Run<'_>, reach: &HistoryRange) -> Result<Found, Error> {
    let store = run.root.store("--history")?;
    let mut selection =
        run.ledger.stage("reading refs", 0, || select(&store.objects(), run.ledger, reach))?;
    let mut found = Found { head: selection.head.map(|id| id.to_string()), ..Found::default() };
    if run.wants(Groups::EVERY_COMMIT) {
        selection.repository = StoredFiles::for_every_commit(run, store, selection.head)?;
        (found.findings, found.plan) = commits::scan(run, store, &selection);
    }

    if let Some(head) = selection.head.filter(|_| run.wants(Groups::PRESENT)) {
        match StoredFiles::of_commit(store, head, run.ledger) {
            Ok(state) => found.findings.extend(state.scan(run, Groups::PRESENT)),
            Err(why) => run.ledger.gap("HEAD", why),
        }
    }
    Ok(found)
}

fn select<'a>(
    objects: &Objects,
    ledger: &Ledger,
    reach: &HistoryRange,
) -> Result<Selection<'a>, Error> {
    let (mut ends, mut bases) = (Vec::new(), Vec::new());
    for revision in &reach.revisions {
        if revision.contains("...") {
            return Err(Error(format!(
                "--rev takes `A..B`, not `{revision}`: give each side its own --rev"
            )));
        } else if let Some((base, end)) = diff::split(revision) {
            bases.push(objects.resolve(base)?);
            ends.push(end);
        } else if let Some(base) = revision.strip_prefix('^') {
            bases.push(objects.resolve(base)?);
        } else {
            ends.push(revision);
        }
    }
    let mut tips = if ends.is_empty() { Tips::of_refs(objects, ledger)? } else { Tips::default() };
    let mut head = objects.head()?;
    for end in &ends {
        // By its own id, an annotated tag brings its message. A tag may name a tree or a blob too.
        let named = objects.repository.rev_parse_single(*end).map(gix::Id::detach);
        tips.add(objects, ledger, end, named.or_else(|_| objects.resolve(end))?);
        if ends.len() == 1 {
            head = objects.resolve(end).ok();
        }
    }
    if reach.unreachable {
        tips.add_stored(objects, ledger);
    }
    let dates = reach.since.unwrap_or(i64::MIN)..=reach.until.unwrap_or(i64::MAX);
    Ok(Selection {
        tips,
        bases,
        dates,
        head,
        fork: None,
        allow_shallow: reach.allow_shallow,
        repository: None,
    })
}
