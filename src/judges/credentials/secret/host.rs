//! Tells a throwaway service from a real one, by the host beside a password and by what the file is.

use std::net::Ipv4Addr;
use std::sync::{LazyLock, OnceLock};

use bstr::ByteSlice;
use regex_automata::meta::Regex;

use super::site::{GivenAs, SecretSite};
use super::words::{self, Classes, words};
use crate::context::structure::Field;
use crate::context::{WordSet, embedded_toml, path};
use crate::judges::credentials::published::lines_around;
use crate::oracle::Subject;

static LISTS: LazyLock<HostLists> =
    LazyLock::new(|| embedded_toml(include_str!("../../../../rules/credentials/data/hosts.toml")));

/// The contents of `hosts.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct HostLists {
    local: WordSet,
    made_up: WordSet,
    domain: WordSet,
    container_file: WordSet,
    ci_file: WordSet,
    container_settings: WordSet,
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
    pub(super) fn of(site: &SecretSite<'_>, subject: &Subject<'_>) -> Self {
        let (text, span) = (subject.question.haystack(), subject.question.span());
        let field = subject.context.data().and_then(|data| data.at(span.start));
        let on_line = match site.form {
            GivenAs::Url => Self::named(site.after.trim_start_with(|c| "@[".contains(c))),
            GivenAs::File if site.before.ends_with(b":") => Self::named(site.before),
            _ => Self::within(site.before).max(Self::within(site.after)),
        };
        let beside = || match field {
            _ if site.form == GivenAs::Url => Self::Unknown,
            Some(field) => Self::beside(field),
            None => {
                // A link in prose or in a comment is seldom the service's.
                let lines = text[lines_around(text, span)]
                    .lines()
                    .filter(|line| !line.contains_str("http"));
                lines.map(Self::within).max().unwrap_or(Self::Unknown)
            }
        };
        match if on_line == Self::Unknown { beside() } else { on_line } {
            Self::Unknown if starts_service(site, subject.context.path(), field) => Self::Throwaway,
            host => host,
        }
    }

    /// By the requests in a recording of traffic, as VCR writes them.
    pub(super) fn of_recording(subject: &Subject<'_>) -> Self {
        #[derive(Default)]
        struct Recorded(OnceLock<Host>);
        let read = || {
            let fields = subject.context.data()?.values();
            let requests = fields.filter(|field| field.key_path().ends_with(&[b"request", b"uri"]));
            let hosts: Vec<_> = requests.map(|field| Self::within(field.value())).collect();
            hosts.iter().find(|host| **host != Self::Throwaway).or(hosts.first()).copied()
        };
        *subject.context.memory::<Recorded>().0.get_or_init(|| read().unwrap_or(Self::Unknown))
    }

    /// By the neighbouring keys. Among `DB_HOST` and `MAIL_HOST`, the first is `DB_PASSWORD`'s.
    fn beside(field: Field<'_>) -> Self {
        let setting = |field: Field<'_>| match field.key() {
            [] => field.value().to_vec(),
            key => [key, field.text()].join(&b'='),
        };
        let service = |setting: &[u8]| {
            let mut name = words(setting.split_str("=").next().unwrap_or_default());
            name.next().filter(|_| name.next().is_some()).map(<[u8]>::to_ascii_lowercase)
        };
        let own = service(&setting(field));
        // The text of an XML element is the one value in it.
        let is_text = field.key().is_empty() && field.siblings().all(|it| !it.key().is_empty());
        let others = field.parent().filter(|_| is_text).unwrap_or(field).siblings().map(setting);
        let related = others.filter(|other| {
            let other = service(other);
            own.is_none() || other.is_none() || other == own
        });
        related
            .map(|other| Self::within(&other))
            .find(|host| *host != Self::Unknown)
            .unwrap_or(Self::Unknown)
    }

    /// By the hosts that `text` gives in URLs, or under a name such as `host`.
    fn within(text: &[u8]) -> Self {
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
    fn named(text: &[u8]) -> Self {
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

/// Whether the place sets up a container for development or CI. A CI job signs in to real services too.
fn starts_service(site: &SecretSite<'_>, file: &str, field: Option<Field<'_>>) -> bool {
    let is_container = |around: Field<'_>| {
        LISTS.container_settings.has(around.key())
            && around.ancestors().any(|outer| outer.key() == b"services")
    };
    let is = |list: &WordSet| {
        file.split('/').chain(path::name(file).split(['.', '-', '_'])).any(|part| list.has(part))
    };
    is(&LISTS.container_file)
        || is(&LISTS.ci_file) && LISTS.local.in_text(site.before)
        || field.is_some_and(|field| field.ancestors().any(is_container))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::LISTS.local.has("localhost"));
    }
}
