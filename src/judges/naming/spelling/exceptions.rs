//! What a project has told the spell checkers typos and codespell to accept.
//!
//! These files belong to other tools, so a key or a pattern that cannot be read is passed over.

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use bstr::ByteSlice;
use globset::Glob;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use regex_automata::meta::Regex;
use toml::{Table, Value};

use crate::context::path::{extension, folders, join};
use crate::context::{Context, Memo, Repository};
use crate::judges::naming::site::{MAX_BYTES_AROUND, line_around};

/// The files that may set typos up, each with the path of its table.
const TYPOS_FILES: [(&str, &[&str]); 6] = [
    ("typos.toml", &[]),
    ("_typos.toml", &[]),
    (".typos.toml", &[]),
    ("Cargo.toml", &["workspace", "metadata", "typos"]),
    ("Cargo.toml", &["package", "metadata", "typos"]),
    ("pyproject.toml", &["tool", "typos"]),
];

/// Whether the project accepts the misspelt `word` of the identifier `name`. `at` is the identifier's
/// offset in the document, where that is known.
pub(super) fn accepts(context: &Context<'_>, word: &str, name: &str, at: Option<usize>) -> bool {
    #[derive(Default)]
    struct IgnoredSpans(OnceLock<Vec<Range<usize>>>);

    let (path, text) = (context.path(), context.whole_text().unwrap_or_default());
    let all: Vec<_> =
        folders(path).filter_map(|folder| Exceptions::of(context.repository()?, folder)).collect();
    let groups = || all.iter().flat_map(|folder| folder.iter()).filter(|it| it.applies_to(context));
    let known = context.memory::<IgnoredSpans>();
    let ignored = known.0.get_or_init(|| {
        let patterns = groups().flat_map(|group| &group.text_patterns);
        patterns.flat_map(|pattern| pattern.find_iter(text)).map(|it| it.range()).collect()
    });
    groups().any(|group| group.excludes(path) || group.has(word, name))
        || at.is_some_and(|at| {
            ignored.iter().any(|span| span.contains(&at)) || is_marked(text, at, word)
        })
}

/// Whether a `codespell:ignore` comment covers `word` on the line of `at`.
fn is_marked(text: &[u8], at: usize, word: &str) -> bool {
    let start = at.saturating_sub(MAX_BYTES_AROUND);
    let near = text.get(start..text.len().min(at + MAX_BYTES_AROUND)).unwrap_or_default();
    let line = line_around(near, at - start);
    let above = line.start.checked_sub(1).map_or(0..0, |end| line_around(near, end));
    [(line, "codespell:ignore"), (above, "codespell:ignore-next-line")].into_iter().any(
        |(line, marker)| {
            let rest = near[line].split_once_str(marker).map(|(_, rest)| rest);
            rest.filter(|rest| !rest.starts_with(b"-")).is_some_and(|rest| {
                let listed: Vec<_> = crate::context::words(rest).collect();
                listed.is_empty()
                    || listed.iter().any(|it| it.eq_ignore_ascii_case(word.as_bytes()))
            })
        },
    )
}

/// One table of a spell checker's settings.
#[derive(Default)]
struct Exceptions {
    /// The folder of the settings, from which their paths start.
    folder: String,
    /// For a table `[type.NAME]` of typos: that name, and the globs of further files of the type.
    file_type: Option<(String, Option<Gitignore>)>,
    is_off: bool,
    excluded: Option<Gitignore>,
    /// codespell's globs, in which `*` matches a `/` too.
    skipped: Vec<String>,
    words: Vec<String>,
    identifiers: Vec<String>,
    word_patterns: Vec<Regex>,
    identifier_patterns: Vec<Regex>,
    /// Text that one of these matches is not checked.
    text_patterns: Vec<Regex>,
}

impl Exceptions {
    /// The tables of all settings files in one folder.
    fn of(repository: &Repository<'_>, folder: &str) -> Option<Arc<[Self]>> {
        repository.memory::<Memo<String, Option<Arc<[Self]>>>>().get(folder.to_owned(), || {
            let read = |name: &str| {
                Some(repository.now.text(&join(folder, name))?.to_str_lossy().into_owned())
            };
            let table = |name: &str, keys: &[&str]| {
                let root = Value::Table(read(name)?.parse().ok()?);
                keys.iter().try_fold(&root, |value, key| value.get(key)).cloned()
            };
            let typos = TYPOS_FILES.iter().filter_map(|(name, keys)| table(name, keys));
            let codespell = [
                table("pyproject.toml", &["tool", "codespell"]),
                read("setup.cfg").map(|text| codespell_section(&text)),
                read(".codespellrc").map(|text| codespell_section(&text)),
                read(".pre-commit-config.yaml").map(|text| codespell_arguments(&text)),
            ];
            let codespell =
                codespell.into_iter().flatten().map(|it| Self::from_codespell(&it, read));
            let all = typos.flat_map(|it| Self::from_typos(&it)).chain(codespell);
            let all: Arc<[_]> = all.map(|it| Self { folder: folder.to_owned(), ..it }).collect();
            (!all.is_empty()).then_some(all)
        })
    }

    fn from_typos(settings: &Value) -> Vec<Self> {
        let read = |table: &Value| {
            // An entry accepts its key if it maps it to itself.
            let accepted = |key| {
                let entries = table.get(key).and_then(Value::as_table).into_iter().flatten();
                let same = entries.filter(|(key, value)| {
                    value.as_str().is_some_and(|it| it.eq_ignore_ascii_case(key))
                });
                same.map(|(key, _)| key.clone()).collect()
            };
            Self {
                is_off: table.get("check-file").and_then(Value::as_bool) == Some(false),
                words: accepted("extend-words"),
                identifiers: accepted("extend-identifiers"),
                word_patterns: regexes(table.get("extend-ignore-words-re")),
                identifier_patterns: regexes(table.get("extend-ignore-identifiers-re")),
                text_patterns: regexes(table.get("extend-ignore-re")),
                ..Self::default()
            }
        };
        let excluded = gitignore(settings.get("files").and_then(|it| it.get("extend-exclude")));
        let default = Self { excluded, ..settings.get("default").map(read).unwrap_or_default() };
        let types = settings.get("type").and_then(Value::as_table).into_iter().flatten();
        let types = types.map(|(name, table)| Self {
            file_type: Some((name.clone(), gitignore(table.get("extend-glob")))),
            ..read(table)
        });
        types.chain([default]).collect()
    }

    fn from_codespell(settings: &Value, read: impl Fn(&str) -> Option<String>) -> Self {
        let list = |key| {
            let items =
                strings(settings.get(key)).flat_map(|it| it.split([',', '\n'])).map(str::trim);
            items.filter(|it| !it.is_empty()).map(|it| it.trim_start_matches("./").to_owned())
        };
        let files: Vec<_> = list("ignore-words").filter_map(|file| read(&file)).collect();
        let in_files = files.iter().flat_map(|text| text.lines()).map(|it| it.trim().to_owned());
        Self {
            skipped: list("skip").collect(),
            words: list("ignore-words-list").chain(in_files).collect(),
            text_patterns: regexes(settings.get("ignore-regex")),
            ..Self::default()
        }
    }

    fn inside<'a>(&self, path: &'a str) -> &'a str {
        path.strip_prefix(&self.folder).unwrap_or(path).trim_start_matches('/')
    }

    fn applies_to(&self, context: &Context<'_>) -> bool {
        let path = self.inside(context.path());
        self.file_type.as_ref().is_none_or(|(name, globs)| {
            // typos names a type for its language or its usual extension, and JSX goes with the rest.
            let usual = extension(path).map(|it| it.trim_end_matches('x'));
            [usual, context.language().map(|it| it.name())].contains(&Some(name))
                || matches(globs, path)
        })
    }

    fn excludes(&self, path: &str) -> bool {
        let path = self.inside(path);
        let is_skipped = |glob: &String| {
            let Ok(glob) = Glob::new(glob.trim_end_matches('/')).map(|it| it.compile_matcher())
            else {
                return false;
            };
            let mut parts = [path].into_iter().chain(folders(path)).chain(path.split('/'));
            parts.any(|part| {
                !part.is_empty() && (glob.is_match(part) || glob.is_match(format!("./{part}")))
            })
        };
        self.is_off || matches(&self.excluded, path) || self.skipped.iter().any(is_skipped)
    }

    fn has(&self, word: &str, name: &str) -> bool {
        self.words.iter().any(|it| it.eq_ignore_ascii_case(word) || it.eq_ignore_ascii_case(name))
            || self.identifiers.iter().any(|it| it == name)
            || self.word_patterns.iter().any(|it| it.is_match(word))
            || self.identifier_patterns.iter().any(|it| it.is_match(name))
    }
}

/// The `[codespell]` section of an INI file. An indented line continues the value above it.
fn codespell_section(text: &str) -> Value {
    let section = text.lines().skip_while(|line| line.trim() != "[codespell]").skip(1);
    let lines = section
        .take_while(|line| !line.starts_with('['))
        .filter(|line| !line.trim_start().starts_with(['#', ';']));
    let mut entries: Vec<(String, String)> = Vec::new();
    for line in lines {
        match (entries.last_mut(), line.split_once(['=', ':'])) {
            (Some((_, value)), _) if line.starts_with([' ', '\t']) => value.extend(["\n", line]),
            (_, Some((key, value))) => {
                entries.push((key.trim().to_owned(), value.trim().to_owned()))
            }
            _ => {}
        }
    }
    Value::Table(entries.into_iter().map(|(key, value)| (key, value.into())).collect())
}

/// The words that a hook's `-L` or `--ignore-words-list` argument gives to codespell.
fn codespell_arguments(text: &str) -> Value {
    static ARGUMENT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?-u)(?:[\s\["']-L|--ignore-words-list)[\s=,"'-]*([\w,]+)"#)
            .expect("a test uses the pattern")
    });
    let hook = text.split_once("codespell").map_or("", |(_, rest)| rest);
    let hook = hook.split("repo:").next().unwrap_or_default();
    let lists = ARGUMENT.captures_iter(hook).filter_map(|it| hook.get(it.get_group(1)?.range()));
    Value::Table(Table::from_iter([("ignore-words-list".to_owned(), Vec::from_iter(lists).into())]))
}

/// A string, or the strings of an array.
fn strings(value: Option<&Value>) -> impl Iterator<Item = &str> {
    let items = value.map(|it| it.as_array().map_or(std::slice::from_ref(it), Vec::as_slice));
    items.into_iter().flatten().filter_map(Value::as_str)
}

fn regexes(value: Option<&Value>) -> Vec<Regex> {
    strings(value).filter_map(|pattern| Regex::new(pattern).ok()).collect()
}

fn gitignore(value: Option<&Value>) -> Option<Gitignore> {
    let mut patterns = GitignoreBuilder::new(".");
    strings(value).for_each(|line| _ = patterns.add_line(None, line));
    patterns.build().ok()
}

fn matches(patterns: &Option<Gitignore>, path: &str) -> bool {
    patterns.as_ref().is_some_and(|it| it.matched_path_or_any_parents(path, false).is_ignore())
}
