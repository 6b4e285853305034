//! What a name's own file shows of its author's habits.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::NameSite;
use super::style::{Shape, Style};
use super::words;
use crate::context::structure::code::NodeKind;

/// This many names of one kind and shape are a habit, if they outnumber the conventional ones.
const HABIT_OF_A_KIND: usize = 3;
/// This many names of one shape are no slip, however many conventional ones stand beside them.
const HABIT_OF_A_FILE: usize = 6;
/// This many miscased names show that a file is not held to the convention.
const MISCASED_NAMES_OF_A_LAX_FILE: usize = 4;
/// A file of fewer names is too small to be called lax: its faults are soon mended.
const NAMES_OF_A_LAX_FILE: usize = 30;

/// Why the file's other names excuse one of this shape, which is in none of `styles`.
pub(super) fn doubt(site: &NameSite<'_>, shape: Shape, styles: &[Style]) -> Option<&'static str> {
    let known = site.context.memory::<OnceLock<Habits>>();
    let habits = known.get_or_init(|| Habits::of(site));
    let (kind, style) = (site.kind(), *styles.first()?);
    if habits.is_usual(kind, shape, styles) {
        Some("that is this file's habit")
    } else {
        (is_value_or_function(kind) && habits.ignore_convention(kind, shape, style))
            .then_some("this file often breaks the convention")
    }
}

/// Whether the file has another miscased name. Old ones in pairs are mostly copied, or meant.
pub(super) fn has_others_like_it(site: &NameSite<'_>, shape: Shape, style: Style) -> bool {
    let known = site.context.memory::<OnceLock<Habits>>();
    known.get_or_init(|| Habits::of(site)).miscased(site.kind(), shape, style) > 1
}

/// How a file writes names.
struct Habits {
    /// How many different names of each kind and shape it declares.
    declared: FxHashMap<(NodeKind, Shape), usize>,
}

impl Habits {
    fn of(site: &NameSite<'_>) -> Self {
        let shape = |name| Some(Shape::of(words::affixes(str::from_utf8(name).ok()?).1));
        let mut declared = FxHashMap::default();
        let names =
            site.outline.declarations.iter().map(|it| (it.kind, site.slice(it.name.clone())));
        for (kind, name) in FxHashSet::from_iter(names) {
            shape(name).inspect(|shape| *declared.entry((kind, *shape)).or_default() += 1);
        }
        Self { declared }
    }

    fn count(&self, counted: impl Fn(NodeKind, Shape) -> bool) -> usize {
        self.declared
            .iter()
            .filter(|((kind, shape), _)| counted(*kind, *shape))
            .map(|(_, n)| n)
            .sum()
    }

    /// Whether names of this shape are usual in the file, though they are in none of `styles`.
    fn is_usual(&self, kind: NodeKind, shape: Shape, styles: &[Style]) -> bool {
        let alike = self.count(|k, s| k == kind && s == shape);
        let conventional = self.count(|k, s| k == kind && s.shows_style() && s.fits(styles));
        // A shape that is right for some kinds, as camelCase is for locals in C#, is no habit there.
        let is_foreign = styles.iter().any(|style| shape.is_foreign_to(*style));
        let pools = |other| match (kind, other) {
            (NodeKind::Parameter, NodeKind::Variable)
            | (NodeKind::Variable, NodeKind::Parameter) => true,
            _ => {
                other == kind
                    || (is_foreign && is_value_or_function(kind) && is_value_or_function(other))
            }
        };
        (alike >= HABIT_OF_A_KIND && alike > conventional)
            || (shape.shows_style() && self.count(|k, s| pools(k) && s == shape) >= HABIT_OF_A_FILE)
    }

    /// Whether a sizeable file breaks `style` here and there.
    fn ignore_convention(&self, kind: NodeKind, shape: Shape, style: Style) -> bool {
        self.miscased(kind, shape, style) >= MISCASED_NAMES_OF_A_LAX_FILE
            && self.count(|_, _| true) >= NAMES_OF_A_LAX_FILE
    }

    /// How many names break `style`, as this one does or in other ways.
    fn miscased(&self, kind: NodeKind, shape: Shape, style: Style) -> usize {
        // A variable that starts with a capital may hold a type.
        let is_alias =
            |k, s: Shape| s.starts_upper && matches!(k, NodeKind::Global | NodeKind::Field);
        let is_foreign = |k, s: Shape| {
            is_value_or_function(kind)
                && is_value_or_function(k)
                && s.is_foreign_to(style)
                && !is_alias(k, s)
        };
        self.count(|k, s| (k, s) == (kind, shape) || is_foreign(k, s))
    }
}

/// Types and constants have shapes of their own, which say nothing about other names.
pub(super) fn is_value_or_function(kind: NodeKind) -> bool {
    !matches!(kind, NodeKind::Type | NodeKind::Constant | NodeKind::Variant)
}
