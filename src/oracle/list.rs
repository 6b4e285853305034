//! The `list` kind: the text is a line of a file, or one of the words that the config gives.

use std::borrow::Cow;
use std::collections::HashSet;
use std::str::FromStr;
use std::sync::Arc;

use super::{Judge, QueryKind, Setup, Subject, Verdict};
use crate::engine::OracleError;

/// Accepts a line of a file, or one of the given words.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub(crate) struct Settings {
    /// One entry a line. Blank lines and trailing spaces do not count.
    file: Option<String>,
    /// Entries, with white space between them.
    words: Option<String>,
    /// Whether `A` to `Z` equal `a` to `z`.
    ignore_case: bool,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(file: &str) -> Result<Self, String> {
        if file.is_empty() {
            return Err("`list` needs a file: write `list:FILE`".into());
        }
        Ok(Self { file: Some(file.into()), ..Self::default() })
    }
}

impl QueryKind for Settings {
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        if self.file.is_none() && self.words.is_none() {
            return Err(OracleError::new("`list` needs a `file` or `words`"));
        }
        let text = self.file.as_ref().map(|file| setup.files.text(file)).transpose()?;
        let lines = text.iter().flat_map(|text| text.lines()).map(str::trim_end);
        let words = self.words.iter().flat_map(|words| words.split_whitespace());
        let entries = lines.chain(words).filter(|entry| !entry.is_empty());
        let entries =
            entries.map(|entry| fold(entry.as_bytes(), self.ignore_case).into()).collect();
        Ok(Arc::new(List { entries, ignore_case: self.ignore_case }))
    }
}

struct List {
    entries: HashSet<Box<[u8]>>,
    ignore_case: bool,
}

impl Judge for List {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        Ok(self.entries.contains(&*fold(subject.question.text(), self.ignore_case)).into())
    }
}

fn fold(text: &[u8], ignore_case: bool) -> Cow<'_, [u8]> {
    if ignore_case { text.to_ascii_lowercase().into() } else { text.into() }
}
