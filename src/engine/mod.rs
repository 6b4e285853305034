//! Matches semantic regular expressions, by the algorithm of Huang, Amini, Le Glaunec, Mamouras and
//! Raghothaman, "Membership Testing for Semantic Regular Expressions". Names follow the paper.
//!
//! A pattern is parsed (`syntax`) and compiled to an SNFA (`snfa`). Unrolled over a text, the SNFA is
//! the query graph. It is never built: `prune` marks the vertices that can still reach the end, and
//! `graph` evaluates those on demand, the likely spans first where any match will do (`order`).
//! `baseline` is the dynamic programme that the paper compares with.

mod answers;
mod baseline;
mod error;
mod extent;
mod found;
mod graph;
mod matcher;
mod oracle;
mod order;
mod prune;
mod snfa;
pub(crate) mod syntax;
mod task;
#[cfg(test)]
mod tests;
mod trail;

pub(crate) use answers::AnswerKey;
pub(crate) use baseline::Baseline;
pub use error::MatchError;
pub use found::Match;
pub(crate) use matcher::Options;
pub use matcher::{Matcher, Matches};
pub use oracle::{Dependence, Oracle, OracleError, Question};
pub use syntax::PatternError;
