//! Documents × rules → findings.

pub(crate) mod mode;
pub(crate) mod paths;
mod run;
pub(crate) mod silence;
mod syntax;

pub(crate) use run::{Group, Run};
