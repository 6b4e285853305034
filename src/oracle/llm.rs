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

/// The `[llm]` table of a config.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {}

pub(crate) struct Model {}

impl Model {
    /// What a summary should say: how many questions were past the budget, for one.
    pub(crate) fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    /// Why questions went unanswered. Any entry makes the scan incomplete.
    pub(crate) fn failures(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Puts the doubtful verdicts of `judge` to the model, where there is one.
pub(crate) fn cascade(judge: Arc<dyn Judge>, _: &Setup) -> Arc<dyn Judge> {
    judge
}
