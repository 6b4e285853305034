//! PHP: Composer's PSR-4 map gives each namespace a folder.

use super::base::{Base, Lookup, from_folder};
use super::json::JsonSettings;
use crate::context::path::{folders, join};

pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let mut bases = Vec::new();
    for root in folders(lookup.document) {
        let Some(manifest) = JsonSettings::read(lookup, &join(root, "composer.json")) else {
            continue;
        };
        let map = manifest
            .under(&["autoload", "psr-4"])
            .chain(manifest.under(&["autoload-dev", "psr-4"]));
        bases.extend(map.filter_map(|(namespace, folder)| {
            Some(Base::known(from_folder(root, folder)?).under(namespace.replace('\\', "/")))
        }));
    }
    bases.sort_by_key(|base| std::cmp::Reverse(base.alias.len()));
    bases
}
