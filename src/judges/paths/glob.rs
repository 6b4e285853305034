//! Did this glob match a file before, and does it match none now? A workflow whose `paths` filter
//! matches nothing never runs, and nothing else says so.

use globset::{GlobBuilder, GlobMatcher};

use super::doubt::{Evidence, Fault};
use super::fix::Fix;
use super::mention::Mention;
use super::reference::Reference;
use super::resolve::Time;
use super::stale;
use crate::context::file::{Content, File, Format};
use crate::context::path::{folder, name};
use crate::context::repository::{PathKind, PathSet};
use crate::oracle::Verdict;

/// A longer chain of wildcards is no path.
const MAX_STARS: usize = 8;

/// Whether globs in a file of this kind are judged. In code and prose, a `*` is usually something else.
pub(super) fn may_be_in(path: &str, file: &File) -> bool {
    matches!(file.content, Content::Settings | Content::Script | Content::Build)
        || file.format == Some(Format::Json) && !file.is_lock
        || name(path).eq_ignore_ascii_case("manifest.in")
}

pub(super) fn judge(mention: &Mention<'_>) -> Option<Verdict> {
    let Mention { reference, form, place, repository, .. } = mention;
    let fixed_part = folder(&reference.tail[..reference.tail.find('*')?]);
    // Without a folder, `*.log` in a command is as likely to mean files that are made later.
    if form.is_loose() && (fixed_part.is_empty() || place.is_joined())
        || !may_be_in(place.path(), place.context.file())
        || form.dotted
        || place.is_in_comment()
    {
        return None;
    }
    let globs = Glob::all(mention, reference)?;
    if globs.iter().any(|glob| glob.first_match(mention.present()).is_some()) {
        return None;
    }
    let gone = if mention.is_for_change() { repository.just_removed() } else { repository.gone() };
    let (glob, lost) = globs.iter().find_map(|glob| Some((glob, glob.first_match(gone)?)))?;
    if mention.may_exist_unseen(lost, PathKind::File) {
        return None;
    }
    let (evidence, fate) =
        (Evidence::new(mention, Fault::Stale, lost, None), repository.fate(lost));
    let mut verdict =
        evidence.verdict(format!("it matches nothing now: `{lost}` {}", stale::describe(&fate)));

    // If the folder before the first wildcard has moved, the glob can follow it.
    let fate = repository.fate(&glob.fixed_part);
    if let Some(to) = fate.moved_to.filter(|_| !fixed_part.is_empty()) {
        let text = reference.respell(&glob.base, &(to + &reference.tail[fixed_part.len()..]));
        let fixed = Reference::parse(text.as_bytes(), form).and_then(|it| Glob::all(mention, &it));
        if fixed.iter().flatten().any(|glob| glob.first_match(mention.present()).is_some()) {
            let is_proved = !text.starts_with('@');
            Fix { text, is_proved }.offer(mention, &mut verdict, fate.certain);
        }
    }
    Some(verdict)
}

/// A glob as seen from one folder.
struct Glob {
    base: String,
    /// The folder before its first wildcard, from the root.
    fixed_part: String,
    matcher: GlobMatcher,
}

impl Glob {
    /// What `reference` means from each folder that the mention may lead from.
    fn all(mention: &Mention<'_>, reference: &Reference<'_>) -> Option<Vec<Self>> {
        let tail = &reference.tail;
        let first_wildcard =
            tail.find(['*', '{', '?']).filter(|_| tail.matches('*').count() <= MAX_STARS)?;
        let fixed = folder(&tail[..first_wildcard]);
        // Tools differ on whether `*` crosses a `/`. Taking it to do so errs towards a match.
        let rest = tail[fixed.len()..].trim_start_matches('/');
        let matcher =
            GlobBuilder::new(&format!("{{{rest},{rest}/*}}")).build().ok()?.compile_matcher();
        let glob = |base: String| {
            Some(Self { fixed_part: reference.from(&base, fixed)?, base, matcher: matcher.clone() })
        };
        let bases = mention.bases(mention.place.path(), Time::Now).into_iter();
        Some(bases.filter_map(|base| glob(base.folder)).collect())
    }

    fn first_match<'a>(&self, paths: &'a PathSet) -> Option<&'a str> {
        let inside = |path: &'a str| path[self.fixed_part.len()..].trim_start_matches('/');
        paths.files_under(&self.fixed_part).find(|path| self.matcher.is_match(inside(path)))
    }
}
