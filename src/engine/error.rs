//! Why a search could not be finished.

use super::{OracleError, PatternError};

/// A search that ended without an answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MatchError {
    /// The oracle failed.
    #[error(transparent)]
    Oracle(#[from] OracleError),
    /// The pattern is past a limit of the algorithm.
    #[error(transparent)]
    Pattern(#[from] PatternError),
    /// The pattern can match this text in too many ways to try them all.
    #[error(
        "the matcher's work limit was reached: give the pattern's refinements tighter boundaries"
    )]
    TooMuchWork,
}
