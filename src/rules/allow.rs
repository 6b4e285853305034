//! The `[[allow]]` tables of a config.

/// Findings that are not to be reported.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Allow {}
