//! TOML to a checked, compiled rule set with its prefilter.

pub(crate) mod allow;
mod config;
mod filing;
pub(crate) mod gitleaks;
mod locate;
mod prefilter;
mod query;
mod rule;
mod set;
pub(crate) mod template;
mod trigger;
mod window;

pub(crate) use config::{Config, Example, Placed, RuleScope};
pub(crate) use locate::Source;
pub(crate) use prefilter::{Prefilter, Sighting};
pub(crate) use query::Query;
pub(crate) use rule::Rule;
pub(crate) use set::{Extras, Layer, RuleSet};
pub(crate) use trigger::Reach;
