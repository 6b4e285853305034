//! The kinds of query that a `[queries.NAME]` table may declare.

use std::sync::Arc;

use serde::Deserialize;

use super::{Judge, Setup};
use super::{checksum, cidr, command, entropy, geoip, list, llm, name, path, rdap, secret, token};
use crate::engine::OracleError;

/// A question that patterns can ask by name.
#[derive(Clone, Debug, Deserialize, schemars::JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Query {
    Secret(secret::Settings),
    Token(token::Settings),
    Checksum(checksum::Settings),
    Entropy(entropy::Settings),
    Path(path::Settings),
    Name(name::Settings),
    Llm(llm::Settings),
    List(list::Settings),
    Cidr(cidr::Settings),
    Geoip(geoip::Settings),
    Rdap(rdap::Settings),
    Command(command::Settings),
}

/// Runs `$body` on the settings of whichever kind `$query` is.
macro_rules! with_settings {
    ($query:expr, $settings:ident => $body:expr) => {
        with_settings!($query, $settings => $body,
            Secret Token Checksum Entropy Path Name Llm List Cidr Geoip Rdap Command)
    };
    ($query:expr, $settings:ident => $body:expr, $($kind:ident)+) => {
        match $query { $(Query::$kind($settings) => $body,)+ }
    };
}

impl Query {
    const KINDS: &str =
        "secret, token, checksum, entropy, path, name, llm, list, cidr, geoip, rdap and command";

    /// Reads the `KIND:ARGUMENT` of `semre grep --query`.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (kind, argument) = text.split_once(':').unwrap_or((text, ""));
        match kind {
            "secret" => argument.parse().map(Self::Secret),
            "token" => argument.parse().map(Self::Token),
            "checksum" => argument.parse().map(Self::Checksum),
            "entropy" => argument.parse().map(Self::Entropy),
            "path" => argument.parse().map(Self::Path),
            "name" => argument.parse().map(Self::Name),
            "llm" => argument.parse().map(Self::Llm),
            "list" => argument.parse().map(Self::List),
            "cidr" => argument.parse().map(Self::Cidr),
            "geoip" => argument.parse().map(Self::Geoip),
            "rdap" => argument.parse().map(Self::Rdap),
            "command" => argument.parse().map(Self::Command),
            _ => Err(format!("unknown query kind `{kind}`: the kinds are {}", Self::KINDS)),
        }
    }

    /// The kind's name, as a config spells it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Secret(_) => "secret",
            Self::Token(_) => "token",
            Self::Checksum(_) => "checksum",
            Self::Entropy(_) => "entropy",
            Self::Path(_) => "path",
            Self::Name(_) => "name",
            Self::Llm(_) => "llm",
            Self::List(_) => "list",
            Self::Cidr(_) => "cidr",
            Self::Geoip(_) => "geoip",
            Self::Rdap(_) => "rdap",
            Self::Command(_) => "command",
        }
    }

    /// Makes the query's judge, behind the model's cascade where there is a model. It refuses what
    /// `setup` does not trust, and starts no process and no connection until the first question.
    pub(crate) fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let judge = with_settings!(self, settings => settings.build(setup))?;
        Ok(llm::cascade(judge, setup))
    }
}
