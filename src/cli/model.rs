//! The flags that choose a language model.

use std::sync::Arc;

use super::Failure;
use crate::oracle::llm::{Config, Model};

#[derive(clap::Args)]
#[group(id = "model-flags")]
pub(crate) struct Args {}

impl Args {
    /// The model that the flags, the user's settings or the config's `[llm]` table switch on.
    pub(crate) fn model(
        &self,
        _config: &Config,
        _trusted: bool,
    ) -> Result<Option<Arc<Model>>, Failure> {
        Ok(None)
    }
}
