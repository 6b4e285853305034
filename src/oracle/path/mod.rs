use std::str::FromStr;
use std::sync::Arc;

use super::{Judge, Setup};
use crate::engine::OracleError;

#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {}

impl FromStr for Settings {
    type Err = String;

    fn from_str(_: &str) -> Result<Self, String> {
        Ok(Self {})
    }
}

impl Settings {
    pub(crate) fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Err(OracleError::new("this query kind is not built yet"))
    }
}

/// What the path judge needs to know of a repository.
pub(crate) trait Repository: Sync {}

/// A repository that is only lists of paths, for examples.
pub(crate) struct Listed;

impl Listed {
    /// A repository that has `files`, and once had `removed`.
    pub(crate) fn new(_files: &[impl AsRef<str>], _removed: &[impl AsRef<str>]) -> Self {
        Self
    }
}

impl Repository for Listed {}
