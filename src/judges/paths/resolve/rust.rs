//! Rust: `mod error;` in `net.rs` means `net/error.rs`. Only in a crate's root or a `mod.rs` does it
//! mean a file in the same folder.

use bstr::ByteSlice;

use super::base::{Base, Lookup};
use crate::context::path::{folder, folders, join, name, stem};

pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let document = lookup.document;
    let is_in_manifest = |root: &str| {
        let inside = format!("{}\"", document[root.len()..].trim_start_matches('/'));
        lookup.settings(&join(root, "Cargo.toml")).is_some_and(|text| text.contains_str(inside))
    };
    let owns_folder = matches!(name(document), "mod.rs" | "lib.rs" | "main.rs" | "build.rs")
        || matches!(name(folder(document)), "bin" | "tests" | "examples" | "benches")
        || folders(document).any(is_in_manifest);
    let own = folder(document);
    vec![Base::known(if owns_folder { own.to_owned() } else { join(own, stem(document)) })]
}
