//! A piece of text to scan.

use bstr::BStr;

/// A file, blob, message or archive member, decoded.
#[derive(Clone, Copy)]
pub(crate) struct Document<'a> {
    /// From the root, with `/` between its parts.
    pub path: &'a BStr,
    /// The file within the archive at `path`.
    pub member: Option<&'a str>,
    /// UTF-8 but for stray bytes, with `\n` for every line break.
    pub text: &'a [u8],
}
