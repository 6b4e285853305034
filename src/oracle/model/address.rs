//! Where the model's server is, and whether that is this machine.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use url::{Host, Url};

use crate::oracle::http;

const OLLAMA_PORT: u16 = 11434;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    Ollama,
    OpenAi,
}

/// A server that the user has allowed.
pub(super) struct Address {
    pub protocol: Protocol,
    /// It ends in `/`.
    pub url: Url,
    pub allow_remote: bool,
}

impl Address {
    /// An OpenAI-compatible server if `url` names one, else the Ollama of `OLLAMA_HOST`.
    pub(super) fn new(
        url: Option<&str>,
        ollama_host: &str,
        allow_remote: bool,
    ) -> Result<Self, String> {
        let (protocol, source, url) = match url {
            Some(url) => (Protocol::OpenAi, "the model's URL", http::base_url(url)),
            None => (Protocol::Ollama, "OLLAMA_HOST", http::base_url(&ollama_url(ollama_host))),
        };
        let mut url = url.map_err(|why| format!("{source} {why}"))?;
        if protocol == Protocol::OpenAi && url.path() == "/" {
            url.set_path("/v1/");
        }
        // A server is told to listen on "any address", and its clients read the same variable.
        let this_machine: Option<IpAddr> = match url.host() {
            Some(Host::Ipv4(Ipv4Addr::UNSPECIFIED)) => Some(Ipv4Addr::LOCALHOST.into()),
            Some(Host::Ipv6(Ipv6Addr::UNSPECIFIED)) => Some(Ipv6Addr::LOCALHOST.into()),
            _ => None,
        };
        if let Some(address) = this_machine {
            url.set_ip_host(address).map_err(|()| format!("{source} has no host"))?;
        }
        let address = Self { protocol, url, allow_remote };
        if !http::is_loopback(&address.url) {
            let origin = http::origin(&address.url);
            address.leave(&format!("{source} names {origin}, which is not a loopback address"))?;
        }
        Ok(address)
    }

    /// Refuses to let text leave the machine, for the reason `how`, unless the user allowed it.
    pub(super) fn leave(&self, how: &str) -> Result<(), String> {
        if self.allow_remote {
            return Ok(());
        }
        Err(format!(
            "{how}, so scanned text and secrets would leave this machine: \
             to allow that, pass --allow-remote-llm"
        ))
    }
}

/// Reads `OLLAMA_HOST` as Ollama does.
fn ollama_url(value: &str) -> String {
    let value = value.trim().trim_matches(['"', '\'']).trim();
    let (scheme, rest) = value.split_once("://").map_or((None, value), |(s, rest)| (Some(s), rest));
    let scheme = scheme.or((value == "ollama.com").then_some("https"));
    let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
    let mut authority = match authority {
        bare if bare.parse::<Ipv6Addr>().is_ok() => format!("[{bare}]"),
        port if port.is_empty() || port.starts_with(':') => format!("127.0.0.1{port}"),
        whole => whole.to_owned(),
    };
    if scheme.is_none() && (authority.ends_with(']') || !authority.contains(':')) {
        authority = format!("{authority}:{OLLAMA_PORT}");
    }
    format!("{}://{authority}/{path}", scheme.unwrap_or("http"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ollama_host_is_read_as_ollama_reads_it() {
        for (value, url) in [
            ("", "http://127.0.0.1:11434/"),
            (" '0.0.0.0' ", "http://127.0.0.1:11434/"),
            (":99", "http://127.0.0.1:99/"),
            ("localhost:80", "http://localhost/"),
            ("http://localhost", "http://localhost/"),
            ("https://localhost:99/ollama", "https://localhost:99/ollama/"),
            ("::1", "http://[::1]:11434/"),
            ("[::]", "http://[::1]:11434/"),
            ("[::1]:99", "http://[::1]:99/"),
        ] {
            assert_eq!(Address::new(None, value, false).unwrap().url.as_str(), url, "{value}");
        }
        assert_eq!(ollama_url("ollama.com"), "https://ollama.com/");
        for value in ["ftp://localhost", "localhost:port", "[::1"] {
            assert!(Address::new(None, value, true).err().unwrap().contains("OLLAMA_HOST"));
        }
    }

    #[test]
    fn a_host_beyond_loopback_needs_the_flag() {
        for (url, ollama_host) in [(None, "gpu.test"), (Some("http://me:pw@192.0.2.1/v1"), "")] {
            let refusal = Address::new(url, ollama_host, false).err().unwrap();
            assert!(refusal.contains("--allow-remote-llm") && !refusal.contains("pw"), "{refusal}");
            assert!(Address::new(url, ollama_host, true).is_ok());
        }
    }
}
