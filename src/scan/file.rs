//! Takes a file apart into the documents to scan.

use std::collections::HashSet;

use bstr::BStr;

use super::active::Groups;
use super::document::{DocumentScan, Request};
use super::run::Run;
use super::silence::marker_at;
use crate::context::Repository;
use crate::finding::Finding;
use crate::source::content::{self, Form};
use crate::source::{Coverage, Document, lfs};

/// Every finding of `groups` in a file, and what was looked at.
pub(super) fn scan_whole(
    run: &Run<'_>,
    path: &BStr,
    bytes: &[u8],
    groups: Groups,
    repository: Option<&Repository<'_>>,
) -> (Vec<Finding>, Coverage) {
    let mut findings = Vec::new();
    let coverage = documents(run, path, bytes, groups, |document, form| {
        let groups = groups_for(form, groups);
        let found = DocumentScan::new(run, Request::whole(*document, groups, repository)).scan();
        if run.options.list_silenced && groups == Groups::ALL {
            record_unused_markers(run, document, &found.findings);
        }
        findings.extend(found.findings);
    });
    (findings, coverage)
}

/// The findings in a symbolic link, whose text is the path that it leads to. It is never followed.
pub(super) fn scan_link(
    run: &Run<'_>,
    path: &BStr,
    target: &[u8],
    groups: Groups,
    repository: Option<&Repository<'_>>,
) -> Vec<Finding> {
    let document = Document { path, member: None, text: target };
    let request = Request::whole(document, groups.only(Groups::REFERENCES), repository);
    DocumentScan::new(run, request).scan().findings
}

/// Those of `groups` that apply to a document. Nobody edits the text within an archive or a
/// program, but it can leak.
pub(super) fn groups_for(form: Form, groups: Groups) -> Groups {
    if form == Form::Source { groups } else { groups.only(Groups::EVERY_COMMIT | Groups::HIDING) }
}

/// Hands `visit` each document in a file. Where `groups` seek leaks, that includes the members of
/// an archive, and what an LFS pointer points to.
pub(super) fn documents(
    run: &Run<'_>,
    path: &BStr,
    bytes: &[u8],
    groups: Groups,
    mut visit: impl FnMut(&Document<'_>, Form),
) -> Coverage {
    let seeks_leaks = groups.meet(Groups::EVERY_COMMIT | Groups::HIDING);
    if !seeks_leaks && content::is_archive(bytes) {
        return Coverage::default();
    }
    let stored = match seeks_leaks.then(|| lfs::read(run.root, path, bytes)).flatten().transpose() {
        Ok(stored) => stored,
        Err(coverage) => return coverage,
    };
    let bytes = stored.as_deref().unwrap_or(bytes);
    // Git has only the pointer's lines, so a change says nothing about the lines of the content.
    let mut coverage = content::documents(path, bytes, |document, form| {
        visit(document, if stored.is_some() { Form::Embedded } else { form });
    });
    coverage.settle_gaps(bytes, &run.active.rules.accept_gaps);
    coverage
}

/// Tells the ledger of each marker that silenced none of a document's findings, though its rules ran.
fn record_unused_markers(run: &Run<'_>, document: &Document<'_>, findings: &[Finding]) {
    let used: HashSet<_> = findings.iter().filter_map(|it| it.silenced_by.as_ref()?.line).collect();
    for marker in run.markers(document.text).all {
        let ran = match &marker.names[..] {
            [] => run.active.runs("*"),
            names => names.iter().all(|name| run.active.runs(name)),
        };
        if ran && !marker.is_quoted && !used.contains(&marker.line) {
            let fault = marker.fault().map(str::to_owned);
            let unused = marker_at(document.path.to_string(), marker.line, fault);
            run.ledger.events().unused_markers.insert(unused);
        }
    }
}
