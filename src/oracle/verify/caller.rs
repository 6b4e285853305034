//! Makes the calls: each once, and to each host one at a time, at a bounded rate.
//!
//! Answers are kept in memory for the run, and nowhere else.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use reqwest::StatusCode;

use super::provider::{Credential, Provider};
use crate::oracle::http::{self, Client};

/// The time between a reply and the next call to its host.
const PAUSE: Duration = Duration::from_millis(250);
/// A host that asks for a longer wait is left alone.
const MAX_WAIT: Duration = Duration::from_secs(60);
/// After this many faults in a row, a host is left alone.
const MAX_FAULTS: usize = 3;
const MAX_CALLS: usize = 1000;
const MAX_REPLY_BYTES: usize = 1 << 20;

/// What a provider said of a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Live,
    Rejected,
    /// With the cause, which reads on from the host's name and quotes no reply.
    Unknown(String),
}

/// The calls of one run, for any number of threads and repositories.
#[derive(Default)]
pub(crate) struct Caller {
    hosts: Mutex<HashMap<String, Arc<Mutex<Host>>>>,
}

#[derive(Default)]
struct Host {
    client: Option<Client>,
    answers: HashMap<(String, Credential), Answer>,
    next_call: Option<Instant>,
    /// Since the last reply that was no fault.
    faults: usize,
}

impl Caller {
    pub(crate) fn ask(&self, provider: &Provider, credential: &Credential) -> Answer {
        let mut hosts = self.hosts.lock().unwrap_or_else(PoisonError::into_inner);
        let host = Arc::clone(hosts.entry(provider.origin()).or_default());
        drop(hosts);
        let mut host = host.lock().unwrap_or_else(PoisonError::into_inner);
        let question = (provider.name.clone(), credential.clone());
        if let Some(answer) = host.answers.get(&question) {
            return answer.clone();
        }
        if host.faults >= MAX_FAULTS {
            return Answer::Unknown("was not asked, as it was failing or busy".into());
        }
        if host.answers.len() >= MAX_CALLS {
            return Answer::Unknown(format!("was not asked, past the limit of {MAX_CALLS} calls"));
        }
        let answer = host.call(provider, credential).unwrap_or_else(|fault| {
            host.faults += 1;
            Answer::Unknown(fault.to_string())
        });
        host.answers.insert(question, answer.clone());
        answer
    }
}

impl Host {
    fn call(
        &mut self,
        provider: &Provider,
        credential: &Credential,
    ) -> Result<Answer, http::Error> {
        let client = match &self.client {
            Some(client) => client,
            None => self.client.insert(Client::direct(&provider.url)?),
        };
        if let Some(next_call) = self.next_call {
            std::thread::sleep(next_call.saturating_duration_since(Instant::now()));
        }
        let request = provider.request(client, credential);
        let reply = client.send(request, provider.timeout(), MAX_REPLY_BYTES);
        self.next_call = Some(Instant::now() + PAUSE);
        let reply = reply?;
        if reply.status == StatusCode::TOO_MANY_REQUESTS || reply.status.is_server_error() {
            match reply.retry_after() {
                Some(wait) if wait > MAX_WAIT => self.faults = MAX_FAULTS,
                Some(wait) => self.next_call = Some(Instant::now() + wait.max(PAUSE)),
                None => {}
            }
            return Err(http::Error::Status(reply.status));
        }
        self.faults = 0;
        Ok(match provider.reads_as_live(&reply) {
            Some(true) => Answer::Live,
            Some(false) => Answer::Rejected,
            None => Answer::Unknown(http::Error::Status(reply.status).to_string()),
        })
    }
}
