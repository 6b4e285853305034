//! The `defined` kind: the text is defined somewhere in the repository, as a variable is in
//! `.env.example`, a script in `package.json` or a function in the code.
//!
//! It reads the state that is scanned, never the commit that the config comes from, so a change may
//! add a definition together with its first use. `syntax` says what a file defines, `catalogue`
//! which files count for a reference, and `changed` what a change does to them.

mod catalogue;
mod changed;
mod judge;
mod syntax;

use std::sync::Arc;

use self::judge::Defined;
use self::syntax::DefinitionSyntax;
use super::{Judge, QueryKind, Reads, Setup};
use crate::engine::OracleError;

/// Accepts a text that is defined in `files`. Give `pattern`, `keys` or `within` to say how.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// Globs of the files that hold the definitions, from the repository's root.
    files: Vec<String>,
    /// A regex, each match of which defines its `(?<at>…)` part, or else its whole text.
    pattern: Option<String>,
    /// A path of keys in data, such as `scripts.*`. Each key at that path defines its own name.
    keys: Option<String>,
    /// With `keys` that end in `**`: a key's name is all that `**` stands for, as in `menu.file.open`.
    #[serde(default)]
    dotted: bool,
    /// Parts of a file, as in a rule's `within`. Each defines its text, or what `pattern` matches in it.
    #[serde(default)]
    within: Vec<String>,
    /// Count only the closest of `files` above a reference, as for the packages of a monorepo.
    #[serde(default)]
    nearest: bool,
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let Self { files, pattern, keys, dotted, within, nearest } = self;
        let syntax = DefinitionSyntax::new(pattern.as_deref(), keys.as_deref(), *dotted, within);
        let judge = syntax.and_then(|syntax| Defined::new(files, *nearest, syntax));
        Ok(Arc::new(judge.map_err(OracleError::new)?))
    }

    fn reads(&self) -> Reads {
        Reads::References
    }
}
