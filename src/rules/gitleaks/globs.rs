//! Turns a regex that is searched for in a path into the globs of a rule's `files`.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::oracle::Globs;

/// A regex that needs more globs than this is not converted.
const MAX_GLOBS: usize = 256;
/// Stand for `^` and `$` until a glob is finished. No path has them.
const START: &str = "\u{1}";
const END: &str = "\u{2}";

/// Globs that match every path in which `hir` is found. A repetition becomes `*`, so they may
/// match a few more.
pub(super) fn from_regex(hir: &Hir) -> Option<Vec<String>> {
    let mut globs = Vec::new();
    for way in ways(hir)? {
        let way = way.rsplit_once(START).map_or(format!("**/*{way}"), |(_, end)| format!("/{end}"));
        // A glob that matches a folder matches all that is in it.
        globs.push(tidy(&way.split_once(END).map_or(format!("{way}*"), |(way, _)| way.to_owned())));
    }
    globs.sort();
    globs.dedup();
    Globs::new(&globs).is_ok().then_some(globs)
}

/// The regex as alternatives, each a piece of a glob.
fn ways(hir: &Hir) -> Option<Vec<String>> {
    let one = |piece: &str| vec![piece.to_owned()];
    let all = match hir.kind() {
        HirKind::Look(Look::Start | Look::StartLF) => one(START),
        HirKind::Look(Look::End | Look::EndLF) => one(END),
        HirKind::Empty | HirKind::Look(_) => one(""),
        HirKind::Literal(literal) => one(&globset::escape(str::from_utf8(&literal.0).ok()?)),
        HirKind::Class(class) => {
            let members: String = (' '..='~').filter(|&c| has(class, c)).collect();
            let name = members.replace(['/', '\\'], "");
            let mut ways = if has(class, '/') && name.len() < 8 { one("/") } else { Vec::new() };
            match name.len() {
                0 => {}
                1..8 if name.chars().all(char::is_alphanumeric) => ways.push(format!("[{name}]")),
                _ => ways.push("?".to_owned()),
            }
            ways
        }
        HirKind::Capture(group) => ways(&group.sub)?,
        HirKind::Repetition(repeat) if repeat.max == Some(1) => {
            [one(""), ways(&repeat.sub)?].concat()
        }
        HirKind::Repetition(repeat) if has_slash(&repeat.sub) => [one("*"), one("*/**/*")].concat(),
        HirKind::Repetition(_) => one("*"),
        HirKind::Alternation(parts) => parts.iter().map(ways).collect::<Option<Vec<_>>>()?.concat(),
        HirKind::Concat(parts) => parts.iter().try_fold(one(""), |heads, part| {
            let tails = ways(part).filter(|tails| heads.len() * tails.len() <= MAX_GLOBS)?;
            let joined =
                |head: &String| tails.iter().map(|tail| head.clone() + tail).collect::<Vec<_>>();
            Some(heads.iter().flat_map(joined).collect())
        })?,
    };
    (all.len() <= MAX_GLOBS).then_some(all)
}

fn has(class: &Class, c: char) -> bool {
    match class {
        Class::Unicode(class) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&c))
        }
        Class::Bytes(class) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&(c as u8)))
        }
    }
}

fn has_slash(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'/'),
        HirKind::Class(class) => has(class, '/'),
        other => other.subs().iter().any(has_slash),
    }
}

/// Merges neighbouring wildcards, part by part.
fn tidy(glob: &str) -> String {
    let mut parts: Vec<String> = Vec::new();
    for part in glob.split('/') {
        let mut stars: Vec<char> = part.chars().collect();
        stars.dedup_by(|a, b| (*a, *b) == ('*', '*'));
        parts.push(if part == "**" { part.to_owned() } else { stars.into_iter().collect() });
        // `**/*/**` also matches at the top, where the regex's own `.*` may be empty.
        if parts.ends_with(&["**", "*", "**"].map(String::from))
            || parts.ends_with(&["**", "**"].map(String::from))
        {
            parts.pop();
            parts.pop_if(|part| part == "*");
        }
    }
    parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_match_the_paths_that_the_regex_is_found_in() {
        let paths = [
            "a.tf",
            "x/y/a.TF",
            "a.tfx",
            "x/a.hcl",
            ".env",
            "x/.env.local",
            "x/prod.env",
            "config/a.yml",
            "config/x/y/a.yaml",
            "x/config/a.yml",
            "myconfig/a.json",
            "src/nuget.config",
        ];
        for regex in [
            r"(?i)\.(?:tf|hcl)$",
            r"(^|/)\.env(\..*)?$",
            r"^config/.*\.ya?ml$",
            r".*\.env$",
            "config",
            r"(^|[/\\])config/[^/]+",
        ] {
            let globs = from_regex(&regex_syntax::parse(regex).unwrap()).unwrap();
            for path in paths {
                let matches = Globs::new(&globs).unwrap().matches(path.as_bytes());
                let found = regex::Regex::new(regex).unwrap().is_match(path);
                assert_eq!(matches, found, "{regex} as {globs:?} on {path}");
            }
        }
    }
}
