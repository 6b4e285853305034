//! The refusal of what a stranger's config may not do.

use crate::engine::OracleError;

const OPENING: &str = "the repository's config asks to ";
const ADVICE: &str = ": if you trust it, run `semre trust` or pass --trust-config";

/// The error for what a config that was never trusted may not do.
pub(crate) fn distrust(asked: &str) -> OracleError {
    OracleError::new(format!("{OPENING}{asked}{ADVICE}"))
}

/// The error for what a config may no longer do, now that it differs from the one that was trusted.
pub(crate) fn lapsed_trust(asked: &str) -> OracleError {
    OracleError::new(format!(
        "the config or a file that it runs has changed since you trusted it: read the change, and \
         run `semre trust` again to let it {asked}"
    ))
}

/// What was asked, if `error` came from [`distrust`].
pub(super) fn asked_in(error: &OracleError) -> Option<String> {
    Some(error.to_string().strip_prefix(OPENING)?.strip_suffix(ADVICE)?.to_owned())
}
