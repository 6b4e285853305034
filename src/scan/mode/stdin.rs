//! Scans standard input, on its own or as if it were a file of the repository.

use std::io;
use std::path::Path;

use bstr::ByteSlice;

use super::Found;
use crate::context::Repository;
use crate::finding::Finding;
use crate::oracle::Reads;
use crate::scan::{Groups, Run, file};
use crate::source::{Error, content};

/// The path of findings in standard input that has no name.
const UNNAMED: &str = "<stdin>";

/// Text with no name has no place in the repository, so its references are not checked.
pub(super) fn scan_unnamed(run: &Run<'_>) -> Result<Vec<Finding>, Error> {
    if !run.work.owns(UNNAMED.as_bytes()) {
        return Ok(Vec::new());
    }
    for (_, rule) in run.active.each(Groups::REFERENCES) {
        if run.active.rules.reads(rule) == Reads::References {
            let advice = "name the file with --stdin-filename";
            run.ledger.notice(format!("skipped rule `{}` on standard input: {advice}", rule.id));
        }
    }
    let groups = Groups::EVERY_COMMIT | Groups::STYLE;
    let (findings, coverage) = file::scan_whole(run, UNNAMED.into(), &read()?, groups, None);
    run.ledger.record(coverage);
    Ok(findings)
}

/// Every rule judges the text as the work tree's `file`, and sees it there in place of what is on disk.
pub(super) fn scan_as(run: &Run<'_>, file: &Path) -> Result<Found, Error> {
    let outside = || Error::reading(file, "it lies outside the repository");
    let (path, bytes) = (run.root.relative(file).ok_or_else(outside)?, read()?);
    if run.excludes(path.as_bstr()) {
        run.ledger.notice(format!("the config excludes {path}, so nothing was scanned"));
        return Ok(Found::default());
    }
    if !run.work.owns(&path) {
        return Ok(Found::default());
    }
    let repository = run.needs_repository(Groups::ALL).then(|| {
        let work_tree = Repository::work_tree(run.root, run.ledger);
        work_tree.with_file(&path.to_str_lossy(), &bytes).excluding(run.active.rules)
    });
    let (findings, coverage) =
        file::scan_whole(run, path.as_bstr(), &bytes, Groups::ALL, repository.as_ref());
    run.ledger.record(coverage);
    Ok(Found { findings, ..Found::default() })
}

fn read() -> Result<Vec<u8>, Error> {
    content::read_all(io::stdin().lock(), 0)
        .map_err(|error| Error(format!("cannot read standard input: {error}")))
}
