//! The word lists in `rules/paths/data/words.toml`, which explains each of them.

use std::sync::LazyLock;

use super::spelling::Spelling;
use crate::context::{WordSet, embedded_toml};

pub(super) static WORDS: LazyLock<Words> =
    LazyLock::new(|| embedded_toml(include_str!("../../../rules/paths/data/words.toml")));

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Words {
    pub moving_commands: WordSet,
    pub moving_functions: WordSet,
    pub history_commands: WordSet,
    pub past_phrases: WordSet,
    pub making_phrases: WordSet,
    pub example_phrases: WordSet,
    pub making_commands: WordSet,
    pub making_functions: WordSet,
    pub copying_commands: WordSet,
    pub output_flags: WordSet,
    pub test_flags: WordSet,
    pub folder_words: WordSet,
    pub excluding_words: WordSet,
    pub built_from: Vec<Spelling>,
    pub build_folders: WordSet,
    pub build_endings: WordSet,
    pub common_stems: WordSet,
    pub common_folders: WordSet,
    pub placeholders: WordSet,
    pub forge_pages: WordSet,
    pub python_standard_modules: WordSet,
    pub record_words: WordSet,
    pub change_logs: WordSet,
    pub template_folders: WordSet,
    pub windows_endings: WordSet,
    pub exported_endings: WordSet,
}
