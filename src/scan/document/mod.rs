//! The scan of one document: a file, one version of a file, an archive's member or a message.
//!
//! Start at `steps`, which runs the others in order.

mod describe;
mod hit;
mod novelty;
mod overlap;
mod request;
mod rule_oracle;
mod search;
mod steps;

pub(super) use novelty::{EarlierFindings, Novelty};
pub(super) use request::Change;
pub(crate) use request::Request;
pub(crate) use steps::DocumentScan;
