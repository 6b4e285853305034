//! Puts the engine's questions to the judges, and keeps their reasons.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::within::Region;
use crate::context::Context;
use crate::engine::{AnswerKey, Dependence, Match, Oracle, OracleError, Question};
use crate::oracle::model::prompt;
use crate::oracle::{Certainty, Judge, Reads, Setup, Subject, Verdict};
use crate::rules::{Query, Rule, RuleSet};

/// The most questions that one rule may ask about one document.
pub(crate) const MAX_QUESTIONS: usize = 1_000_000;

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

/// The engine's oracle for one rule in one text.
pub(super) struct RuleOracle<'a> {
    judges: &'a Judges<'a>,
    rule: &'a Rule,
    text: &'a [u8],
    context: &'a Context<'a>,
    /// The part of `text` that the engine sees alone.
    region: Option<&'a Region>,
    pub asked: Cell<usize>,
    /// The spans whose answers may rest on far-off text.
    pub far_read: RefCell<Vec<Range<usize>>>,
    /// Each yes, keyed as the engine keys its answers, since the engine will not ask again.
    verdicts: RefCell<HashMap<(usize, AnswerKey<'a>), Verdict>>,
}

impl<'a> RuleOracle<'a> {
    pub(super) fn new(
        judges: &'a Judges<'a>,
        rule: &'a Rule,
        text: &'a [u8],
        context: &'a Context<'a>,
        region: Option<&'a Region>,
    ) -> Self {
        Self {
            judges,
            rule,
            text,
            context,
            region,
            asked: Cell::new(0),
            far_read: RefCell::default(),
            verdicts: RefCell::default(),
        }
    }

    /// A span of the engine's haystack, in the text.
    pub(super) fn locate(&self, span: Range<usize>) -> Range<usize> {
        let offset = self.region.map_or(0, |region| region.span.start);
        span.start + offset..span.end + offset
    }

    /// The least sure verdict on a match, and of equals the outermost.
    pub(super) fn verdict(&self, found: &Match) -> Verdict {
        let verdicts = self.verdicts.borrow();
        let each = found.accepted.iter().filter_map(|(query, span)| {
            let query = self.rule.queries[*query];
            Some((query, verdicts.get(&self.key(query, self.locate(span.clone())))?))
        });
        let least = each.min_by_key(|(_, verdict)| verdict.certainty);
        let query = least.map(|(query, _)| query).or(self.rule.queries.first().copied());
        let mut verdict = least.map_or(Verdict::from(true), |(_, verdict)| verdict.clone());
        let declared = query.map(|query| self.judges.rules.queries[query].1.as_ref());
        let kind = declared.map_or("pattern", |query| query.map_or("oracle", Query::kind_name));
        verdict.decided_by.get_or_insert(kind.into());
        verdict
    }

    /// What the model, if there is one, would be shown of a match about which its judge has a doubt.
    pub(super) fn case(&self, verdict: &Verdict, span: Range<usize>) -> Option<String> {
        let doubt = verdict.doubt.filter(|_| self.judges.has_model())?;
        let may_lower = verdict.certainty > Certainty::Doubtful;
        Some(prompt::case(doubt.topic, &self.subject("", span), may_lower))
    }

    fn subject<'s>(&'s self, query: &'s str, span: Range<usize>) -> Subject<'s>
    where
        'a: 's,
    {
        let question =
            Question { query, haystack: self.text, span, path: Some(self.context.path()) };
        let declaration = self.region.and_then(|region| region.declaration);
        Subject { question, context: self.context, declaration }
    }

    fn key(&self, query: usize, span: Range<usize>) -> (usize, AnswerKey<'a>) {
        (query, AnswerKey::new(self.text, span, self.judges.reads[query].dependence()))
    }

    fn query(&self, name: &str) -> Option<usize> {
        self.rule.queries.iter().copied().find(|query| self.judges.rules.queries[*query].0 == name)
    }
}

impl Oracle for RuleOracle<'_> {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        if self.asked.replace(self.asked.get() + 1) == MAX_QUESTIONS {
            let advice = "exclude the file, or give the pattern tighter boundaries";
            return Err(OracleError::new(format!("over {MAX_QUESTIONS} questions: {advice}")));
        }
        let (name, span) = (question.query(), self.locate(question.span()));
        let query = self
            .query(name)
            .ok_or_else(|| OracleError::new(format!("there is no query `{name}`")))?;
        let far_reads = self.context.far_reads();
        let verdict = self.judges.get(query)?.judge(&self.subject(name, span.clone()))?;
        if self.judges.reads[query] == Reads::Document && self.context.far_reads() != far_reads {
            self.far_read.borrow_mut().push(span.clone());
        }
        let accepted = verdict.accepted;
        if accepted {
            self.verdicts.borrow_mut().insert(self.key(query, span), verdict);
        }
        Ok(accepted)
    }

    fn dependence(&self, query: &str) -> Dependence {
        self.query(query).map_or(Reads::Repository, |query| self.judges.reads[query]).dependence()
    }
}
