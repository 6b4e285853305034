//! Accepts a whole token that is neither a placeholder nor a documentation sample.

mod place;

use std::str::FromStr;
use std::sync::Arc;

use super::checksum::Scheme;
use super::placeholder::{SAMPLE, is_placeholder, is_sample};
use super::{jwt, published};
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
    /// Set where several providers share the format: the token is then refused unless this name is on
    /// the lines around it.
    provider: String,
    /// The others that share the format. A token on a line with one of their names is refused.
    #[serde(rename = "other-providers")]
    other_providers: Vec<String>,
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
        if self.in_apps || !self.provider.is_empty() { Reads::Document } else { Reads::Lines }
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

    fn weigh(&self, subject: &Subject<'_>) -> Verdict {
        let (question, file) = (&subject.question, subject.context.file());
        let by_format = match self.scheme.map(|scheme| scheme.verify(question.text())) {
            Some(Ok(reason)) => Verdict::yes(Certainty::Sure, reason),
            Some(Err(reason)) => return Verdict::yes(Certainty::Doubtful, reason),
            None => Verdict::yes(
                Certainty::Sure,
                "it has the format and looks random, unlike a placeholder",
            ),
        };
        let note = |reason| Verdict::yes(Certainty::Doubtful, reason);
        let verdict = if let Some(reason) =
            self.in_apps.then(|| published::as_key_of_an_app(subject)).flatten()
        {
            note(reason)
        } else if self.weak && file.is_illustration() {
            note("it looks real, but sits in tests, examples or docs")
        } else if (self.weak || self.shared) && place::is_called_public(question) {
            note("it looks real, but its name says that it is public")
        } else if self.scheme == Some(Scheme::Jwt) {
            jwt::weigh(question.text(), file, by_format)
        } else {
            by_format
        };
        // Each of these notes is a guess from the token's place.
        match verdict.certainty {
            Certainty::Doubtful => verdict.with_doubt("real-credential", 0.1),
            Certainty::Likely | Certainty::Sure => verdict,
        }
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        Ok(if !place::stands_alone(question) {
            Verdict::no("it is part of a longer run of letters and digits")
        } else if !self.provider.is_empty()
            && !place::names_provider(subject, &self.provider, &self.other_providers)
        {
            Verdict::no("the text around it does not name this provider")
        } else if self.samples && is_sample(question.text()) {
            Verdict::yes(Certainty::Doubtful, SAMPLE)
        } else if self.is_token(question) {
            self.weigh(subject)
        } else {
            Verdict::no("it is a placeholder, a sample or the id of a commit")
        })
    }
}
