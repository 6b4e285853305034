//! Files whose format is the credential.

use bstr::ByteSlice;

use crate::context::file::Content;
use crate::context::{Context, path};
use crate::judges::credentials::secret::site::{GivenAs, KeyName, SecretSite};
use crate::oracle::Subject;

enum Kind {
    /// Each line ends in a password, after so many fields and their colons.
    Table { fields: usize },
    /// Each password follows the word `password`.
    Netrc,
    /// Its one line is the credential that its path names, as in `config/master.key`.
    Value,
}

fn kind(context: &Context<'_>) -> Option<Kind> {
    let name = path::name(context.path());
    let is = |format: &str| name.split('.').any(|part| part.eq_ignore_ascii_case(format));
    if context.file().content.is_code()
        || matches!(context.file().content, Content::Script | Content::Prose)
    {
        None
    } else if is("pgpass") {
        Some(Kind::Table { fields: 4 })
    } else if is("netrc") || is("_netrc") {
        Some(Kind::Netrc)
    } else if is("htpasswd") {
        Some(Kind::Table { fields: 1 })
    } else if is("htdigest") {
        Some(Kind::Table { fields: 2 })
    } else {
        let is_plain = matches!(context.file().content, Content::Text | Content::Unknown);
        (is_plain && credential_in(context.path()).is_some()).then_some(Kind::Value)
    }
}

pub(super) fn name<'a>(site: SecretSite<'a>, subject: &Subject<'a>) -> Option<SecretSite<'a>> {
    let name = match kind(subject.context)? {
        Kind::Table { fields } => {
            let is_last = site.before.find_iter(":").count() == fields
                && site.before.ends_with(b":")
                && site.after.trim_ascii().is_empty()
                && !site.before.starts_with(b"#");
            is_last.then_some(&b"password"[..])?
        }
        Kind::Netrc => {
            site.before.fields_with(char::is_whitespace).last().filter(|it| *it == b"password")?
        }
        Kind::Value => {
            let is_alone =
                site.before.is_empty() && subject.context.whole_text()?.trim_ascii() == site.text;
            credential_in(subject.context.path()).filter(|_| is_alone)?
        }
    };
    Some(SecretSite { form: GivenAs::File, ..site.named(name) })
}

/// Whether the file may be of one of the kinds. One of many lines is no single value.
pub(super) fn is_read(context: &Context<'_>) -> bool {
    let is_one_line =
        || context.whole_text().is_some_and(|text| !text.trim_ascii().contains(&b'\n'));
    kind(context).is_some_and(|kind| !matches!(kind, Kind::Value) || is_one_line())
}

/// The file's name or its folder's, where that is a credential's.
fn credential_in(file: &str) -> Option<&[u8]> {
    let name = path::name(file);
    let names = [name.strip_suffix(".txt").unwrap_or(name), path::name(path::folder(file))];
    let is_credentials = |name: &&[u8]| {
        KeyName::whole(name).is_some_and(|key| key.is_credentials() || key.is_collection())
    };
    names.into_iter().map(str::as_bytes).find(is_credentials)
}
