//! The flags that choose a language model.

use std::io::Write;
use std::sync::Arc;

use super::Failure;
use crate::oracle::model::{Budget, Config, Model};
use crate::source::decode;

/// The built-in second opinion on credentials.
pub(super) const CREDENTIAL_QUERY: &str = "real-credential";

/// Whether a scan uses a model, and which.
#[derive(clap::Args)]
#[group(id = "model-flags")]
#[command(next_help_heading = "Language model")]
pub(crate) struct Args {
    /// Put doubtful cases, and `llm` queries, to a local model
    #[arg(long, overrides_with = "no_llm")]
    llm: bool,
    /// Use no model, whatever the settings say
    #[arg(long)]
    no_llm: bool,
    #[command(flatten)]
    choice: Choice,
}

impl Args {
    /// The model that the flags, the user's settings or the config's `[llm]` table switch on.
    pub(crate) fn model(
        &self,
        config: &Config,
        trusted: bool,
    ) -> Result<Option<Arc<Model>>, Failure> {
        if self.no_llm {
            return Ok(None);
        }
        let own = self.choice.settings()?;
        let chosen = self.llm.then_some(true).or(own.enabled);
        if chosen.or(config.enabled.filter(|_| trusted)) == Some(true) {
            return self.choice.model_for(config, trusted).map(Some);
        }
        if self.choice.model.is_some() || self.choice.llm_url.is_some() {
            return Err("a model is chosen but not switched on: add --llm".into());
        }
        if chosen.is_none() && config.enabled == Some(true) {
            let note = "the repository's config asks for a model: pass --llm or --trust-config";
            let _ = writeln!(std::io::stderr(), "note: {note}");
        }
        Ok(None)
    }
}

/// Which model to use, for a command that needs one.
#[derive(clap::Args)]
#[command(next_help_heading = "Language model")]
pub(crate) struct Choice {
    /// The model to ask [default: qwen3:4b-instruct]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// Ask this OpenAI-compatible server, not the Ollama at OLLAMA_HOST
    #[arg(long, value_name = "URL")]
    llm_url: Option<String>,
    /// The most to spend on the model: questions (50) or seconds (20s)
    #[arg(long, value_name = "BUDGET")]
    llm_budget: Option<Budget>,
    /// Let scanned text, secrets included, go to a model on another machine
    #[arg(long)]
    allow_remote_llm: bool,
}

impl Choice {
    pub(crate) fn model(&self) -> Result<Arc<Model>, Failure> {
        Ok(Arc::new(Model::new(self.settings()?)?))
    }

    /// The same, with the gaps in the user's settings filled from a config's `[llm]` table.
    pub(crate) fn model_for(&self, config: &Config, trusted: bool) -> Result<Arc<Model>, Failure> {
        Ok(Arc::new(Model::new(self.settings()?.or_project(config, trusted)?)?))
    }

    fn settings(&self) -> Result<Config, Failure> {
        let flags = Config {
            model: self.model.clone(),
            url: self.llm_url.clone(),
            budget: self.llm_budget,
            allow_remote: self.allow_remote_llm.then_some(true),
            ..Config::default()
        };
        Ok(flags.or(user_settings()?))
    }
}

/// The user's settings for all repositories.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct UserFile {
    version: Option<u32>,
    #[serde(default)]
    llm: Config,
}

fn user_settings() -> Result<Config, Failure> {
    let Some(path) = Config::user_file() else { return Ok(Config::default()) };
    let read = || -> Result<Config, Failure> {
        let bytes = match std::fs::read(&path) {
            // A container's user often has a home folder that it cannot enter.
            Err(_) if !path.exists() => Vec::new(),
            other => other?,
        };
        match toml::from_slice(&decode::text(&bytes))? {
            UserFile { version: None | Some(1), llm } => Ok(llm),
            _ => Err("this release reads only `version = 1`: upgrade semre".into()),
        }
    };
    read().map_err(|error| format!("{}: {error}", path.display()).into())
}
