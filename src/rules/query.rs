//! The kinds of query that a `[queries.NAME]` table may declare.

use std::sync::Arc;

use serde::Deserialize;

use crate::engine::OracleError;

use crate::judges::credentials::{checksum, random, secret, seed_phrase, token};
use crate::judges::{naming, paths};
use crate::oracle::{
    Judge, QueryKind, Setup, cidr, command, defined, entropy, geoip, list, llm, rdap, verify,
};

/// A question that patterns can ask by name.
#[derive(Clone, Debug, Deserialize, schemars::JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Query {
    Secret(secret::Settings),
    Token(token::Settings),
    Checksum(checksum::Settings),
    Random(random::Settings),
    #[serde(rename = "seed-phrase")]
    SeedPhrase(seed_phrase::Settings),
    Entropy(entropy::Settings),
    Path(paths::Settings),
    Name(naming::Settings),
    Spelling(naming::spelling::Settings),
    Llm(llm::Settings),
    List(list::Settings),
    Defined(defined::Settings),
    Cidr(cidr::Settings),
    Geoip(geoip::Settings),
    Rdap(rdap::Settings),
    Command(command::Settings),
    Verify(Box<verify::Settings>),
}

impl Query {
    const KINDS: &str = "secret, token, checksum, random, seed-phrase, entropy, path, name, spelling, llm, list, defined, cidr, geoip, rdap and command";

    /// Reads the `KIND:ARGUMENT` of `semre grep --query`.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (kind, argument) = text.split_once(':').unwrap_or((text, ""));
        match kind {
            "secret" => argument.parse().map(Self::Secret),
            "token" => argument.parse().map(Self::Token),
            "checksum" => argument.parse().map(Self::Checksum),
            "random" => argument.parse().map(Self::Random),
            "seed-phrase" if argument.is_empty() => Ok(Self::SeedPhrase(seed_phrase::Settings {})),
            "seed-phrase" => Err("`seed-phrase` takes no argument".to_owned()),
            "entropy" => argument.parse().map(Self::Entropy),
            "path" => argument.parse().map(Self::Path),
            "name" => argument.parse().map(Self::Name),
            "spelling" => argument.parse().map(Self::Spelling),
            "llm" => argument.parse().map(Self::Llm),
            "list" => argument.parse().map(Self::List),
            "cidr" => argument.parse().map(Self::Cidr),
            "geoip" => argument.parse().map(Self::Geoip),
            "rdap" => argument.parse().map(Self::Rdap),
            "command" => argument.parse().map(Self::Command),
            "defined" => Err("`defined` has several keys: declare it in a config".into()),
            "verify" => {
                Err("only `semre scan --verify` asks providers: declare it in a config".into())
            }
            _ => Err(format!("unknown query kind `{kind}`: the kinds are {}", Self::KINDS)),
        }
    }

    /// The kind's name, as a config spells it, and what it declares.
    fn parts(&self) -> (&'static str, &dyn QueryKind) {
        match self {
            Self::Secret(settings) => ("secret", settings),
            Self::Token(settings) => ("token", settings),
            Self::Checksum(settings) => ("checksum", settings),
            Self::Random(settings) => ("random", settings),
            Self::SeedPhrase(settings) => ("seed-phrase", settings),
            Self::Entropy(settings) => ("entropy", settings),
            Self::Path(settings) => ("path", settings),
            Self::Name(settings) => ("name", settings),
            Self::Spelling(settings) => ("spelling", settings),
            Self::Llm(settings) => ("llm", settings),
            Self::List(settings) => ("list", settings),
            Self::Defined(settings) => ("defined", settings),
            Self::Cidr(settings) => ("cidr", settings),
            Self::Geoip(settings) => ("geoip", settings),
            Self::Rdap(settings) => ("rdap", settings),
            Self::Command(settings) => ("command", settings),
            Self::Verify(settings) => ("verify", &**settings),
        }
    }

    pub(crate) fn kind_name(&self) -> &'static str {
        self.parts().0
    }

    pub(crate) fn kind(&self) -> &dyn QueryKind {
        self.parts().1
    }

    /// Makes the query's judge.
    pub(crate) fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        self.kind().build(setup)
    }
}
