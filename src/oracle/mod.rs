//! What a judge is, and the general kinds of query, a module a kind.

pub(crate) mod cache;

pub(crate) mod cidr;
pub(crate) mod command;
pub(crate) mod defined;
pub(crate) mod entropy;
pub(crate) mod geoip;
mod globs;
pub(crate) mod http;
mod judge;
mod kind;
pub(crate) mod list;
pub(crate) mod llm;
pub(crate) mod model;
pub(crate) mod rdap;
pub(crate) mod setup;
mod traces;
pub(crate) mod trust;
pub(crate) mod verify;

pub(crate) use globs::Globs;
pub(crate) use judge::{Certainty, Doubt, Judge, Obstacle, Subject, Verdict};
pub(crate) use kind::{QueryKind, Reads};
pub(crate) use setup::Setup;
pub(crate) use traces::{Answers, Traces};
