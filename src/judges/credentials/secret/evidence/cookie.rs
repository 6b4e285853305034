//! Tells a login cookie in a header, a script or a cookie jar.

use crate::judges::credentials::published::lines_around;
use crate::judges::credentials::secret::site::{GivenAs, KeyName, SecretSite, Strength};
use crate::judges::credentials::words::{self, Classes, words};
use crate::oracle::Subject;

/// How far back the name of a header is sought, since a browser sends all its cookies in one.
const LONGEST_HEADER: usize = 8192;

pub(super) fn name<'a>(site: SecretSite<'a>, subject: &Subject<'a>) -> Option<SecretSite<'a>> {
    let (joint, lead) = site.before.split_last()?;
    let name = lead.rsplit(|byte| !KeyName::is_part(byte)).next()?;
    let is_cookie = || match joint {
        // The fields of a jar are the domain, a flag, the path, a flag, the expiry, the name and the value.
        b'\t' => {
            lead.split(|byte| *byte == b'\t').filter(|it| matches!(*it, b"TRUE" | b"FALSE")).count()
                == 2
        }
        _ => follows_cookie_header(subject),
    };
    (is_login_name(name) && site.strength() == Strength::Random && is_cookie())
        .then(|| as_cookie(site))
}

pub(super) fn as_cookie(site: SecretSite<'_>) -> SecretSite<'_> {
    SecretSite { form: GivenAs::Cookie, ..site.named(b"session_token") }
}

/// Whether a cookie of this name keeps a user signed in, as `JSESSIONID` and `connect.sid` do.
pub(super) fn is_login_name(name: &[u8]) -> bool {
    let is_login =
        |word: &[u8]| (0..word.len()).any(|start| Classes::of(&word[start..]).has(words::LOGIN));
    words(name).any(is_login) && !Classes::within(name).has(words::ANONYMOUS | words::ABOUT)
}

/// Whether the word "cookie" is on the value's line, or heads the list that the line is in.
fn follows_cookie_header(subject: &Subject<'_>) -> bool {
    let (text, span) = (subject.question.haystack(), subject.question.span());
    let before = &text[span.start.saturating_sub(LONGEST_HEADER)..span.start];
    let has_word = |text: &[u8]| Classes::within(text).has(words::COOKIE);
    let own_line = before.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    let above = || {
        let lines = subject
            .context
            .whole_text()?
            .get(lines_around(text, span.clone()).start..span.start - own_line.len())?;
        lines.rsplit(|byte| *byte == b'\n').skip(1).find(|line| !line.contains(&b'='))
    };
    let under_key = || Some(subject.context.data()?.at(span.start)?.named()?.key());
    has_word(own_line) || above().is_some_and(has_word) || under_key().is_some_and(has_word)
}
