//! Finds each query that the pattern asks: among the `--query` flags, or else in the config.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::Args;
use crate::cli::Failure;
use crate::engine::{Matcher, OracleError};
use crate::oracle::model::Model;
use crate::oracle::setup::Files;
use crate::oracle::{Reads, Setup};
use crate::rules::Query;
use crate::scan::Project;
use crate::source::decode;

pub(super) struct Definitions {
    /// Each with its name, and what it may reach.
    pub queries: Vec<(String, Query, Setup)>,
    /// Whether one of them needs to know the repository's other files.
    pub reads_repository: bool,
    /// Opened only for a query that no flag defines, so that a broken config stops no other search.
    project: Option<Project>,
}

impl Definitions {
    pub(super) fn find(args: &Args, matcher: &Matcher) -> Result<Self, Failure> {
        let mut found = Self { queries: Vec::new(), reads_repository: false, project: None };
        for name in matcher.queries() {
            let flag = args.queries.iter().rfind(|definition| definition.name == name);
            let (query, setup) = match flag {
                Some(definition) => (definition.query.clone(), command_line_setup()),
                None => found.look_up_in_config(args, name)?,
            };
            let reads = query.kind().reads();
            found.reads_repository |=
                reads == Reads::History || flag.is_none() && reads >= Reads::Repository;
            found.queries.push((name.to_owned(), query, setup));
        }
        Ok(found)
    }

    fn look_up_in_config(&mut self, args: &Args, name: &str) -> Result<(Query, Setup), Failure> {
        let Project { rules, setup, .. } = match &mut self.project {
            Some(project) => project,
            none => none.insert(args.config.open(Path::new("."))?),
        };
        let declared = rules.query_index(name).and_then(|index| {
            Some((rules.queries[index].1.clone()?, rules.setup_of(index).unwrap_or(setup).clone()))
        });
        let advice = format!("define it with --query {name}=KIND:ARG, or in the config");
        Ok(declared.ok_or(format!("the pattern asks the query `{name}`: {advice}"))?)
    }

    pub(super) fn uses_config(&self) -> bool {
        self.project.is_some()
    }

    /// The model, if a query needs one, once its server is known to have it.
    pub(super) fn model(&self, args: &Args) -> Result<Option<Arc<Model>>, Failure> {
        if !self.queries.iter().any(|(_, query, _)| query.kind().needs_model()) {
            return Ok(None);
        }
        let model = match &self.project {
            Some(project) => args.model.model_for(&project.rules.llm, project.setup.trusted)?,
            None => args.model.model()?,
        };
        model.check()?;
        Ok(Some(model))
    }
}

/// The user wrote the query, so it may reach all that they can.
fn command_line_setup() -> Setup {
    Setup { folder: PathBuf::from("."), files: Arc::new(Disk), trusted: true, model: None }
}

/// Any file that the user can read.
struct Disk;

impl Files for Disk {
    fn bytes(&self, path: &str) -> Result<Vec<u8>, OracleError> {
        std::fs::read(path)
            .map_err(|error| OracleError::new(format!("cannot read {path}: {error}")))
    }

    fn text(&self, path: &str) -> Result<String, OracleError> {
        Ok(String::from_utf8_lossy(&decode::text(&self.bytes(path)?)).into_owned())
    }
}
