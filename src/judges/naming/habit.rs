//! What a name's own file shows of its author's habits.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::NameSite;
use super::style::{Shape, Style};
use super::words::{self, is_in_identifier};
use crate::context::structure::code::{NodeKind, Sign};

/// This many names of one kind and shape are a habit, if they outnumber the conventional ones.
const HABIT_OF_A_KIND: usize = 3;
/// This many names of one shape are no slip, however many conventional ones stand beside them.
const HABIT_OF_A_FILE: usize = 6;
/// This many stray names show that a file is not held to the convention.
const STRAYS_OF_A_LAX_FILE: usize = 4;
/// A file of fewer names is too small to be called lax: its faults are soon mended.
const NAMES_OF_A_LAX_FILE: usize = 30;
/// This many keys of one shape show that a file handles data that is named so.
const KEYS_OF_OUTSIDE_DATA: usize = 4;
/// With this many, the file wraps an outside API, and its parameters are named as the API's are.
const KEYS_OF_A_BINDING: usize = 20;

/// Why the file's other names excuse one of this shape, which is in none of `styles`.
pub(super) fn doubt(site: &NameSite<'_>, shape: Shape, styles: &[Style]) -> Option<&'static str> {
    let known = site.context.memory::<OnceLock<Habits>>();
    let habits = known.get_or_init(|| Habits::of(site));
    let (kind, style) = (site.kind(), *styles.first()?);
    if habits.favour(kind, shape, styles) {
        Some("that is this file's habit")
    } else if is_plain(kind) && habits.ignore_convention(kind, shape, style) {
        Some("this file often breaks the convention")
    } else {
        let keys = habits.keys_like(kind, shape, style);
        let mirrors = keys >= KEYS_OF_A_BINDING && kind == NodeKind::Parameter
            || keys >= KEYS_OF_OUTSIDE_DATA && site.is_quoted();
        mirrors.then_some("the data that this file handles is named so")
    }
}

/// Whether the file has another stray name. Old ones in pairs are mostly copied, or meant.
pub(super) fn has_company(site: &NameSite<'_>, shape: Shape, style: Style) -> bool {
    let known = site.context.memory::<OnceLock<Habits>>();
    known.get_or_init(|| Habits::of(site)).strays(site.kind(), shape, style) > 1
}

/// How a file writes names.
struct Habits {
    /// How many different names of each kind and shape it declares.
    declared: FxHashMap<(NodeKind, Shape), usize>,
    /// How many different keys, members and one-word strings of each shape it has.
    echoed: FxHashMap<Shape, usize>,
}

impl Habits {
    fn of(site: &NameSite<'_>) -> Self {
        let shape = |name| Some(Shape::of(words::affixes(str::from_utf8(name).ok()?).1));
        let (mut declared, mut echoed) = (FxHashMap::default(), FxHashMap::default());
        let names =
            site.outline.declarations.iter().map(|it| (it.kind, site.slice(it.name.clone())));
        for (kind, name) in FxHashSet::from_iter(names) {
            shape(name).inspect(|shape| *declared.entry((kind, *shape)).or_default() += 1);
        }
        let echoes = site.signs(0..site.text.len(), Sign::Echo);
        let keys = echoes.filter(|echo| echo.iter().all(is_in_identifier));
        for shape in FxHashSet::from_iter(keys).into_iter().filter_map(shape) {
            *echoed.entry(shape).or_default() += 1;
        }
        Self { declared, echoed }
    }

    fn count(&self, counted: impl Fn(NodeKind, Shape) -> bool) -> usize {
        self.declared
            .iter()
            .filter(|((kind, shape), _)| counted(*kind, *shape))
            .map(|(_, n)| n)
            .sum()
    }

    /// Whether names of this shape are usual in the file, though they are in none of `styles`.
    fn favour(&self, kind: NodeKind, shape: Shape, styles: &[Style]) -> bool {
        let alike = self.count(|k, s| k == kind && s == shape);
        let conventional = self.count(|k, s| k == kind && s.is_telling() && s.fits(styles));
        // A shape that is right for some kinds, as camelCase is for locals in C#, is no habit there.
        let is_foreign = styles.iter().any(|style| shape.is_foreign_to(*style));
        let pools = |other| match (kind, other) {
            (NodeKind::Parameter, NodeKind::Variable)
            | (NodeKind::Variable, NodeKind::Parameter) => true,
            _ => other == kind || (is_foreign && is_plain(kind) && is_plain(other)),
        };
        (alike >= HABIT_OF_A_KIND && alike > conventional)
            || (shape.is_telling() && self.count(|k, s| pools(k) && s == shape) >= HABIT_OF_A_FILE)
    }

    /// How many of the file's keys are written as a value's name is, against `style`.
    fn keys_like(&self, kind: NodeKind, shape: Shape, style: Style) -> usize {
        let is_value = is_plain(kind) && !matches!(kind, NodeKind::Function | NodeKind::Method);
        let is_foreign = is_value && shape.starts_lower && shape.is_foreign_to(style);
        self.echoed.get(&shape).copied().filter(|_| is_foreign).unwrap_or(0)
    }

    /// Whether a sizeable file breaks `style` here and there.
    fn ignore_convention(&self, kind: NodeKind, shape: Shape, style: Style) -> bool {
        self.strays(kind, shape, style) >= STRAYS_OF_A_LAX_FILE
            && self.count(|_, _| true) >= NAMES_OF_A_LAX_FILE
    }

    /// How many names break `style`, as this one does or in other ways.
    fn strays(&self, kind: NodeKind, shape: Shape, style: Style) -> usize {
        // A variable that starts with a capital may hold a type.
        let is_alias =
            |k, s: Shape| s.starts_upper && matches!(k, NodeKind::Global | NodeKind::Field);
        let is_foreign = |k, s: Shape| {
            is_plain(kind) && is_plain(k) && s.is_foreign_to(style) && !is_alias(k, s)
        };
        self.count(|k, s| (k, s) == (kind, shape) || is_foreign(k, s))
    }
}

/// Types and constants have shapes of their own, which say nothing about other names.
pub(super) fn is_plain(kind: NodeKind) -> bool {
    !matches!(kind, NodeKind::Type | NodeKind::Constant | NodeKind::Variant)
}
