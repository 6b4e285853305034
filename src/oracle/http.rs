//! HTTP with a bound on time, retries and the size of a reply.
//!
//! No error quotes a reply or a full URL: either may repeat the text in question.

use std::error::Error as _;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::{Duration, Instant};

use jiff::{Timestamp, civil::DateTime, tz::Offset};
use reqwest::header::{HeaderMap, RETRY_AFTER};
use reqwest::{Certificate, ClientBuilder, RequestBuilder, Response, StatusCode, redirect};
use serde::de::DeserializeOwned;
use tokio::runtime::Runtime;
use url::{Host, Url};

const MAX_REPLY_BYTES: usize = 1 << 20;
/// The wait before each further try at a busy server that names none itself.
const BACKOFF: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(1)];
/// The three ways in which HTTP spells a time, always in UTC (RFC 9110, section 5.6.7).
const DATE_FORMATS: [&str; 3] =
    ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %e %H:%M:%S %Y"];

/// Why a request came to nothing. It reads on from "the server at …".
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot be reached ({0})")]
    Unreachable(String),
    #[error("timed out after {} s", .0.as_secs())]
    TimedOut(Duration),
    #[error("answered with HTTP {0}")]
    Status(StatusCode),
    #[error("sent a reply over the limit of {0} bytes")]
    TooLarge(usize),
    #[error("sent a reply that is not the JSON of its protocol")]
    Malformed,
}

impl From<reqwest::Error> for Error {
    fn from(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let causes = std::iter::successors(error.source(), |&cause| cause.source());
        Self::Unreachable(causes.last().map_or_else(|| error.to_string(), ToString::to_string))
    }
}

/// A server's answer, whatever its status.
pub(crate) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    /// How long a busy server asks to be left alone, if it says.
    pub(super) fn retry_after(&self) -> Option<Duration> {
        retry_after(&self.headers, Timestamp::now())
    }

    /// The body of a successful reply.
    pub(super) fn json<T: DeserializeOwned>(&self) -> Result<T, Error> {
        if !self.status.is_success() {
            return Err(Error::Status(self.status));
        }
        serde_json::from_slice(&self.body).map_err(|_| Error::Malformed)
    }
}

/// A client that blocks, for any number of threads.
pub(crate) struct Client {
    pub requests: reqwest::Client,
    runtime: Runtime,
}

impl Client {
    pub(super) fn new(builder: ClientBuilder) -> Result<Self, Error> {
        let loopback = [IpAddr::from(Ipv4Addr::LOCALHOST), Ipv6Addr::LOCALHOST.into()];
        let requests = builder
            .user_agent(concat!("semre/", env!("CARGO_PKG_VERSION")))
            // `is_loopback` vouches for this name, so no resolver may have a say in it.
            .resolve_to_addrs("localhost", &loopback.map(|address| SocketAddr::new(address, 0)))
            .build()?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .map_err(|error| Error::Unreachable(error.to_string()))?;
        Ok(Self { requests, runtime })
    }

    /// A client for requests to `url` that hold a secret. It follows no redirect, and takes no proxy
    /// for this machine. It also trusts the authorities in the file that `SSL_CERT_FILE` names.
    pub(crate) fn direct(url: &Url) -> Result<Self, Error> {
        let mut builder = ClientBuilder::new().redirect(redirect::Policy::none());
        if is_loopback(url) {
            builder = builder.no_proxy();
        }
        if let Some(file) = std::env::var_os("SSL_CERT_FILE").filter(|file| !file.is_empty()) {
            let unread = |error| Error::Unreachable(format!("cannot read SSL_CERT_FILE: {error}"));
            let authorities = Certificate::from_pem_bundle(&std::fs::read(file).map_err(unread)?)?;
            builder = authorities.into_iter().fold(builder, ClientBuilder::add_root_certificate);
        }
        Self::new(builder)
    }

    /// Sends a request once, and reads a reply of at most `max_bytes`, all within `limit`.
    pub(crate) fn send(
        &self,
        request: RequestBuilder,
        limit: Duration,
        max_bytes: usize,
    ) -> Result<Reply, Error> {
        let reply = async {
            let response = request.send().await?;
            let (status, headers) = (response.status(), response.headers().clone());
            Ok(Reply { status, headers, body: read(response, max_bytes).await? })
        };
        let timed = async { tokio::time::timeout(limit, reply).await };
        self.runtime.block_on(timed).map_err(|_| Error::TimedOut(limit))?
    }

    /// Sends a request, again if the server is busy, all within `limit`. A server that asks for a
    /// longer wait is not tried again. Only a successful reply's body is read.
    pub(super) fn send_patiently(
        &self,
        request: impl Fn() -> RequestBuilder,
        limit: Duration,
    ) -> Result<Reply, Error> {
        let timed = async { tokio::time::timeout(limit, last_reply(request, limit)).await };
        self.runtime.block_on(timed).map_err(|_| Error::TimedOut(limit))?
    }

    /// Sends a request patiently, and parses the reply.
    pub(super) fn json<T: DeserializeOwned>(
        &self,
        request: impl Fn() -> RequestBuilder,
        limit: Duration,
    ) -> Result<T, Error> {
        self.send_patiently(request, limit)?.json()
    }
}

async fn last_reply(request: impl Fn() -> RequestBuilder, limit: Duration) -> Result<Reply, Error> {
    let start = Instant::now();
    let mut response = request().send().await?;
    for backoff in BACKOFF {
        let wait = retry_after(response.headers(), Timestamp::now()).unwrap_or(backoff);
        if !is_busy(response.status()) || wait >= limit.saturating_sub(start.elapsed()) {
            break;
        }
        tokio::time::sleep(wait).await;
        response = request().send().await?;
    }
    let (status, headers) = (response.status(), response.headers().clone());
    let body = if status.is_success() { read(response, MAX_REPLY_BYTES).await? } else { vec![] };
    Ok(Reply { status, headers, body })
}

async fn read(mut response: Response, max_bytes: usize) -> Result<Vec<u8>, Error> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        body.extend_from_slice(&chunk);
        if body.len() > max_bytes {
            return Err(Error::TooLarge(max_bytes));
        }
    }
    Ok(body)
}

/// Whether the status says "not now".
pub(super) fn is_busy(status: StatusCode) -> bool {
    matches!(status.as_u16(), 429 | 503)
}

/// The wait that `Retry-After` names, as seconds or as a date. A date that has passed names none.
fn retry_after(headers: &HeaderMap, now: Timestamp) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?;
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Duration::from_secs(text.parse().unwrap_or(u64::MAX)));
    }
    let date = DATE_FORMATS.iter().find_map(|format| DateTime::strptime(format, text).ok())?;
    let seconds = Offset::UTC.to_timestamp(date).ok()?.as_second() - now.as_second();
    seconds.try_into().ok().map(Duration::from_secs)
}

/// Reads the URL under which a service's paths lie.
pub(crate) fn base_url(text: &str) -> Result<Url, String> {
    let mut url = Url::parse(text.trim())
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or("is not a URL: write it as http://HOST:PORT/PATH")?;
    url.set_path(&format!("{}/", url.path().trim_end_matches('/')));
    url.set_query(None);
    url.set_fragment(None);
    Ok(url)
}

/// Whether `url` names this machine, going by its spelling alone.
pub(super) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.to_canonical().is_loopback(),
        None => false,
    }
}

/// Whether nobody on the way can read what is sent to `url`.
pub(crate) fn is_private(url: &Url) -> bool {
    url.scheme() == "https" || is_loopback(url)
}

/// The scheme, host and port of `url`, without any password that it holds.
pub(crate) fn origin(url: &Url) -> String {
    url.origin().ascii_serialization()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_named_in_seconds_or_as_a_date() {
        let wait = |text: &str| {
            let headers = HeaderMap::from_iter([(RETRY_AFTER, text.parse().unwrap())]);
            retry_after(&headers, "2031-03-04T10:00:00Z".parse().unwrap()).map(|it| it.as_secs())
        };
        let dates = [
            "Tue, 04 Mar 2031 12:00:00 GMT",
            "Tuesday, 04-Mar-31 12:00:00 GMT",
            "Tue Mar  4 12:00:00 2031",
        ];
        assert_eq!(dates.map(wait), [Some(7200); 3]);
        assert_eq!(["7200", "99999999999999999999"].map(wait), [Some(7200), Some(u64::MAX)]);
        assert_eq!(["", "-1", "soon", "Tue, 04 Mar 2031 09:00:00 GMT"].map(wait), [None; 4]);
    }

    #[test]
    fn only_loopback_counts_as_this_machine() {
        let here = |text: &str| is_loopback(&base_url(text).unwrap());
        for host in ["localhost", "LOCALHOST:1", "127.8.0.1", "[::1]", "[::ffff:127.0.0.1]"] {
            assert!(here(&format!("http://{host}")), "{host}");
        }
        for host in ["localhost.test", "127.0.0.1.test", "localhost@far.test", "192.0.2.1"] {
            assert!(!here(&format!("http://{host}")), "{host}");
        }
    }
}
