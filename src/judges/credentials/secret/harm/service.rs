//! Finds the service that a credential opens, by the host beside it and by what the file is.

use bstr::ByteSlice;

use crate::context::structure::Field;
use crate::context::{WordSet, path};
use crate::judges::credentials::host::{Host, LISTS};
use crate::judges::credentials::published::lines_around;
use crate::judges::credentials::secret::site::{GivenAs, SecretSite};
use crate::judges::credentials::words::words;
use crate::oracle::Subject;

/// What a password opens.
pub(super) fn host(site: &SecretSite<'_>, subject: &Subject<'_>) -> Host {
    let (text, span) = (subject.question.haystack(), subject.question.span());
    let field = subject.context.data().and_then(|data| data.at(span.start));
    let on_line = match site.form {
        GivenAs::Url => Host::named(site.after.trim_start_with(|c| "@[".contains(c))),
        GivenAs::File if site.before.ends_with(b":") => Host::named(site.before),
        _ => Host::within(site.before).max(Host::within(site.after)),
    };
    let beside = || match field {
        _ if site.form == GivenAs::Url => Host::Unknown,
        Some(field) => by_neighbours(field),
        None => {
            // A link in prose or in a comment is seldom the service's.
            let lines =
                text[lines_around(text, span)].lines().filter(|line| !line.contains_str("http"));
            lines.map(Host::within).max().unwrap_or(Host::Unknown)
        }
    };
    match if on_line == Host::Unknown { beside() } else { on_line } {
        Host::Unknown if starts_service(site, subject.context.path(), field) => Host::Throwaway,
        host => host,
    }
}

/// The host that a recorded request went to, or that a saved cookie is for.
pub(super) fn recorded_host(subject: &Subject<'_>) -> Host {
    let address = |beside: Field<'_>| match beside.key() {
        b"domain" => Some(Host::named(beside.value().trim_start_with(|it| it == '.'))),
        b"url" | b"uri" => Some(Host::within(beside.value())),
        _ => None,
    };
    let of_request = |around: Field<'_>| around.sibling("request")?.children().find_map(address);
    let field = subject.context.data().and_then(|data| data.at(subject.question.span().start));
    let host = field.and_then(|field| {
        field
            .ancestors()
            .find_map(|around| of_request(around).or_else(|| around.siblings().find_map(address)))
    });
    host.unwrap_or(Host::Unknown)
}

/// By the neighbouring keys. Among `DB_HOST` and `MAIL_HOST`, the first is `DB_PASSWORD`'s.
fn by_neighbours(field: Field<'_>) -> Host {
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
        .map(|other| Host::within(&other))
        .find(|host| *host != Host::Unknown)
        .unwrap_or(Host::Unknown)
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
