//! What the rest of a project shows about a name that breaks its language's convention.

use rustc_hash::FxHashSet;

use super::conventions::declaration_kinds;
use super::file_habits::is_value_or_function;
use super::neighbours::{self, Neighbour};
use super::site::NameSite;
use super::style::{Shape, Style};
use super::{age, case_exceptions, cues, linters, words};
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

/// Why the project may want the name as it is.
pub(super) fn doubt(
    site: &NameSite<'_>,
    shape: Shape,
    styles: &[Style],
    is_old: bool,
) -> Option<&'static str> {
    const UNCHECKED: &str = "the project's linter does not check names";
    if !is_established(site) {
        return linters::is_off_in_settings(site).then_some(UNCHECKED);
    }
    let known = site.context.memory::<Memo<(NodeKind, Shape, Vec<Style>, bool), Option<&str>>>();
    let habit = known.get((site.kind(), shape, styles.to_vec(), is_old), || {
        let (mut names, mut files, mut lines) = (FxHashSet::default(), 0, 0);
        // The nearest files speak first, so a habit is seen without reading the rest.
        neighbours::of(site).find_map(|neighbour| {
            let key = (site.kind(), shape, styles.to_vec());
            let miscased =
                neighbour.miscased.get(key, || miscased(site, &neighbour, shape, styles));
            (files, lines) = (files + usize::from(!miscased.is_empty()), lines + neighbour.lines);
            names.extend(miscased);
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
    habit.or_else(|| known.get((site.kind(), site.name.to_owned()), || doubt_of_users(site, shape)))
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
fn miscased(site: &NameSite<'_>, other: &Neighbour, shape: Shape, styles: &[Style]) -> Vec<String> {
    let Some(style) = styles.first() else { return Vec::new() };
    let context = Context::at(&*other.path, &other.text, site.context.repository());
    // Whoever writes snake_case locals in a camelCase language writes such functions too.
    let is_general = is_value_or_function(site.kind()) && shape.is_foreign_to(*style);
    let is_alike = |kind, own: Shape| match family(kind) == family(site.kind()) {
        true => own.resembles(shape) && !own.fits(styles),
        false => is_general && is_value_or_function(kind) && own == shape,
    };
    // Most neighbours have no such name, and are not parsed.
    let cues = cues::find(
        &context,
        &Vec::from_iter(declaration_kinds()),
        None,
        |word| word.shape == shape || !word.shape.fits(styles),
        |word, kind, it| {
            is_alike(kind, word.shape) && case_exceptions::may_warn(word, kind, *style, it)
        },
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
        case_exceptions::exemption(each, *own).is_none()
            && case_exceptions::doubt(each, *own, *style).is_none()
            && !age::is_borrowed(each)
    });
    free.map(|(_, each)| each.name.to_owned()).collect()
}

/// How other files depend on the name, if they do.
fn doubt_of_users(site: &NameSite<'_>, shape: Shape) -> Option<&'static str> {
    if site.is_local() || !shape.shows_style() {
        return None;
    }
    // For each file whose code has the name, what it declares under it.
    let mut files = neighbours::of(site).filter_map(|neighbour| neighbour.kinds_of(site.name));
    // The nearest one decides. It may mean another kind of thing by the name.
    match files.next()?[..] {
        [] => Some("other files depend on the name"),
        [NodeKind::Method, ..] if site.kind() == NodeKind::Method => {
            Some("other types have a method of this name")
        }
        _ => None,
    }
}

/// One of the kinds that authors name alike.
fn family(kind: NodeKind) -> NodeKind {
    match kind {
        NodeKind::Parameter | NodeKind::Global => NodeKind::Variable,
        NodeKind::Method => NodeKind::Function,
        _ => kind,
    }
}
