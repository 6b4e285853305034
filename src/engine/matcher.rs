//! Membership and search: the skeleton first, and the query graph only where that matches.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::pool::{Pool, PoolGuard};
use regex_automata::{Input, meta};

use super::answers::Answers;
use super::extent::Extents;
use super::found::Match;
use super::graph::{Cache, Graph};
use super::order::Spans;
use super::snfa::{MAX_AUTOMATON_BYTES, Snfa};
use super::syntax::{Pattern, PatternError};
use super::task::{Budget, Goal};
use super::{MatchError, Oracle};

/// How a matcher is built.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub case_insensitive: bool,
    /// False runs no skeleton and prunes nothing, which changes the questions but not the matches.
    pub shortcuts: bool,
    /// False where the caller has looked for the pattern's literals already.
    pub prefilter: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { case_insensitive: false, shortcuts: true, prefilter: true }
    }
}

/// A compiled semantic regular expression. Threads can share one.
///
/// ```
/// let matcher = semre::Matcher::new(r"port (?<at>(?&<privileged>\d+))\b")?;
/// let privileged = |_query: &str, text: &[u8]| text.len() < 4;
/// let text = b"port 8080, then port 443";
/// let found = matcher.find(text, &privileged)?.expect("one port is privileged");
/// assert_eq!(&text[found.at()], b"443");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Matcher {
    pattern: Pattern,
    options: Options,
    skeleton: OnceLock<Result<meta::Regex, PatternError>>,
    snfa: OnceLock<Result<Snfa, PatternError>>,
    extents: OnceLock<Option<Extents>>,
    caches: Pool<Cache>,
}

impl Matcher {
    /// Compiles a pattern.
    ///
    /// # Errors
    /// If the pattern does not parse, or is too large.
    pub fn new(pattern: &str) -> Result<Self, PatternError> {
        Self::with(pattern, Options::default())
    }

    pub(crate) fn with(pattern: &str, options: Options) -> Result<Self, PatternError> {
        let matcher = Self::lazy(Pattern::parse(pattern, options.case_insensitive)?, options);
        matcher.check()?;
        Ok(matcher)
    }

    /// A matcher that compiles each automaton when a text first needs it.
    pub(crate) fn lazy(pattern: Pattern, options: Options) -> Self {
        let caches: Pool<Cache> = Pool::new(Cache::default);
        let (skeleton, snfa, extents) = Default::default();
        Self { pattern, options, skeleton, snfa, extents, caches }
    }

    /// Compiles the automata now, to learn whether they are too large.
    pub(crate) fn check(&self) -> Result<(), PatternError> {
        self.snfa()?;
        self.skeleton().map(drop)
    }

    /// The names of the queries that the pattern asks, each once.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        self.pattern.queries.iter().map(String::as_str)
    }

    /// Whether the pattern matches all of `text`: the paper's membership test.
    ///
    /// # Errors
    /// If the oracle fails, or the work limit is reached.
    pub fn is_member(&self, text: &[u8], oracle: &dyn Oracle) -> Result<bool, MatchError> {
        self.find_iter(text, oracle).exists(|matches| matches.evaluate(0, Goal::Membership))
    }

    /// Whether the pattern matches anywhere in `haystack`.
    ///
    /// # Errors
    /// If the oracle fails, or the work limit is reached.
    pub fn is_match(&self, haystack: &[u8], oracle: &dyn Oracle) -> Result<bool, MatchError> {
        self.find_iter(haystack, oracle).exists(Matches::search)
    }

    /// The leftmost match and, of those that start there, the one that the pattern prefers.
    ///
    /// # Errors
    /// If the oracle fails, or the work limit is reached.
    pub fn find(&self, haystack: &[u8], oracle: &dyn Oracle) -> Result<Option<Match>, MatchError> {
        self.find_iter(haystack, oracle).next().transpose()
    }

    /// Each match in turn. The search goes on from the end of each [`Match::at`], so that a
    /// boundary character can serve two matches. It ends after an error.
    pub fn find_iter<'a>(&'a self, haystack: &'a [u8], oracle: &'a dyn Oracle) -> Matches<'a> {
        Matches {
            matcher: self,
            answers: Answers::new(haystack, &self.pattern.queries, oracle),
            budget: Budget::for_length(haystack.len()),
            cache: None,
            rest: 0..haystack.len(),
            last_end: None,
            spans: Spans::All,
        }
    }

    /// The skeleton's first match within `window`. No match of the pattern starts before it.
    pub(crate) fn skeleton_find(
        &self,
        haystack: &[u8],
        window: Range<usize>,
    ) -> Result<Option<Range<usize>>, PatternError> {
        Ok(self.skeleton()?.search(&Input::new(haystack).range(window)).map(|found| found.range()))
    }

    /// The parts of `window` that hold each match from the sorted `starts`, if they are quickly found.
    pub(crate) fn extents(
        &self,
        haystack: &[u8],
        window: Range<usize>,
        starts: &[usize],
    ) -> Option<Vec<Range<usize>>> {
        let extents = self.extents.get_or_init(|| Extents::new(self.snfa().ok()?));
        extents.as_ref()?.of(haystack, window, starts)
    }

    pub(crate) fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn skeleton(&self) -> Result<&meta::Regex, PatternError> {
        let build = || {
            let config = meta::Config::new()
                .utf8_empty(false)
                .which_captures(WhichCaptures::Implicit)
                .nfa_size_limit(Some(MAX_AUTOMATON_BYTES))
                .auto_prefilter(self.options.prefilter)
                .dfa(self.options.prefilter)
                .onepass(false);
            let built = meta::Builder::new().configure(config).build_from_hir(&self.pattern.hir);
            built.map_err(PatternError::too_large)
        };
        self.skeleton.get_or_init(build).as_ref().map_err(Clone::clone)
    }

    fn snfa(&self) -> Result<&Snfa, PatternError> {
        self.snfa.get_or_init(|| Snfa::compile(&self.pattern)).as_ref().map_err(Clone::clone)
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("queries", &self.pattern.queries).finish_non_exhaustive()
    }
}

/// The matches in a haystack: see [`Matcher::find_iter`].
pub struct Matches<'a> {
    matcher: &'a Matcher,
    answers: Answers<'a>,
    budget: Budget,
    /// Present once the query graph is marked for the window.
    cache: Option<PoolGuard<'a, Cache, fn() -> Cache>>,
    /// What is left of the window; its start passes its end when the search is over.
    rest: Range<usize>,
    last_end: Option<usize>,
    spans: Spans,
}

impl Matches<'_> {
    /// Goes on in another window. Answers and the work limit carry over, and assertions such as
    /// `\b` still see the whole haystack.
    pub(crate) fn enter(&mut self, window: Range<usize>) {
        (self.rest, self.last_end, self.cache) = (window, None, None);
    }

    #[cfg(test)]
    pub(super) fn work_left(&self) -> usize {
        self.budget.0
    }

    /// Whether `first` finds a match. Any will do, so the likely spans may be tried first.
    fn exists(
        mut self,
        first: impl Fn(&mut Self) -> Result<Option<Match>, MatchError>,
    ) -> Result<bool, MatchError> {
        if self.matcher.options.shortcuts && self.matcher.snfa()?.words_first {
            self.spans = Spans::WholeWords;
            match first(&mut self) {
                Ok(None) | Err(MatchError::TooMuchWork) => {}
                settled => return settled.map(|_| true),
            }
            // With a fresh limit, so that the first try costs no text its answer.
            let length = self.answers.haystack.len();
            (self.spans, self.budget) = (Spans::All, Budget::for_length(length));
            self.enter(0..length);
        }
        Ok(first(&mut self)?.is_some())
    }

    fn search(&mut self) -> Result<Option<Match>, MatchError> {
        let matcher = self.matcher;
        if !matcher.options.shortcuts || self.cache.is_some() {
            return self.evaluate(self.rest.start, Goal::Search);
        }
        match matcher.skeleton_find(self.answers.haystack, self.rest.clone())? {
            Some(span) if matcher.pattern.is_plain() => Ok(Some(Match {
                at: span.clone(),
                span,
                accepted: Vec::new(),
                refused: Vec::new(),
            })),
            Some(span) => self.evaluate(span.start, Goal::Search),
            None => Ok(None),
        }
    }

    pub(super) fn evaluate(
        &mut self,
        start: usize,
        goal: Goal,
    ) -> Result<Option<Match>, MatchError> {
        let Self { matcher, answers, budget, .. } = self;
        let (snfa, pruned, window) =
            (matcher.snfa()?, matcher.options.shortcuts, start..self.rest.end);
        let cache = match &mut self.cache {
            Some(cache) => cache,
            absent => {
                let cache = absent.insert(matcher.caches.get());
                cache.forget_vertices();
                if pruned {
                    cache.viable.mark(snfa, answers.haystack, window.clone(), goal, budget)?;
                }
                cache
            }
        };
        let (pattern, spans) = (&matcher.pattern, self.spans);
        Graph { pattern, snfa, cache, answers, budget, window, goal, spans, pruned }.first_match()
    }
}

impl Iterator for Matches<'_> {
    type Item = Result<Match, MatchError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.rest.start <= self.rest.end {
            let found = match self.search() {
                Ok(Some(found)) => found,
                over => {
                    self.rest.start = self.rest.end + 1;
                    return over.transpose();
                }
            };
            // As in `regex`, an empty match does not count where the previous one ended.
            if self.last_end.replace(found.at.end) == Some(found.at.end) {
                self.rest.start += 1;
                continue;
            }
            self.rest.start = found.at.end;
            return Some(Ok(found));
        }
        None
    }
}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("rest", &self.rest).finish_non_exhaustive()
    }
}
