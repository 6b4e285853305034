//! How a reference may differ from the path that it leads to, as `./menu` does from `menu/index.js`.

use crate::context::path::{folder, join, name};
use crate::context::repository::{PathKind, PathSet};

/// One such difference. It is written as the path that the reference `*` leads to:
///
/// | written | the reference `a` leads to |
/// |---|---|
/// | `*`, `*.js`, `_*.scss` | the file `a`, `a.js`, `_a.scss` |
/// | `*/` | the folder `a` |
/// | `*/*.go` | any file in the folder `a` that ends in `.go` |
/// | `*.js=*.ts` | nothing, but `a.js` leads to `a.ts` |
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Spelling {
    /// What the reference ends in, and the path does not.
    written: String,
    prefix: String,
    ending: String,
    pub kind: PathKind,
    /// Whether the reference names the folder of a file that has the `ending`.
    pub is_package: bool,
}

impl TryFrom<String> for Spelling {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (written, found) = text.split_once('=').unwrap_or(("*", &text));
        let parts = written.strip_prefix('*').zip(found.split_once('*'));
        let (written, (prefix, ending)) = parts.ok_or_else(|| format!("`{text}` lacks a `*`"))?;
        let in_package = ending.strip_prefix("/*");
        Ok(Self {
            written: written.to_owned(),
            prefix: prefix.to_owned(),
            ending: in_package.unwrap_or(ending).trim_end_matches('/').to_owned(),
            kind: if ending == "/" { PathKind::Folder } else { PathKind::File },
            is_package: in_package.is_some(),
        })
    }
}

impl Spelling {
    /// Whether the reference gives the whole name.
    pub(super) fn is_literal(&self) -> bool {
        self.prefix.is_empty() && self.ending.is_empty()
    }

    /// The same for one platform's version of a script: `*.ios.tsx` for `*.tsx`.
    pub(super) fn for_platform(&self, platform: &str) -> Option<Self> {
        let (stem, end) = self.ending.split_once('.').filter(|_| self.written.is_empty())?;
        let is_script = matches!(end, "js" | "jsx" | "ts" | "tsx");
        is_script.then(|| Self { ending: format!("{stem}.{platform}.{end}"), ..self.clone() })
    }

    /// Whether `paths` has a name that `tail` could spell. This quick test fails for most text.
    pub(super) fn may_lead_into(&self, tail: &str, paths: &PathSet) -> bool {
        match tail.strip_suffix(&self.written) {
            Some(tail) if self.is_package => paths.has_folder_named(name(tail)),
            Some(tail) if self.ending.starts_with('/') && !paths.has_folder_named(name(tail)) => {
                false
            }
            Some(tail) => paths.has_name_of(&[&self.prefix, name(tail), &self.ending]),
            None => false,
        }
    }

    /// The path that `written` spells. For a package, that is one of its files in `paths`.
    pub(super) fn apply(&self, written: &str, paths: &PathSet) -> Option<String> {
        let written = written.strip_suffix(&self.written)?;
        if self.is_package {
            return paths
                .files_in(written)
                .find(|it| it.ends_with(&self.ending))
                .map(str::to_owned);
        }
        Some(join(folder(written), &[&self.prefix, name(written), &self.ending].concat()))
    }

    /// How `path` is written, if it can be in this way.
    pub(super) fn undo(&self, path: &str) -> Option<String> {
        let path = path.strip_suffix(&self.ending)?;
        if self.is_package {
            return Some(folder(path).to_owned());
        }
        let name = name(path).strip_prefix(&self.prefix).filter(|name| !name.is_empty())?;
        Some(join(folder(path), name) + &self.written)
    }

    /// How the gone `path` was written, unless that names a package which still has other files.
    pub(super) fn undo_gone(&self, path: &str, present: &PathSet) -> Option<String> {
        self.undo(path).filter(|it| !self.is_package || self.apply(it, present).is_none())
    }

    /// Whether both leave out, or both give, a file's ending.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.written == other.written
            && self.is_literal() == other.is_literal()
            && self.is_package == other.is_package
    }
}
