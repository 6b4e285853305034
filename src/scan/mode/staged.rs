//! Scans what the index adds. The work tree plays no part.

use super::Found;
use super::change;
use super::parent::Parent;
use super::present::StoredFiles;
use crate::context::repository::Changes;
use crate::scan::Groups;
use crate::scan::Run;
use crate::source::Error;
use crate::source::git::index::Index;

pub(super) fn scan(run: &Run<'_>) -> Result<Found, Error> {
    let (root, ledger) = (run.root, run.ledger);
    let store = root.store("--staged")?;
    if root.is_bare() {
        return Err(Error("a bare repository has nothing staged: use --diff or --history".into()));
    }
    let objects = store.objects();
    let head = objects.head()?;
    let tips: Vec<_> = head.into_iter().chain(objects.merge_heads(ledger)).collect();
    let (index, parents) = ledger.stage("reading the index", 0, || {
        let index = Index::open(&objects, root.hook_index())?;
        let against = |tree| {
            Parent::new(Changes::gather(&objects, |visit| {
                index.diff(&objects, ledger, tree, run.reads_git_quickly(), visit)
            }))
        };
        let trees = tips.iter().map(|&tip| objects.commit(tip).map(|commit| Some(commit.tree)));
        let trees = trees.chain(tips.is_empty().then_some(Ok(None)));
        let parents =
            trees.map(|tree| tree.map(against).map_err(Error)).collect::<Result<Vec<_>, _>>()?;
        Ok((index, parents))
    })?;
    for path in index.conflicts().filter(|path| run.covers(path)) {
        ledger.gap(path, "it has a conflict: resolve it, and `git add` it");
    }
    let state = || Ok(StoredFiles { store, files: index.files(&objects, ledger), tips });
    let found = change::scan(run, store, &parents, None, state, Groups::ALL)?;
    Ok(Found { head: head.map(|id| id.to_string()), ..found })
}
