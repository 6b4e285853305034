//! A language is a tree-sitter grammar and a file of `rules/languages/`, read when first needed.

use std::sync::OnceLock;

use super::outline::{NodeKind, ScopeKind, Sign};
use super::selector::Selector;
use crate::context::path::extension;
use crate::context::structure::lexer::interpreter;

macro_rules! data {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../../rules/languages/", $name, ".txt")))
    };
}

/// File extensions, their grammar, and the name and text of their data.
type Definition =
    (&'static [&'static str], fn() -> tree_sitter::Language, (&'static str, &'static str));

const DEFINITIONS: &[Definition] = &[
    (&["cs"], || tree_sitter_c_sharp::LANGUAGE.into(), data!("csharp")),
    (&["go"], || tree_sitter_go::LANGUAGE.into(), data!("go")),
    (&["java"], || tree_sitter_java::LANGUAGE.into(), data!("java")),
    (&["js", "jsx", "mjs", "cjs"], || tree_sitter_javascript::LANGUAGE.into(), data!("javascript")),
    (
        &["ts", "mts", "cts"],
        || tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into(),
        data!("javascript"),
    ),
    (&["tsx"], || tree_sitter_typescript::LANGUAGE_TSX.into(), data!("javascript")),
    (&["py"], || tree_sitter_python::LANGUAGE.into(), data!("python")),
    (&["rs"], || tree_sitter_rust::LANGUAGE.into(), data!("rust")),
    (&["php"], || tree_sitter_php::LANGUAGE_PHP.into(), data!("php")),
    (&["rb", "rake", "gemspec"], || tree_sitter_ruby::LANGUAGE.into(), data!("ruby")),
    (&["kt", "kts"], || tree_sitter_kotlin_ng::LANGUAGE.into(), data!("kotlin")),
    (&["sh", "bash"], || tree_sitter_bash::LANGUAGE.into(), data!("shell")),
];

/// What a selected node is to the walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NodeRole {
    /// An identifier: where it is bound, it is the declared name.
    Name,
    /// It belongs to the node after it, as an attribute does.
    Attached,
    /// It is part of a pattern, and binds what its parent binds.
    Through,
    /// It is code inside a string.
    Interpolation,
    Tells(Sign),
    Opens(ScopeKind),
    /// It is of this kind, or binds names of it; only directly in a scope of that kind, if given.
    Is(NodeKind, Option<ScopeKind>),
    /// It names a variable of another scope, so that assigning to it declares nothing.
    Borrowed,
}

/// A language that has a grammar.
#[derive(Clone, Copy)]
pub(crate) struct Language(usize);

impl Language {
    pub(crate) fn of(path: &str) -> Option<Self> {
        Self::with_extension(extension(path)?)
    }

    /// The language of a shell script that only its shebang shows to be one.
    pub(crate) fn of_shebang(text: &[u8]) -> Option<Self> {
        let is_shell = matches!(interpreter(text)?, "sh" | "bash" | "dash" | "ash");
        Self::with_extension("sh").filter(|_| is_shell)
    }

    pub(crate) fn with_extension(extension: &str) -> Option<Self> {
        DEFINITIONS.iter().position(|(extensions, ..)| extensions.contains(&extension)).map(Self)
    }

    /// The name of its data, which languages share that share their conventions.
    pub(crate) fn name(self) -> &'static str {
        DEFINITIONS[self.0].2.0
    }

    pub(super) fn syntax(self) -> &'static Syntax {
        static READ: [OnceLock<Syntax>; DEFINITIONS.len()] = [const { OnceLock::new() }; _];
        READ[self.0].get_or_init(|| Syntax::read(&DEFINITIONS[self.0]))
    }
}

/// A grammar, with what its nodes mean.
pub(super) struct Syntax {
    pub grammar: tree_sitter::Language,
    roles: Vec<(NodeRole, Selector)>,
    /// For each kind of node, the roles that can select it or a child of it.
    by_kind: Vec<Vec<usize>>,
    by_parent: Vec<Vec<usize>>,
    /// Whether assignments declare variables, so that only the first in a scope counts.
    pub declares_by_assigning: bool,
}

impl Syntax {
    fn read((_, grammar, (_, data)): &Definition) -> Self {
        let grammar = grammar();
        let by_kind = vec![Vec::new(); grammar.node_kind_count()];
        let (roles, by_parent) = (Vec::new(), by_kind.clone());
        let mut language =
            Self { grammar, roles, by_kind, by_parent, declares_by_assigning: false };
        for line in data.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            language.add(line).expect("a test reads the built-in languages");
        }
        language
    }

    /// The roles that a node may have, by its kind and, unless it is a keyword, its parent's. Those
    /// of either sort are in the order of their lines.
    pub(super) fn roles(
        &self,
        kind: u16,
        parent: Option<u16>,
    ) -> impl Iterator<Item = &(NodeRole, Selector)> {
        let own = self.by_kind.get(usize::from(kind));
        let handed = parent.and_then(|parent| self.by_parent.get(usize::from(parent)));
        own.into_iter().chain(handed).flatten().map(|index| &self.roles[*index])
    }

    fn add(&mut self, line: &'static str) -> Result<(), String> {
        if line == "declares-by-assigning" {
            self.declares_by_assigning = true;
        } else {
            let (role, selector) = line.split_once(' ').ok_or(line)?;
            let (role, scope) = role.split_once('/').map_or((role, None), |(r, s)| (r, Some(s)));
            let role = match (role, scope.map(ScopeKind::parse).transpose()?) {
                ("name", None) => NodeRole::Name,
                ("attached", None) => NodeRole::Attached,
                ("through", None) => NodeRole::Through,
                ("interpolation", None) => NodeRole::Interpolation,
                ("borrowed", None) => NodeRole::Borrowed,
                ("scope", Some(scope)) => NodeRole::Opens(scope),
                (word, None) if let Some(sign) = Sign::parse(word) => NodeRole::Tells(sign),
                (kind, scope) => NodeRole::Is(NodeKind::parse(kind).ok_or(line)?, scope),
            };
            let selector = Selector::new(selector, &self.grammar);
            let (index, kinds) = match (selector.kinds(0), selector.kinds(1)) {
                ([], []) => {
                    return Err(format!("neither of the last two steps has a kind: {line}"));
                }
                ([], parents) => (&mut self.by_parent, parents),
                (kinds, _) => (&mut self.by_kind, kinds),
            };
            kinds.iter().for_each(|kind| index[usize::from(*kind)].push(self.roles.len()));
            self.roles.push((role, selector));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_kind_and_field_is_in_a_grammar() {
        for (extensions, _, data) in DEFINITIONS {
            let sharing = DEFINITIONS.iter().filter(|source| source.2 == *data);
            let languages: Vec<_> = sharing.map(Syntax::read).collect();
            for (role, (_, selector)) in languages[0].roles.iter().enumerate() {
                for word in 0..selector.known().count() {
                    let knows = |each: &Syntax| each.roles[role].1.known().nth(word).unwrap();
                    assert!(
                        languages.iter().any(knows),
                        "{extensions:?}: line {role}, word {word}"
                    );
                }
            }
        }
    }
}
