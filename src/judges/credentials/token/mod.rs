//! Accepts a whole token that is neither a placeholder nor a documentation sample.

mod place;

use std::str::FromStr;
use std::sync::Arc;

use super::checksum::{Scheme, jwt_claims};
use super::placeholder::{SAMPLE, is_placeholder, is_sample};
use super::published;
use crate::engine::{OracleError, Question};
use crate::oracle::{Certainty, Judge, QueryKind, Reads, Setup, Subject, Verdict};

/// Accepts a whole token that is neither a placeholder nor a documentation sample.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// The token's checksum scheme. A token that fails it is only a note.
    scheme: Option<Scheme>,
    /// Set where the format alone proves little: the token is then only a note in tests, examples
    /// and docs, or under a name that calls it public.
    weak: bool,
    /// Set where the provider's public keys have this format too: the token is then only a note
    /// under a name that calls it public.
    shared: bool,
    /// Set where web and mobile apps give a key of this format to all their users: it is then only
    /// a note among such an app's settings.
    #[serde(rename = "apps")]
    in_apps: bool,
    /// Set to give a sample from well-known documentation as a note, rather than refuse it.
    samples: bool,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(scheme: &str) -> Result<Self, String> {
        let scheme = (!scheme.is_empty()).then(|| scheme.parse()).transpose()?;
        Ok(Self { scheme, ..Self::default() })
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn reads(&self) -> Reads {
        if self.in_apps { Reads::Document } else { Reads::Lines }
    }

    fn knows_format(&self) -> bool {
        true
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

impl Settings {
    fn is_token(&self, question: &Question<'_>) -> bool {
        let text = question.text();
        !place::is_pinned_commit(question)
            && match self.scheme {
                Some(scheme) => scheme.has_substance(text) && !is_sample(text),
                None => !is_placeholder(text),
            }
    }

    fn weigh(&self, subject: &Subject<'_>) -> (Certainty, &'static str) {
        let question = &subject.question;
        let reason = match self.scheme.map(|scheme| scheme.verify(question.text())) {
            Some(Ok(reason)) => reason,
            Some(Err(reason)) => return (Certainty::Doubtful, reason),
            None => "it has the format and looks random, unlike a placeholder",
        };
        if let Some(reason) = self.in_apps.then(|| published::as_key_of_an_app(subject)).flatten() {
            (Certainty::Doubtful, reason)
        } else if self.weak && subject.context.file().is_illustration() {
            (Certainty::Doubtful, "it looks real, but sits in tests, examples or docs")
        } else if (self.weak || self.shared) && place::is_called_public(question) {
            (Certainty::Doubtful, "it looks real, but its name says that it is public")
        } else {
            let claims = (self.scheme == Some(Scheme::Jwt)).then(|| weigh_claims(question.text()));
            claims.flatten().unwrap_or((Certainty::Sure, reason))
        }
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        if !place::stands_alone(question) {
            return Ok(false.into());
        }
        if self.samples && is_sample(question.text()) {
            return Ok(Verdict::yes(Certainty::Doubtful, SAMPLE));
        }
        if !self.is_token(question) {
            return Ok(false.into());
        }
        let (certainty, reason) = self.weigh(subject);
        Ok(Verdict::yes(certainty, reason))
    }
}

/// Why a JWT matters less, if its claims say so. Its expiry is not weighed, so that no level
/// depends on the date.
fn weigh_claims(jwt: &[u8]) -> Option<(Certainty, &'static str)> {
    let claims = jwt_claims(jwt).unwrap_or_default();

    if jwt.iter().filter(|byte| **byte == b'.').count() > 2 {
        Some((Certainty::Doubtful, "it is encrypted, so it may be a message rather than a token"))
    } else if claims.get("role").is_some_and(|role| role == "anon") {
        Some((Certainty::Doubtful, "its role is `anon`, which is meant to be published"))
    } else {
        None
    }
}
