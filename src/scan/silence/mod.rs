//! The ways to silence a finding.

pub(crate) mod marker;
