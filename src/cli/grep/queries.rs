//! The queries of the `--query` flags and of the config, as one oracle that keeps count.

use std::cell::Cell;
use std::path::Path;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::args::Args;
use super::definitions::Definitions;
use crate::cli::Failure;
use crate::context::{Context, Repository};
use crate::engine::{Dependence, Oracle, OracleError, Question};
use crate::oracle::model::Model;
use crate::oracle::{Judge, Reads, Setup, Subject};

/// The paper's measures of an oracle's use.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub questions: u64,
    pub characters: u64,
    pub time: Duration,
}

pub(super) struct Queries<'a> {
    judges: Vec<(&'a str, Reads, Arc<dyn Judge>)>,
    pub model: Option<Arc<Model>>,
    root: Option<&'a Path>,
    repository: Option<&'a Repository<'a>>,
    /// The file being searched, from the root where there is one.
    path: Option<String>,
    /// Present under `--stats`.
    pub usage: Option<Cell<Usage>>,
}

impl<'a> Queries<'a> {
    pub(super) fn new(
        args: &'a Args,
        definitions: &'a Definitions,
        root: Option<&'a Path>,
        repository: Option<&'a Repository<'a>>,
    ) -> Result<Self, Failure> {
        let (mut judges, model) = (Vec::new(), definitions.model(args)?);
        for (name, query, setup) in &definitions.queries {
            let model = model.clone().filter(|_| query.kind().needs_model());
            let setup = Setup { model, ..setup.clone() };
            let judge = query.build(&setup).map_err(|why| format!("the query `{name}`: {why}"))?;
            judges.push((name.as_str(), query.kind().reads(), judge));
        }
        let usage = args.stats.then(Cell::default);
        Ok(Self { judges, model, root, repository, path: None, usage })
    }

    /// Says which file the next questions are about.
    pub(super) fn enter(&mut self, file: Option<&Path>) {
        let from_root = |file: &Path| match self.root {
            Some(root) => {
                Some(file.canonicalize().ok()?.strip_prefix(root.canonicalize().ok()?).ok()?.into())
            }
            None => Some(file.to_owned()),
        };
        self.path = file.and_then(from_root).map(|path| path.to_string_lossy().replace('\\', "/"));
    }

    /// Faults that left every question answered, such as a cache that cannot be written.
    pub(super) fn failures(&self) -> Vec<String> {
        self.model.iter().flat_map(|model| model.failures()).collect()
    }

    fn judge(&self, query: &str) -> Option<(Reads, &dyn Judge)> {
        self.judges
            .iter()
            .find(|(name, ..)| *name == query)
            .map(|(_, reads, judge)| (*reads, &**judge))
    }
}

impl Oracle for Queries<'_> {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        let judge = self.judge(question.query());
        let (_, judge) = judge.ok_or_else(|| OracleError::new("a query is not defined"))?;
        let question = Question { path: self.path.as_deref(), ..question.clone() };
        let context =
            Context::at(question.path().unwrap_or_default(), question.haystack(), self.repository);
        let subject = Subject { question, context: &context, declaration: None };
        let Some(usage) = &self.usage else { return Ok(judge.judge(&subject)?.accepted) };
        let start = Instant::now();
        let verdict = judge.judge(&subject)?;
        let time = start.elapsed();
        let length = bstr::ByteSlice::chars(subject.question.text()).count() as u64;
        usage.update(|sum| Usage {
            questions: sum.questions + 1,
            characters: sum.characters + length,
            time: sum.time + time,
        });
        Ok(verdict.accepted)
    }

    fn dependence(&self, query: &str) -> Dependence {
        self.judge(query).map_or(Dependence::Text, |(reads, _)| reads.dependence())
    }
}
