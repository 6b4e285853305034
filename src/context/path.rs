//! The parts of a path that is written from the root, with `/` between them.

/// The folders that hold `path`, from its own up to the root, which is `""`.
pub(crate) fn folders(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(at, _)| &path[..at]).chain([""])
}

/// The folder that holds `path`.
pub(crate) fn folder(path: &str) -> &str {
    last(path, b'/').map_or("", |at| &path[..at])
}

/// The last part of `path`.
pub(crate) fn name(path: &str) -> &str {
    last(path, b'/').map_or(path, |at| &path[at + 1..])
}

/// What follows the last dot of the last part, unless that dot comes first.
pub(crate) fn extension(path: &str) -> Option<&str> {
    name(path).rsplit_once('.').filter(|(stem, _)| !stem.is_empty()).map(|(_, end)| end)
}

/// The last part of `path`, less its [`extension`].
pub(crate) fn stem(path: &str) -> &str {
    let name = name(path);
    extension(name).map_or(name, |end| &name[..name.len() - end.len() - 1])
}

/// The last part of `path`, less all its endings and any underscores before it: what every way to
/// refer to the file spells out.
pub(crate) fn core(path: &str) -> &str {
    let name = name(path).trim_start_matches('_');
    name.bytes().skip(1).position(|byte| byte == b'.').map_or(name, |at| &name[..=at])
}

pub(crate) fn join(folder: &str, path: &str) -> String {
    if folder.is_empty() { path.to_owned() } else { [folder, "/", path].concat() }
}

/// Paths are short, so a plain loop beats a searcher.
fn last(path: &str, ascii: u8) -> Option<usize> {
    path.bytes().rposition(|byte| byte == ascii)
}
