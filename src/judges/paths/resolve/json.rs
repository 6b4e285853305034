//! Settings in JSON, such as `tsconfig.json`. Each file is parsed once in a scan.

use std::sync::Arc;

use bstr::ByteSlice;

use super::base::{Lookup, Time};
use crate::context::Memo;
use crate::context::file::Format;
use crate::context::structure::{Data, Field};

/// Each value of a file, with the keys that lead to it.
pub(super) struct JsonSettings(Vec<(Vec<String>, String)>);

#[derive(Default)]
struct Parsed(Memo<(String, Time), Option<Arc<JsonSettings>>>);

impl JsonSettings {
    pub(super) fn read(lookup: &Lookup<'_>, path: &str) -> Option<Arc<Self>> {
        let parse = || {
            let data = Data::parse(Format::Json, &lookup.settings(path)?);
            let plain = |text: &[u8]| text.to_str_lossy().replace(r"\\", r"\").replace(r"\/", "/");
            let entry = |field: Field<'_>| {
                (field.key_path().into_iter().map(plain).collect(), plain(field.value()))
            };
            Some(Arc::new(Self(data.values().map(entry).collect())))
        };
        lookup.repository.memory::<Parsed>().0.get((path.to_owned(), lookup.time), parse)
    }

    /// The values under `keys`, each with the key that comes next on the way to it, or `""`.
    pub(super) fn under<'a>(
        &'a self,
        keys: &'a [&str],
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        let found = self.0.iter().filter(move |(path, _)| path.iter().take(keys.len()).eq(keys));
        found.map(|(path, value)| (path.get(keys.len()).map_or("", String::as_str), value.as_str()))
    }
}
