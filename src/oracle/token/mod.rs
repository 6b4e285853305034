//! Accepts a whole token that is neither a placeholder nor a documentation sample.

mod place;
mod placeholder;

use std::str::FromStr;
use std::sync::Arc;

pub(crate) use self::place::is_illustration;
pub(crate) use self::placeholder::{is_placeholder, is_random};
use super::checksum::{Scheme, jwt_claims};
use super::{Certainty, Judge, Setup, Subject, Verdict};
use crate::engine::{Dependence, OracleError, Question};

/// Accepts a whole token that is neither a placeholder nor a documentation sample.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// The token's checksum scheme. A token that fails it is only a note.
    scheme: Option<Scheme>,
    /// Set where the format alone proves little: the token is then only a note in tests, examples
    /// and docs, or under a name that calls it public.
    weak: bool,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(scheme: &str) -> Result<Self, String> {
        let scheme = (!scheme.is_empty()).then(|| scheme.parse()).transpose()?;
        Ok(Self { scheme, weak: false })
    }
}

impl Settings {
    pub(crate) fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn is_token(&self, question: &Question<'_>) -> bool {
        let text = question.text();
        place::stands_alone(question)
            && match self.scheme {
                Some(scheme) => scheme.has_substance(text) && !placeholder::is_sample(text),
                None => !is_placeholder(text),
            }
    }

    /// Why the token may be live, or why it is only worth a note.
    fn weigh(&self, question: &Question<'_>) -> Result<&'static str, &'static str> {
        let reason = match self.scheme {
            Some(scheme) => scheme.verify(question.text())?,
            None => "it has the format and looks random, unlike a placeholder",
        };
        if self.scheme == Some(Scheme::Jwt) {
            weigh_claims(question.text())?;
        }
        if self.weak && question.path().is_some_and(is_illustration) {
            Err("it looks real, but sits in tests, examples or docs")
        } else if self.weak && place::is_called_public(question) {
            Err("it looks real, but its name says that it is public")
        } else {
            Ok(reason)
        }
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        if !self.is_token(&subject.question) {
            return Ok(false.into());
        }
        Ok(match self.weigh(&subject.question) {
            Ok(reason) => Verdict::yes(Certainty::Sure, reason),
            Err(reason) => Verdict::yes(Certainty::Doubtful, reason),
        })
    }

    fn dependence(&self) -> Dependence {
        Dependence::Surroundings
    }
}

/// Why a JWT opens nothing, if its claims say so.
fn weigh_claims(jwt: &[u8]) -> Result<(), &'static str> {
    let claims = jwt_claims(jwt).unwrap_or_default();
    let expiry = claims.get("exp").and_then(|expiry| expiry.as_f64());
    if expiry.is_some_and(|expiry| expiry < jiff::Timestamp::now().as_second() as f64) {
        Err("its `exp` claim says that it has expired")
    } else if claims.get("role").is_some_and(|role| role == "anon") {
        Err("its role is `anon`, which is meant to be published")
    } else {
        Ok(())
    }
}
