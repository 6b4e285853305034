//! Reads a JWT's claims, to tell one that opens something from a fixture.

use serde_json::Value;

use super::checksum::jwt_claims;
use super::host::{self, Host};
use super::randomness::Composition;
use crate::context::file::File;
use crate::oracle::{Certainty, Verdict};

/// The verdict on a whole JWT, given the one that its format alone deserves.
pub(super) fn weigh(jwt: &[u8], file: &File, by_format: Verdict) -> Verdict {
    let claims = jwt_claims(jwt).unwrap_or_default();
    let note = |reason| Verdict::yes(Certainty::Doubtful, reason);
    if jwt.iter().filter(|byte| **byte == b'.').count() > 2 {
        note("it is encrypted, so it may be a message rather than a token")
    } else if claims.get("role").is_some_and(|role| role == "anon") {
        note("its role is `anon`, which is meant to be published")
    } else if !file.is_illustration() {
        by_format
    } else if !["iss", "aud"].iter().filter_map(|claim| claims.get(*claim)).any(names_real_service)
    {
        note("it names no real issuer, and is in tests, examples or docs")
    } else {
        // Only the scan knows the commit, and so whether the token had expired by then.
        let expires = claims.get("exp").and_then(Value::as_f64).map(|seconds| seconds as i64);
        Verdict { expires, ..by_format }
    }
}

/// Whether a claim is a real host, an issuer that calls itself by a plain name, or an account's random id.
fn names_real_service(claim: &Value) -> bool {
    match claim {
        Value::Array(several) => several.iter().any(names_real_service),
        Value::String(name) => {
            match Host::within(name.as_bytes()).max(Host::named(name.as_bytes())) {
                Host::Real => true,
                Host::Throwaway => false,
                Host::Unknown => {
                    host::is_known_issuer(name) || Composition::of(name.as_bytes()).looks_random()
                }
            }
        }
        _ => false,
    }
}
