//! The questions with known answers that a model is measured on: `rules/llm/questions`.

use std::time::{Duration, Instant};

use crate::context::{Context, Repository};
use crate::engine::{OracleError, Question};
use crate::finding::Family;
use crate::oracle::model::prompt::{self, Prompt};
use crate::oracle::{Certainty, Judge, Subject, Topic, Verdict};
use crate::rules::template;

/// The questions of one family.
pub(crate) struct Check {
    pub name: &'static str,
    /// The built-in judge, as `semre grep --query` spells it.
    pub query: &'static str,
    pub(super) topic: Topic,
    questions: &'static str,
}

/// A question, ready to be asked.
pub(crate) struct Case {
    pub label: bool,
    pub prompt: Prompt,
    /// What the built-in judge says, if it was asked, and how long that took.
    pub verdict: Verdict,
    pub time: Duration,
}

impl Check {
    /// How many questions, from the first, settle what a model's answers are worth.
    pub(crate) const SHORT: usize = 40;

    pub(crate) const ALL: [Self; 3] = [
        Self {
            name: "credentials",
            query: "secret",
            topic: Topic::Secret,
            questions: include_str!("../../../rules/llm/questions/credentials.txt"),
        },
        Self {
            name: "paths",
            query: "path:stale",
            topic: Topic::Path,
            questions: include_str!("../../../rules/llm/questions/paths.txt"),
        },
        Self {
            name: "naming",
            query: "name",
            topic: Topic::Name,
            questions: include_str!("../../../rules/llm/questions/naming.txt"),
        },
    ];

    pub(super) fn of(family: Family) -> &'static Self {
        match family {
            Family::Credentials => &Self::ALL[0],
            Family::Paths => &Self::ALL[1],
            Family::Naming => &Self::ALL[2],
        }
    }

    /// The first `count` questions, which should get yes and no by turns. They are the same in every run.
    pub(super) fn cases(&self, count: usize) -> Result<Vec<Case>, OracleError> {
        self.judged_cases(count, None)
    }

    /// The same, each with the verdict of `judge`.
    pub(crate) fn judged_cases(
        &self,
        count: usize,
        judge: Option<&dyn Judge>,
    ) -> Result<Vec<Case>, OracleError> {
        let lines = self.questions.lines().filter(|line| !line.starts_with('#'));
        (0..).zip(lines.take(count)).map(|(seed, line)| self.case(line, seed, judge)).collect()
    }

    fn case(&self, line: &str, seed: u64, judge: Option<&dyn Judge>) -> Result<Case, OracleError> {
        let parse = || {
            let (label, rest) = line.split_once('\t')?;
            let (path, text) = rest.split_once('\t')?;
            let text = template::fill(text, seed).ok()?.replace('⏎', "\n");
            let (before, rest) = text.split_once('«')?;
            let (at, after) = rest.split_once('»')?;
            let span = before.len()..before.len() + at.len();
            Some((label == "yes", path, format!("{before}{at}{after}\n"), span))
        };
        let (label, path, text, span) =
            parse().ok_or_else(|| OracleError::new(format!("a broken question: {line}")))?;
        let repository = Repository::listed(&[path], &[&text[span.clone()]]);
        let context = Context::at(path, text.as_bytes(), Some(&repository));
        let declared =
            || context.outline().ok()??.declarations.iter().position(|it| it.name == span);
        let declaration = (self.topic == Topic::Name && judge.is_some()).then(declared).flatten();
        let question =
            Question { query: self.query, haystack: text.as_bytes(), span, path: Some(path) };
        let subject = Subject { question, context: &context, declaration };
        let start = Instant::now();
        let verdict = judge.map(|judge| judge.judge(&subject)).transpose()?.unwrap_or_default();
        let time = start.elapsed();
        let prompt = Prompt::about(self.topic, &prompt::case(self.topic, &subject, false));
        Ok(Case { label, prompt, verdict, time })
    }
}

impl Case {
    /// Whether a scan without a model would show it.
    pub(crate) fn is_reported(&self) -> bool {
        self.verdict.accepted && self.verdict.certainty > Certainty::Doubtful
    }
}
