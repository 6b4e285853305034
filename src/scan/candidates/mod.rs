//! The first step of a document's scan: choosing which rules to run, and where.
//!
//! Every shortcut that decides where to look is applied from this folder. A shortcut may only narrow the
//! search: it never changes a finding or its level. `--no-shortcuts` turns them all off, so that each
//! rule is run on all of each document, and the tests compare the two ways.

mod candidate;
mod chooser;
mod edit;
mod quiet;
mod traces;
mod versions;

pub(super) use candidate::{Area, Candidate, Candidates, Wanted};
pub(super) use chooser::CandidateChooser;
pub(super) use traces::{ChangeTraces, TracesInDocument};
pub(super) use versions::{InheritedSpans, OpenSpans};
