//! What the rest of a project shows about a name that breaks its language's convention.

use std::sync::OnceLock;

use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use super::conventions::declaration_kinds;
use super::habit::is_plain;
use super::neighbours::{self, Neighbour};
use super::site::{NameSite, REACH};
use super::style::{Shape, Style};
use super::{age, cues, freedom, linters, words};
use crate::context::structure::code::NodeKind;
use crate::context::{Context, Memo};

/// With fewer lines than this, a project has no habits or callers yet, and is soon mended.
const LINES_OF_A_PROJECT: usize = 250;
/// A project's habit takes this many different names,
const HABIT_NAMES: usize = 5;
/// in this many files,
const HABIT_FILES: usize = 2;
/// and one in this many lines.
const LINES_PER_NAME: usize = 1500;
/// A linter's naming check is often off for the sake of a name or two. With this many, it is meant.
const NAMES_LEFT_UNCHECKED: usize = 3;
/// With this many like it in other files, an old name is no slip that was overlooked.
const NAMES_LET_STAND: usize = 2;
/// How many names of one file are weighed, so that it cannot speak for a project.
const SAMPLE: usize = 8;
/// This many files that use a local's name show that the project's data is named so.
const USERS_OF_A_KEY: usize = 2;
/// A copyright holder of the project's own is named in one in this many files.
const FILES_PER_HOLDER: usize = 4;

/// Why the project may want the name as it is.
pub(super) fn doubt(
    site: &NameSite<'_>,
    shape: Shape,
    styles: &[Style],
    is_old: bool,
) -> Option<&'static str> {
    const UNCHECKED: &str = "the project's linter does not check names";
    if is_old && has_own_holder(site) {
        return Some("the file has a copyright holder of its own, and may be a copy");
    }
    if !is_established(site) {
        return linters::is_off_in_settings(site).then_some(UNCHECKED);
    }
    let known = site.context.memory::<Memo<(NodeKind, Shape, Vec<Style>, bool), Option<&str>>>();
    let habit = known.get((site.kind(), shape, styles.to_vec(), is_old), || {
        let (mut names, mut files, mut lines) = (FxHashSet::default(), 0, 0);
        // The nearest files speak first, so a habit is seen without reading the rest.
        neighbours::of(site).find_map(|neighbour| {
            let key = (site.kind(), shape, styles.to_vec());
            let strays = neighbour.strays.get(key, || strays(site, &neighbour, shape, styles));
            (files, lines) = (files + usize::from(!strays.is_empty()), lines + neighbour.lines);
            names.extend(strays);
            let count = names.len();
            if count >= HABIT_NAMES && files >= HABIT_FILES && count * LINES_PER_NAME >= lines {
                Some("that is this project's habit")
            } else if is_old && count >= NAMES_LET_STAND {
                Some("it is not new, and the project has let others like it stand")
            } else {
                (count >= NAMES_LEFT_UNCHECKED && linters::is_off_in_settings(site))
                    .then_some(UNCHECKED)
            }
        })
    });
    let known = site.context.memory::<Memo<(NodeKind, String), Option<&str>>>();
    habit.or_else(|| known.get((site.kind(), site.name.to_owned()), || shared(site, shape)))
}

/// Whether the project is large enough to have ways of its own.
pub(super) fn is_established(site: &NameSite<'_>) -> bool {
    let mut lines = 0;
    neighbours::of(site).any(|neighbour| {
        lines += neighbour.lines;
        lines >= LINES_OF_A_PROJECT
    })
}

/// The names that a neighbour's author freely chose to write as the one at `site` is written.
fn strays(site: &NameSite<'_>, other: &Neighbour, shape: Shape, styles: &[Style]) -> Vec<String> {
    let Some(style) = styles.first() else { return Vec::new() };
    let context = Context::at(&*other.path, &other.text, site.context.repository());
    // Whoever writes snake_case locals in a camelCase language writes such functions too.
    let is_general = is_plain(site.kind()) && shape.is_foreign_to(*style);
    let is_alike = |kind, own: Shape| match family(kind) == family(site.kind()) {
        true => own.resembles(shape) && !own.fits(styles),
        false => is_general && is_plain(kind) && own == shape,
    };
    // Most neighbours have no such name, and are not parsed.
    let cues = cues::find(
        &context,
        &Vec::from_iter(declaration_kinds()),
        None,
        |word| word.shape == shape || !word.shape.fits(styles),
        |word, kind, it| is_alike(kind, word.shape) && freedom::may_warn(word, kind, *style, it),
    );
    let Some(outline) = cues.is_none_or(|it| !it.is_empty()).then(|| other.outline()).flatten()
    else {
        return Vec::new();
    };
    let mut seen = FxHashSet::default();
    let sites = outline.declarations.iter().filter_map(|it| NameSite::new(&context, outline, it));
    let shaped = sites.map(|each| (Shape::of(words::affixes(each.name).1), each));
    let alike = shaped.filter(|(own, each)| is_alike(each.kind(), *own) && seen.insert(each.name));
    let free = alike.take(SAMPLE).filter(|(own, each)| {
        !freedom::is_exempt(each, *own)
            && freedom::doubt(each, *own, *style).is_none()
            && !age::is_borrowed(each)
    });
    free.map(|(_, each)| each.name.to_owned()).collect()
}

/// How other files depend on the name, if they do.
fn shared(site: &NameSite<'_>, shape: Shape) -> Option<&'static str> {
    shape.is_telling().then_some(())?;
    // For each file whose code has the name, what it declares under it.
    let mut files = neighbours::of(site).filter_map(|neighbour| neighbour.kinds_of(site.name));
    if site.is_local() {
        let is_member = |kind: &NodeKind| matches!(kind, NodeKind::Field | NodeKind::Property);
        let mut users = files.filter(|kinds| kinds.is_empty() || kinds.iter().any(is_member));
        let is_key = shape.starts_lower && users.nth(USERS_OF_A_KEY - 1).is_some();
        return is_key.then_some("other files have it as a key or a member");
    }
    // The nearest one decides. It may mean another kind of thing by the name.
    match files.next()?[..] {
        [] => Some("other files depend on the name"),
        [NodeKind::Method, ..] if site.kind() == NodeKind::Method => {
            Some("other types have a method of this name")
        }
        _ => None,
    }
}

/// A file is taken for a copy where few others have its copyright holder.
fn has_own_holder(site: &NameSite<'_>) -> bool {
    #[derive(Default)]
    struct OwnHolder(OnceLock<bool>);

    let is_rare = |own| {
        let holders: Vec<_> = neighbours::of(site).map(|other| holder(&other.text)).collect();
        let alike = holders.iter().flatten().filter(|holder| **holder == own).count();
        alike * FILES_PER_HOLDER < holders.len()
    };
    *site.context.memory::<OwnHolder>().0.get_or_init(|| holder(site.text).is_some_and(is_rare))
}

/// Whom the file's copyright notice names, years aside.
fn holder(text: &[u8]) -> Option<Vec<u8>> {
    let top = text.get(..REACH).unwrap_or(text).to_ascii_lowercase();
    let line = top.split_once_str("copyright")?.1.lines().next()?;
    let words = line.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| word.len() > 1);
    Some(words.collect::<Vec<_>>().concat())
}

/// One of the kinds that authors name alike.
fn family(kind: NodeKind) -> NodeKind {
    match kind {
        NodeKind::Parameter | NodeKind::Global => NodeKind::Variable,
        NodeKind::Method => NodeKind::Function,
        _ => kind,
    }
}
