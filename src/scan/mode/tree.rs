//! Scans the work tree, or any folder.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bstr::{BString, ByteSlice};

use super::present::StoredFiles;
use super::{Found, encrypted, stdin};
use crate::context::repository::{History, State};
use crate::finding::Finding;
use crate::oracle::Reads;
use crate::scan::{Groups, Run, file};
use crate::source::worktree::{Item, Walker};
use crate::source::{Error, Ledger, content};

pub(super) fn scan(run: &Run<'_>, paths: &[PathBuf]) -> Result<Found, Error> {
    let root = run.root;
    let store = root.store("").ok();
    let head = store.map_or(Ok(None), |store| store.objects().head());
    let piped = paths.iter().any(|path| path == Path::new("-"));
    let mut findings = if piped { stdin::scan_unnamed(run)? } else { Vec::new() };
    if piped && run.scope.is_empty() {
        return Ok(Found { findings, ..Found::default() });
    }
    let head = match (head, store) {
        (head, Some(store)) if root.is_bare() => {
            let head = head?.ok_or_else(|| {
                Error("this bare repository's HEAD has no commit: scan it with --history".into())
            })?;
            let state = StoredFiles::of_commit(store, head, run.ledger)?;
            findings.extend(state.scan(run, Groups::ALL));
            Some(head)
        }
        (head, _) => {
            // Only the path judge needs history, so the rest can do without it.
            let head = head.unwrap_or_else(|error| {
                if run.active.any_reads(Groups::ALL, Reads::History) {
                    run.ledger.gap("the paths that once existed", error);
                }
                None
            });
            findings.extend(on_disk(run, head)?);
            head
        }
    };
    Ok(Found { findings, head: head.map(|id| id.to_string()), ..Found::default() })
}

fn on_disk(run: &Run<'_>, head: Option<gix::ObjectId>) -> Result<Vec<Finding>, Error> {
    let (root, scope) = (run.root, &run.scope);
    // What could not be listed is a gap only where it was to be scanned.
    let listing = Ledger::default();
    let walker = Walker::new(root, &listing)?;
    let (mut items, left_out) = run.ledger.stage("listing files", 0, || {
        let items: Vec<Item> = scope.iter().flat_map(|path| walker.list(path.as_bstr())).collect();
        let sparse = walker.index().zip(root.store("").ok());
        (items, sparse.map(|(index, store)| index.left_out(&store.objects(), &listing)))
    });
    for gap in std::mem::take(&mut listing.events().gaps) {
        if !run.excludes(gap.what.as_bytes().as_bstr()) {
            run.ledger.gap(gap.what, gap.why);
        }
    }
    let absent = left_out.into_iter().flatten().map(|(path, _)| path);
    let absent: Vec<BString> = absent.filter(|path| !root.absolute(path).exists()).collect();

    let repository = run.needs_repository(Groups::ALL).then(|| {
        let whole = if scope[0].is_empty() { Vec::new() } else { walker.list("".into()) };
        let files =
            items.iter().chain(&whole).map(|item| &item.path).chain(&absent).cloned().collect();
        let history = History::new(root, run.ledger, head.into_iter().collect());
        run.repository(State::on_disk(root, files), history)
    });

    let skipped = Some("files outside the sparse checkout");
    items.extend(absent.into_iter().map(|path| Item { path, skipped }));

    Ok(run.work.each(
        "scanning files",
        &items,
        || (),
        |(), item| {
            let path = item.path.as_bstr();
            if !run.work.owns(path) || !run.covers(path) {
                return Vec::new();
            }
            let Some(bytes) = load(run, item) else {
                let target = std::fs::read_link(root.absolute(path)).ok();
                let scan = |target: PathBuf| {
                    file::scan_link(
                        run,
                        path,
                        target.as_os_str().as_encoded_bytes(),
                        Groups::ALL,
                        repository.as_ref(),
                    )
                };
                return target.map(scan).unwrap_or_default();
            };
            let (mut findings, coverage) =
                file::scan_whole(run, path, &bytes, Groups::ALL, repository.as_ref());
            if let Some(index) = walker.index() {
                encrypted::excuse(run, index, path, &mut findings);
            }
            run.ledger.record(coverage);
            findings
        },
    ))
}

/// An item's content, or else its entry in the ledger.
fn load(run: &Run<'_>, item: &Item) -> Option<Vec<u8>> {
    let (path, ledger) = (&item.path, run.ledger);
    match item.skipped {
        Some("special files") if run.scope.contains(path) => {
            ledger.gap(path, "it is not a regular file: pipe it to `semre scan -`");
        }
        Some(kind) => ledger.skip(kind),
        None => {
            let file = run.root.absolute(path);
            let error = match content::read_file(&file) {
                Ok(bytes) => return Some(bytes),
                Err(error) => error,
            };
            match error.kind() {
                io::ErrorKind::NotFound => {
                    ledger.gap(path, "it vanished during the scan: scan again")
                }
                io::ErrorKind::FileTooLarge => match opaque_kind(&file) {
                    Some(kind) => ledger.skip(kind),
                    None => ledger.gap(path, error),
                },
                _ => ledger.gap(path, format!("{error}: make it readable, or exclude it")),
            }
        }
    }
    None
}

fn opaque_kind(file: &Path) -> Option<&'static str> {
    let mut head = [0; 16];
    File::open(file).and_then(|mut file| file.read_exact(&mut head)).ok()?;
    content::opaque_kind(&head)
}
