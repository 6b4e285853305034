//! How a language writes comments and strings, as `rules/languages/data/lexer.toml` has it.

use std::sync::{LazyLock, OnceLock};

use bstr::ByteSlice;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use serde::Deserialize;

use super::tokens::SyntaxKind;
use crate::context::embedded_toml;
use crate::context::path::name;

static LEXICONS: LazyLock<Lexicons> =
    LazyLock::new(|| embedded_toml(include_str!("../../../../rules/languages/data/lexer.toml")));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Lexicons {
    unknown: Lexicon,
    languages: Vec<Lexicon>,
}

/// The comment and string syntax of one language. `rules/languages/README.md` explains each field.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Lexicon {
    files: Vec<String>,
    interpreters: Vec<String>,
    pub(super) calls: CallSyntax,
    pub(super) starts_in_prose: bool,
    comments: Vec<Delimiters>,
    strings: Vec<Delimiters>,
    pub(super) prose: Vec<Delimiters>,
    code: Vec<Delimiters>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CallSyntax {
    /// `send(a, b)`
    #[default]
    Brackets,
    /// Also `send a, b`.
    OptionalBrackets,
    /// `send a b`, where a word needs no quotes.
    Commands,
}

/// How one form of comment or string opens and closes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Delimiters {
    pub open: String,
    #[serde(default)]
    pub prefixes: Vec<String>,
    pub after: Option<After>,
    then: Option<String>,
    #[serde(skip)]
    compiled_then: OnceLock<Regex>,
    pub close: Option<String>,
    pub ends_before: Option<String>,
    pub escape: Option<char>,
    pub interpolation: Option<[String; 2]>,
    #[serde(default)]
    pub doubles: bool,
    #[serde(default)]
    pub multiline: bool,
    #[serde(default)]
    pub nests: bool,
    #[serde(default)]
    pub heredoc: bool,
}

/// What must come before an opener.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum After {
    LineStart,
    Space,
    NonWord,
    /// An operator, a keyword or the start of a line: a place where a value can start.
    Operator,
}

impl Lexicon {
    /// The lexicon for the file at `path`, by its name, its endings or its shebang.
    pub(crate) fn of(path: &str, text: &[u8]) -> Option<&'static Self> {
        let name = name(path);
        let languages = || LEXICONS.languages.iter();
        let by_name = |part: &str| {
            languages().find(|it| it.files.iter().any(|file| file.eq_ignore_ascii_case(part)))
        };
        // In `app.yml.example` and `Dockerfile.prod`, the last part that is known counts. A short
        // first part, as in `go.mod`, is a name and no ending.
        let mut parts = name.split('.');
        let first = parts.next().filter(|first| first.len() > 6);
        let whole = Some(name).filter(|name| name.contains('.'));
        whole.into_iter().chain(parts.rev()).chain(first).find_map(by_name).or_else(|| {
            let program = interpreter(text)?;
            languages().find(|it| it.interpreters.iter().any(|known| known == program))
        })
    }

    /// The lexicon for text of no known language.
    pub(crate) fn unknown() -> &'static Self {
        &LEXICONS.unknown
    }

    /// All its forms. Of two that could open at one place, the earlier wins.
    pub(super) fn forms(&self) -> Vec<(SyntaxKind, &Delimiters)> {
        let lists = [
            (SyntaxKind::Comment, &self.comments),
            (SyntaxKind::String, &self.strings),
            (SyntaxKind::Prose, &self.prose),
            (SyntaxKind::Code, &self.code),
        ];
        let mut forms: Vec<_> =
            lists.iter().flat_map(|(kind, list)| list.iter().map(|form| (*kind, form))).collect();
        forms.sort_by_key(|(_, form)| std::cmp::Reverse(form.open.len()));
        forms
    }
}

impl Delimiters {
    /// What must follow the opener, if anything must.
    pub(super) fn then(&self) -> Option<&Regex> {
        let source = self.then.as_ref()?;
        Some(self.compiled_then.get_or_init(|| {
            let syntax = syntax::Config::new().unicode(false).utf8(false).ignore_whitespace(true);
            let config = Regex::config().utf8_empty(false).dfa(false).auto_prefilter(false);
            let built = Regex::builder().configure(config).syntax(syntax).build(source);
            built.expect("a test compiles every pattern")
        }))
    }
}

/// The program that a shebang names, less its version: `python` for `#!/usr/bin/env python3`.
pub(crate) fn interpreter(text: &[u8]) -> Option<&str> {
    let line = text.strip_prefix(b"#!")?.lines().next()?.to_str().ok()?;
    let mut words = line.split_whitespace().map(name);
    let program = words.find(|word| *word != "env" && !word.starts_with('-'))?;
    Some(program.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_opens_with_some_text_and_compiles() {
        for lexicon in LEXICONS.languages.iter().chain([Lexicon::unknown()]) {
            for (_, form) in lexicon.forms() {
                assert!(!form.open.is_empty());
                assert_eq!(form.then().is_some(), form.then.is_some());
            }
        }
    }
}
