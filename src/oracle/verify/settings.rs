//! One provider's call, as a config describes it.

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::engine::OracleError;
use crate::oracle::{Judge, QueryKind, Setup, Subject, Verdict};

/// Under `--verify`, asks a provider whether a secret still works.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The ids of the rules whose findings are asked about, beside those whose patterns ask this query.
    #[serde(default)]
    pub rules: Vec<String>,
    /// A regex that all of a secret must match, to be asked about. If it has a group, that is what is sent.
    pub(super) only: Option<String>,
    /// A regex for the name that goes with the secret, which is looked for on each side of it.
    pub(super) id: Option<String>,
    /// The call. `{secret}` and `{id}` may stand in its path and its query, and never in its host.
    pub(super) url: String,
    /// Headers, whose values may hold `{secret}` and `{id}`.
    #[serde(default)]
    pub(super) headers: BTreeMap<String, String>,
    /// `USER:PASSWORD` for basic authentication, which may hold `{secret}` and `{id}`.
    pub(super) basic: Option<String>,
    /// Signs the call with the id and the secret, as AWS does.
    pub(super) aws: Option<AwsScope>,
    /// Makes the call a POST of this text, in place of a GET.
    pub(super) post: Option<String>,
    /// The replies that mean that the secret works: status 200 by default.
    pub(super) live: Option<Vec<ReplyForm>>,
    /// The replies that mean that it does not: status 401 by default.
    pub(super) rejected: Option<Vec<ReplyForm>>,
    /// The page at which to revoke it.
    pub(super) revoke: Option<String>,
    /// The seconds that the call may take: 10 by default.
    pub(super) timeout: Option<NonZeroU16>,
}

/// What a signature of AWS's version 4 is for.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AwsScope {
    pub service: String,
    pub region: String,
}

/// A kind of reply.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ReplyForm {
    /// Its HTTP status.
    pub status: u16,
    /// A regex, searched for in its body.
    pub body: Option<String>,
}

impl QueryKind for Settings {
    fn needs_trust_to(&self, _: &Setup) -> Option<String> {
        Some(format!("send secrets to {} under --verify", self.url))
    }

    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(AcceptAll))
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

struct AcceptAll;

impl Judge for AcceptAll {
    fn judge(&self, _: &Subject<'_>) -> Result<Verdict, OracleError> {
        Ok(Verdict { decided_by: Some("pattern".into()), ..true.into() })
    }
}
