//! The `[[allow]]` tables of a config.

use std::sync::OnceLock;

use bstr::ByteSlice;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use schemars::JsonSchema;
use serde::Deserialize;

use super::filing::Filing;
use crate::engine::syntax::MAX_PATTERN_BYTES;
use crate::finding::{Exemption, ExemptionKind, Finding, family};
use crate::oracle::Globs;

/// Findings that are not to be reported. Every key that is given must hold; within a key, any one
/// entry is enough.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Allow {
    /// Why these findings are accepted, for the next reader.
    reason: Option<String>,
    /// Rule ids, or `family/*`.
    pub rules: Option<Vec<String>>,
    /// The ids of gitleaks' rules, for the findings that it would file under them.
    gitleaks: Option<Vec<String>>,
    /// Globs for the file. One with no `/` matches the file name at any depth.
    #[schemars(with = "Option<Vec<String>>")]
    files: Option<Vec<Glob>>,
    /// Regexes, searched for in the file's path.
    #[schemars(with = "Option<Vec<String>>")]
    paths: Option<Vec<Search>>,
    /// Regexes, searched for in the text that the finding points at.
    #[schemars(with = "Option<Vec<String>>")]
    texts: Option<Vec<Search>>,
    /// Regexes, searched for in that text together with the name before it.
    #[schemars(with = "Option<Vec<String>>")]
    assignments: Option<Vec<Search>>,
    /// Regexes, searched for in the finding's line.
    #[schemars(with = "Option<Vec<String>>")]
    lines: Option<Vec<Search>>,
    /// Words, searched for in the text that the finding points at, in any letter case.
    words: Option<Vec<String>>,
    /// The commit that introduced the finding, in a scan of commits: its id, or 7 or more digits.
    #[schemars(with = "Option<Vec<String>>")]
    commits: Option<Vec<CommitId>>,
    /// The config that has the table, and its line there.
    #[serde(skip)]
    pub(super) written: (String, Option<usize>),
}

impl Allow {
    /// Whether the table has no condition at all, and so would allow every finding.
    pub(crate) fn is_blank(&self) -> bool {
        let searches = [&self.paths, &self.texts, &self.assignments, &self.lines];
        self.rules.is_none()
            && self.gitleaks.is_none()
            && self.files.is_none()
            && self.words.is_none()
            && self.commits.is_none()
            && searches.iter().all(|key| key.is_none())
    }

    /// Whether it can hold only in a scan of commits.
    pub(crate) fn names_commits(&self) -> bool {
        self.commits.is_some()
    }

    pub(crate) fn exemption(&self) -> Exemption {
        let (path, line) = self.written.clone();
        Exemption { kind: ExemptionKind::Allow, path, line, detail: self.reason.clone() }
    }

    pub(crate) fn covers(&self, finding: &Finding, filing: &Filing<'_>) -> bool {
        let text = finding.raw.expose();
        let commit = finding.history.as_ref().map(|story| &story.introduced.id);
        let on_its_lines = |search: &Search| {
            search.finds(finding.raw_line.expose())
                || (finding.end_line > finding.line && search.finds(text))
        };
        let lowered = OnceLock::new();
        let has_word = |word: &String| {
            lowered.get_or_init(|| text.to_lowercase()).contains_str(word.to_lowercase())
        };
        holds(&self.rules, |name| names(name, &finding.rule))
            && holds(&self.gitleaks, |id| filing.is(id))
            && holds(&self.commits, |id| commit.is_some_and(|commit| commit.starts_with(&id.0)))
            && holds(&self.files, |glob| glob.0.matches(finding.path.as_bytes()))
            && holds(&self.paths, |search| search.finds(finding.path.as_bytes()))
            && holds(&self.texts, |search| search.finds(text))
            && holds(&self.assignments, |search| search.finds_assignment(finding))
            && holds(&self.lines, on_its_lines)
            && holds(&self.words, has_word)
    }
}

/// A key that is absent holds. An empty list does not, so deleting its last entry allows no more.
fn holds<T>(key: &Option<Vec<T>>, test: impl FnMut(&T) -> bool) -> bool {
    key.as_ref().is_none_or(|entries| entries.iter().any(test))
}

fn names(name: &str, rule: &str) -> bool {
    name == rule || name.strip_suffix("/*").unwrap_or(name) == family(rule)
}

/// A regex that is checked with the config, but compiled only once a finding needs it.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Search {
    syntax: regex_syntax::hir::Hir,
    compiled: OnceLock<Option<Regex>>,
}

impl Search {
    /// A regex too large to compile finds nothing, and so hides nothing.
    fn regex(&self) -> Option<&Regex> {
        self.compiled.get_or_init(|| Regex::builder().build_from_hir(&self.syntax).ok()).as_ref()
    }

    fn finds(&self, text: &[u8]) -> bool {
        self.regex().is_some_and(|regex| regex.is_match(text))
    }

    /// Whether it matches from the text or a word of its name on, or anything that overlaps the text.
    fn finds_assignment(&self, finding: &Finding) -> bool {
        let (line, text) = (finding.raw_line.expose(), finding.raw.expose());
        let Some(start) = line.find(text) else { return self.finds(text) };
        let end = start + text.len();
        let is_name = |c: char| c.is_alphanumeric() || "_.-".contains(c);
        let name = line[..start].trim_end_with(|c| !c.is_alphanumeric());
        let first = name.trim_end_with(|c| is_name(c) || c == ' ').len();
        let opens_word = |at: &usize| *at == first || line[at - 1] == b' ';
        let mut starts = (first..name.len()).filter(opens_word).chain([start]);
        // The closing quote may be part of it.
        let ends = [end, line.len().min(end + 1)];
        let mut matches = self.regex().into_iter().flat_map(|regex| regex.find_iter(line));
        matches.any(|it| it.start() < end && start < it.end())
            || starts.any(|start| ends.iter().any(|end| self.finds(&line[start..*end])))
    }
}

impl TryFrom<String> for Search {
    type Error = String;

    fn try_from(pattern: String) -> Result<Self, String> {
        check_length(&pattern)?;
        let syntax = syntax::parse_with(&pattern, &syntax::Config::new().utf8(false));
        Ok(Self { syntax: syntax.map_err(|error| error.to_string())?, compiled: OnceLock::new() })
    }
}

pub(super) fn check_length(regex: &str) -> Result<(), String> {
    let fits = regex.len() <= MAX_PATTERN_BYTES;
    fits.then_some(()).ok_or_else(|| format!("the regex is over {MAX_PATTERN_BYTES} bytes"))
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Glob(Globs);

impl TryFrom<String> for Glob {
    type Error = String;

    fn try_from(glob: String) -> Result<Self, String> {
        Globs::new(&[glob]).map(Self)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct CommitId(String);

impl TryFrom<String> for CommitId {
    type Error = &'static str;

    fn try_from(id: String) -> Result<Self, Self::Error> {
        let id = id.trim().to_ascii_lowercase();
        let valid = id.len() >= 7 && id.bytes().all(|digit| digit.is_ascii_hexdigit());
        valid.then_some(Self(id)).ok_or("a commit is named by 7 or more digits of its id")
    }
}
