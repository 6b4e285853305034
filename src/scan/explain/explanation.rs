//! What `semre explain` has to say. Secrets are already hidden in all of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::finding::{Finding, Gap, Level};

#[derive(Default)]
pub(crate) struct Explanation {
    /// The file, from the repository's root.
    pub path: String,
    /// Sentences about the file as a whole, such as its role.
    pub facts: Vec<String>,
    /// By id, the rules whose regexes match at the place.
    pub rules: BTreeMap<String, RuleExplanation>,
    /// The ids of all other rules, by their family and by why they did nothing.
    pub idle: BTreeMap<(String, String), Vec<String>>,
    pub gaps: Vec<Gap>,
    pub notices: Vec<String>,
}

/// What one rule did at the place.
#[derive(Default)]
pub(crate) struct RuleExplanation {
    /// The rule's own level, which is the highest that its findings can have.
    pub level: Level,
    pub questions: Vec<Answered>,
    /// At every level, silenced ones too.
    pub findings: Vec<Finding>,
    /// The more specific rules that report a text which this rule also matched.
    pub displaced_by: BTreeSet<String>,
}

/// A question with its answer.
pub(crate) struct Answered {
    /// The query's name, and its kind.
    pub query: (String, &'static str),
    /// `LINE:COLUMN`, after the member of an archive if there is one.
    pub place: String,
    /// None where it may be a secret.
    pub text: Option<String>,
    /// None where the query failed, and `reason` then says why.
    pub is_accepted: Option<bool>,
    pub reason: Option<String>,
    /// Labelled texts, such as a model's prompt or a command's standard error.
    pub details: Vec<(&'static str, String)>,
}
