//! What a query may reach: the files beside its config, the model, and anything at all if trusted.

use std::path::PathBuf;
use std::sync::Arc;

use super::model::Model;
use super::trust::distrust;
use crate::engine::OracleError;

/// Reads a file that a config names. The scan supplies it, so that it can confine a stranger's
/// config to the repository, and read from a commit where the config comes from one.
pub(crate) trait Files: Send + Sync {
    fn bytes(&self, path: &str) -> Result<Vec<u8>, OracleError>;

    /// The file decoded, with `\n` for line breaks.
    fn text(&self, path: &str) -> Result<String, OracleError>;

    /// The error for a config that is not trusted to do what it `asked`.
    fn refusal(&self, asked: &str) -> OracleError {
        distrust(asked)
    }

    /// Where and how to run `command`, if not as it is written and in the config's folder.
    fn relocate(&self, _command: &[String]) -> Result<Option<Invocation>, OracleError> {
        Ok(None)
    }
}

/// A program with its arguments, and the folder to run it in.
pub(crate) struct Invocation {
    pub folder: PathBuf,
    pub command: Vec<String>,
}

/// The surroundings in which a query's judge is built.
#[derive(Clone)]
pub(crate) struct Setup {
    /// The config's folder: commands run in it.
    pub folder: PathBuf,
    pub files: Arc<dyn Files>,
    /// False for a config found in the scanned repository, without `semre trust` or `--trust-config`.
    pub trusted: bool,
    /// Present under `--llm`.
    pub model: Option<Arc<Model>>,
}

impl Setup {
    /// Refuses what a stranger's config may not do. `asked` reads as "run the command `x`".
    pub(crate) fn require_trust(&self, asked: impl FnOnce() -> String) -> Result<(), OracleError> {
        if self.trusted { Ok(()) } else { Err(self.files.refusal(&asked())) }
    }
}
