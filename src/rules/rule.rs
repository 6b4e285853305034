//! One rule. Its text is read, and its pattern compiled, only when a document needs them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::config::{RuleEntry, RuleScope};
use super::prefilter::Sighting;
use super::trigger::{ByteSet, Literal, Reach, Trigger};
use crate::engine::syntax::{Label, Pattern, QueryUse};
use crate::engine::{Matcher, Options};
use crate::finding::{self, Level};
use crate::oracle::Globs;

/// A built-in rule, as the build script writes it.
pub(super) struct Embedded {
    pub id: &'static str,
    pub enabled: bool,
    pub has_within: bool,
    pub has_globs: bool,
    pub overrides_defaults: bool,
    pub queries: &'static [&'static str],
    pub uses: &'static [QueryUse],
    /// With `queries`, the parts of its [`Pattern`].
    pub plain: &'static str,
    pub labels: &'static [Label],
    pub literals: &'static [Literal],
    pub reach: Reach,
    /// Its [`RuleEntry`].
    pub json: &'static str,
}

include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

/// The built-in queries as JSON, and the built-in rules.
pub(super) fn builtin() -> (&'static str, &'static [Embedded]) {
    (QUERIES, RULES)
}

/// Boxed, so that the many rules that never run stay small.
type Built<T> = OnceLock<Result<Box<T>, String>>;

/// A built-in rule or a user's.
pub(crate) struct Rule {
    pub id: Cow<'static, str>,
    pub enabled: bool,
    /// Whether it looks only within some parts of a document, such as its comments.
    pub has_within: bool,
    /// False where it surely looks at every file.
    pub has_globs: bool,
    /// For each query of the pattern, its index in the rule set.
    pub queries: Vec<usize>,
    /// For each of those queries, how the pattern uses it.
    pub uses: Cow<'static, [QueryUse]>,
    /// False where it surely sets neither `secret` nor `scope`, so that its text need not be read.
    overrides_defaults: bool,
    pub trigger: Trigger,
    /// Present for a built-in rule.
    embedded: Option<&'static Embedded>,
    entry: OnceLock<Box<RuleEntry>>,
    paths: Built<(Option<Globs>, Globs)>,
    matcher: Built<Matcher>,
}

impl Rule {
    pub(super) fn embedded(rule: &'static Embedded, queries: Vec<usize>) -> Self {
        Self {
            id: rule.id.into(),
            enabled: rule.enabled,
            has_within: rule.has_within,
            has_globs: rule.has_globs,
            queries,
            uses: rule.uses.into(),
            overrides_defaults: rule.overrides_defaults,
            trigger: Trigger { literals: rule.literals.into(), reach: rule.reach },
            embedded: Some(rule),
            entry: OnceLock::new(),
            paths: OnceLock::new(),
            matcher: OnceLock::new(),
        }
    }

    pub(super) fn written(entry: RuleEntry, pattern: &Pattern, queries: Vec<usize>) -> Self {
        Self {
            id: entry.id.clone().into(),
            enabled: entry.enabled.unwrap_or(true),
            has_within: !entry.within.is_empty(),
            has_globs: true,
            queries,
            uses: pattern.uses().into(),
            overrides_defaults: true,
            trigger: Trigger::of(&pattern.hir),
            embedded: None,
            entry: Box::new(entry).into(),
            paths: OnceLock::new(),
            matcher: OnceLock::new(),
        }
    }

    /// Applies a `[[rules]]` entry that has no pattern.
    pub(super) fn change(&mut self, change: &RuleEntry) {
        (self.enabled, self.has_globs) = (change.enabled.unwrap_or(self.enabled), true);
        self.overrides_defaults = true;
        let (change, mut entry) = (change.clone(), self.entry().clone());
        entry.message = change.message.or(entry.message);
        entry.level = change.level.or(entry.level);
        entry.help = change.help.or(entry.help);
        entry.files = change.files.or(entry.files);
        entry.secret = change.secret.filter(|secret| *secret).or(entry.secret);
        entry.scope = change.scope.or(entry.scope);
        entry.priority = change.priority.or(entry.priority);
        entry.exclude.extend(change.exclude);
        entry.gitleaks.extend(change.gitleaks);
        entry.matches.extend(change.matches);
        entry.rejects.extend(change.rejects);
        self.entry = Box::new(entry).into();
    }

    pub(crate) fn is_builtin(&self) -> bool {
        self.embedded.is_some()
    }

    /// The queries without whose yes it cannot match. What their judges rule out, the rule cannot find.
    pub(crate) fn required_queries(&self) -> impl Iterator<Item = usize> {
        self.queries
            .iter()
            .zip(&*self.uses)
            .filter(|(_, it)| it.is_required)
            .map(|(query, _)| *query)
    }

    /// Its `secret` key, if it has one.
    pub(super) fn stated_secret(&self) -> Option<bool> {
        self.overrides_defaults.then(|| self.entry().secret)?
    }

    /// Its `scope` key, if it has one.
    pub(super) fn stated_scope(&self) -> Option<RuleScope> {
        self.overrides_defaults.then(|| self.entry().scope)?
    }

    pub(crate) fn family(&self) -> &str {
        finding::family(&self.id)
    }

    /// Whether `name` is this rule's id, its family, or a prefix of its id followed by `*`.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        name == self.id
            || name == self.family()
            || name.strip_suffix('*').is_some_and(|prefix| self.id.starts_with(prefix))
    }

    pub(crate) fn entry(&self) -> &RuleEntry {
        self.entry.get_or_init(|| {
            serde_json::from_str(self.embedded.map_or("", |rule| rule.json))
                .expect("a test reads every built-in rule")
        })
    }

    pub(crate) fn level(&self) -> Level {
        self.entry().level.unwrap_or_default()
    }

    pub(crate) fn message(&self) -> &str {
        self.entry().message.as_deref().unwrap_or_default()
    }

    /// Whether the rule's own globs let it look at `path`.
    pub(crate) fn looks_at(&self, path: &[u8]) -> Result<bool, &str> {
        if !self.has_globs {
            return Ok(true);
        }
        let build = || {
            let RuleEntry { files, exclude, .. } = self.entry();
            Ok(Box::new((files.as_deref().map(Globs::new).transpose()?, Globs::new(exclude)?)))
        };
        let (files, exclude) = self.paths.get_or_init(build).as_deref().map_err(String::as_str)?;
        Ok(files.as_ref().is_none_or(|files| files.matches(path)) && !exclude.matches(path))
    }

    /// Whether its `files` alone would let it look at `path`.
    pub(crate) fn files_include(&self, path: &str) -> bool {
        let globs = self.entry().files.as_deref().and_then(|files| Globs::new(files).ok());
        globs.is_none_or(|globs| globs.matches(path.as_bytes()))
    }

    /// Disjoint windows, in order, that hold each match with a literal at one of the sorted `places`.
    /// On a long line they hold little else.
    pub(crate) fn windows(&self, text: &[u8], places: &[Sighting]) -> Vec<Range<usize>> {
        let wide = self.trigger.reach.windows(text, places.iter().map(|place| place.at));
        if !wide.iter().any(|window| Trigger::is_wasteful(text, window)) {
            return wide;
        }
        let narrow = |window: &Range<usize>| {
            Trigger::is_wasteful(text, window).then_some(())?;
            let rest =
                places[places.partition_point(|it| it.at < window.start)..].iter().map(|it| it.at);
            let starts =
                self.trigger.starts(text, window, rest.take_while(|at| *at < window.end))?;
            self.matcher().ok()?.extents(text, window.clone(), &starts)
        };
        wide.into_iter()
            .flat_map(|window| narrow(&window).unwrap_or_else(|| vec![window]))
            .collect()
    }

    pub(crate) fn matcher(&self) -> Result<&Matcher, &str> {
        let build = || {
            let pattern = match self.embedded {
                Some(rule) => Pattern::from_parts(rule.plain, rule.labels, rule.queries)?,
                None => Pattern::parse(self.entry().pattern.as_deref().unwrap_or_default(), false)
                    .map_err(|error| error.to_string())?,
            };
            let prefilter = self.trigger.literals.is_empty() && !self.has_within;
            let options = Options { prefilter, ..Options::default() };
            Ok(Box::new(Matcher::lazy(pattern, options)))
        };
        self.matcher.get_or_init(build).as_deref().map_err(String::as_str)
    }
}
