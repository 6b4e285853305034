//! Tells a key with no name of its own by what is done with it.

use bstr::ByteSlice;

use super::scrambled::{SHORTEST, is_dense, is_on_written_line, is_scrambled};
use crate::context::Context;
use crate::context::file::Content;
use crate::context::structure::{Statement, SyntaxKind};
use crate::judges::credentials::secret::site::{GivenAs, KeyName, SecretSite, Strength, Value};
use crate::judges::credentials::words::{self, Classes, is_carrier, words};
use crate::oracle::Subject;

const LONGEST: usize = 128;
/// How many names away a credential's may stand.
const NEAR_NAMES: usize = 8;

pub(super) fn name<'a>(site: SecretSite<'a>, subject: &Subject<'a>) -> Option<SecretSite<'a>> {
    let is_candidate = !site.file.is_lock
        && (SHORTEST..=LONGEST).contains(&site.text.len())
        && is_scrambled(site.text)
        && is_dense(site.text)
        && may_be_literal(&site)
        && !is_named_opaque(&site)
        && is_on_written_line(subject.question.haystack(), subject.question.span().start)
        && (is_key(&site) || is_password(&site));
    let form =
        is_candidate.then(|| usage(&site, &Surroundings::read(&site, subject)?)).flatten()?;
    Some(SecretSite { form, ..site.named(b"secret") })
}

/// What `context` says of the value's line and the one above. Reading no further keeps a scan of
/// history from returning to each random string whenever its file changes.
struct Surroundings<'a> {
    lines: &'a [u8],
    statement: Option<Statement>,
}

impl<'a> Surroundings<'a> {
    /// Gives nothing where the value is code, and not in a string or a comment.
    fn read(site: &SecretSite<'_>, subject: &Subject<'a>) -> Option<Self> {
        let (text, span) = (subject.question.haystack(), subject.question.span());
        let line_start = |end: usize| text[..end].rfind_byte(b'\n').map_or(0, |at| at + 1);
        let own = line_start(span.start);
        let start = own - site.above.len() - usize::from(!site.above.is_empty());
        let end = text[span.end..].find_byte(b'\n').map_or(text.len(), |at| span.end + at);
        let (lines, offset) = (&text[start..end], span.start - start);
        // Pages and data quote code of any language, which is then read as an unknown one.
        let is_code = site.file.content.is_code();
        let path = if is_code || site.file.content == Content::Script {
            subject.context.path()
        } else {
            ""
        };
        let context = Context::at(path, lines, None);
        let is_literal =
            site.quote.is_some() || !is_code || context.syntax_at(offset) != Some(SyntaxKind::Code);
        is_literal.then(|| Self { lines, statement: context.statement_at(offset) })
    }

    /// What is called with the value, as it is written.
    fn callee(&self) -> &'a [u8] {
        let call = self.statement.as_ref().and_then(|statement| statement.call.as_ref());
        // In prose, a word before a remark in brackets calls nothing.
        let call = call.filter(|call| !self.lines[call.callee.end..].starts_with(b" ("));
        call.map_or(b"", |call| &self.lines[call.callee.clone()])
    }

    /// Whether what the call returns is kept under a name.
    fn is_call_kept(&self) -> bool {
        let Some(Statement { call: Some(call), assignment: Some(kept), .. }) = &self.statement
        else {
            return false;
        };
        kept.value.start <= call.span.start
    }

    /// The column that the value is inserted in, by `INSERT INTO t (a, b) VALUES (…)`.
    fn column(&self) -> Option<&'a [u8]> {
        let values = self.lines.find("VALUES").or_else(|| self.lines.find(") values"))?;
        let columns = self.lines[..values].rsplit_once_str("(")?.1;
        let call = self.statement.as_ref().and_then(|statement| statement.call.as_ref());
        Some(call.and_then(|call| names(columns).nth(call.index)).unwrap_or_default())
    }
}

/// Whether its own name calls it an id or a digest, as on most lines that look random.
fn is_named_opaque(site: &SecretSite<'_>) -> bool {
    !site.after.starts_with(b"@") && site.own_name().is_some_and(is_opaque)
}

/// A cheap test that spares most long names in code the test of randomness.
fn may_be_literal(site: &SecretSite<'_>) -> bool {
    site.quote.is_some()
        || !site.file.content.is_code()
        || site.before.find_byteset("\"'`#/*").is_some()
}

/// Whether all of it looks issued, and not just the end of a path or of `name=value`. Hex or base64
/// of plain text is judged by that text instead.
fn is_key(site: &SecretSite<'_>) -> bool {
    let is_word = |part: &[u8]| {
        part.len() >= 4 && part.iter().all(|byte| byte.is_ascii_lowercase() || b"_-".contains(byte))
    };
    let is_path = site.text.contains(&b'/') && site.text.split_str("/").any(is_word);
    let is_blockchain_address = site.text.starts_with(b"0x") && site.text.len() == 42;
    let is_plain = site
        .text
        .trim_end_with(|end| end == '=')
        .iter()
        .all(|it| it.is_ascii_alphanumeric() || b"_-+/".contains(it));
    let is_random = || {
        let starts_with_name = site.text.split_once_str("=").is_some_and(|(name, rest)| {
            name.len() > 2 && rest.len() > 2 && name.iter().all(KeyName::is_part)
        });
        // In a file of no known kind, a run of symbols is more often encoded data than a password.
        let is_placed = site.file.content != Content::Unknown || site.has_own_credential_name();
        let may_be_whole = is_plain
            || is_placed
                && !starts_with_name
                && !site.text.contains_str(r"\x")
                && !site.text.contains_str("\\\"")
                && !site.text.contains_str("://");
        may_be_whole
            && site.strength() == Strength::Random
            && site.value.drawn_share() >= if is_plain { 0.6 } else { 0.75 }
    };
    !is_path
        && !is_blockchain_address
        && is_random()
        && !site.value.is_hex_of_text()
        && Value::new(site.text, true).strength() >= Strength::Strong
}

/// Whether it is a strong password, with all four kinds of character. No id, digest or name has them.
fn is_password(site: &SecretSite<'_>) -> bool {
    let count = |test: fn(&u8) -> bool| site.text.iter().filter(|byte| test(byte)).count();
    let symbols = count(|byte| byte.is_ascii_punctuation() && !b"_-".contains(byte));
    site.quote.is_some()
 && site.file.content != Content::Unknown
        && site.text.len() <= 32
        && (1..=site.text.len() / 4).contains(&symbols)
        && [u8::is_ascii_lowercase, u8::is_ascii_uppercase, u8::is_ascii_digit].map(count).iter().all(|it| *it > 0)
        // These join the parts of addresses, paths, encodings and expressions.
        && site.text.find_byteset("./=:,\\()[]{}<>|").is_none()
        && site.text.iter().any(|byte| byte.is_ascii_punctuation() && !b"_-+".contains(byte))
        && site.strength() >= Strength::Strong
}

fn usage(site: &SecretSite<'_>, around: &Surroundings<'_>) -> Option<GivenAs> {
    let last_name = names(site.before).next_back().unwrap_or_default();
    let callee = main_part(around.callee());
    // The id of a key is often passed just before the key.
    let last_words = Classes::within(last_name);
    let is_after_id = site.own_name().is_none()
        && last_words.has(words::IDENTIFIER | words::PUBLIC)
        && last_words.has(words::CREDENTIAL | words::CLIENT | words::STRONG)
        && site.before.contains(&b',');
    let is_called_something_else = is_opaque(last_name) && !is_after_id
        || last_name == b"is" && names(site.before).nth_back(1).is_some_and(is_opaque);
    let is_used_otherwise = is_opaque(callee)
        || Classes::within(site.before).has(words::CHECK)
        || site.text.len() > 64 && site.text.ends_with(b"=") && !site.has_own_credential_name();
    let url = site
        .before
        .rsplit(|byte| b" \t\"'`".contains(byte))
        .next()
        .filter(|it| it.contains_str("://"));
    if site.before.contains_str("://")
        && matches!(site.before.last(), Some(b'/' | b':'))
        && site.after.starts_with(b"@")
    {
        return Some(GivenAs::Url);
    }
    if site.before.ends_with(b"/") {
        return url.filter(|url| is_key_in_path(site, url)).map(|_| GivenAs::UrlPath);
    }
    if let Some(column) = around.column() {
        return is_credentials(column).then_some(GivenAs::Neighbour);
    }
    let may_be_commit = site.quote.is_none()
        && site.own_name().is_none()
        && site.text.len() == 40
        && site.text.iter().all(u8::is_ascii_hexdigit);
    let is_flagged = last_name == b"-k" || matches!(last_name, b"-p" | b"-t") && !may_be_commit;
    // Many services take a token in place of a user's name.
    let is_user = site
        .own_name()
        .is_some_and(|name| name.ends_with(b"username") || name.ends_with(b".login"));
    // Oracle writes `user/password@host`.
    let is_before_host = site.before.contains_str("jdbc:") && site.after.starts_with(b"@");
    let unexplained = (!site.file.content.is_data()).then_some(GivenAs::Unexplained);
    if is_used_otherwise {
        unexplained
    } else if is_called_something_else {
        None
    } else if is_flagged || is_user || is_before_host || is_wallets(site) || is_client(site, around)
    {
        Some(GivenAs::Argument)
    } else if is_beside_credential(site) && !may_be_commit
        || is_password(site) && site.own_name().is_none() && !callee.is_empty()
    {
        Some(GivenAs::Neighbour)
    } else {
        unexplained
    }
}

/// Whether a segment of a URL's path is a key. Most are ids, but a webhook, an RPC node or an MCP
/// server has no other place for its key.
fn is_key_in_path(site: &SecretSite<'_>, url: &[u8]) -> bool {
    let (host, path) =
        url.rsplit_str("://").next().and_then(|it| it.split_once_str("/")).unwrap_or_default();
    let previous = path.rsplit_str("/").nth(1).unwrap_or_default();
    let rest = site.after.split(|byte| b" \t\"'`?#".contains(byte)).next().unwrap_or_default();
    let is_version = matches!(previous, [b'v', b'0'..=b'9']) && rest.is_empty();
    let lead = &site.before[..site.before.len() - url.len()];
    let is_endpoint =
        [lead, host, previous, rest].iter().any(|it| Classes::within(it).has(words::ENDPOINT));
    // In a collection such as `/hooks/…` or `/tokens/…` of an API, the segment is an item's id.
    let is_after_name = KeyName::whole(previous).is_some_and(|key| key.is_plain());
    let is_first = previous.is_empty()
        || matches!(previous, [b'v', b'0'..=b'9'])
        || Classes::within(previous).has(words::ENDPOINT)
        || previous.len() == 1;
    site.text.len() >= 20
        && (is_after_name || is_version && !site.value.is_uuid() || is_endpoint && is_first)
}

fn names(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|byte| !KeyName::is_part(byte))
        .filter(|name| name.iter().any(u8::is_ascii_alphabetic))
}

/// Whether a random value under this name is an id, a digest or the like.
fn is_opaque(name: &[u8]) -> bool {
    let opaque = words::IDENTIFIER | words::OPAQUE | words::PUBLIC;
    let classes = Classes::within(name);
    classes.has(words::HASH | words::PGP)
        || classes.has(opaque) && !KeyName::whole(name).is_some_and(|key| key.is_credentials())
}

fn is_credentials(name: &[u8]) -> bool {
    let names_one =
        |key: KeyName<'_>| key.is_credentials() || key.is_collection() || name == b"auth";
    // A longer name is a sentence, as those of tests are.
    words(name).count() <= 7 && !is_scrambled(name) && KeyName::whole(name).is_some_and(names_one)
}

/// Whether its own name or flag is a credential's or, if it has none, one of the nearest names in
/// its statement. A value that is nearly alone on its line goes by the line above too.
fn is_beside_credential(site: &SecretSite<'_>) -> bool {
    let flag = names(site.before).next_back().filter(|name| name.starts_with(b"--"));
    if let Some(name) = site.own_name().or(flag).filter(|name| !is_carrier(name)) {
        return is_credentials(name) || name == b"api";
    }
    let before = site.before.rsplit_str(";").next().unwrap_or_default();
    let after = site.after.split_str(";").next().unwrap_or_default();
    // Any word turns up by chance in a line of base64.
    let is_alone =
        names(site.before).count() <= 2 && site.above.split_str(" ").all(|it| it.len() < 60);
    let before = names(before).rev().chain(names(site.above).rev().filter(|_| is_alone));
    site.form == GivenAs::Header
        || !site.is_in_long_line()
            && before.take(NEAR_NAMES).chain(names(after).take(NEAR_NAMES)).any(is_credentials)
}

/// Whether it is as long as the private key of an Ethereum account, and is given as one.
fn is_wallets(site: &SecretSite<'_>) -> bool {
    let lead = if site.own_name().is_some() { site.before } else { site.above };
    site.text.starts_with(b"0x")
        && site.text.len() == 66
        && Classes::within(lead).has(words::WALLET)
}

/// Whether the call signs in or signs something, or makes and keeps an object that is more than a container.
fn is_client(site: &SecretSite<'_>, around: &Surroundings<'_>) -> bool {
    let (whole, callee) = (around.callee(), main_part(around.callee()));
    let classes = Classes::within(callee);
    let is_class = (!whole.ends_with(callee) || callee.first().is_some_and(u8::is_ascii_uppercase))
        && !classes.has(words::CODE | words::CONTAINER)
        // In C# and Go, methods have capitals too.
        && (!whole.ends_with(callee) || whole == callee || callee.starts_with(b"New") || around.lines.contains_str("new "));
    site.own_name().is_none_or(|name| KeyName::whole(name).is_some())
        && (classes.has(words::CLIENT)
            || Classes::within(whole).has(words::SIGNING)
            || is_class
                && (around.is_call_kept() || site.before.contains_str("return new "))
                && !site.value.is_uuid())
}

/// The part of a callee that says what is done: the class in `Postbox::Client.new`, and the method in `client.get`.
fn main_part(callee: &[u8]) -> &[u8] {
    let mut parts = callee.rsplit(|byte| b".:->\\".contains(byte));
    let is_constructor = |part: &[u8]| Classes::of(part).has(words::CONSTRUCTOR);
    parts.find(|part| !part.is_empty() && !is_constructor(part)).unwrap_or_default()
}
