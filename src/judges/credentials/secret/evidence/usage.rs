//! Tells a key with no name by what is done with it.

use std::ops::Range;

use bstr::ByteSlice;

use crate::context::Context;
use crate::engine::Question;
use crate::judges::credentials::secret::key::KeyName;
use crate::judges::credentials::secret::site::{GivenAs, SecretSite};
use crate::judges::credentials::secret::value::Value;
use crate::judges::credentials::secret::words::{self, Classes, is_carrier, words};
use crate::judges::credentials::stretch::{Alphabet, continues_blob};

const SHORTEST: usize = 15;
const LONGEST: usize = 128;
const LONGEST_LINE: usize = 400;
/// How many names away a credential's may stand.
const NEAR_NAMES: usize = 8;

static KEY: Alphabet = Alphabet::new(&[*b"az", *b"AZ", *b"09"], b"!#$%&*+-./=?@^_~");

/// The lines that hold a stretch which may be random.
pub(super) fn places(text: &[u8], context: &Context<'_>) -> Vec<usize> {
    let (mut places, mut line_end) = (Vec::new(), 0);
    for part in busy_parts(text).into_iter().take_while(|_| !context.file().is_lock) {
        let from = part.start.max(line_end).min(part.end);
        for stretch in KEY.stretches(&text[from..part.end], SHORTEST) {
            let (start, end) = (from + stretch.start, from + stretch.end);
            if start >= line_end && is_scrambled(&text[start..end]) {
                line_end = text[end..].find_byte(b'\n').map_or(text.len(), |at| end + at);
                places.extend(is_on_written_line(text, start).then_some(start));
            }
        }
    }
    places
}

/// Parts of `text` that hold, with some text on each side, all that [`is_scrambled`] could accept.
/// Counting the turns of a whole block at once passes over most code.
fn busy_parts(text: &[u8]) -> Vec<Range<usize>> {
    const BLOCK: usize = 16;
    let turns = |start: usize| match text[start..].first_chunk::<{ BLOCK + 1 }>() {
        Some(block) => {
            (0..BLOCK).map(|at| turn(block[at], block[at + 1])).fold(0, u8::wrapping_add)
        }
        None => text[start..].array_windows().map(|[last, next]| turn(*last, *next)).sum(),
    };
    let (mut parts, mut previous) = (Vec::<Range<usize>>::new(), 0);
    for at in (0..text.len()).step_by(BLOCK) {
        let own = turns(at);
        if std::mem::replace(&mut previous, own) + own >= 4 {
            let (start, end) =
                (at.saturating_sub(BLOCK + SHORTEST), text.len().min(at + BLOCK + 1 + SHORTEST));
            match parts.last_mut() {
                Some(last) if start <= last.end => last.end = end,
                _ => parts.push(start..end),
            }
        }
    }
    parts
}

/// Not zero where two bytes in a row make a turn, and two for the marks that need fewer turns. It has
/// no branches, so that it is vectorised.
fn turn(last: u8, next: u8) -> u8 {
    let is_letter = |byte: u8| (byte | 0x20).wrapping_sub(b'a') < 26;
    let is_digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let is_turn = (last.wrapping_sub(b'a') < 26) & (next.wrapping_sub(b'A') < 26)
        | is_letter(last) & is_digit(next)
        | is_digit(last) & is_letter(next)
        | (next == b'+');
    u8::from(is_turn) + 2 * u8::from((next == b'!') | (next == b'*'))
}

/// Whether the line at `offset` may be a person's. One that a program wrote is full of random text.
fn is_on_written_line(text: &[u8], offset: usize) -> bool {
    let is_within = |byte: &&u8| **byte != b'\n';
    let before = text[..offset].iter().rev().take(LONGEST_LINE).take_while(is_within).count();
    before + text[offset..].iter().take(LONGEST_LINE).take_while(is_within).count() < LONGEST_LINE
        && !continues_blob(text, offset)
}

pub(super) fn name<'a>(site: SecretSite<'a>, question: &Question<'_>) -> Option<SecretSite<'a>> {
    let is_candidate = !site.file.is_lock
        && is_literal(&site)
        && looks_issued(&site)
        && is_on_written_line(question.haystack(), question.span().start);
    let form = is_candidate.then(|| usage(&site)).flatten()?;
    Some(SecretSite { form, ..site.named(b"secret") })
}

/// In code, only strings and comments hold values.
fn is_literal(site: &SecretSite<'_>) -> bool {
    site.quote.is_some()
        || !site.file.content.is_code()
        || site.is_in_string()
        || site.is_in_comment()
}

/// Whether it looks issued. Hex or base64 of plain text is judged by that text instead.
fn looks_issued(site: &SecretSite<'_>) -> bool {
    (SHORTEST..=LONGEST).contains(&site.text.len())
        && is_scrambled(site.text)
        && !is_path(site.text)
        && site.value.is_random_throughout()
        && !site.value.is_hex_of_text()
        && Value::new(site.text, true).looks_issued()
}

fn usage(site: &SecretSite<'_>) -> Option<GivenAs> {
    let last_name = names(site.before).next_back().unwrap_or_default();
    let callee = callee(site).unwrap_or_default();
    // The id of a key is often passed just before the key.
    let is_after_id = site.own_name().is_none()
        && KeyName::whole(last_name).is_some_and(|key| key.suffix.has(words::IDENTIFIER));
    let is_something_else = is_opaque(last_name) && !is_after_id
        || is_opaque(callee)
        || Classes::within(site.before).has(words::CHECK)
        || site.text.len() > 64 && (site.has_own_credential_name() || site.text.ends_with(b"="));
    let is_in_url = site.before.contains_str("://")
        && matches!(site.before.last(), Some(b'/' | b':'))
        && site.after.starts_with(b"@");
    let may_be_commit = site.quote.is_none()
        && site.own_name().is_none()
        && site.text.len() == 40
        && site.text.iter().all(u8::is_ascii_hexdigit);
    let is_flagged = last_name == b"-k" || matches!(last_name, b"-p" | b"-t") && !may_be_commit;
    // Many services take a token in place of a user's name.
    let is_user = site
        .own_name()
        .is_some_and(|name| name.ends_with(b"username") || name.ends_with(b".login"));
    if is_in_url {
        Some(GivenAs::Url)
    } else if is_something_else {
        None
    } else if is_flagged || is_user || is_wallets(site) || is_client(site, callee) {
        Some(GivenAs::Argument)
    } else {
        (is_beside_credential(site) && !may_be_commit || is_password(site))
            .then_some(GivenAs::Neighbour)
    }
}

/// Whether a part of it between slashes is a word, as in `jobs/…`.
fn is_path(text: &[u8]) -> bool {
    let is_word = |part: &[u8]| {
        part.len() >= 4 && part.iter().all(|byte| byte.is_ascii_lowercase() || b"_-".contains(byte))
    };
    text.split_str("/").any(is_word)
}

fn names(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|byte| !KeyName::is_part(byte))
        .filter(|name| name.iter().any(u8::is_ascii_alphabetic))
}

/// Whether a random value under this name is an id, a digest or the like.
fn is_opaque(name: &[u8]) -> bool {
    let opaque = words::IDENTIFIER | words::OPAQUE | words::PUBLIC;
    let is_credentials = KeyName::whole(name).is_some_and(|key| key.is_credentials());
    let classes = Classes::within(name);
    classes.has(words::HASH | words::PGP) || !is_credentials && classes.has(opaque)
}

/// Whether its own name or flag is a credential's or, if it has none, one of the nearest names in
/// its statement. A value that is nearly alone on its line goes by the line above too.
fn is_beside_credential(site: &SecretSite<'_>) -> bool {
    let is_credentials = |name: &[u8]| {
        let names_one =
            |key: KeyName<'_>| key.is_credentials() || key.is_collection() || name == b"auth";
        // A longer name is a sentence, as those of tests are.
        words(name).count() <= 7
            && !is_scrambled(name)
            && KeyName::whole(name).is_some_and(names_one)
    };
    let flag = names(site.before).next_back().filter(|name| name.starts_with(b"--"));
    if let Some(name) = site.own_name().or(flag).filter(|name| !is_carrier(name)) {
        return is_credentials(name);
    }
    let before = site.before.rsplit_str(";").next().unwrap_or_default();
    let after = site.after.split_str(";").next().unwrap_or_default();
    // Any word turns up by chance in lines of base64, and in those that a program wrote.
    let is_alone =
        names(site.before).count() <= 2 && KEY.stretches(site.above, 60).next().is_none();
    let before = names(before).rev().chain(names(site.above).rev().filter(|_| is_alone));
    !site.is_in_long_line()
        && before.take(NEAR_NAMES).chain(names(after).take(NEAR_NAMES)).any(is_credentials)
}

/// Whether it is as long as the private key of an Ethereum account, and is given as one.
fn is_wallets(site: &SecretSite<'_>) -> bool {
    let lead = if site.own_name().is_some() { site.before } else { site.above };
    site.text.starts_with(b"0x")
        && site.text.len() == 66
        && Classes::within(lead).has(words::WALLET)
}

/// Whether it has the marks that passwords have and no id, digest or encoding does.
fn is_password(site: &SecretSite<'_>) -> bool {
    site.text.find_byteset("!*").is_some_and(|at| at > 0)
        && site.text.find_byteset("./=%&?").is_none()
        && site.text.len() <= 32
        && site.value.is_strong()
        && site.own_name().is_none()
}

/// Whether the call signs in, or makes and keeps an object that is more than a container.
fn is_client(site: &SecretSite<'_>, callee: &[u8]) -> bool {
    let lead = site
        .before
        .rsplit_once_str("(")
        .map_or(site.above.trim_end_with(|end| end == '('), |(lead, _)| lead);
    let by_method =
        [".new", "::new", ".New"].iter().find_map(|it| lead.strip_suffix(it.as_bytes()));
    let is_class = (by_method.is_some() || callee.first().is_some_and(u8::is_ascii_uppercase))
        && !Classes::within(callee).has(words::CODE | words::CONTAINER);
    let lead = by_method.unwrap_or(lead);
    let maker = lead.strip_suffix(callee).map(<[u8]>::trim_ascii_end);
    let is_made = maker.is_some_and(|it| it.ends_with(b"=") || it.ends_with(b"= new"));
    site.own_name().is_none_or(|name| KeyName::whole(name).is_some())
        && (Classes::within(callee).has(words::CLIENT)
            || is_class && is_made && site.value.is_drawn())
}

/// The name of the call whose brackets are open at the value, on its line or the one above.
fn callee<'a>(site: &SecretSite<'a>) -> Option<&'a [u8]> {
    let mut depth = 0;
    let mut opens = |byte: &u8| {
        depth += i32::from(*byte == b')') - i32::from(*byte == b'(');
        depth < 0
    };
    let lead = [site.before, site.above]
        .into_iter()
        .find_map(|line| Some(&line[..line.iter().rposition(&mut opens)?]))?;
    let name =
        lead.rsplit(|byte| !byte.is_ascii_alphanumeric() && !b"_.:".contains(byte)).next()?;
    // In `Postbox::Client.new` the class says what is made, and in `client.get` the method.
    let mut parts = name.rsplit(|byte| b".:".contains(byte));
    parts.find(|part| {
        !matches!(*part, b"" | b"new" | b"New" | b"create" | b"builder" | b"init" | b"configure")
    })
}

/// Whether letter case and digits alternate somewhere, more closely than in most names.
fn is_scrambled(text: &[u8]) -> bool {
    let mut turns = 0u16;
    text.array_windows().any(|[last, next]| {
        turns = turns << 1 | u16::from(turn(*last, *next) > 0);
        turns.count_ones() >= if matches!(next, b'!' | b'*') { 3 } else { 4 }
    })
}
