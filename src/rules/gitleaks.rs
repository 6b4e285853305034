//! Turns a gitleaks config into ours.

/// Where gitleaks looks for its config.
pub(crate) const FILE: &str = ".gitleaks.toml";
/// Opens an imported config, and tells a scan that the import is done.
pub(crate) const MENTION: &str = "# Imported from gitleaks";
