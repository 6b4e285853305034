//! What counts as a definition in one file.

use std::ops::Range;

use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use crate::context::{Context, KeyPattern, Within};
use crate::engine::syntax::Pattern;
use crate::engine::{Matcher, Options};

/// The texts that a file defines.
pub(super) type Names = FxHashSet<Box<[u8]>>;

/// How the files of a `defined` query write their definitions.
pub(super) struct DefinitionSyntax {
    pattern: Option<Matcher>,
    keys: Option<KeyPattern>,
    is_dotted: bool,
    within: Vec<Within>,
}

impl DefinitionSyntax {
    pub(super) fn new(
        pattern: Option<&str>,
        keys: Option<&str>,
        is_dotted: bool,
        within: &[String],
    ) -> Result<Self, String> {
        if keys.is_some() == (pattern.is_some() || !within.is_empty()) {
            return Err("`defined` needs either `keys`, or else `pattern`, `within` or both".into());
        }
        if is_dotted && !keys.is_some_and(|keys| keys.ends_with("**")) {
            return Err("`dotted` needs `keys` that end in `**`".into());
        }
        let pattern = pattern.map(|it| Pattern::parse(it, false)).transpose();
        let pattern = pattern.map_err(|error| format!("`pattern`: {error}"))?;
        if pattern.as_ref().is_some_and(|it| !it.queries.is_empty()) {
            return Err("the `pattern` of `defined` is a plain regex, and can ask no query".into());
        }
        let bad_keys = "`keys` is a path such as `scripts.*`, with no empty part";
        Ok(Self {
            pattern: pattern.map(|it| Matcher::lazy(it, Options::default())),
            keys: keys.map(|it| KeyPattern::parse(it).ok_or(bad_keys)).transpose()?,
            is_dotted,
            within: within.iter().map(|entry| Within::parse(entry)).collect::<Result<_, _>>()?,
        })
    }

    /// Whether a file spells out each text that it defines, so that one without the text need not be parsed.
    pub(super) fn is_verbatim(&self) -> bool {
        self.keys.is_none()
    }

    /// Whether finding definitions takes a grammar, which is slow.
    pub(super) fn is_slow(&self) -> bool {
        self.within.iter().any(Within::is_in_code)
    }

    /// All that the file at `path` defines, or why that cannot be told.
    pub(super) fn names(&self, path: &str, text: &[u8]) -> Result<Names, String> {
        let context = Context::at(path, text, None);
        if let Some(keys) = &self.keys {
            let fields = context.data().into_iter().flat_map(|data| data.fields());
            let named = fields.filter(|field| !field.key().is_empty());
            let name = |path: Vec<&[u8]>| match self.is_dotted {
                true => keys.tail(&path).map(|tail| bstr::join(".", tail).into()),
                false => keys.last_key(&path).map(Box::from),
            };
            return Ok(named.filter_map(|field| name(field.key_path())).collect());
        }
        let parts: Vec<Range<usize>> = match self.within.is_empty() {
            true => std::iter::once(0..text.len()).collect(),
            false if Within::is_too_much_to_parse(&self.within, &context) => {
                return Err("it is too large to parse: leave it out of `files`".into());
            }
            false => {
                Within::regions(&self.within, &context)?.into_iter().map(|it| it.span).collect()
            }
        };
        let mut names = Names::default();
        for part in parts.into_iter().map(|span| &text[span]) {
            let Some(pattern) = &self.pattern else {
                names.insert(part.into());
                continue;
            };
            for found in pattern.find_iter(part, &|_: &str, _: &[u8]| false) {
                names.insert(part[found.map_err(|error| error.to_string())?.at()].into());
            }
        }
        names.retain(|name| !name.trim().is_empty());
        Ok(names)
    }
}
