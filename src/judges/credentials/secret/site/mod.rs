//! Reads what stands around a value: its line, its key, and the syntax between them.

mod key;
mod value;

use bstr::ByteSlice;
use memchr::{memchr, memrchr};

pub(super) use self::key::KeyName;
pub(super) use self::value::{Encoding, Strength, Value};
use crate::context::file::File;
use crate::engine::Question;
use crate::judges::credentials::words::{self, Classes, Holds, words};

/// How much of the line is read on each side of the value, and of the line above.
const SIDE: usize = 120;

/// The words that stand before the credential in an `Authorization` header.
const SCHEMES: [&str; 7] = ["basic", "bearer", "token", "apikey", "oauth", "bot", "ssws"];

/// Marks of the commands that take a password with no name or flag before it.
const COMMANDS: [&str; 3] = ["ConvertTo-SecureString", "chpasswd", "--password-stdin"];

/// How a value is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GivenAs {
    /// After a name: `name = value`, `name(value)`, `<name>value`.
    Named,
    /// `scheme://user:value@host`
    Url,
    /// `Basic value`, `Bearer value`
    Header,
    /// `--name value`, `-pvalue`, `-u user:value`
    Flag,
    /// `IDENTIFIED BY 'value'`
    Sql,
    /// As all of a file, or of a field in its lines.
    File,
    /// With no name, to a client or a login.
    Argument,
    /// With no name, beside a credential's.
    Neighbour,
    /// As a segment of a URL's path.
    UrlPath,
    /// As a login cookie.
    Cookie,
    /// It looks issued, and nothing says what for.
    Unexplained,
}

/// A value in its place.
pub(crate) struct SecretSite<'a> {
    /// The value as it is written, and what that spells.
    pub text: &'a [u8],
    pub value: Value<'a>,
    /// The line before and after the value, and the line above.
    pub before: &'a [u8],
    pub after: &'a [u8],
    pub above: &'a [u8],
    pub form: GivenAs,
    pub key: KeyName<'a>,
    /// The quote that opens the value, if one does.
    pub quote: Option<u8>,
    pub file: File,
}

impl<'a> SecretSite<'a> {
    pub(crate) fn new(question: &Question<'a>, file: File) -> Option<Self> {
        let (text, span) =
            (question.haystack(), Some(question.span()).filter(|span| !span.is_empty())?);
        let line_before = |end: usize| {
            let part = &text[end.saturating_sub(SIDE)..end];
            &part[memrchr(b'\n', part).map_or(0, |at| at + 1)..]
        };
        let (before, after) =
            (line_before(span.start), &text[span.end..text.len().min(span.end + SIDE)]);
        let after = &after[..memchr(b'\n', after).unwrap_or(after.len())];
        let line_break = (span.start - before.len()).checked_sub(1).filter(|at| text[*at] == b'\n');
        let above = line_break.map_or(&[][..], line_before);
        let is_entity = ["&quot;", "&#34;", "&#39;"].iter().any(|mark| before.ends_with_str(mark));
        let quote = before.last().copied().filter(|byte| is_entity || b"\"'`".contains(byte));
        let form = form(&before[..before.len() - usize::from(quote.is_some())], after);
        // A name and its value may stand on two lines, as in Kubernetes and property lists.
        let is_continued = words(before).all(|word| Classes::of(word).has(words::CODE));
        let key =
            KeyName::nearest(before).or_else(|| KeyName::nearest(above).filter(|_| is_continued));

        let key = key.unwrap_or_default();
        let is_header = form == GivenAs::Header || key.word.has(words::AUTH);
        let text = default_of_variable(before, question.text()).unwrap_or(question.text());
        Some(Self {
            text,
            value: Value::new(text, is_header),
            before,
            after,
            above,
            form,
            key,
            quote,
            file,
        })
    }

    pub(crate) fn strength(&self) -> Strength {
        self.value.strength()
    }

    /// The same value, under a name that stands elsewhere.
    pub(crate) fn named(self, name: &'a [u8]) -> Self {
        let key = KeyName::whole(name).unwrap_or_default();
        Self { form: GivenAs::Named, key, ..self }
    }

    /// The name just before the value, as in `name = value` or `"name": value`, whatever it says.
    pub(crate) fn own_name(&self) -> Option<&'a [u8]> {
        let padding = |end: char| " \t\"'`\\[]".contains(end);
        let signed = self.before.trim_end_with(padding);
        let lead = signed.trim_end_with(|end| ":=>".contains(end));
        let lead = Some(lead.trim_end_with(padding))
            .filter(|_| lead.len() < signed.len() && !signed.ends_with(b"::"))?;
        lead.rsplit(|byte| !KeyName::is_part(byte)).next().filter(|name| !name.is_empty())
    }

    pub(crate) fn has_own_credential_name(&self) -> bool {
        self.own_name()
            .is_some_and(|name| KeyName::whole(name).is_some_and(|key| key.is_credentials()))
    }

    /// Whether it is a word without quotes that another word follows, or one that ends a sentence.
    pub(crate) fn is_in_sentence(&self) -> bool {
        let is_followed = matches!(self.after, [b' ', next, ..] if next.is_ascii_alphabetic() || b".($\"".contains(next));
        let is_last = self.key.gap == b" " && words(self.before).count() > 4;
        self.quote.is_none()
            && self.form == GivenAs::Named
            && self.value.is_words()
            && (is_followed || is_last)
    }

    /// Whether a vague key tells the items of a list apart, as in JSON records, React's elements,
    /// a link's `?formkey=` and the tables of tests.
    pub(crate) fn is_item_key(&self) -> bool {
        let is_attribute = self.key.gap == b"=\"" && self.key.lead.contains(&b'<');
        let is_record = self.file.content.is_data() && self.key.gap.starts_with(b"\"");
        let is_bare = words(self.key.name).count() == 1
            && !(Classes::within(self.key.lead) | Classes::within(self.above)).has(words::STRONG);
        self.key.is_vague()
            && self.form != GivenAs::Flag
            && (self.value.length < 12
                || self.value.is_uuid()
                || self.key.is_parameter() && self.key.gap == b"=" && self.key.name != b"key"
                || is_bare && (is_attribute || is_record)
                || self.file.is_illustration()
                    && (self.key.gap.contains(&b',') || self.key.gap.starts_with(b"(")))
    }

    /// Whether it is longer than keys are, and its name only mentions a credential, as `auth_page` does.
    pub(crate) fn is_blob(&self) -> bool {
        self.value.length > 128 && self.key.suffix_words > 0
    }

    /// Whether its line asserts something, or tests it for equality.
    pub(crate) fn is_compared(&self) -> bool {
        let first =
            words(self.before).take(2).map(Classes::of).fold(Classes::default(), |a, b| a | b);
        first.has(words::CHECK) || self.key.gap.holds("==")
    }

    /// Whether it is called a password, and is more base64 than anyone types: a hash, or ciphertext.
    pub(crate) fn is_stored_password(&self) -> bool {
        self.key.word.has(words::PASSWORD | words::PASS)
            && self.value.length > 64
            && self.text.ends_with(b"=")
    }

    pub(crate) fn is_in_long_line(&self) -> bool {
        self.before.len() == SIDE
    }
}

/// The `value` of `${NAME:-value}`, given all that follows the colon. In `${NAME:?message}` it is empty.
fn default_of_variable<'a>(before: &[u8], text: &'a [u8]) -> Option<&'a [u8]> {
    let (_, name) = before.strip_suffix(b":")?.rsplit_once_str("${")?;
    let default = match text {
        [b'?', ..] => &[],
        [b'-' | b'=', default @ ..] | default => default.strip_suffix(b"}").unwrap_or(default),
    };
    name.iter().all(KeyName::is_part).then_some(default)
}

fn form(before: &[u8], after: &[u8]) -> GivenAs {
    let mut fields = before.rsplit(|byte| b" \t\"'`,[(".contains(byte));
    let (attached, previous) = (
        fields.next().unwrap_or_default(),
        fields.find(|field| !field.is_empty()).unwrap_or_default(),
    );
    let is = |names: &[&str]| {
        attached.is_empty()
            && names.iter().any(|name| previous.eq_ignore_ascii_case(name.as_bytes()))
    };
    if attached.ends_with(b":") && after.starts_with(b"@") {
        GivenAs::Url
    } else if is(&SCHEMES) && before.ends_with(b" ") {
        GivenAs::Header
    } else if (is(&["by"]) || is(&["password"]) && !after.is_empty()) && before.ends_with(b" ") {
        GivenAs::Sql
    } else if attached.starts_with(b"-")
        || previous.len() > 1 && previous.starts_with(b"-") && !attached.contains(&b'=')
        || COMMANDS.iter().any(|mark| before.holds(mark) || after.holds(mark))
    {
        GivenAs::Flag
    } else {
        GivenAs::Named
    }
}
