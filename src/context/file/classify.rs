//! Classifies a file by the whole parts of its path, and by its shebang.

use super::lists::LISTS;
use crate::context::path::{extension, folder, name, stem};
use crate::context::{WordSet, words};

/// What kind of text a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Code,
    /// Code that builds or deploys the project.
    Build,
    Script,
    Settings,
    Data,
    /// Plain text, which may be prose or data.
    Text,
    Prose,
    Markup,
    Unknown,
}

/// A format whose structure is parsed, other than a language of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Format {
    Yaml,
    Json,
    Toml,
    Hcl,
    Xml,
    /// Lines of `key = value`: INI, properties and `.env`.
    Pairs,
    Csv,
    Markdown,
}

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Source,
    Settings,
    Script,
    Test,
    Example,
    Docs,
    /// It tells of its own time, as a change log does.
    Record,
}

/// What a file's path and first line say of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct File {
    pub content: Content,
    pub format: Option<Format>,
    pub role: Role,
    /// Whether it is in a folder of what tests read.
    pub is_test_data: bool,

    pub is_translation: bool,
    /// Whether it pins the versions of dependencies.
    pub is_lock: bool,
}

fn content_of(part: &str) -> Option<Content> {
    let table = [
        (&LISTS.code, Content::Code),
        (&LISTS.build, Content::Build),
        (&LISTS.script, Content::Script),
        (&LISTS.settings, Content::Settings),
        (&LISTS.data, Content::Data),
        (&LISTS.text, Content::Text),
        (&LISTS.prose, Content::Prose),
        (&LISTS.markup, Content::Markup),
    ];
    lookup(&table, part)
}

fn format_of(part: &str) -> Option<Format> {
    let table = [
        (&LISTS.format_yaml, Format::Yaml),
        (&LISTS.format_json, Format::Json),
        (&LISTS.format_toml, Format::Toml),
        (&LISTS.format_hcl, Format::Hcl),
        (&LISTS.format_xml, Format::Xml),
        (&LISTS.format_pairs, Format::Pairs),
        (&LISTS.format_csv, Format::Csv),
        (&LISTS.format_markdown, Format::Markdown),
    ];
    lookup(&table, part)
}

impl File {
    /// How much of the start of a file's text bears on what it is.
    pub(crate) const TEXT_READ: usize = 2;

    pub(crate) fn new(path: &str, text: &[u8]) -> Self {
        let name = name(path);
        // In `app.yml.example` or `.env.local`, the last part that is known counts.
        let mut parts = [name].into_iter().chain(name.rsplit('.'));
        let known = parts.find_map(|part| {
            let (content, format) = (content_of(part), format_of(part));
            // A bare `config` or `r` is a name, and no ending.
            let is_bare_ending = part == stem(name) && (part.len() <= 6 && part != "env");
            let is_known = (content.is_some() || format.is_some()) && !is_bare_ending;
            is_known.then_some((content.unwrap_or(Content::Data), format))
        });
        let unknown = if text.starts_with(b"#!") { Content::Script } else { Content::Unknown };
        let (content, format) = known.unwrap_or((unknown, None));
        let mut kinds = folder_names(path).chain(extension(path));
        Self {
            content,
            format,
            role: role(path, content),
            is_test_data: folder_names(path).any(|folder| LISTS.test_data_folder.has(folder)),

            is_translation: kinds.any(|part| LISTS.translation.has(part)),
            is_lock: LISTS.lock_ending.ends(name),
        }
    }

    /// Whether it shows or checks the project, and is no part of what runs.
    pub(crate) fn is_illustration(&self) -> bool {
        matches!(self.role, Role::Test | Role::Example | Role::Docs)
            || self.content == Content::Prose
    }
}

impl Content {
    /// Whether a value in it is an expression unless it has quotes.
    pub(crate) fn is_code(self) -> bool {
        matches!(self, Self::Code | Self::Build)
    }

    pub(crate) fn is_data(self) -> bool {
        matches!(self, Self::Data | Self::Text)
    }
}

fn lookup<T: Copy>(table: &[(&WordSet, T)], word: &str) -> Option<T> {
    table.iter().find(|(list, _)| list.has(word)).map(|(_, value)| *value)
}

/// The name of each folder above `path`, less underscores as in `__tests__`, up to the start of a
/// package's name such as `com/example/demo`.
pub(super) fn folder_names(path: &str) -> impl Iterator<Item = &str> {
    let names = folder(path).split('/').take_while(|folder| !LISTS.package_folder.has(folder));
    names.map(|folder| folder.trim_matches('_'))
}

fn role(path: &str, content: Content) -> Role {
    let name = name(path);
    let is_in = |list: &WordSet| folder_names(path).any(|folder| list.has(folder));
    let name_words = || words(name.as_bytes());
    let is_written = matches!(content, Content::Prose | Content::Text | Content::Markup)
        || content == Content::Unknown && !name.contains('.');
    let is_test = path.split(|c| "/._-".contains(c)).any(|part| LISTS.test_word.has(part))
        || words(path.as_bytes()).any(|word| LISTS.test_word.has(word))
        || is_in(&LISTS.test_folder)
        || content == Content::Code && name_words().skip(1).any(|it| LISTS.test_name.has(it));
    let is_example = match content {
        Content::Code => {
            let mut parts = name.split(['.', '-', '_']);
            !stem(name).eq_ignore_ascii_case("template")
                && parts.any(|part| part != "template" && LISTS.example_name.has(part))
        }
        _ => name_words().any(|word| LISTS.example_name.has(word)),
    };
    let is_among_examples = || {
        let mut last_words = folder_names(path).filter_map(|it| it.rsplit(['-', '_', '.']).next());
        last_words.any(|word| LISTS.example_folder.has(word)) || is_in(&LISTS.example_folder)
    };
    if LISTS.record_ending.ends(name) && !is_test || is_record(path, content, is_written) {
        Role::Record
    } else if is_test {
        Role::Test
    } else if is_example || is_among_examples() {
        Role::Example
    } else if content == Content::Prose
        || is_in(&LISTS.docs_folder)
        || is_readme(name) && is_written
    {
        Role::Docs
    } else {
        match content {
            Content::Script | Content::Build => Role::Script,
            Content::Settings | Content::Data => Role::Settings,
            _ => Role::Source,
        }
    }
}

fn is_readme(name: &str) -> bool {
    stem(name).eq_ignore_ascii_case("readme")
}

/// Whether it is named as a change log is, or for a version or a date, or lies among such pages.
fn is_record(path: &str, content: Content, is_written: bool) -> bool {
    let name = name(path);
    let is_among_records = || folder(path).split('/').any(|it| LISTS.record_folder.has(it));
    let is_dated = || {
        let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
        // A version is a word of its own, as in `v1.2.md` and unlike in `oauth2.0.md`.
        let is_version = |word: &str| {
            let rest = word.trim_start_matches(['v', 'V']).as_bytes();
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            digits > 0 && matches!(rest[digits..], [b'.', b'0'..=b'9' | b'x', ..])
        };
        numbers.count() >= 3 || path.split(['/', '-', '_', ' ']).any(is_version)
    };
    // `migration-guide.md` and `history-api.md` are about the present.
    let is_named_so = || {
        let title = name.split('.').next().unwrap_or_default();
        let last_word = words(title.as_bytes()).last().unwrap_or_default();
        LISTS.record_name.has(last_word)
            || LISTS.record_name.has(title.replace('_', "-"))
            || title.to_lowercase().contains("changelog")
    };
    match content {
        // As in `news/123.bugfix`.
        Content::Unknown if !is_written => {
            name.starts_with(|c: char| c.is_ascii_digit()) && is_among_records()
        }
        _ => is_written && (is_among_records() || is_named_so() || is_dated()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_goes_by_whole_parts_of_the_path() {
        for (role, paths) in [
            (Role::Source, "src/archive/app.js news/views.py latest/contest.go src/template.rs"),
            (Role::Source, "src/main/java/com/example/demo/App.java src/_pytest/main.py"),
            (Role::Test, "a/__tests__/b.js Shop.Tests/A.cs a/UserTest.java a_spec.rb e2e/a.ts"),
            (Role::Example, ".env.example examples/a.py config.sample.js shop-demo/a.go"),
            (Role::Docs, "README README.md docs/conf.py"),
            (Role::Record, "CHANGELOG.md news/12.bugfix docs/archive/a.md docs/v1.2/a.md a.patch"),
            (Role::Script, "Dockerfile Dockerfile.prod blog/deploy.sh setup.py"),
            (Role::Settings, ".env.local news/config.yml package.json"),
        ] {
            for path in paths.split(' ') {
                assert_eq!(File::new(path, b"").role, role, "{path}");
            }
        }
        assert_eq!(File::new("bin/release", b"#!/bin/sh").role, Role::Script);
    }

    #[test]
    fn the_last_known_part_of_a_name_gives_the_format() {
        let format = |path| File::new(path, b"").format;
        assert_eq!(format("app.yml.example"), Some(Format::Yaml));
        assert_eq!(format(".env.production"), Some(Format::Pairs));
        assert_eq!([format("json.py"), format("bin/xml")], [None; 2]);
    }
}
