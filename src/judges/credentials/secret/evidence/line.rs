//! Decides whether the name or the syntax before a value calls it a credential.

use bstr::ByteSlice;

use crate::judges::credentials::randomness::Composition;
use crate::judges::credentials::secret::site::{Encoding, GivenAs, KeyName, SecretSite, Strength};
use crate::judges::credentials::words::{self, Classes, words};

pub(super) fn names_credential(site: &SecretSite<'_>) -> bool {
    let is_named = match site.form {
        GivenAs::Named => {
            !(site.file.is_lock
                || has_no_name(site)
                || is_about_credential(site)
                || is_public(site)
                || is_no_assignment(site))
        }
        GivenAs::Flag => !is_about_credential(site) && !is_unknown_flag(site),
        _ => true,
    };
    is_named
        && !is_looked_up(site)
        && !is_several_settings(site)
        && !is_remark(site)
        && !is_fingerprint_or_address(site)
}

/// The rule matched letters within another word, as in `monkey`, or by chance in a blob of base64.
fn has_no_name(site: &SecretSite<'_>) -> bool {
    let key = &site.key;
    if key.name.is_empty() {
        let has_credential_letters = |word: &[u8]| {
            (2..=6).any(|length| {
                word.windows(length).any(|part| Classes::of(part).has(words::CREDENTIAL))
            })
        };
        // The arguments of a login need no name.
        return words(site.before).any(has_credential_letters)
            || !Classes::within(site.before).has(words::USER);
    }
    let is_base64 = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
    let run = &key.lead[key.lead.len() - key.lead.iter().rev().take_while(is_base64).count()..];
    let is_drawn = |text: &[u8]| text.len() >= 24 && Composition::of(text).is_mostly_random();
    is_drawn(key.name) || key.name.len() < 8 && is_drawn(run)
}

/// As in `password_file`, `SECRET_NAME` or `oauth_id`.
fn is_about_credential(site: &SecretSite<'_>) -> bool {
    let key = &site.key;
    site.value.encoding != Encoding::Pair
        && key.suffix.has(words::ABOUT)
        && words(key.name).last().is_some_and(|word| Classes::of(word).has(words::ABOUT))
        || key.word.has(words::AUTH) && key.suffix.has(words::IDENTIFIER)
}

/// As in `public_key` or "Public Key".
fn is_public(site: &SecretSite<'_>) -> bool {
    let key = &site.key;
    (key.prefix | key.suffix | key.word_before()).has(words::PUBLIC)
        && key.word.has(words::KEY | words::TOKEN)
        && !key.prefix.has(words::SECRET)
        && !key.is_private()
}

/// The name and the value are parts of one thing: a row such as `owner/token  1.2`, a selector such
/// as `.password:hover`, a pointer such as `arn:…:secret:name`, or parts of a tag.
fn is_no_assignment(site: &SecretSite<'_>) -> bool {
    let (key, gap) = (&site.key, site.key.gap);
    let field = site.before.rsplit(|byte| b" \t\"'`=".contains(byte)).next().unwrap_or_default();
    key.lead.ends_with(b"/") && gap.trim_ascii().is_empty()
        || key.name.starts_with(b".") && gap == b":"
        || site.text.contains_str("</") && site.text.ends_with(b">")
        || field.starts_with(b"arn:")
        || field.starts_with(b"urn:")
        || gap.starts_with(b"\" :") && gap.ends_with(b"=\"")
}

fn is_unknown_flag(site: &SecretSite<'_>) -> bool {
    let flag = site.before.rsplit(|byte| !KeyName::is_part(byte)).find(|word| !word.is_empty());
    site.key.name.is_empty()
        && flag.is_some_and(|flag| flag.starts_with(b"--"))
        && !Classes::within(site.before).has(words::USER)
}

/// The value is what `settings["…"]` or `getenv("…")` looks up.
fn is_looked_up(site: &SecretSite<'_>) -> bool {
    let Some([callee @ .., bracket, _]) = site.quote.map(|_| site.before) else { return false };
    let name = words(callee).last().filter(|_| callee.last().is_some_and(u8::is_ascii_alphabetic));
    name.is_some_and(|name| {
        *bracket == b'[' || *bracket == b'(' && Classes::of(name).has(words::LOOKUP)
    })
}

/// The value runs on into other settings, as in `password=a&user=b`, or is an object in JSON.
/// The rule then tries a shorter one.
fn is_several_settings(site: &SecretSite<'_>) -> bool {
    let is_setting = |part: &[u8]| {
        part.split_once_str("=").is_some_and(|(name, rest)| {
            name.len() > 1
                && !rest.starts_with(b"=")
                && name.iter().all(|byte| byte.is_ascii_alphabetic() || *byte == b'_')
        })
    };
    let is_json = site.text.starts_with(b"{\"") || site.text.starts_with(b"{\\\"");
    is_json
        || site.quote.is_none()
            && site.text.split(|byte| b"&;,".contains(byte)).skip(1).any(is_setting)
}

/// Several words without quotes are a value only on a line of settings, and not after "First pass:".
fn is_remark(site: &SecretSite<'_>) -> bool {
    let is_setting = || {
        !site.file.content.is_code()
            && words(site.key.lead).all(|word| matches!(word, b"export" | b"ENV"))
    };
    let is_unquoted = site.quote.is_none()
        && site.value.encoding == Encoding::Plain
        && !site.before.contains_str("${");
    is_unquoted
        && site.text.contains(&b' ')
        && !(is_setting() && site.strength() >= Strength::Strong)
}

/// The "key" is the fingerprint of a PGP key, or the "token" is an address on a blockchain or a small number.
fn is_fingerprint_or_address(site: &SecretSite<'_>) -> bool {
    let text = &site.value.text;
    if site.value.encoding != Encoding::Plain
        || !text.iter().all(|it| it.is_ascii_hexdigit() || *it == b' ')
    {
        return false;
    }
    let digits = text.iter().filter(|byte| **byte != b' ').count();
    let is_for_signing = |line: &[u8]| {
        Classes::within(line).has(words::PGP)
            || !text.iter().any(u8::is_ascii_lowercase)
                && words(line).any(|word| word.to_ascii_lowercase().starts_with(b"sign"))
    };
    let is_fingerprint = [8, 16, 40].contains(&digits)
        && site.key.word.has(words::KEY | words::AUTH)
        && !site.key.is_private()
        && (is_for_signing(site.before) || site.key.is_vague() && is_for_signing(site.above));
    is_fingerprint || site.text.starts_with(b"0x") && matches!(digits, 1..=8 | 40)
}
