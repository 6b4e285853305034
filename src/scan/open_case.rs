//! Prepares the question that a model may be asked about a finding, while its document is at hand.

use std::borrow::Cow;

use crate::finding::{Level, OpenCase, Raw};
use crate::oracle::{Certainty, QueryKind, Subject, Verdict, llm};
use crate::rules::{Rule, RuleSet};

/// What the model may be asked about a match of `rule`, if its verdict has a doubt.
pub(super) fn open_case(
    rules: &RuleSet,
    rule: &Rule,
    verdict: &Verdict,
    subject: &Subject<'_>,
) -> Option<Box<OpenCase>> {
    let doubt = verdict.doubt.as_ref()?;
    debug_assert!(rules.query_index(&doubt.query).is_some(), "no query `{}`", doubt.query);
    let mut case = OpenCase {
        query: doubt.query.to_string(),
        chance: doubt.chance,
        shows_value_alone: false,
        excerpt: Raw::default(),
        answer: None,
    };
    let excerpt = match &doubt.excerpt {
        Some(excerpt) => excerpt.clone(),
        None if rule.level() == Level::Note => return None,
        None => {
            // A model may obey any text, quoted or not. So no comment, key or path may reach a
            // question that could lower a secret.
            let is_secret =
                rules.is_secret(rule) || rules.kinds(rule).any(QueryKind::finds_secrets);
            case.shows_value_alone = is_secret && verdict.certainty > Certainty::Doubtful;
            query_for(rules, &case)?.excerpt(subject)
        }
    };
    Some(Box::new(OpenCase { excerpt: Raw::new(excerpt.as_bytes(), true), ..case }))
}

/// The query that a case is put to. There is none where a config has given its name to another kind.
pub(super) fn query_for<'a>(rules: &'a RuleSet, case: &OpenCase) -> Option<Cow<'a, llm::Settings>> {
    let query = rules.llm_query(&case.query)?;
    Some(match case.shows_value_alone {
        true => Cow::Owned(query.for_value_alone()),
        false => Cow::Borrowed(query),
    })
}
