//! The `rdap` kind: the text is a domain that is unregistered, or new (RFC 9082, 9083 and 9224).

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use jiff::{Timestamp, civil::Date, tz::Offset};
use reqwest::redirect::Policy;
use serde::Deserialize;
use url::{Host, Url};

use super::cache::Cache;
use super::{Judge, QueryKind, Setup, Subject, Verdict, http};
use crate::engine::OracleError;

/// Says which server answers for each top-level domain.
const DIRECTORY: &str = "https://data.iana.org/rdap/dns.json";
const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_REDIRECTS: usize = 3;
/// How long an answer is remembered, or a server's wish to be left alone.
const MAX_AGE: Duration = Duration::from_secs(24 * 60 * 60);
/// The pause between requests: registries block clients that hurry.
const PAUSE: Duration = Duration::from_secs(1);
const LOOPBACK_PAUSE: Duration = Duration::from_millis(20);

/// Accepts a domain that is unregistered, or that was registered after a date.
#[derive(Clone, Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// Accept a domain that nobody has registered.
    #[serde(default)]
    unregistered: bool,
    /// Accept a domain that was registered after this day, such as "2010-12-31".
    after: Option<String>,
    /// One server to ask, in place of each domain's own registry.
    server: Option<String>,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(argument: &str) -> Result<Self, String> {
        let (test, server) =
            argument.split_once('@').map_or((argument, None), |(t, s)| (t, Some(s)));
        let after = test.strip_prefix("after=").map(Into::into);
        if after.is_none() && test != "unregistered" {
            return Err("write `rdap:unregistered` or `rdap:after=2010-12-31`".into());
        }
        Ok(Self { unregistered: after.is_none(), after, server: server.map(Into::into) })
    }
}

impl QueryKind for Settings {
    fn asks_outside(&self) -> bool {
        true
    }

    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let server = self.server.as_deref().map(http::base_url).transpose();
        let server = server.map_err(|why| OracleError::new(format!("the RDAP server {why}")))?;
        setup.require_trust(|| match &server {
            Some(server) => format!("reach the host {}", http::origin(server)),
            None => "reach the RDAP servers of domain registries".into(),
        })?;
        let after = self.after.as_deref().map(str::parse).transpose();
        let after = after.map_err(|_| OracleError::new("write `after` as a day: 2010-12-31"))?;
        if after.is_none() && !self.unregistered {
            return Err(OracleError::new("`rdap` needs `unregistered = true`, `after`, or both"));
        }
        let registries = Mutex::default();
        Ok(Arc::new(Rdap { unregistered: self.unregistered, after, server, registries }))
    }
}

struct Rdap {
    unregistered: bool,
    after: Option<Date>,
    server: Option<Url>,
    /// Empty until the first question. A server's fault is final, so that it is waited for once.
    registries: Mutex<Option<Result<Registries, String>>>,
}

impl Rdap {
    fn registration(&self, names: &[String]) -> Result<Registration, String> {
        let mut state = self.registries.lock().unwrap_or_else(PoisonError::into_inner);
        let state = state.get_or_insert_with(|| Registries::new(self.server.clone()));
        for name in names {
            let registries = state.as_mut().map_err(|why| why.clone())?;
            match registries.look_up(name).inspect_err(|why| *state = Err(why.clone()))? {
                Some(Registration::Absent) => {}
                Some(found) => return Ok(found),
                None => {
                    return Err("a top-level domain has no RDAP server: narrow the pattern".into());
                }
            }
        }
        Ok(Registration::Absent)
    }
}

impl Judge for Rdap {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let Some(names) = registrable(subject.question.text()) else { return Ok(false.into()) };
        match (self.registration(&names).map_err(OracleError::new)?, self.after) {
            (Registration::Absent, _) => Ok(self.unregistered.into()),
            (_, None) => Ok(false.into()),
            (Registration::On(time), Some(day)) => {
                Ok((Offset::UTC.to_datetime(time).date() > day).into())
            }
            (Registration::Undated, Some(_)) => Err(OracleError::new(
                "an RDAP server gives no registration date for a domain: narrow the pattern",
            )),
        }
    }
}

/// The names under which the host `text` may be registered, or `None` if it is no host name.
/// Registries know nothing of subdomains, and some countries register at the third level.
fn registrable(text: &[u8]) -> Option<Vec<String>> {
    let Host::Domain(name) = Host::parse(str::from_utf8(text).ok()?).ok()? else { return None };
    let labels: Vec<_> = name.strip_suffix('.').unwrap_or(&name).split('.').collect();
    let well_formed = |label: &&str| {
        (1..64).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && label.trim_matches('-') == *label
    };
    let depths: &[usize] = match labels[..] {
        [_, .., top] if top.len() > 2 => &[2],
        [_, top] if top.len() == 2 => &[2],
        [_, _, .., top] if top.len() == 2 => &[3, 2],
        _ => return None,
    };
    let last = |depth: &usize| labels[labels.len() - depth..].join(".");
    labels.iter().all(well_formed).then(|| depths.iter().map(last).collect())
}

#[derive(Clone, Copy)]
enum Registration {
    Absent,
    Undated,
    On(Timestamp),
}

impl Registration {
    fn encode(self) -> [u8; 8] {
        i64::to_le_bytes(match self {
            Self::Absent => i64::MIN,
            Self::Undated => i64::MAX,
            Self::On(time) => time.as_second(),
        })
    }

    fn decode(bytes: [u8; 8]) -> Self {
        match i64::from_le_bytes(bytes) {
            i64::MIN => Self::Absent,
            second => Timestamp::from_second(second).map_or(Self::Undated, Self::On),
        }
    }
}

#[derive(Deserialize)]
struct Domain {
    #[serde(default)]
    events: Vec<Event>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Event {
    event_action: String,
    event_date: Option<String>,
}

impl From<Domain> for Registration {
    fn from(domain: Domain) -> Self {
        let event = domain.events.into_iter().find(|event| event.event_action == "registration");
        event.and_then(|event| event.event_date?.parse().ok()).map_or(Self::Undated, Self::On)
    }
}

#[derive(Deserialize)]
struct Directory {
    /// Top-level domains, and the servers that they share.
    services: Vec<(Vec<String>, Vec<String>)>,
}

impl Directory {
    fn server(&self, name: &str) -> Option<Url> {
        let top = name.rsplit('.').next()?;
        let (_, servers) = self.services.iter().find(|(tops, _)| tops.iter().any(|t| t == top))?;
        let secure = servers.iter().find(|server| server.starts_with("https:"));
        http::base_url(secure.or(servers.first())?).ok()
    }
}

/// Asks the registries, one request at a time.
struct Registries {
    client: http::Client,
    cache: Cache,
    server: Option<Url>,
    directory: Option<Directory>,
    known: HashMap<String, Registration>,
    next_request: Instant,
}

impl Registries {
    fn new(server: Option<Url>) -> Result<Self, String> {
        let builder =
            reqwest::Client::builder().no_proxy().redirect(Policy::limited(MAX_REDIRECTS));
        Ok(Self {
            client: http::Client::new(builder).map_err(|error| format!("RDAP {error}"))?,
            cache: Cache::open("rdap")?,
            server,
            directory: None,
            known: HashMap::new(),
            next_request: Instant::now(),
        })
    }

    /// `None` means that no server answers for the name's top-level domain.
    fn look_up(&mut self, name: &str) -> Result<Option<Registration>, String> {
        let key = self.cache.key(&[self.server.as_ref().map_or(DIRECTORY, Url::as_str), name]);
        let stored = self.cache.get(&key, MAX_AGE).map(Registration::decode);
        if let Some(known) = stored.or_else(|| self.known.get(name).copied()) {
            return Ok(Some(known));
        }
        let Some(server) = self.server_for(name)? else { return Ok(None) };
        std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
        let registration = self.ask(&server, name)?;
        let pause = if http::is_loopback(&server) { LOOPBACK_PAUSE } else { PAUSE };
        self.next_request = Instant::now() + pause;
        self.known.insert(name.into(), registration);
        self.cache.put(key, registration.encode())?;
        Ok(Some(registration))
    }

    /// A server that asks us to wait gets no request until then, from a later run either.
    fn ask(&self, server: &Url, name: &str) -> Result<Registration, String> {
        let origin = http::origin(server);
        let fault = |why: &dyn Display| format!("the RDAP server {origin} {why}");
        let key = self.cache.key(&["retry after", &origin]);
        let now = || Timestamp::now().as_second().unsigned_abs();
        let until = self.cache.get(&key, MAX_AGE).map_or(0, u64::from_le_bytes);
        if let left @ 1.. = until.saturating_sub(now()) {
            let left = in_words(left);
            return Err(fault(&format!("asked an earlier run to wait: try again in {left}")));
        }
        let url = format!("{server}domain/{name}");
        let request = || self.client.requests.get(&url).header("accept", "application/rdap+json");
        let reply = self.client.send_patiently(request, TIMEOUT).map_err(|error| fault(&error))?;
        let wait = reply.retry_after().filter(|_| http::is_busy(reply.status));
        match (reply.json::<Domain>(), wait.map_or(0, |wait| wait.as_secs())) {
            (Ok(domain), _) => Ok(domain.into()),
            _ if reply.status == 404 => Ok(Registration::Absent),
            // Some registries call a subdomain a bad request.
            _ if reply.status == 400 && name.split('.').count() > 2 => Ok(Registration::Absent),
            (Err(error), 0) => Err(fault(&error)),
            (Err(error), wait) => {
                self.cache.put(key, now().saturating_add(wait).to_le_bytes())?;
                Err(fault(&format!("{error}, and asks to wait {}: try again then", in_words(wait))))
            }
        }
    }

    fn server_for(&mut self, name: &str) -> Result<Option<Url>, String> {
        if self.server.is_none() && self.directory.is_none() {
            let fetched = self.client.json(|| self.client.requests.get(DIRECTORY), TIMEOUT);
            self.directory = Some(fetched.map_err(|error| format!("{DIRECTORY} {error}"))?);
        }
        Ok(self.server.clone().or_else(|| self.directory.as_ref()?.server(name)))
    }
}

/// A wait, rounded up to a unit that suits it.
fn in_words(seconds: u64) -> String {
    match (seconds.div_ceil(60) / 60, seconds.div_ceil(60) % 60) {
        _ if seconds < 60 => format!("{seconds} s"),
        (0, minutes) => format!("{minutes} min"),
        (hours, 0) => format!("{hours} h"),
        (hours, minutes) => format!("{hours} h {minutes} min"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_looked_up_under_the_names_that_a_registry_knows() {
        let names = |text: &str| registrable(text.as_bytes()).map(|names| names.join(" "));
        assert_eq!(names("Mail.Example.COM.").unwrap(), "example.com");
        assert_eq!(names("www.example.co.uk").unwrap(), "example.co.uk co.uk");
        assert_eq!(names("bücher.example").unwrap(), "xn--bcher-kva.example");
        for text in ["", "com", "example.c", "192.0.2.1", "a..com", "-a.com", "../a.com", "a?.com"]
        {
            assert_eq!(names(text), None, "{text}");
        }
    }

    #[test]
    fn the_directory_gives_a_secure_server_first() {
        let json = r#"{"services": [[["a", "test"], ["http://x.test/", "https://x.test/v1"]]]}"#;
        let directory: Directory = serde_json::from_str(json).unwrap();
        assert_eq!(directory.server("name.test").unwrap().as_str(), "https://x.test/v1/");
        assert_eq!(directory.server("name.example"), None);
    }
}
