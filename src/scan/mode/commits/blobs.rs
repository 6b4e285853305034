//! Scans every version of every path, reading each blob once.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use bstr::ByteSlice;
use gix::ObjectId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::log::Log;
use crate::context::Repository;
use crate::finding::{Finding, Level, Raw};
use crate::scan::candidates::{InheritedSpans, OpenSpans};
use crate::scan::workload::FEW;
use crate::scan::{DocumentScan, Groups, Request, Run, file};
use crate::source::Document;
use crate::source::content::{self, Form};
use crate::source::git::Store;
use crate::source::git::delta_chains::{self, Blob};
use crate::source::git::packs::Packs;
use crate::source::spans::Offsets;

/// The most paths at which a blob's open spans are kept, for the deltas on it.
const REMEMBERED_PATHS: usize = 4;

/// A secret at a path.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SecretAtPath {
    /// A place in [`Log::paths`].
    pub path: usize,
    pub member: Option<String>,
    pub raw: Raw,
    pub rule: String,
    /// A marker belongs to one version, so the versions without one have a story of their own.
    pub is_marked: bool,
}

/// All that was seen of a secret at a path.
pub(super) struct Occurrences {
    /// The first of the path's edits that has it.
    pub edit: usize,
    /// As that edit's blob has it.
    pub finding: Finding,
    /// The blobs that have it, each with its highest level there and the first place that has that
    /// level: line, column, end line and end column.
    pub blobs: FxHashMap<ObjectId, (Level, [usize; 4])>,
    /// The earliest finding at its highest level, with that one's edit. Being the earliest, it does
    /// not depend on which thread came first.
    pub gravest: Option<(usize, Finding)>,
}

impl Occurrences {
    /// Takes over the verdict of another finding of the same secret, if that one is surer.
    pub(super) fn raise(&mut self, other: &Finding) {
        let finding = &mut self.finding;
        if other.level > finding.level {
            (finding.level, finding.confidence) = (other.level, other.confidence);
            (finding.reason, finding.decided_by) = (other.reason.clone(), other.decided_by.clone());
            finding.open_case.clone_from(&other.open_case);
        }
    }
}

pub(super) fn span(finding: &Finding) -> [usize; 4] {
    [finding.line, finding.column, finding.end_line, finding.end_column]
}

/// A blob at a path, and the first edit that put it there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BlobAtPath {
    id: ObjectId,
    path: u32,
    edit: u32,
}

/// What is known of a blob, for the deltas on it.
struct Known {
    /// Whether its bytes are their own text.
    is_plain: bool,
    /// By path, its open spans, as offsets in its bytes.
    open: Vec<(u32, OpenSpans)>,
}

struct BlobScan<'a> {
    run: &'a Run<'a>,
    log: &'a Log,
    mine: &'a [bool],
    repository: Option<&'a Repository<'a>>,
    secrets: Mutex<BTreeMap<SecretAtPath, Occurrences>>,
}

/// The secrets at the paths that are `mine`.
pub(super) fn scan(
    run: &Run<'_>,
    store: Store<'_>,
    packs: &Packs,
    log: &Log,
    mine: &[bool],
    repository: Option<&Repository<'_>>,
) -> BTreeMap<SecretAtPath, Occurrences> {
    let mut versions: Vec<BlobAtPath> = Vec::new();
    for (path, (_, edits)) in (0..).zip(&log.paths) {
        versions.extend(
            (0..).zip(edits).filter_map(|(edit, it)| Some(BlobAtPath { id: it.new?, path, edit })),
        );
    }
    versions.par_sort_unstable();
    versions.dedup_by_key(|version| (version.id, version.path));
    let blobs = versions.chunk_by(|a, b| a.id == b.id);
    let mut blobs: Vec<&[BlobAtPath]> =
        blobs.filter(|blob| blob.iter().any(|it| mine[it.path as usize])).collect();

    let scan = BlobScan { run, log, mine, repository, secrets: Mutex::default() };
    if run.reads_git_quickly() && blobs.len() > FEW {
        let ids: Vec<_> = blobs.iter().map(|blob| blob[0].id).collect();
        let unpacked = run.ledger.stage("scanning packed blobs", ids.len(), || {
            delta_chains::visit(packs, &ids, |blob| {
                blob.wanted.inspect(|_| run.ledger.step());
                scan.blob(blob.wanted.map_or(&[], |at| blobs[at]), &blob)
            })
        });
        blobs = unpacked.into_iter().map(|at| blobs[at]).collect();
    }
    run.work.each(
        "scanning blobs",
        &blobs,
        || store.objects(),
        |objects, versions| {
            let first = versions[0];
            if let Some(bytes) =
                objects.read_or_gap(first.id, &log.paths[first.path as usize].0, run.ledger)
            {
                scan.blob(versions, &Blob { wanted: None, bytes: &bytes, base: None });
            }
            Vec::<()>::new()
        },
    );
    let mut secrets = scan.secrets.into_inner().unwrap_or_else(PoisonError::into_inner);
    for occurrences in secrets.values_mut() {
        let gravest = occurrences.gravest.take();
        gravest.as_ref().inspect(|(_, finding)| occurrences.raise(finding));
        occurrences.gravest = gravest;
    }
    secrets
}

impl BlobScan<'_> {
    /// Scans a blob at each of its paths.
    fn blob(&self, versions: &[BlobAtPath], blob: &Blob<'_, Known>) -> Known {
        let (run, bytes) = (self.run, blob.bytes);
        let path = |at: u32| self.log.paths[at as usize].0.as_bstr();
        let is_plain = match blob.base {
            Some((base, edit)) if base.is_plain => content::stays_plain(bytes, &edit.changed),
            _ => content::is_plain(bytes),
        };
        let carried = blob.base.into_iter().flat_map(|(base, edit)| {
            base.open.iter().map(|(path, open)| (*path, open.moved_to(edit.carry(&open.spans))))
        });
        let (carried, mut passed_on): (Vec<_>, _) = (carried.collect(), Vec::new());
        for (nth, version) in
            versions.iter().enumerate().filter(|(_, it)| self.mine[it.path as usize])
        {
            if !self.run.work.affords(path(versions[0].path), nth, bytes.len()) {
                break;
            }
            let mut findings = Vec::new();
            let mut scan = |document: &Document<'_>, offsets: Option<Offsets>| {
                let inherit = |offsets: &Offsets, (path, open): &(u32, OpenSpans)| InheritedSpans {
                    open: open.moved_to(offsets.in_text(open.spans.clone())),
                    is_from_same_path: *path == version.path,
                };
                let inherited =
                    carried.iter().filter_map(|it| Some(inherit(offsets.as_ref()?, it)));
                let request = Request {
                    inherited: &inherited.collect::<Vec<_>>(),
                    ..Request::whole(*document, Groups::EVERY_COMMIT, self.repository)
                };
                let found = DocumentScan::new(run, request).scan();
                findings.extend(found.findings);
                if let Some((mut open, offsets)) = found.open_spans.zip(offsets) {
                    open.spans = offsets.in_bytes(open.spans);
                    passed_on.push((version.path, open));
                }
            };
            // A blob counts once, in whichever shard has its first path.
            let (path, ledger) = (path(version.path), (nth == 0).then_some(self.run.ledger));
            if is_plain {
                ledger.inspect(|ledger| ledger.scanned(bytes.len()));
                scan(&Document { path, member: None, text: bytes }, Some(Offsets::default()));
            } else {
                let coverage =
                    file::documents(run, path, bytes, Groups::EVERY_COMMIT, |document, form| {
                        scan(
                            document,
                            (form == Form::Source)
                                .then(|| Offsets::between(bytes, document.text))
                                .flatten(),
                        );
                    });
                ledger.inspect(|ledger| ledger.record(coverage));
            }
            self.record(version, findings);
            passed_on.truncate(REMEMBERED_PATHS);
        }
        // A blob that is not scanned still passes on what is known.
        Known { is_plain, open: if passed_on.is_empty() { carried } else { passed_on } }
    }

    fn record(&self, version: &BlobAtPath, mut findings: Vec<Finding>) {
        if findings.is_empty() {
            return;
        }
        findings.sort_by(|a, b| a.order().cmp(&b.order()));
        let edit = version.edit as usize;
        let mut secrets = self.secrets.lock().unwrap_or_else(PoisonError::into_inner);
        for finding in findings {
            let key = SecretAtPath {
                path: version.path as usize,
                member: finding.member.clone(),
                raw: finding.raw.clone(),
                rule: finding.rule.clone(),
                is_marked: finding.silenced_by.is_some(),
            };
            let occurrences = secrets.entry(key).or_insert_with(|| Occurrences {
                edit,
                finding: finding.clone(),
                blobs: FxHashMap::default(),
                gravest: None,
            });
            let here = (finding.level, span(&finding));
            let place = occurrences.blobs.entry(version.id).or_insert(here);
            if place.0 < finding.level {
                *place = here;
            }
            let gravest = &mut occurrences.gravest;
            if gravest.as_ref().is_none_or(|(at, it)| (finding.level, *at) > (it.level, edit)) {
                *gravest = Some((edit, finding.clone()));
            }
            if edit < occurrences.edit {
                (occurrences.edit, occurrences.finding) = (edit, finding);
            }
        }
    }
}
