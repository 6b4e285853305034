//! Documents × rules → findings.
//!
//! The `pipeline` opens a `project`, starts a `run`, and has a `mode` feed it files. Follow one from
//! `document`, where its bytes become findings, into `search`, where the rules run on its text.
//! Last, `silence` drops the findings that a project has accepted, and under `--llm` a `review` weighs
//! the doubtful ones that are left.

mod active;
mod changes;
mod config_files;
mod describe;
mod document;
mod examples;
mod fix;
mod hide;
mod judges;
mod layers;
pub(crate) mod mode;
mod options;
mod pipeline;
mod project;

mod quiet;
pub(crate) mod review;
mod run;
mod scanner;
mod search;
mod share;
pub(crate) mod silence;
mod stats;
mod verify;
pub(crate) mod within;

pub(crate) use active::Groups;
pub(crate) use options::Options;
pub(crate) use pipeline::Scanned;
pub(crate) use project::{ConfigChoice, Project};
pub(crate) use run::Run;
pub use scanner::{Scan, ScanError, Scanner};
