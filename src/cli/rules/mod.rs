//! `semre rules`

mod scores;

use std::fmt::Write;
use std::path::Path;
use std::process::ExitCode;

use self::scores::QueryTest;
use super::{Failure, config, model, print, progress};
use crate::rules::{Rule, RuleSet};
use crate::scan::Project;
use crate::source::Ledger;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the rules, or explain the one that an id names
    List(Choice),
    /// Run the examples that rules carry, and with --llm score those of `llm` queries
    Test {
        #[command(flatten)]
        choice: Choice,
        #[command(flatten)]
        model: model::Args,
    },
}

#[derive(clap::Args)]
#[group(id = "rule-choice")]
struct Choice {
    /// Families or rule ids, or for `test` also `llm` queries [default: all]
    #[arg(value_name = "NAME", value_delimiter = ',')]
    names: Vec<String>,
    #[command(flatten)]
    config: config::Args,
}

impl Choice {
    fn rules<'a>(&self, set: &'a RuleSet) -> Result<Vec<&'a Rule>, Failure> {
        let mut of_rules = self.names.iter().filter(|name| set.llm_query(name).is_none());
        of_rules.try_for_each(|name| set.check_name(name))?;
        let is_chosen = |rule: &&Rule| {
            self.names.is_empty() || self.names.iter().any(|name| rule.is_named(name))
        };
        let mut rules: Vec<&Rule> = set.rules.iter().filter(is_chosen).collect();
        rules.sort_by_key(|rule| &rule.id);
        Ok(rules)
    }

    /// Whether the `llm` query `query` is to be scored: with no names, each that the config declares.
    fn has_query(&self, set: &RuleSet, query: &str) -> bool {
        let picks = |name: &String| name == query || set.asking(query).any(|it| it.is_named(name));
        match self.names[..] {
            [] => set.query_index(query).is_some_and(|index| set.is_declared(index)),
            _ => self.names.iter().any(picks),
        }
    }
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        match self.command {
            Command::List(choice) => {
                let project = choice.config.open(Path::new("."))?;
                choice.names.iter().try_for_each(|name| project.rules.check_name(name))?;
                print(&match (&choice.names[..], &choice.rules(&project.rules)?[..]) {
                    ([name], [rule]) if *name == rule.id => explain(rule, &project.rules)?,
                    (_, rules) => list(rules)?,
                })?;
                Ok(ExitCode::SUCCESS)
            }
            Command::Test { choice, model } => {
                let mut project = choice.config.open(Path::new("."))?;
                project.setup.model = model.model(&project.rules.llm, project.setup.trusted)?;
                let rules = choice.rules(&project.rules)?;
                score_queries(&project, &choice)?;
                if rules.is_empty() { Ok(ExitCode::SUCCESS) } else { test(&project, &rules) }
            }
        }
    }
}

fn level(rule: &Rule) -> String {
    if rule.enabled { rule.level().to_string() } else { "off".to_owned() }
}

fn list(rules: &[&Rule]) -> Result<String, Failure> {
    let (width, mut out) =
        (rules.iter().map(|rule| rule.id.len().min(60)).max().unwrap_or(0), String::new());
    for rule in rules {
        writeln!(
            out,
            "{:width$}  {:7}  {}",
            rule.id,
            level(rule),
            rule.message().replace('\n', " ")
        )?;
    }
    Ok(out)
}

fn explain(rule: &Rule, set: &RuleSet) -> Result<String, Failure> {
    let (entry, mut out) = (rule.entry(), format!("{}: {}\n\n", rule.id, rule.message()));
    if let Some(help) = &entry.help {
        writeln!(out, "{}\n", help.trim())?;
    }
    let query = |(name, query): &(String, Option<crate::rules::Query>)| {
        format!("{name} ({})", query.as_ref().map_or("", |query| query.kind_name()))
    };
    let queries: Vec<String> =
        rule.queries.iter().map(|index| query(&set.queries[*index])).collect();
    let fields = [
        ("level", level(rule)),
        ("queries", queries.join(", ")),
        ("files", entry.files.as_deref().unwrap_or_default().join(", ")),
        ("exclude", entry.exclude.join(", ")),
        ("within", entry.within.join(", ")),
        ("gitleaks", entry.gitleaks.join(", ")),
        (
            "pattern",
            entry.pattern.as_deref().unwrap_or_default().trim().replace('\n', "\n          "),
        ),
    ];
    for (name, value) in fields.into_iter().filter(|(_, value)| !value.is_empty()) {
        writeln!(out, "{name:9} {value}")?;
    }
    Ok(out)
}

fn score_queries(project: &Project, choice: &Choice) -> Result<(), Failure> {
    let (rules, ledger) = (&project.rules, &Ledger::default());
    for (name, query) in rules.llm_queries().filter(|(name, _)| choice.has_query(rules, name)) {
        let Some(model) = project.setup.model.as_deref() else {
            if choice.names.iter().any(|chosen| chosen == name) {
                return Err(format!("the query `{name}` asks a model: pass --llm").into());
            }
            continue;
        };
        let test = QueryTest { project, model, name, query, ledger };
        print(&(progress::during(ledger, || test.report())? + "\n"))?;
        model.failures().into_iter().next().map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn test(project: &Project, rules: &[&Rule]) -> Result<ExitCode, Failure> {
    let (mut passed, mut failed, mut out) = (0, 0, String::new());
    for rule in rules {
        if project.setup.model.is_none() && project.rules.needs_model(rule) {
            writeln!(out, "{}: skipped, since it asks a model: pass --llm", rule.id)?;
            continue;
        }
        let trial = project.try_examples(rule)?;
        if trial.passed + trial.failures.len() == 0 {
            writeln!(out, "{}: has no examples", rule.id)?;
        }
        (passed, failed) = (passed + trial.passed, failed + trial.failures.len());
        trial
            .failures
            .iter()
            .try_for_each(|failure| writeln!(out, "{}: FAILED {failure}", rule.id))?;
    }
    let noun = if rules.len() == 1 { "rule" } else { "rules" };
    writeln!(out, "{} {noun}: {passed} examples passed, {failed} failed", rules.len())?;
    print(&out)?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
