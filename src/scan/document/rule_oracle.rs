//! Puts the engine's questions to the judges, and keeps their reasons.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Range;

use super::hit::Hit;
use crate::context::{Context, Region};
use crate::engine::{AnswerKey, Dependence, Match, Oracle, OracleError, Question};
use crate::finding::OpenCase;
use crate::oracle::{Certainty, Obstacle, Reads, Subject, Verdict};
use crate::rules::{Query, Rule};
use crate::scan::active::ActiveRules;
use crate::scan::open_case::open_case;
use crate::scan::question_log::{Asked, Unanswered};

/// The most questions that one rule may ask about one document, not counting those whose answers
/// are notes that nobody will see.
const MAX_QUESTIONS: usize = 1_000_000;

/// The engine's oracle for one rule in one text.
pub(super) struct RuleOracle<'a> {
    active: &'a ActiveRules<'a>,
    index: usize,
    rule: &'a Rule,
    text: &'a [u8],
    context: &'a Context<'a>,
    /// The part of `text` that the engine sees alone.
    region: Option<&'a Region>,
    pub asked: Cell<usize>,
    unseen_notes: Cell<usize>,
    /// The spans whose answers may rest on far-off text.
    pub far_read: RefCell<Vec<Range<usize>>>,
    /// Each question with its answer, where `semre explain` wants them.
    pub log: Option<RefCell<Vec<Asked>>>,
    /// The first query that can answer nothing in this document, and why. Set by the first question.
    obstacle: OnceCell<Option<(usize, Obstacle)>>,
    /// Whether that obstacle has ended the search.
    is_obstructed: Cell<bool>,
    /// The answers that a match can rest on, keyed as the engine keys its own, since it never asks twice.
    verdicts: RefCell<HashMap<(usize, AnswerKey<'a>), Verdict>>,
}

impl<'a> RuleOracle<'a> {
    pub(super) fn new(
        active: &'a ActiveRules<'a>,
        index: usize,
        text: &'a [u8],
        context: &'a Context<'a>,
        region: Option<&'a Region>,
        is_logged: bool,
    ) -> Self {
        Self {
            active,
            index,
            rule: active.rule(index),
            text,
            context,
            region,
            asked: Cell::new(0),
            unseen_notes: Cell::new(0),
            far_read: RefCell::default(),
            log: is_logged.then(RefCell::default),
            obstacle: OnceCell::new(),
            is_obstructed: Cell::new(false),
            verdicts: RefCell::default(),
        }
    }

    /// The query that ended the search because it can answer nothing here, and why.
    pub(super) fn into_obstacle(self) -> Option<(usize, Obstacle)> {
        self.obstacle.into_inner().flatten().filter(|_| self.is_obstructed.get())
    }

    /// A match, with what its judges said.
    pub(super) fn hit(&self, found: &Match) -> Hit {
        let (mut at, verdict) = (self.locate(found.at()), self.verdict(found));
        // Unless the pattern says where to point, the finding is all that the judge answered for.
        if let Some(statement) = verdict.statement.as_ref().filter(|_| found.at() == found.span()) {
            at = at.start.min(statement.start)..at.end.max(statement.end);
        }
        Hit {
            rule: self.index,
            level: Hit::level_of(self.rule, &verdict),
            is_secret: self.active.is_secret(self.index),
            closest: self.closest(found),
            case: self.case(&verdict, at.clone()),
            decoded: None,
            at,
            verdict,
        }
    }

    /// The least sure yes that a match rests on, and of equals the outermost.
    fn verdict(&self, found: &Match) -> Verdict {
        let verdicts = self.verdicts.borrow();
        let answer = |(query, span): &(usize, Range<usize>)| {
            let query = self.rule.queries[*query];
            Some((query, verdicts.get(&self.key(query, self.locate(span.clone())))?))
        };
        let least = found.accepted.iter().filter_map(answer).min_by_key(|(_, it)| it.certainty);
        let query = least.map(|(query, _)| query).or(self.rule.queries.first().copied());
        let mut verdict = least.map_or(Verdict::from(true), |(_, verdict)| verdict.clone());
        let declared = query.map(|query| self.active.rules.queries[query].1.as_ref());
        let kind = declared.map_or("pattern", |query| query.map_or("oracle", Query::kind_name));
        verdict.decided_by.get_or_insert(kind.into());
        let mut all = found.accepted.iter().chain(&found.refused).filter_map(answer);
        verdict.is_due_to_change = all.any(|(_, it)| it.is_due_to_change);
        let refusal = || found.refused.iter().find_map(|it| answer(it)?.1.reason.clone());
        verdict.reason = verdict.reason.or_else(refusal);
        verdict
    }

    fn closest(&self, found: &Match) -> Option<String> {
        found.refused.iter().find_map(|(query, span)| {
            let judge = self.active.judges.get(self.rule.queries[*query]).ok()?;
            judge.closest(&self.subject("", self.locate(span.clone())))
        })
    }

    /// What the model, if there is one, would be shown of a match about which its judge has a doubt.
    fn case(&self, verdict: &Verdict, span: Range<usize>) -> Option<Box<OpenCase>> {
        let open = || open_case(self.active.rules, self.rule, verdict, &self.subject("", span));
        self.active.judges.has_model().then(open)?
    }

    /// Where a span of the engine's haystack is in the text.
    fn locate(&self, span: Range<usize>) -> Range<usize> {
        let offset = self.region.map_or(0, |region| region.span.start);
        span.start + offset..span.end + offset
    }

    fn subject<'s>(&'s self, query: &'s str, span: Range<usize>) -> Subject<'s> {
        let question =
            Question { query, haystack: self.text, span, path: Some(self.context.path()) };
        let declaration = self.region.and_then(|region| region.declaration);
        Subject { question, context: self.context, declaration }
    }

    fn key(&self, query: usize, span: Range<usize>) -> (usize, AnswerKey<'a>) {
        (query, AnswerKey::new(self.text, span, self.active.judges.reads[query].dependence()))
    }

    /// The place of the query `name` among the rule's.
    fn position(&self, name: &str) -> Option<usize> {
        self.rule.queries.iter().position(|query| self.active.rules.queries[*query].0 == name)
    }

    fn has_obstacle(&self) -> bool {
        let obstacle = |query: &usize| {
            Some((*query, self.active.judges.get(*query).ok()?.obstacle(self.context)?))
        };
        self.obstacle.get_or_init(|| self.rule.queries.iter().find_map(obstacle)).is_some()
    }
}

impl Oracle for RuleOracle<'_> {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        if self.has_obstacle() {
            // Under a change, an obstacle is reported only if the question is about an added line.
            self.is_obstructed.set(!self.context.is_unchanged(&self.locate(question.span())));
            let obstructed = || OracleError::new("a query cannot answer in this document");
            return if self.is_obstructed.get() { Err(obstructed()) } else { Ok(false) };
        }
        if self.asked.replace(self.asked.get() + 1) - self.unseen_notes.get() == MAX_QUESTIONS {
            let advice = "exclude the file, or give the pattern tighter boundaries";
            return Err(OracleError::new(format!("over {MAX_QUESTIONS} questions: {advice}")));
        }
        let (name, span) = (question.query(), self.locate(question.span()));
        let position = self
            .position(name)
            .ok_or_else(|| OracleError::new(format!("there is no query `{name}`")))?;
        let (query, judges) = (self.rule.queries[position], &self.active.judges);
        let far_reads = self.context.far_reads();
        let judge = judges.get(query)?;
        let answer = judge.judge(&self.subject(name, span.clone()));
        if let Some(log) = &self.log {
            let failure = |why: OracleError| Unanswered {
                why: why.to_string(),
                error_output: judge.error_output(),
            };
            let (text, answer) = (question.text().to_vec(), answer.clone().map_err(failure));
            log.borrow_mut().push(Asked {
                rule: self.index,
                query,
                span: span.clone(),
                text,
                answer,
            });
        }
        let verdict = answer?;
        if judges.reads[query] == Reads::Document && self.context.far_reads() != far_reads {
            self.far_read.borrow_mut().push(span.clone());
        }
        let accepted = verdict.accepted;
        if accepted && verdict.certainty == Certainty::Doubtful && !self.active.wants_notes {
            self.unseen_notes.update(|count| count + 1);
        }
        if accepted || self.rule.uses[position].is_negated {
            self.verdicts.borrow_mut().insert(self.key(query, span), verdict);
        }
        Ok(accepted)
    }

    fn dependence(&self, query: &str) -> Dependence {
        let reads = |position: usize| self.active.judges.reads[self.rule.queries[position]];
        self.position(query).map_or(Reads::Repository, reads).dependence()
    }
}
