//! The one record that all reports are drawn from.
//!
//! Serialised, a [`Report`] is the JSON report, so a field here is a promise: add, never rename.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// How much a finding matters.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Doubtful: shown on request.
    Note,
    /// Likely.
    #[default]
    Warning,
    /// Verified.
    Error,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One place where a rule matched. Secrets are already hidden in every public field, unless the
/// scan was asked to show them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's id, such as `credentials/github-token`.
    pub rule: String,
    /// The rule's level, lowered where its judge was unsure.
    pub level: Level,
    /// What was found.
    pub message: String,
    /// The repository, in a report that joins those of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repository: Option<String>,
    /// The file, from the repository's root or the folder scanned, with `/` between its parts.
    pub path: String,
    /// The exact bytes of `path`, only where they are not UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) path_bytes: Option<Vec<u8>>,
    /// The file within the archive at `path`; `!` separates the levels of nested archives.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub member: Option<String>,
    /// The first line, from 1.
    pub line: usize,
    /// The first column, in characters from 1.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column just past the last character.
    pub end_column: usize,
    /// The text pointed at.
    pub text: String,
    /// The first line, as a report shows it.
    pub(crate) snippet: Snippet,
    /// Why the judge decided as it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Who decided: `pattern`, a query kind such as `checksum`, or `llm:MODEL`.
    pub decided_by: String,
    /// The judge's probability that this is real, where it gives one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confidence: Option<f32>,
    /// What to write in place of `text`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
    /// Where the text came from, in a scan of commits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub history: Option<Story>,
    /// Names the finding across scans. It survives moved lines, and owes nothing to a secret's value.
    pub fingerprint: String,
    /// What the secret's provider said, under `--verify`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) verification: Option<Verification>,
    /// Set where an audit found the same secret in other repositories too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shared: Option<Shared>,
    /// A slow digest of the secret, in the parts of an audit until they are joined.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) secret_digest: Option<String>,
    /// Set only in [`Report::silenced`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) silenced_by: Option<Box<Exemption>>,
    /// The rules of its family that also matched there, each with its text: what was accepted under
    /// one of them stays accepted.
    #[serde(skip)]
    pub(crate) rivals: Vec<(String, Raw)>,
    /// For a value that stands alone, how many lines above it its key is.
    #[serde(skip)]
    pub(crate) lines_below_key: usize,
    /// The text pointed at, never hidden: for comparing findings, and for nothing else.
    #[serde(skip)]
    pub(crate) raw: Raw,
    /// The first line, never hidden, clipped where it is very long: for `[[allow]]` tables.
    #[serde(skip)]
    pub(crate) raw_line: Raw,
    /// Whether it is a guess that is said only once where many are alike.
    #[serde(skip)]
    pub(crate) may_share_cause: bool,
    /// The text around it, from which `text` and `snippet` are made once all secrets are known.
    #[serde(skip)]
    pub(crate) excerpt: Option<Box<Excerpt>>,
    /// Under `--verify`, the ids that may make a pair with the secret.
    #[serde(skip)]
    pub(crate) raw_ids: Vec<Raw>,
    /// Under `--llm`, what the model may be asked about it.
    #[serde(skip)]
    pub(crate) open_case: Option<Box<OpenCase>>,
    /// When the credential expires, in seconds since 1970, if it is a note in any later commit.
    #[serde(skip)]
    pub(crate) expires: Option<i64>,
}

/// In a rule's message, this stands for the finding's text.
pub(crate) const TEXT_PLACEHOLDER: &str = "{text}";

/// The part of a document around a finding, with nothing hidden yet. All spans are of `text`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Excerpt {
    pub text: Raw,
    /// The finding's own text.
    pub at: Range<usize>,
    /// The part of its first line that a report shows.
    pub shown: Range<usize>,
    /// Where the document's own secrets stand: disjoint, and in order.
    pub hidden: Vec<Range<usize>>,
    /// A text that was probably meant, which is named only if the finding's own may be shown.
    pub closest: Option<Raw>,
    /// Secrets of this document, with their levels, for the scan to hide everywhere.
    pub secrets: Vec<(Raw, Level)>,
}

/// A finding's level, as far as a language model may change it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OpenCase {
    /// The name of the `llm` query to ask.
    pub query: String,
    /// The judge's chance that the finding is worth stopping a commit for.
    pub chance: f32,
    /// Whether the model is kept from seeing more than the text, whatever the query's `context`.
    pub shows_value_alone: bool,
    /// What the model is shown.
    pub excerpt: Raw,
    /// Once the model has been asked: whether it leans to yes, and what `semre explain` shows of that.
    pub answer: Option<(bool, Vec<(&'static str, Raw)>)>,
}

impl Finding {
    /// The built-in family that its rule's id puts it in.
    pub(crate) fn family(&self) -> Option<Family> {
        Family::of(&self.rule)
    }

    /// Whether the secret's provider said that it works.
    pub(crate) fn is_live(&self) -> bool {
        self.verification.as_ref().is_some_and(|it| it.status == Status::Live)
    }

    /// The order of every report, which no thread count changes.
    pub(crate) fn order(&self) -> impl Ord + '_ {
        let introduced = self.history.as_ref().map(|story| &story.introduced.id);
        let place = (&self.path, &self.path_bytes, &self.member, self.line, self.column);
        (!self.is_live(), &self.repository, place, &self.rule, introduced, &self.fingerprint)
    }
}

/// A built-in family of rules. A user's rule joins one by the start of its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Family {
    Credentials,
    Paths,
    Naming,
}

impl Family {
    /// The family of a rule's id, or the one that a bare name names.
    pub(crate) fn of(rule: &str) -> Option<Self> {
        match family(rule) {
            "credentials" => Some(Self::Credentials),
            "paths" => Some(Self::Paths),
            "naming" => Some(Self::Naming),
            _ => None,
        }
    }
}

/// The part of a rule's id before the `/`.
pub(crate) fn family(rule: &str) -> &str {
    rule.split_once('/').map_or(rule, |(family, _)| family)
}

/// The name that a rule shares with the rules that can report the same text in its place. That is
/// its family if it joins a built-in one, as any rule may by its id. Other families, such as `custom`,
/// hold unrelated rules.
pub(crate) fn overlap_group(rule: &str) -> &str {
    if Family::of(rule).is_some() { family(rule) } else { rule }
}

/// Scanned text that may be a secret. It has no `Display` or `Serialize`, and its `Debug` is blank.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Raw {
    bytes: Vec<u8>,
    secret: bool,
}

impl Raw {
    pub(crate) fn new(bytes: &[u8], secret: bool) -> Self {
        Self { bytes: bytes.to_vec(), secret }
    }

    pub(crate) fn expose(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.secret
    }
}

impl fmt::Debug for Raw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Raw(..)")
    }
}

/// Whether a secret still works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Live,
    Rejected,
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Live => "live",
            Self::Rejected => "rejected",
            Self::Unknown => "unknown",
        })
    }
}

/// A provider's answer about a secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Verification {
    pub status: Status,
    pub host: String,
    /// Why it is unknown. It reads on from `host`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub why: Option<String>,
    /// The provider's page for revoking it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revoke: Option<String>,
}

/// A secret that is in several repositories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shared {
    /// Its number in this report, from 1, which all its findings have.
    pub secret: usize,
    /// How many repositories have it.
    pub repositories: usize,
}

/// A line in three parts, clipped to a readable length.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Snippet {
    pub before: String,
    pub at: String,
    pub after: String,
}

/// A replacement for a finding's text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// The new text.
    pub replacement: String,
    /// Whether it is safe to apply unseen, as `--fix` does.
    pub safe: bool,
}

/// The life of a finding's text at its path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Story {
    /// The first commit that has it. The finding's lines are this commit's.
    pub introduced: Commit,
    /// The commit that took it out.
    pub removed: Option<Commit>,
    /// Whether HEAD, or the end of the range, still has it.
    pub at_head: bool,
    /// Where that commit has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) current: Option<Extent>,
}

/// A span of a file, counted as in a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub path: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

/// A commit, as a report names it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Commit {
    /// The full object id.
    pub id: String,
    /// The author's name.
    pub author: String,
    /// The author's address.
    pub email: String,
    /// The author date, in RFC 3339.
    pub date: String,
}

/// One thing that silences findings, and where it is written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Exemption {
    pub kind: ExemptionKind,
    pub path: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// An allow table's reason, a baseline entry's rule, file and digest, or a marker's fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ExemptionKind {
    Marker,
    Allow,
    Gitleaksignore,
    Baseline,
}

/// What a scan looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    #[default]
    Tree,
    Staged,
    Diff,
    History,
}

/// Something that a scan should have looked at and could not.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Gap {
    /// The file, object or oracle.
    pub what: String,
    /// The cause, then the remedy.
    pub why: String,
}

/// What a report says of a rule that has findings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RuleInfo {
    pub message: String,
    pub help: Option<String>,
    pub level: Level,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

/// One of the repositories in a joined report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Repository {
    pub name: String,
    pub mode: Mode,
    pub head: Option<String>,
    pub complete: bool,
}

/// The totals under a report.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Summary {
    /// Files, blobs, messages and archive members that were scanned.
    pub documents: u64,
    pub bytes: u64,
    /// Findings under `--min-level`.
    pub below_level: u64,
    /// Findings that a marker, an allow table, an ignore file or the baseline silenced.
    pub silenced: u64,
    /// Under `--verify`, the findings of secrets that no provider's call covers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unasked: Option<u64>,
    /// What was skipped by design, by kind.
    pub skipped: BTreeMap<String, u64>,
    /// By family, the files that it does not judge, such as vendored ones.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unjudged: BTreeMap<String, u64>,
}

/// A file that a family of rules does not judge, by design.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Unjudged {
    pub family: String,
    pub path: String,
    pub reason: String,
}

/// The whole outcome of a scan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Report {
    /// The format's version: [`Report::VERSION`].
    pub version: u32,
    /// The version of semre that wrote it.
    pub semre: String,
    pub mode: Mode,
    /// The name of the repository's folder, or of the folder scanned.
    pub repository: String,
    /// The commit at HEAD, or at the end of the range.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub head: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// A digest of how the work was split, on which all shards of one scan agree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plan: Option<String>,
    /// Each repository, in a report that joins those of several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repositories: Vec<Repository>,
    /// False when `gaps` has entries: the scan is then not clean, whatever `findings` holds.
    pub complete: bool,
    pub findings: Vec<Finding>,
    /// The rules that have findings, by id.
    pub rules: BTreeMap<String, RuleInfo>,
    pub gaps: Vec<Gap>,
    /// What a reader should know, though the scan is complete.
    pub notices: Vec<String>,
    /// The inline markers that a staged change or a range adds, as `path:line`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added_markers: Vec<String>,
    /// Each file of [`Summary::unjudged`], under `--list-unjudged`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unjudged: Vec<Unjudged>,
    /// Each finding of [`Summary::silenced`], under `--list-silenced`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub silenced: Vec<Finding>,
    /// What silences nothing, under `--list-silenced`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<Exemption>,
    pub summary: Summary,
}

impl Report {
    pub(crate) const VERSION: u32 = 1;
}
