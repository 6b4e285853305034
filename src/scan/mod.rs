//! Runs rules on documents, and turns their matches into findings.
//!
//! `pipeline` is a scan from start to end. It starts a `run`, and a `mode` then says which files to
//! scan. Each document in them passes once through the steps in `document`. Last, over all the
//! findings together, `hide` hides secrets, `silence` marks what a project has accepted, and under
//! `--llm` a `review` asks the model about the doubtful ones.

mod active;
mod candidates;
mod commit_copy;
mod config_files;
mod document;
mod examples;
mod expiry;
pub(crate) mod explain;
mod file;
mod fingerprint;
mod fix;
mod hide;
mod judges;
mod layers;
pub(crate) mod mode;
mod open_case;
mod options;
mod pipeline;
mod project;
mod question_log;
mod repeats;
pub(crate) mod review;
mod run;
mod scanner;
pub(crate) mod silence;
mod stats;
mod trust;
mod verify;
mod workload;

pub(crate) use active::Groups;
pub(crate) use document::{DocumentScan, Request};
pub(crate) use hide::ScanSecrets;
pub(crate) use options::Options;
pub(crate) use pipeline::Scanned;
pub(crate) use project::{ConfigChoice, Project};
pub(crate) use run::Run;
pub use scanner::{Scan, ScanError, Scanner};
pub(crate) use trust::TrustStore;
