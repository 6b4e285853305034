//! The names, endings and words by which files are classified.

use std::sync::LazyLock;

use crate::context::{WordSet, embedded_toml};

pub(super) static LISTS: LazyLock<FileLists> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/data/files.toml")));

/// The contents of `rules/data/files.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct FileLists {
    pub code: WordSet,
    pub build: WordSet,
    pub script: WordSet,
    pub settings: WordSet,
    pub data: WordSet,
    pub text: WordSet,
    pub prose: WordSet,
    pub markup: WordSet,
    pub format_yaml: WordSet,
    pub format_json: WordSet,
    pub format_toml: WordSet,
    pub format_hcl: WordSet,
    pub format_xml: WordSet,
    pub format_pairs: WordSet,
    pub format_csv: WordSet,
    pub format_markdown: WordSet,
    pub test_word: WordSet,
    pub test_folder: WordSet,
    pub test_name: WordSet,
    pub example_folder: WordSet,
    pub example_name: WordSet,
    pub docs_folder: WordSet,
    pub package_folder: WordSet,
    pub record_folder: WordSet,
    pub record_name: WordSet,
    pub record_ending: WordSet,
    pub test_data_folder: WordSet,
    pub translation: WordSet,
    pub vendored_folder: WordSet,
    pub vendored_name: WordSet,
    pub vendored_path: WordSet,
    pub served_folder: WordSet,
    pub library_folder: WordSet,
    pub generated_folder: WordSet,
    pub generated_ending: WordSet,
    pub generated_name: WordSet,
    pub lock_ending: WordSet,
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lists_load() {
        assert!(super::LISTS.code.has("RS"));
    }
}
