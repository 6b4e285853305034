//! Accepts a token whose checksum or inner structure holds.
//!
//! A wrong scheme would hide real leaks, so each follows its issuer's code or description.

mod key;
mod structure;
mod sum;

use std::str::FromStr;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IntoDeserializer;

pub(crate) use self::structure::jwt_claims;
use self::sum::Sum;
use crate::engine::OracleError;
use crate::oracle::{Certainty, Judge, QueryKind, Setup, Subject, Verdict};

const SUM_HOLDS: &str = "its checksum holds";
const SUM_FAILS: &str = "its checksum fails, so it cannot be live as written";

/// Accepts a token whose checksum or inner structure holds.
#[derive(Clone, Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The token's format.
    scheme: Scheme,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { scheme: text.parse()? })
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.scheme))
    }

    fn knows_format(&self) -> bool {
        true
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

/// A way to check a token offline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    Age,
    CratesIo,
    Github,
    Gitlab,
    Grafana,
    Json,
    Jsr,
    Jwt,
    Nats,
    Npm,
    PrivateKey,
    Pypi,
}

/// What a scheme looks at.
enum Check {
    Sum(Sum),
    /// A test, and what to say where it passes and where it fails.
    Structure(fn(&[u8]) -> bool, &'static str, &'static str),
}

impl Scheme {
    fn check(self) -> Check {
        match self {
            Self::Age => Check::Sum(sum::BECH32),
            Self::CratesIo => Check::Sum(sum::CRATES_IO),
            Self::Github | Self::Npm => Check::Sum(sum::GITHUB),
            Self::Gitlab => Check::Sum(sum::GITLAB),
            Self::Grafana => Check::Sum(sum::GRAFANA),
            Self::Json => Check::Structure(
                structure::holds_json,
                "it decodes to a JSON object, as its format requires",
                "it does not decode to the JSON object that its format requires",
            ),
            Self::Jsr => Check::Sum(sum::JSR),
            Self::Jwt => Check::Structure(
                structure::is_jwt,
                "its header and claims decode, and it is signed or encrypted",
                "it is not a whole, signed JWT",
            ),
            Self::Nats => Check::Structure(sum::is_nkey, SUM_HOLDS, SUM_FAILS),
            Self::PrivateKey => Check::Structure(
                key::is_whole,
                "key material follows the header",
                "only the start of a key follows the header",
            ),
            Self::Pypi => Check::Structure(
                structure::is_macaroon,
                "it decodes to a signed macaroon",
                "it does not decode to a whole macaroon",
            ),
        }
    }

    /// Why `token` holds, or why it does not.
    pub(crate) fn verify(self, token: &[u8]) -> Result<&'static str, &'static str> {
        match self.check() {
            Check::Sum(sum) if sum.holds(token) => Ok(SUM_HOLDS),
            Check::Sum(_) => Err(SUM_FAILS),
            Check::Structure(holds, yes, no) => holds(token).then_some(yes).ok_or(no),
        }
    }

    /// `start` and its checksum, where the scheme has one.
    pub(crate) fn seal(self, start: &[u8]) -> Option<Vec<u8>> {
        match self.check() {
            Check::Sum(sum) => sum.seal(start),
            Check::Structure(..) => None,
        }
    }

    /// Whether `text` has the makings of a token, whole or not, and is more than a placeholder.
    pub(crate) fn has_substance(self, text: &[u8]) -> bool {
        match self.check() {
            _ if self == Self::PrivateKey => key::has_material(text),
            Check::Sum(sum) if sum.holds(text) => true,
            _ => !super::placeholder::is_placeholder(text),
        }
    }
}

impl FromStr for Scheme {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::deserialize(name.into_deserializer()).map_err(|error: serde::de::value::Error| {
            error.to_string().replacen("variant", "checksum scheme", 1)
        })
    }
}

impl Judge for Scheme {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let verified = self.verify(subject.question.text());
        Ok(verified.map_or(false.into(), |reason| Verdict::yes(Certainty::Sure, reason)))
    }
}
