//! Go: an import starts with the path that a `go.mod` gives its module.

use bstr::ByteSlice;

use super::base::{Base, Lookup};
use crate::context::path::{folder, folders, join};

/// How many other modules of the repository are considered.
const MAX_MODULES: usize = 64;

pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let module = |path: &str| {
        let text = lookup.settings(path)?;
        let line = text.lines().find_map(|line| line.trim_start().strip_prefix(b"module"))?;
        let name = line.fields().next()?.to_str().ok()?.trim_matches('"');
        Some(Base::known(folder(path)).under(format!("{name}/")))
    };
    let own = folders(lookup.document).find_map(|folder| module(&join(folder, "go.mod")));
    // Another module may be required at a released version, which still has the package.
    let all = lookup.repository.now.paths().ending("go.mod").take(MAX_MODULES);
    let others = all.filter_map(|(path, _)| module(path)).map(|base| base.guessed(0));
    let mut bases: Vec<_> = own.into_iter().chain(others).collect();
    // A module inside another takes its folder out of that one.
    bases.sort_by_key(|base| std::cmp::Reverse(base.alias.len()));
    bases
}
