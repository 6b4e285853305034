//! The judge that answers each query of a scan.

use std::sync::{Arc, OnceLock};

use crate::engine::{Dependence, Oracle, OracleError};
use crate::oracle::{Judge, Reads, Setup, Subject, Verdict};
use crate::rules::{Query, RuleSet};

/// An oracle that a program gives the library, and the query that it answers.
pub(crate) type Plugged = (String, Arc<dyn Oracle + Send + Sync>);

/// The judge of each query in a rule set, built when first asked.
pub(super) struct Judges<'a> {
    rules: &'a RuleSet,
    setup: Setup,
    /// By query, what its judge reads.
    pub reads: Vec<Reads>,
    built: Vec<OnceLock<Result<Arc<dyn Judge>, OracleError>>>,
}

impl<'a> Judges<'a> {
    pub(super) fn new(rules: &'a RuleSet, setup: Setup, plugged: &[Plugged]) -> Self {
        let judge = |(name, _): &(String, _)| match plugged.iter().rfind(|(query, _)| query == name)
        {
            Some(plugged) => OnceLock::from(Ok(Arc::new(plugged.clone()) as Arc<dyn Judge>)),
            None => OnceLock::new(),
        };
        // A program's oracle may read any part of the text, and does not say so to the context.
        let reads = |(name, query): &(String, Option<Query>)| match plugged
            .iter()
            .rfind(|it| it.0 == *name)
        {
            Some((_, oracle)) if oracle.dependence(name) != Dependence::Surroundings => Reads::Text,
            Some(_) => Reads::Repository,
            None => query.as_ref().map_or(Reads::Text, |query| query.kind().reads()),
        };
        Self {
            rules,
            setup,
            reads: rules.queries.iter().map(reads).collect(),
            built: rules.queries.iter().map(judge).collect(),
        }
    }

    pub(super) fn has_model(&self) -> bool {
        self.setup.model.is_some()
    }

    pub(super) fn get(&self, query: usize) -> Result<&dyn Judge, OracleError> {
        let (name, declared) = &self.rules.queries[query];
        let build = || {
            let built = declared.as_ref().ok_or(OracleError::new("it has no oracle"));
            let own = self.rules.setup_of(query).unwrap_or(&self.setup).clone();
            let setup = Setup { model: self.setup.model.clone(), ..own };
            let built = built.and_then(|declared| declared.build(&setup));
            built.map_err(|error| OracleError::new(format!("query `{name}`: {error}")))
        };
        self.built[query].get_or_init(build).as_deref().map_err(Clone::clone)
    }
}

impl Judge for Plugged {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        self.1.accepts(&subject.question).map(Verdict::from)
    }
}
