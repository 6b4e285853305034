//! TOML to a checked, compiled rule set with its prefilter.

pub(crate) mod allow;
pub(crate) mod gitleaks;
pub(crate) mod template;
