//! Tells a throwaway service from a real one, by the name of its host.

use std::net::Ipv4Addr;
use std::sync::LazyLock;

use bstr::ByteSlice;
use regex_automata::meta::Regex;

use super::words::{self, Classes, words};
use crate::context::{WordSet, embedded_toml};

pub(super) static LISTS: LazyLock<HostLists> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/credentials/data/hosts.toml")));

/// The contents of `hosts.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct HostLists {
    pub local: WordSet,
    made_up: WordSet,
    domain: WordSet,
    issuer: WordSet,
    pub container_file: WordSet,
    pub ci_file: WordSet,
    pub container_settings: WordSet,
}

/// What a password opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Host {
    Unknown,
    /// This machine, a container beside the program, or a host that is made up.
    Throwaway,
    Real,
}

impl Host {
    /// By the hosts that `text` gives in URLs, or under a name such as `host`.
    pub(super) fn within(text: &[u8]) -> Self {
        static LEAD: LazyLock<Regex> = LazyLock::new(|| {
            let name = r#"(?:host(?:name)?|server|addr(?:ess)?|endpoint|data ?source)["'\]]*\s*(?:=>|[:=>(,])"#;
            let call = r#"(?:connect|login|smtp|ftp|ssh)\w*\(["']"#;
            let lead = format!(
                r#"(?i-u)://(?:[!-.0-?A-~]*@)?|(?:{name}|\s-h|machine |{call})[\s"']*(?:[a-z:]+://|tcp:)?"#
            );
            Regex::new(&lead).expect("the pattern is valid")
        });
        LEAD.find_iter(text)
            .map(|lead| Self::named(&text[lead.end()..]))
            .max()
            .unwrap_or(Self::Unknown)
    }

    /// By the host that `text` starts with.
    pub(super) fn named(text: &[u8]) -> Self {
        let text = text.strip_prefix(b"tcp(").unwrap_or(text);
        let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b".-_".contains(byte);
        let (host, rest) = text.split_at(text.iter().take_while(is_part).count());
        let host = host.to_str().unwrap_or_default().trim_end_matches('.');
        let is_made_up = |label: &str| {
            words(label.as_bytes())
                .any(|word| LISTS.made_up.has(word) || Classes::of(word).has(words::FILLER))
        };
        match (host.parse::<Ipv4Addr>(), host.rsplit_once('.')) {
            _ if text.starts_with(b"::1") => Self::Throwaway,
            (Ok(it), _) if it.is_loopback() || it.is_unspecified() || it.is_documentation() => {
                Self::Throwaway
            }
            (Ok(it), _) if it.is_private() => Self::Unknown,
            (Ok(_), _) => Self::Real,
            _ if LISTS.local.has(host) => Self::Throwaway,
            // What does not end as a domain does is an expression, such as `config.host`.
            (_, Some((_, end)))
                if rest.starts_with(b"(") || end.len() != 2 && !LISTS.domain.has(end) =>
            {
                Self::Unknown
            }
            _ if host.split('.').any(is_made_up) => Self::Throwaway,
            (_, Some(_)) => Self::Real,
            (_, None) => Self::Unknown,
        }
    }
}

/// Whether a real service calls itself by this name in its JWTs.
pub(super) fn is_known_issuer(name: &str) -> bool {
    LISTS.issuer.has(name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::LISTS.local.has("localhost"));
    }
}
