//! Python: a relative import leads from the file's package, and any other from a folder that holds
//! top-level packages.

use super::base::{Base, Lookup};
use crate::context::path::{folder, folders, join};
use crate::judges::paths::place::names;
use crate::judges::paths::reference::Start;
use crate::judges::paths::words::WORDS;

const PACKAGE_MARKER: &str = "__init__.py";
const MANIFESTS: [&str; 5] =
    ["pyproject.toml", "setup.py", "setup.cfg", "requirements.txt", "Pipfile"];
const KEYWORDS: [&str; 35] = [
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue",
    "def", "del", "elif", "else", "except", "finally", "for", "from", "global", "if", "import",
    "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return", "try", "while",
    "with", "yield",
];
/// How many folders of a package's name are tried.
const MAX_NAMESAKES: usize = 8;

pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let Lookup { reference, document, repository, .. } = *lookup;
    if reference.start == Start::Dots {
        return vec![Base::known(folder(document))];
    }
    let top = reference.first_part();
    let is_root = |folder: &str| !lookup.has(folder, PACKAGE_MARKER);
    let above = folders(document).flat_map(|at| [at.to_owned(), join(at, "src"), join(at, "lib")]);
    let mut bases: Vec<_> = above.filter(|folder| is_root(folder)).map(Base::known).collect();
    // A package elsewhere in the repository may be installed, or be on `PYTHONPATH`.
    let namesakes = repository.now.paths().ending(top).take(MAX_NAMESAKES);
    let packages = namesakes.filter(|(path, _)| lookup.has(path, PACKAGE_MARKER));
    let elsewhere = packages.map(|(path, _)| folder(path)).filter(|folder| is_root(folder));
    bases.extend(elsewhere.map(|folder| Base::known(folder).guessed(0)));

    let is_own = |base: &Base| {
        lookup.has(&base.folder, top) || lookup.has(&base.folder, &format!("{top}.py"))
    };
    // A manifest names the project's own packages too, and may not have followed their move.
    let has_moved = |base: &Base| {
        let gone = if repository.is_after_change() {
            repository.just_removed()
        } else {
            repository.gone()
        };
        let path = join(&base.folder, top);
        gone.get(&path).is_some() && repository.fate(&path).moved_to.is_some()
    };
    let is_dependency = || is_required(lookup) && !bases.iter().any(has_moved);
    if !bases.iter().any(is_own) && (WORDS.python_standard_modules.has(top) || is_dependency()) {
        return Vec::new();
    }
    bases
}

/// Whether the project depends on a package of the reference's name.
fn is_required(lookup: &Lookup<'_>) -> bool {
    let package = lookup.reference.first_part().replace('_', "-");
    let is_requirement = |line: &[u8]| {
        let start = line.iter().position(u8::is_ascii_alphanumeric).unwrap_or(0);
        let line = &line[start..line.len().min(start + package.len() + 1)];
        line.starts_with(package.as_bytes()) && !line.ends_with(b"/") && names(line, &package)
    };
    let paths = folders(lookup.document).flat_map(|at| MANIFESTS.map(|name| join(at, name)));
    let mut manifests = paths.filter_map(|path| lookup.repository.now.text(&path));
    manifests.any(|text| text.split(|byte| b"\n[,".contains(byte)).any(is_requirement))
}

/// Whether Python allows the import. A relative one cannot climb out of its top-level package.
pub(in crate::judges::paths) fn can_import(lookup: &Lookup<'_>) -> bool {
    let mut packages = folders(lookup.document).take(lookup.reference.ups + 1);
    let is_namespace = !lookup.has(folder(lookup.document), PACKAGE_MARKER);
    lookup.reference.ups == 0
        || packages.all(|it| lookup.has(it, PACKAGE_MARKER) || is_namespace && !it.is_empty())
}

/// Whether `text` can stand after `import` or `from`.
pub(in crate::judges::paths) fn is_module_name(text: &str) -> bool {
    text.trim_start_matches('.').split('.').all(|part| {
        !part.starts_with(|first: char| first.is_numeric())
            && part.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            && !KEYWORDS.contains(&part)
    })
}
