//! Java: a class lies under a source root, in the folders that its package names.

use super::base::{Base, Lookup};
use crate::context::path::folder;

/// How many source roots are tried.
const MAX_ROOTS: usize = 64;

/// The source roots are the folders that still hold the package's first two parts, such as
/// `com/acme`. One that holds only the first part is a guess.
pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let mut parts = lookup.reference.tail.split('/');
    let (Some(first), Some(second)) = (parts.next(), parts.next()) else { return Vec::new() };
    let found = lookup.repository.now.paths().ending(first).take(MAX_ROOTS);
    let base = |(path, _)| match lookup.has(path, second) {
        true => Base::known(folder(path)),
        false => Base::known(folder(path)).guessed(0),
    };
    found.map(base).collect()
}
