//! A path as it is written.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::form::Form;
use crate::context::path::{folders, join};

/// The longest text that is taken for a path, in bytes.
const MAX_LENGTH: usize = 1024;
/// What a link's target cannot hold as it is.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'(').add(b')').add(b'#').add(b'?').add(b'%');
/// The ways to separate a path's parts other than `/`: as JSON may escape it, and as on Windows.
const SEPARATORS: [&str; 3] = [r"\/", r"\\", r"\"];

/// How a reference starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    Plain,
    /// With `./` or `../`.
    Dots,
    /// With `/`.
    Root,
}

#[derive(Clone)]
pub(super) struct Reference<'a> {
    pub text: &'a str,
    pub form: &'static Form,
    pub start: Start,
    /// How many folders it first goes up.
    pub ups: usize,
    /// The rest, with `/` between its parts.
    pub tail: Cow<'a, str>,
}

impl<'a> Reference<'a> {
    pub(super) fn parse(text: &'a [u8], form: &'static Form) -> Option<Self> {
        let text = str::from_utf8(text).ok().filter(|text| text.len() <= MAX_LENGTH)?;
        let written = text.strip_prefix(&form.prefix)?;
        let mut reference = Self { text, form, start: Start::Plain, ups: 0, tail: written.into() };
        let is_one_name = !written.contains(['/', '\\', '%', '&']) && !written.ends_with('.');
        if is_one_name && !form.dotted {
            return Some(reference);
        }
        let mut path = Cow::from(written);
        if form.is_link() {
            path = percent_decode_str(&unescape(written)).decode_utf8().ok()?.into_owned().into();
        } else if form.dotted {
            let name = written.trim_start_matches('.');
            let dots =
                (0..written.len() - name.len()).map(|nth| if nth == 0 { "./" } else { "../" });
            path = (dots.collect::<String>() + &name.replace('.', "/")).into();
        }
        let mut parts = path.split(['/', '\\']).peekable();
        reference.start = match *parts.peek()? {
            "" => Start::Root,
            "." | ".." => Start::Dots,
            _ => Start::Plain,
        };
        let mut tail = String::with_capacity(text.len());
        for part in parts {
            match part {
                "" | "." => {}
                ".." if tail.is_empty() => reference.ups += 1,
                ".." => tail.truncate(tail.rfind('/').unwrap_or(0)),
                _ => tail.extend([if tail.is_empty() { "" } else { "/" }, part]),
            }
        }
        Some(Self { tail: tail.into(), ..reference })
    }

    /// Whether it is one name, with no folder before or after it.
    pub(super) fn is_bare(&self) -> bool {
        !self.text.contains(['/', '\\'])
    }

    pub(super) fn names_folder(&self) -> bool {
        self.text.ends_with(['/', '\\'])
    }

    /// The first part of its tail.
    pub(super) fn first_part(&self) -> &str {
        self.tail.split('/').next().unwrap_or_default()
    }

    /// The path that it means from `base`, with this `tail`, unless that is outside the repository.
    pub(super) fn from(&self, base: &str, tail: &str) -> Option<String> {
        let mut above = [base].into_iter().chain(folders(base).filter(|_| !base.is_empty()));
        let folder = above.nth(self.ups)?;
        Some(if tail.is_empty() { folder.to_owned() } else { join(folder, tail) })
    }

    /// How to write `target` from the folder `base`, in this reference's style.
    pub(super) fn respell(&self, base: &str, target: &str) -> String {
        self.write(self.start, "", base, target)
    }

    /// The same, with another `start`, and with an `alias` that stands for `base`.
    pub(super) fn write(&self, start: Start, alias: &str, base: &str, target: &str) -> String {
        let parts = |path| str::split(path, '/').filter(|part| !part.is_empty());
        let shared = parts(base).zip(parts(target)).take_while(|(a, b)| a == b).count();
        let (ups, rest) = (parts(base).count() - shared, parts(target).skip(shared));
        if self.form.dotted {
            let dots = if start == Start::Dots { ups + 1 } else { 0 };
            return ".".repeat(dots) + &rest.collect::<Vec<_>>().join(".");
        }
        let first = match start {
            Start::Root => Some(""),
            _ if ups == 0 && parts(target).count() == shared => Some("."),
            Start::Dots if ups == 0 && !(self.form.is_link() && self.ups > 0) => Some("."),
            _ => None,
        };
        let parts = first.into_iter().chain(vec![".."; ups]).chain(rest);
        let parts: Vec<_> = parts.chain(self.names_folder().then_some("")).collect();
        let text = [&self.form.prefix, alias, &parts.join("/")].concat();
        if self.form.is_link() {
            return escape(&text);
        }
        let separator = SEPARATORS.into_iter().find(|mark| self.text.contains(mark));
        text.replace('/', separator.unwrap_or("/"))
    }
}

/// A link's target without the escapes of Markdown and HTML.
fn unescape(text: &str) -> String {
    let escapes = [("&amp;", "&"), (r"\_", "_"), (r"\(", "("), (r"\)", ")"), (r"\&", "&")];
    escapes.into_iter().fold(text.to_owned(), |text, (escape, plain)| text.replace(escape, plain))
}

/// `text` as a link's target. Letters of any alphabet stay as they are.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c.to_string() {
        letter if !c.is_ascii() => letter,
        ascii => utf8_percent_encode(&ascii, ESCAPED).to_string(),
    };
    text.chars().map(escaped).collect()
}
