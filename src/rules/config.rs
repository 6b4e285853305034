//! The format of `semre.toml`, which the built-in rules share.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::allow::Allow;
use super::query::Query;
use crate::finding::Level;
use crate::oracle::model;

/// The config of semre, a scanner of leaked credentials, stale file paths and bad names.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Config {
    /// The version of this format: 1.
    pub version: Option<u32>,
    /// Other configs, by their paths from this one's folder. They apply in order, before this one.
    pub extends: Vec<String>,
    /// Globs of the paths that no rule looks at.
    pub exclude: Vec<String>,
    /// Files that cannot be read whole and need not be, each by the id that its gap gives.
    #[serde(rename = "accept-gaps")]
    pub accept_gaps: Vec<String>,
    /// False makes inline markers, such as `semre:allow`, silence nothing.
    pub markers: Option<bool>,
    /// The language model.
    pub llm: model::Config,
    /// The questions that patterns can ask, by name.
    pub queries: BTreeMap<String, Query>,
    /// New rules, and changes to built-in ones.
    pub rules: Vec<RuleEntry>,
    /// Findings that are not to be reported.
    pub allow: Vec<Allow>,
}

impl Config {
    pub(crate) const VERSION: u32 = 1;
    pub(crate) const FILE_NAME: &str = "semre.toml";
    /// Opens a config that was imported from gitleaks', and tells a scan that the import is done.
    pub(crate) const IMPORTED: &str = "# Imported from gitleaks";
}

/// A rule or, without a pattern, a change to the rules that its id names.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Entry")]
pub(crate) struct RuleEntry {
    /// Such as `custom/customer-id`. A change may name a whole family, as `naming/*`.
    pub id: String,
    /// What a finding says. `{text}` stands for the text that it points at.
    pub message: Option<String>,
    /// A semantic regular expression.
    pub pattern: Option<String>,
    /// The highest level that a finding can have; `warning` by default.
    pub level: Option<Level>,
    /// What to do about a finding.
    pub help: Option<String>,
    /// False turns the rule off, unless `--select` names it.
    pub enabled: Option<bool>,
    /// Globs of the only paths to look at.
    pub files: Option<Vec<String>>,
    /// Globs of paths to leave alone.
    #[serde(default)]
    pub exclude: Vec<String>,
    /// Where to look: kinds of node in code, `markdown:KIND`, or `key:PATH` in data.
    #[serde(default)]
    pub within: Vec<String>,
    /// Whether a match in any commit counts, or only one in the present state. By default a rule
    /// is about the present if it asks `defined` or `path`, or looks within code or Markdown.
    pub scope: Option<RuleScope>,
    /// Whether reports hide the matched text. By default they do for `credentials/` rules, and for
    /// those that ask a `secret`, `token` or `checksum` query.
    pub secret: Option<bool>,
    /// Where rules of one built-in family overlap, the highest reports; 0 by default.
    pub priority: Option<i32>,
    /// The gitleaks rules that this one corresponds to, for `.gitleaksignore`.
    #[serde(default)]
    pub gitleaks: Vec<String>,
    /// Examples that the rule must report, as templates.
    #[serde(default)]
    pub matches: Vec<Example>,
    /// Examples that the rule must not report at any level, as templates.
    #[serde(default)]
    pub rejects: Vec<Example>,
}

/// Which commits a rule is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RuleScope {
    /// Each commit counts, as for a leak: what was added and then removed is still reported.
    History,
    /// Only the state that is scanned counts.
    Present,
}

/// An example for `semre rules test`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "an example is a string, or a table of `text` with `path`, `files`, `contents` or `removed`"
)]
pub(crate) enum Example {
    Text(String),
    Placed(Placed),
}

/// An example with its surroundings.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Placed {
    /// The file's content.
    pub text: String,
    /// The file's path.
    pub path: Option<String>,
    /// The repository's other files.
    #[serde(default)]
    pub files: Vec<String>,
    /// More of its files, each with its text, for a `defined` query to read.
    #[serde(default)]
    pub contents: BTreeMap<String, String>,
    /// The files that the repository once had.
    #[serde(default)]
    pub removed: Vec<String>,
}
