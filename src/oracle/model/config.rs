//! The settings of the model: the `[llm]` table of a config, or of the user's own file.

use std::num::{NonZeroU8, NonZeroU16};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::Deserialize;

use crate::oracle::{cache, http, trust};

/// The language model that sharpens the built-in judges and answers `llm` queries.
#[derive(Clone, Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    /// Scan as if `--llm` were given. A repository's config needs `--trust-config` for this.
    pub enabled: Option<bool>,
    /// The model's name: `qwen3:4b-instruct` by default.
    pub model: Option<String>,
    /// An OpenAI-compatible server to ask, in place of Ollama.
    pub url: Option<String>,
    /// The most to spend on the model: a number of questions, such as 50, or of seconds, "20s".
    #[schemars(with = "Option<Spelling>")]
    pub budget: Option<Budget>,
    /// The seconds that one answer may take: 120 by default.
    pub timeout: Option<NonZeroU16>,
    /// How many questions may be open at once: 2 by default, 32 at most.
    pub concurrency: Option<NonZeroU8>,
    /// Let scanned text leave this machine. Only the user's own settings may say so.
    pub allow_remote: Option<bool>,
}

impl Config {
    /// Where a user keeps settings for all repositories.
    pub(crate) fn user_file() -> Option<PathBuf> {
        Some(cache::user_folder("XDG_CONFIG_HOME", dirs::config_dir())?.join("config.toml"))
    }

    /// These settings, with their gaps filled from `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            enabled: self.enabled.or(other.enabled),
            model: self.model.or(other.model),
            url: self.url.or(other.url),
            budget: self.budget.or(other.budget),
            timeout: self.timeout.or(other.timeout),
            concurrency: self.concurrency.or(other.concurrency),
            allow_remote: self.allow_remote.or(other.allow_remote),
        }
    }

    /// The user's settings, with their gaps filled from a project's config as far as it may.
    pub(crate) fn or_project(self, project: &Self, trusted: bool) -> Result<Self, String> {
        if let Some(url) = project.url.as_deref().filter(|_| !trusted && self.url.is_none()) {
            let url = http::base_url(url).map_err(|why| format!("`url` in `[llm]` {why}"))?;
            let asked = format!("reach the host {}", http::origin(&url));
            return Err(trust::distrust(&asked).to_string());
        }
        if project.allow_remote == Some(true) && self.allow_remote.is_none() {
            let why = "semre does not trust a project's config with `allow-remote`";
            return Err(format!("{why}: remove it, or pass --allow-remote-llm"));
        }
        Ok(self.or(project.clone()))
    }
}

/// The most that one run spends on the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Spelling")]
pub(crate) enum Budget {
    Questions(u32),
    /// From the first question that is sent.
    Time(Duration),
}

#[derive(Deserialize, schemars::JsonSchema)]
#[serde(untagged, expecting = "a number of questions, such as 50, or of seconds, such as \"20s\"")]
#[schemars(rename = "Budget")]
enum Spelling {
    Number(u32),
    Text(String),
}

impl TryFrom<Spelling> for Budget {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Number(questions) => Ok(Self::Questions(questions)),
            Spelling::Text(text) => text.parse(),
        }
    }
}

impl FromStr for Budget {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let budget = match text.strip_suffix('s') {
            Some(seconds) => seconds.parse().map(Duration::from_secs).map(Self::Time),
            None => text.parse().map(Self::Questions),
        };
        budget.map_err(|_| "write a number of questions, such as 50, or of seconds: 20s".into())
    }
}
