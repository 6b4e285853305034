//! What the files in `rules/naming/data/` say of each language. A file is read when it is first needed.

use std::sync::{LazyLock, OnceLock};

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use serde::Deserialize;

use super::words::identifiers;
use crate::context::embedded_toml;
use crate::context::structure::code::{Language, NodeKind};

macro_rules! data {
    ($name:literal) => {
        LazyLock::new(|| {
            embedded_toml(include_str!(concat!("../../../rules/naming/data/", $name, ".toml")))
        })
    };
}

pub(super) static COMMON: LazyLock<Common> = data!("common");

/// The languages that have naming rules, by [`Language::name`].
static LANGUAGES: [(&str, LazyLock<Conventions>); 9] = [
    ("csharp", data!("csharp")),
    ("go", data!("go")),
    ("java", data!("java")),
    ("javascript", data!("javascript")),
    ("kotlin", data!("kotlin")),
    ("php", data!("php")),
    ("python", data!("python")),
    ("ruby", data!("ruby")),
    ("rust", data!("rust")),
];

/// What holds in every language.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Common {
    /// Attributes that say that a name is kept only for old callers.
    pub deprecated_attributes: Names,
    /// Comments that say that code was taken from another project.
    pub copy_notices: Patterns,
    /// Folders of database migrations, which are not edited once they have run.
    pub migration_folders: Names,
    /// Words, in lower case, that the dictionary calls misspelt and programmers mean.
    pub accepted_spellings: Names,
}

/// The naming conventions of one language. An attribute is also an annotation or a decorator.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Conventions {
    /// Overrides are not marked, decorators may publish a name, and a variable may hold a class.
    pub is_dynamic: bool,
    /// Callers can pass a parameter by its name.
    pub has_named_arguments: bool,
    /// A name is public if it starts with a capital.
    pub capitals_are_public: bool,
    /// What is declared as a constant may be an object that changes, as a logger does.
    pub constants_may_be_objects: bool,
    pub has_underscores_in_test_names: bool,
    /// The kinds of name that are public unless they say otherwise.
    pub public_kinds: Kinds,
    /// The kinds of name that are often written out as data, and so cannot be changed freely.
    pub serialised_kinds: Kinds,

    /// Names that the language or a common library looks up.
    pub reserved_names: Names,
    /// Base classes that look methods up by name, and the names that they look for.
    pub dispatching_bases: Names,
    pub dispatched_methods: Names,
    /// Words among a function's parameters that make it an event handler, which a GUI designer names.
    pub event_parameters: Names,
    /// The method in which assigning to `self.name` declares an attribute.
    pub constructor: Option<String>,
    /// Functions that return a type or a module. A variable that holds the result is named after it.
    pub type_factories: Names,
    /// Methods that let a class be used as a function is.
    pub call_methods: Vec<String>,
    /// Base classes that bring no names of their own.
    pub plain_bases: Names,
    /// Attributes that say that the name is inherited.
    pub override_attributes: Names,
    /// Attributes and base types that say that the names are those of another language or library.
    pub foreign_markers: Names,
    pub test_attributes: Names,
    /// Attributes that do nothing with the name.
    pub plain_attributes: Names,
    /// Libraries that have another convention for letter case.
    pub foreign_imports: Names,
    /// Libraries whose users write formulas.
    pub maths_imports: Names,
    /// Imports, and attributes of a type, that show that its fields are written out as data.
    pub serialisers: Names,

    /// The spellings that the convention allows besides its main style.
    pub other_spellings: PatternsByKind,
    pub linters: Linters,
}

/// How a project tells its other linters not to check names.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Linters {
    /// A comment or an attribute on a declaration.
    pub off_for_declaration: Patterns,
    /// A comment or an attribute anywhere in the file.
    pub off_for_file: Patterns,
    /// The files that set linters up for their folder.
    pub settings_files: Vec<String>,
    /// A setting that turns checks off. If `checks` is given, the match must name one of them.
    pub off_in_settings: Patterns,
    pub checks: PatternsByKind,
    /// Whether such a setting is always meant. In most languages it is often copied from a template.
    pub settings_are_deliberate: bool,
}

impl Conventions {
    pub(super) fn of(language: Language) -> Option<&'static Self> {
        LANGUAGES.iter().find(|(name, _)| *name == language.name()).map(|(_, data)| &**data)
    }
}

/// Identifiers, in their exact letter case. A `*` at either end of one stands for any text.
#[derive(Default, Deserialize)]
pub(super) struct Names(Vec<String>);

impl Names {
    pub(super) fn has(&self, name: impl AsRef<[u8]>) -> bool {
        let name = name.as_ref();
        self.0.iter().any(|entry| match entry.as_bytes() {
            [b'*', end @ ..] => name.ends_with(end),
            [start @ .., b'*'] => name.starts_with(start),
            whole => name == whole,
        })
    }

    /// Whether it has any identifier of `text`.
    pub(super) fn has_any(&self, text: &[u8]) -> bool {
        identifiers(text).any(|name| self.has(name))
    }
}

/// Kinds of declaration, in the words of a rule's `within`.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub(super) struct Kinds(Vec<NodeKind>);

impl Kinds {
    pub(super) fn has(&self, kind: NodeKind) -> bool {
        self.0.contains(&kind)
    }
}

impl TryFrom<Vec<String>> for Kinds {
    type Error = String;

    fn try_from(words: Vec<String>) -> Result<Self, String> {
        if words == ["declaration"] {
            return Ok(Self(declaration_kinds().collect()));
        }
        let parse = |word: &String| {
            declaration_kinds().find(|kind| kind.word() == word).ok_or(format!("no kind `{word}`"))
        };
        words.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }
}

pub(super) fn declaration_kinds() -> impl Iterator<Item = NodeKind> {
    NodeKind::WORDS.into_iter().map(|(kind, _)| kind).filter(|kind| kind.is_declaration())
}

/// Regular expressions on bytes, in which `^` and `$` match at each line. They are compiled when
/// they are first used.
#[derive(Default, Deserialize)]
#[serde(transparent)]
pub(super) struct Patterns {
    sources: Vec<String>,
    #[serde(skip)]
    compiled: OnceLock<Regex>,
}

impl Patterns {
    pub(super) fn is_match(&self, text: &[u8]) -> bool {
        !self.sources.is_empty() && self.regex().is_match(text)
    }

    pub(super) fn matches<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        self.regex().find_iter(text).map(|found| &text[found.range()])
    }

    fn regex(&self) -> &Regex {
        self.compiled.get_or_init(|| {
            let syntax = syntax::Config::new().unicode(false).utf8(false).multi_line(true);
            // Building these automata would take longer than most of the searches do.
            let config = Regex::config().utf8_empty(false).dfa(false).onepass(false);
            let regex = Regex::builder().syntax(syntax).configure(config).build_many(&self.sources);
            regex.expect("a test compiles the built-in patterns")
        })
    }
}

#[derive(Default, Deserialize)]
pub(super) struct PatternsByKind(Vec<KindPatterns>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KindPatterns {
    kinds: Kinds,
    patterns: Patterns,
}

impl PatternsByKind {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_match(&self, kind: NodeKind, text: &[u8]) -> bool {
        self.0.iter().any(|entry| entry.kinds.has(kind) && entry.patterns.is_match(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_loads_and_no_pattern_matches_the_empty_text() {
        assert!(!COMMON.copy_notices.is_match(b""));
        for (language, conventions) in &LANGUAGES {
            let linters = &conventions.linters;
            let by_kind = conventions.other_spellings.0.iter().chain(&linters.checks.0);
            let plain =
                [&linters.off_for_declaration, &linters.off_for_file, &linters.off_in_settings];
            for patterns in by_kind.map(|entry| &entry.patterns).chain(plain) {
                assert!(!patterns.is_match(b""), "{language}: {:?}", patterns.sources);
            }
        }
    }

    #[test]
    fn a_misspelt_key_or_kind_is_refused() {
        for text in ["is_dinamic = true", "public_kinds = ['methods']", "[linters]\ncheck = []"] {
            assert!(toml::from_str::<Conventions>(text).is_err(), "{text}");
        }
    }
}
