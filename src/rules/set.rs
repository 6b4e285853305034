//! The built-in rules, with configs laid over them and checked.

use std::collections::{BTreeMap, HashSet};

use super::allow::Allow;
use super::config::{Config, RuleEntry, RuleScope};
use super::filing::{Filing, GENERIC};
use super::locate::{Source, suggestion};
use super::query::Query;
use super::rule::{self, Rule};
use crate::engine::syntax::Pattern;
use crate::finding::{Family, Finding};
use crate::oracle::{Globs, QueryKind, Reads, Setup, llm, model};

/// What the layers above add to the checking of a config.
#[derive(Clone, Copy)]
pub(crate) struct Extras<'a> {
    /// The queries that a program answers through the library.
    pub plugged: &'a [&'a str],
    /// Refuses an entry of `within` that names no kind of node.
    pub check_kind: fn(&str) -> Result<(), String>,
}

/// All rules, whether on or off, and the rest of the config.
pub(crate) struct RuleSet {
    pub rules: Vec<Rule>,
    /// By name. One that a program answers through the library has no declaration.
    pub queries: Vec<(String, Option<Query>)>,
    pub exclude: Globs,
    pub accept_gaps: Vec<String>,
    pub llm: model::Config,
    pub allow: Vec<Allow>,
    /// Whether inline markers apply.
    pub markers: bool,
    /// Whether one of the configs came from gitleaks'.
    pub has_gitleaks_import: bool,
    /// The configs' own queries, each with the surroundings of the config that has it.
    declared: BTreeMap<String, Option<Setup>>,
    /// The configs that are in the repository, by their paths from its root.
    config_paths: Vec<String>,
}

/// One config of those that a rule set is made from.
pub(crate) struct Layer {
    /// What messages call it.
    pub name: String,
    /// Its path from the root, if it is in the repository.
    pub path: Option<String>,
    pub text: String,
    pub config: Config,
    /// What its queries may reach.
    pub setup: Option<Setup>,
}

/// A fault in a `[[rules]]` entry: the key, and the message.
type Fault = (&'static str, String);

impl RuleSet {
    /// Loads one config, and none that it extends.
    pub(crate) fn load(source: Source<'_>, extras: Extras<'_>) -> Result<Self, String> {
        let (name, text, config) = (source.name.into(), source.text.into(), source.parse()?);
        Self::layered(vec![Layer { name, path: None, text, config, setup: None }], extras)
    }

    /// The built-in rules alone.
    pub(crate) fn built_in() -> Result<Self, String> {
        Self::layered(Vec::new(), Extras { plugged: &[], check_kind: |_| Ok(()) })
    }

    /// Lists add up. Of two settings, queries or rules of one name, the later layer's holds.
    pub(crate) fn layered(mut layers: Vec<Layer>, extras: Extras<'_>) -> Result<Self, String> {
        let (builtin_queries, builtin_rules) = rule::builtin();
        let mut queries: BTreeMap<String, Option<Query>> = serde_json::from_str(builtin_queries)
            .map_err(|error| format!("built-in queries: {error}"))?;
        let (mut declared, mut exclude) = (BTreeMap::new(), Vec::new());
        for Layer { name, text, config, setup, .. } in &mut layers {
            for (name, mut query) in std::mem::take(&mut config.queries) {
                if let (Query::Llm(own), Some(Some(Query::Llm(earlier)))) =
                    (&mut query, queries.get(&name))
                {
                    own.inherit(earlier);
                }
                declared.insert(name.clone(), setup.clone());
                queries.insert(name, Some(query));
            }
            Globs::new(&config.exclude)
                .map_err(|message| Source { name, text }.fault(&["exclude"], &message))?;
            exclude.append(&mut config.exclude);
        }
        queries.extend(extras.plugged.iter().map(|name| ((*name).to_owned(), None)));

        let configs = || layers.iter().map(|layer| &layer.config);
        let mut set = Self {
            rules: Vec::new(),
            queries: queries.into_iter().collect(),
            exclude: Globs::new(&exclude)?,
            llm: configs().fold(model::Config::default(), |llm, it| it.llm.clone().or(llm)),
            allow: Vec::new(),
            markers: configs().filter_map(|config| config.markers).next_back().unwrap_or(true),
            has_gitleaks_import: layers.iter().any(|layer| layer.text.contains(Config::IMPORTED)),
            declared,
            config_paths: layers.iter().filter_map(|layer| layer.path.clone()).collect(),
            accept_gaps: configs().flat_map(|config| config.accept_gaps.clone()).collect(),
        };
        for embedded in builtin_rules {
            let queries = set.resolve(embedded.queries.iter().copied())?;
            set.rules.push(Rule::embedded(embedded, queries));
        }
        for Layer { name, text, config, .. } in &mut layers {
            set.lay_rules(Source { name, text }, std::mem::take(&mut config.rules), extras)?;
        }
        for Layer { name, text, config, .. } in layers {
            set.lay_allows(Source { name: &name, text: &text }, config.allow)?;
        }
        Ok(set)
    }

    fn lay_rules(
        &mut self,
        source: Source<'_>,
        entries: Vec<RuleEntry>,
        extras: Extras<'_>,
    ) -> Result<(), String> {
        // Changes come last, so that they can name rules that are written below them.
        let mut entries: Vec<_> = entries.into_iter().enumerate().collect();
        entries.sort_by_key(|(_, entry)| entry.pattern.is_none());
        let mut written = HashSet::new();
        for (index, entry) in entries {
            let id = entry.id.clone();
            let outcome = check_paths(&entry, extras).and_then(|()| match entry.pattern {
                Some(_) if !written.insert(id.clone()) => {
                    Err(("id", "an earlier rule has this id".into()))
                }
                Some(_) => self.add(entry),
                None => self.change(&entry),
            });
            outcome.map_err(|(key, message)| {
                source
                    .fault(&["rules", &index.to_string(), key], &format!("rule `{id}`: {message}"))
            })?;
        }
        Ok(())
    }

    fn lay_allows(&mut self, source: Source<'_>, allows: Vec<Allow>) -> Result<(), String> {
        let lines = if allows.is_empty() { Vec::new() } else { source.lines("allow") };
        for (index, mut allow) in allows.into_iter().enumerate() {
            let fault = |why: &str| source.fault(&["allow", &index.to_string(), "rules"], why);
            if allow.is_blank() {
                let advice = "give it `rules`, `files` or another condition, or remove it";
                return Err(fault(&format!("an [[allow]] table would allow everything: {advice}")));
            }
            let checked = allow.rules.iter().flatten().try_for_each(|name| self.check_name(name));
            checked.map_err(|message| fault(&message))?;
            allow.written = (source.name.to_owned(), lines.get(index).copied());
            self.allow.push(allow);
        }
        Ok(())
    }

    /// By rule, whether it runs. With no names, those that are enabled do. A family names its enabled
    /// rules, and an id names its rule even where that is off.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<bool>, String> {
        names.iter().try_for_each(|name| self.check_name(name))?;
        let picks =
            |rule: &Rule, name: &String| *name == rule.id || rule.enabled && rule.is_named(name);
        let runs = |rule: &Rule| match names {
            [] => rule.enabled,
            _ => names.iter().any(|name| picks(rule, name)),
        };
        Ok(self.rules.iter().map(runs).collect())
    }

    pub(crate) fn get(&self, id: &str) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.id == id)
    }

    pub(crate) fn query_index(&self, name: &str) -> Option<usize> {
        self.queries.binary_search_by(|(known, _)| known.as_str().cmp(name)).ok()
    }

    /// The queries of the kind `llm`, with their names.
    pub(crate) fn llm_queries(&self) -> impl Iterator<Item = (&str, &llm::Settings)> {
        self.queries.iter().filter_map(|(name, query)| match query {
            Some(Query::Llm(settings)) => Some((name.as_str(), settings)),
            _ => None,
        })
    }

    pub(crate) fn llm_query(&self, name: &str) -> Option<&llm::Settings> {
        self.llm_queries().find(|(known, _)| *known == name).map(|(_, query)| query)
    }

    /// The rules whose patterns ask the query `name`.
    pub(crate) fn asking(&self, name: &str) -> impl Iterator<Item = &Rule> {
        let query = self.query_index(name);
        self.rules.iter().filter(move |rule| query.is_some_and(|it| rule.queries.contains(&it)))
    }

    /// Whether the config declares this query.
    pub(crate) fn is_declared(&self, query: usize) -> bool {
        self.declared.contains_key(&self.queries[query].0)
    }

    /// What the config that declares this query lets it reach.
    pub(crate) fn setup_of(&self, query: usize) -> Option<&Setup> {
        self.declared.get(&self.queries[query].0)?.as_ref()
    }

    /// Whether the file at `path` is a config that may spell out `rule`, with its pattern and its
    /// examples. No config spells out a built-in rule, so those do search configs, for leaks above all.
    pub(crate) fn is_written_in(&self, rule: &Rule, path: &str) -> bool {
        // The examples that a config gives a model are cases of the rule on purpose.
        let has_examples_there =
            || self.needs_model(rule) && rule.queries.iter().any(|query| self.is_declared(*query));
        (!rule.is_builtin() || has_examples_there())
            && (path == Config::FILE_NAME || self.config_paths.iter().any(|config| config == path))
    }

    /// What gitleaks would call a finding.
    pub(crate) fn filing<'a>(&'a self, finding: &'a Finding) -> Filing<'a> {
        Filing::of(finding, |id| self.get(id).map_or(&[], |rule| &rule.entry().gitleaks))
    }

    /// Whether gitleaks' rule `id` is for a format that a rule here knows too. Those that know none
    /// give way to the others.
    pub(crate) fn has_format(&self, id: &str) -> bool {
        let knows = |entry: &RuleEntry| {
            entry.priority.unwrap_or(0) >= -1 && entry.gitleaks.iter().any(|it| it == id)
        };
        id != GENERIC && self.rules.iter().any(|rule| knows(rule.entry()))
    }

    /// The kinds of the queries that `rule` asks, less those that a program answers.
    pub(crate) fn kinds(&self, rule: &Rule) -> impl Iterator<Item = &dyn QueryKind> {
        rule.queries.iter().filter_map(|query| Some(self.queries[*query].1.as_ref()?.kind()))
    }

    pub(crate) fn needs_model(&self, rule: &Rule) -> bool {
        self.kinds(rule).any(QueryKind::needs_model)
    }

    /// The kinds of the queries without whose yes `rule` cannot match.
    pub(crate) fn required_kinds(&self, rule: &Rule) -> impl Iterator<Item = &dyn QueryKind> {
        rule.required_queries().filter_map(|query| Some(self.queries[query].1.as_ref()?.kind()))
    }

    /// The most that any of the rule's kinds of query reads.
    pub(crate) fn reads(&self, rule: &Rule) -> Reads {
        self.kinds(rule).map(QueryKind::reads).max().unwrap_or(Reads::Text)
    }

    /// Whether `rule` asks a command, a server, a model or the program that uses the library.
    pub(crate) fn asks_outside(&self, rule: &Rule) -> bool {
        let mut queries = rule.queries.iter().map(|query| self.queries[*query].1.as_ref());
        queries.any(|query| query.is_none_or(|query| query.kind().asks_outside()))
    }

    /// Whether reports hide what `rule` matches. Any rule gets the defaults of the family that its id names.
    pub(crate) fn is_secret(&self, rule: &Rule) -> bool {
        rule.stated_secret().unwrap_or_else(|| {
            Family::of(&rule.id) == Some(Family::Credentials)
                || self.kinds(rule).any(QueryKind::finds_secrets)
        })
    }

    /// Which commits `rule` is about. Any rule gets the defaults of the family that its id names.
    pub(crate) fn scope(&self, rule: &Rule) -> RuleScope {
        rule.stated_scope().unwrap_or_else(|| {
            let is_in_code_or_prose =
                rule.has_within && !rule.entry().within.iter().all(|it| it.starts_with("key:"));
            let is_present = is_in_code_or_prose
                || self.reads(rule) >= Reads::References
                || matches!(Family::of(&rule.id), Some(Family::Paths | Family::Naming));
            if is_present { RuleScope::Present } else { RuleScope::History }
        })
    }

    /// Refuses a name that no rule answers to.
    pub(crate) fn check_name(&self, name: &str) -> Result<(), String> {
        if self.rules.iter().any(|rule| rule.is_named(name)) {
            return Ok(());
        }
        let valid = self.rules.iter().flat_map(|rule| [&*rule.id, rule.family()]);
        Err(format!(
            "no rule or family is called `{name}` (see `semre rules list`){}",
            suggestion(name, valid)
        ))
    }

    fn resolve<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<Vec<usize>, String> {
        let index = |name: &str| {
            self.query_index(name).ok_or_else(|| {
                let nearest =
                    suggestion(name, self.queries.iter().map(|(known, _)| known.as_str()));
                format!("the pattern asks `{name}`, but there is no `[queries.{name}]`{nearest}")
            })
        };
        names.map(index).collect()
    }

    /// Adds a user's rule, in place of any built-in one with its id.
    fn add(&mut self, entry: RuleEntry) -> Result<(), Fault> {
        let is_plain = |c: char| c.is_alphanumeric() || "/_-.".contains(c);
        if entry.id.is_empty() || !entry.id.chars().all(is_plain) {
            return Err(("id", "an id is made of letters, digits, `/`, `_`, `-` and `.`".into()));
        }
        if entry.message.is_none() {
            return Err(("id", "a rule needs a `message`".into()));
        }
        let in_pattern = |message: String| ("pattern", message);
        let pattern = Pattern::parse(entry.pattern.as_deref().unwrap_or_default(), false);
        let pattern = pattern.map_err(|error| in_pattern(error.to_string()))?;
        let queries =
            self.resolve(pattern.queries.iter().map(String::as_str)).map_err(in_pattern)?;
        self.rules.retain(|rule| rule.id != entry.id);
        self.rules.push(Rule::written(entry, &pattern, queries));
        Ok(())
    }

    fn change(&mut self, change: &RuleEntry) -> Result<(), Fault> {
        self.check_name(&change.id).map_err(|message| match change.message {
            Some(_) => ("id", format!("a new rule needs a `pattern`, and {message}")),
            None => ("id", message),
        })?;
        if !change.within.is_empty() {
            return Err(("within", "`within` can change only together with `pattern`".into()));
        }
        self.rules
            .iter_mut()
            .filter(|rule| rule.is_named(&change.id))
            .for_each(|rule| rule.change(change));
        Ok(())
    }
}

/// Checks where an entry says to look.
fn check_paths(entry: &RuleEntry, extras: Extras<'_>) -> Result<(), Fault> {
    Globs::new(entry.files.as_deref().unwrap_or_default()).map_err(|message| ("files", message))?;
    Globs::new(&entry.exclude).map_err(|message| ("exclude", message))?;
    entry
        .within
        .iter()
        .try_for_each(|kind| (extras.check_kind)(kind))
        .map_err(|message| ("within", message))
}
