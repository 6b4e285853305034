//! JavaScript and TypeScript: relative imports, `paths` and `baseUrl` in `tsconfig.json`, `imports`
//! in `package.json`, and the packages of a workspace.

use std::sync::Arc;

use super::base::{Base, Lookup, Route, Time, from_folder};
use super::json::JsonSettings;
use crate::context::Memo;
use crate::context::path::{folder, folders, join};
use crate::judges::paths::reference::Start;

/// How many files of settings are read for one folder, through `extends` and `references`.
const MAX_CONFIGS: usize = 16;
/// A bundler's settings are code, which semre does not run. By custom they give these aliases, or
/// none, to these folders.
const CUSTOMARY_ALIASES: [(&str, &[&str]); 4] = [
    ("@/", &["src", "", "app", "resources/js"]),
    ("~/", &["src", "", "app"]),
    ("$lib/", &["src/lib"]),
    ("", &["src", "app/javascript"]),
];

#[derive(Default)]
struct AliasesByFolder(Memo<(String, Time), Arc<Vec<Base>>>);

pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    let Lookup { reference, document, repository, time } = *lookup;
    let beside = Base::known(folder(document));
    if reference.start != Start::Plain {
        return Vec::from_iter((reference.start == Start::Dots).then_some(beside));
    }
    let key = (folder(document).to_owned(), time);
    let declared = repository.memory::<AliasesByFolder>().0.get(key, || Arc::new(aliases(lookup)));
    // An alias without a wildcard outranks the others, and its own path is checked in its settings.
    if declared.iter().any(|base| base.alias == reference.tail) {
        return Vec::new();
    }
    let mut bases = Vec::clone(&declared);
    bases.retain(|base| base.route == Route::Known);
    if bases.iter().any(|base| !base.alias.is_empty() && reference.tail.starts_with(&base.alias)) {
        return bases;
    }
    let parts = if reference.tail.starts_with('@') { 2 } else { 1 };
    let package = reference.tail.split('/').take(parts).collect::<Vec<_>>().join("/");
    match dependency_version(lookup, &package) {
        Some(version) if version.starts_with("workspace:") || version == "*" => {
            return workspace_package(lookup, &package);
        }
        Some(_) => return Vec::new(),
        None => {}
    }
    for (alias, targets) in CUSTOMARY_ALIASES.into_iter().filter(|_| reference.tail.contains('/')) {
        let each = |root| targets.iter().filter_map(move |target| from_folder(root, target));
        let guesses = folders(document).flat_map(each).enumerate();
        bases.extend(guesses.map(|(nth, folder)| Base::known(folder).under(alias).guessed(nth)));
    }
    bases
}

/// The aliases that the settings nearest to the document declare, the longest first.
fn aliases(lookup: &Lookup<'_>) -> Vec<Base> {
    let nearest = |names: &[&str]| {
        let each = |at| names.iter().map(move |name| join(at, name));
        folders(lookup.document).flat_map(each).find(|path| lookup.settings(path).is_some())
    };
    let mut bases = Vec::new();
    if let Some(path) = nearest(&["tsconfig.json", "jsconfig.json"]) {
        bases = compiler_aliases(lookup, path);
    }
    if let Some(path) = nearest(&["package.json"])
        && let Some(package) = JsonSettings::read(lookup, &path)
    {
        bases.extend(package.under(&["imports"]).filter_map(|it| wildcard(folder(&path), it)));
    }
    bases.sort_by_key(|base| std::cmp::Reverse(base.alias.len()));
    bases
}

/// `paths` and `baseUrl`, from the file at `path` or those that it extends or refers to.
fn compiler_aliases(lookup: &Lookup<'_>, path: String) -> Vec<Base> {
    let (mut paths, mut configs) = (vec![path], Vec::new());
    for next in 0..MAX_CONFIGS {
        let Some(path) = paths.get(next).cloned() else { break };
        let Some(config) = JsonSettings::read(lookup, &path) else { continue };
        let others = config.under(&["extends"]).chain(config.under(&["references"]));
        let others = others.filter_map(|(_, other)| from_folder(folder(&path), other));
        paths.extend(others.map(|it| if it.ends_with(".json") { it } else { it + ".json" }));
        configs.push((folder(&path).to_owned(), config));
    }
    let base_url = configs.iter().find_map(|(folder, config)| {
        from_folder(folder, config.under(&["compilerOptions", "baseUrl"]).next()?.1)
    });
    // A file's `paths` replace those that it inherits.
    let aliases = configs.iter().find_map(|(folder, config)| {
        let root = base_url.as_ref().unwrap_or(folder);
        let paths = config.under(&["compilerOptions", "paths"]);
        Some(paths.filter_map(|it| wildcard(root, it)).collect::<Vec<_>>())
            .filter(|it| !it.is_empty())
    });
    aliases.into_iter().flatten().chain(base_url.map(Base::known)).collect()
}

/// The base that a setting such as `"@lib/*": "./src/lib/*"` declares in `root`. One without a
/// wildcard stands for a single file, so it is no known route to any other.
fn wildcard(root: &str, (alias, target): (&str, &str)) -> Option<Base> {
    let Some((alias, _)) = alias.split_once('*') else {
        return Some(Base::known(from_folder(root, target)?).under(alias).guessed(0));
    };
    let target = target.split_once('*')?.0;
    let is_folder = target.is_empty() || target.ends_with('/');
    Some(Base::known(from_folder(root, target).filter(|_| is_folder)?).under(alias))
}

fn dependency_version(lookup: &Lookup<'_>, package: &str) -> Option<String> {
    let manifests = folders(lookup.document).map(|folder| join(folder, "package.json"));
    manifests.filter_map(|path| JsonSettings::read(lookup, &path)).find_map(|manifest| {
        ["dependencies", "devDependencies", "peerDependencies"].into_iter().find_map(|list| {
            manifest.under(&[list, package]).next().map(|(_, version)| version.to_owned())
        })
    })
}

/// Where the files of another package of the repository are, by its `exports` if it has any.
fn workspace_package(lookup: &Lookup<'_>, package: &str) -> Vec<Base> {
    let mut manifests = lookup.repository.now.paths().ending("package.json");
    let found = manifests.find_map(|(path, _)| {
        let manifest = JsonSettings::read(lookup, path)?;
        let is_named = manifest.under(&["name"]).any(|(_, name)| name == package);
        is_named.then_some((folder(path), manifest))
    });
    let Some((root, manifest)) = found else { return Vec::new() };
    let subpath = format!(".{}", &lookup.reference.tail[package.len()..]);
    let exports: Vec<_> = manifest.under(&["exports"]).collect();
    if exports.is_empty() {
        return vec![Base::known(root).under(format!("{package}/"))];
    }
    // An exact entry outranks the wildcards, and its own path is checked in the manifest.
    let is_exact = exports.iter().any(|(key, _)| *key == subpath);
    let wildcards = exports
        .into_iter()
        .filter(|(key, _)| !is_exact && key.contains('*'))
        .filter_map(|it| wildcard(root, it));
    wildcards.map(|base| Base { alias: base.alias.replacen('.', package, 1), ..base }).collect()
}
