//! Judges a name's letter case, and corrects it.

use rustc_hash::FxHashMap;

use super::exceptions::Effect;
use super::words::{self, Class};
use super::{Kind, Site};
use crate::oracle::{Certainty, Verdict};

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

/// A convention for letter case. Leading and trailing underscores do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Style {
    /// `loadItems`
    Camel,
    /// `LoadItems`
    Pascal,
    /// `loadItems` or `LoadItems`, as in Go: a correction keeps the first letter's case.
    Mixed,
    /// `load_items`
    Snake,
    /// `LOAD_ITEMS`
    Upper,
}

/// What the styles tell apart in a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Shape {
    starts_upper: bool,
    starts_lower: bool,
    has_upper: bool,
    has_lower: bool,
    underscored: bool,
}

impl Shape {
    fn of(core: &str) -> Self {
        Self {
            starts_upper: core.starts_with(char::is_uppercase),
            starts_lower: core.starts_with(char::is_lowercase),
            has_upper: core.contains(char::is_uppercase),
            has_lower: core.contains(char::is_lowercase),
            underscored: core.contains('_'),
        }
    }

    fn fits(self, styles: &[Style]) -> bool {
        styles.iter().any(|style| match style {
            Style::Camel => !self.underscored && !self.starts_upper,
            Style::Pascal => !self.underscored && !self.starts_lower,
            Style::Mixed => !self.underscored,
            Style::Snake => !self.has_upper,
            Style::Upper => !self.has_lower,
        })
    }

    /// Whether it joins words as no variable or function does in a language that has `style`.
    fn is_foreign_to(self, style: Style) -> bool {
        self.has_lower
            && match style {
                Style::Snake | Style::Upper => self.has_upper,
                Style::Camel | Style::Pascal | Style::Mixed => self.underscored,
            }
    }

    /// A single lower-case word, such as `items`, is no evidence for camelCase or for snake_case.
    fn is_telling(self) -> bool {
        self.has_upper || self.underscored
    }
}

impl Style {
    fn label(self) -> &'static str {
        match self {
            Self::Camel => "camelCase",
            Self::Pascal => "PascalCase",
            Self::Mixed => "MixedCaps",
            Self::Snake => "snake_case",
            Self::Upper => "UPPER_CASE",
        }
    }

    fn apply(self, core: &str) -> String {
        let words = words::split(core);
        let starts_lower = match self {
            Self::Snake => return words.collect::<Vec<_>>().join("_").to_lowercase(),
            Self::Upper => return words.collect::<Vec<_>>().join("_").to_uppercase(),
            Self::Camel => true,
            Self::Pascal => false,
            Self::Mixed => !core.starts_with(char::is_uppercase),
        };
        let recase = |(index, word): (usize, &str)| {
            if index == 0 && starts_lower {
                word.to_lowercase()
            } else if self == Self::Mixed && words::class(word) == Some(Class::Initialism) {
                word.to_uppercase()
            } else {
                heck::AsPascalCase(word.to_lowercase()).to_string()
            }
        };
        words.enumerate().map(recase).collect()
    }
}

/// How a file writes names.
pub(super) struct Habits {
    /// How many different names of each kind and shape it declares.
    declared: FxHashMap<(Kind, Shape), usize>,
    /// How many different keys, members and one-word strings of each shape it has.
    echoed: FxHashMap<Shape, usize>,
}

impl Habits {
    fn of(site: &Site<'_>) -> Self {
        let (mut declared, mut echoed) = (FxHashMap::default(), FxHashMap::default());
        for (kind, name) in site.names() {
            *declared.entry((kind, Shape::of(words::affixes(name).1))).or_default() += 1;
        }
        let is_word = |text: &&str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
        for word in
            site.echoes().iter().filter_map(|echo| str::from_utf8(echo).ok()).filter(is_word)
        {
            *echoed.entry(Shape::of(words::affixes(word).1)).or_default() += 1;
        }
        Self { declared, echoed }
    }

    fn count(&self, counted: impl Fn(Kind, Shape) -> bool) -> usize {
        self.declared
            .iter()
            .filter(|((kind, shape), _)| counted(*kind, *shape))
            .map(|(_, n)| n)
            .sum()
    }

    /// Whether names of this shape are usual in the file, though they are in none of `styles`.
    fn favour(&self, kind: Kind, shape: Shape, styles: &[Style]) -> bool {
        let alike = self.count(|k, s| k == kind && s == shape);
        let conventional = self.count(|k, s| k == kind && s.is_telling() && s.fits(styles));
        // A shape that is right for some kinds, as camelCase is for locals in C#, is no habit there.
        let is_foreign = styles.iter().any(|style| shape.is_foreign_to(*style));
        let pools = |other| match (kind, other) {
            (Kind::Parameter, Kind::Variable) | (Kind::Variable, Kind::Parameter) => true,
            _ => other == kind || (is_foreign && is_plain(kind) && is_plain(other)),
        };
        (alike >= HABIT_OF_A_KIND && alike > conventional)
            || (shape.is_telling() && self.count(|k, s| pools(k) && s == shape) >= HABIT_OF_A_FILE)
    }

    /// Whether a value's name is written as the outside data that the file handles is.
    fn mirror(&self, kind: Kind, shape: Shape, style: Style) -> bool {
        matches!(kind, Kind::Parameter | Kind::Variable | Kind::Global | Kind::Field)
            && shape.starts_lower
            && shape.is_foreign_to(style)
            && self.echoed.get(&shape) >= Some(&KEYS_OF_OUTSIDE_DATA)
    }

    /// Whether a sizeable file breaks `style` here and there, as this name does or in other ways.
    fn are_lax(&self, kind: Kind, shape: Shape, style: Style) -> bool {
        let is_stray =
            |k, s: Shape| (k, s) == (kind, shape) || (is_plain(k) && s.is_foreign_to(style));
        self.count(is_stray) >= STRAYS_OF_A_LAX_FILE
            && self.count(|_, _| true) >= NAMES_OF_A_LAX_FILE
    }
}

/// Types and constants have shapes of their own, which say nothing about other names.
fn is_plain(kind: Kind) -> bool {
    !matches!(kind, Kind::Type | Kind::Constant | Kind::Variant)
}

/// Accepts a name that is in none of `styles`, unless it has a right to be.
pub(super) fn judge(name: &str, styles: &[Style], site: Option<&Site<'_>>) -> Option<Verdict> {
    let (before, core, after) = words::affixes(name);
    let (shape, style) = (Shape::of(core), *styles.first()?);
    if shape.fits(styles) || site.is_some_and(|s| s.is(Effect::Fixed) || s.is(Effect::Allow)) {
        return None;
    }
    let broken = format!("not {}", style.label());
    let verdict = match site.and_then(|site| doubt(site, shape, styles)) {
        Some(doubt) => Verdict::yes(Certainty::Doubtful, format!("{broken}, but {doubt}")),
        None => Verdict::yes(Certainty::Sure, broken),
    };
    let corrected = format!("{before}{}{after}", style.apply(core));
    Some(Verdict { replacement: (corrected != name).then_some(corrected), ..verdict })
}

/// Why the author may want the name as it is.
fn doubt(site: &Site<'_>, shape: Shape, styles: &[Style]) -> Option<&'static str> {
    let habits = site.outline.memo.habits.get_or_init(|| Habits::of(site));
    let (kind, style) = (site.declaration.kind, *styles.first()?);
    if habits.favour(kind, shape, styles) {
        Some("that is this file's habit")
    } else if is_plain(kind) && habits.are_lax(kind, shape, style) {
        Some("this file often breaks the convention")
    } else if habits.mirror(kind, shape, style) {
        Some("the data that this file handles is named so")
    } else if site.declaration.misparsed {
        Some("the code around it does not parse")
    } else {
        site.exception(Effect::Doubt).or_else(|| site.exception(Effect::Test))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corrections_keep_affixes_digits_and_go_initialisms() {
        for (name, style, corrected) in [
            ("Load_Items", Style::Camel, "loadItems"),
            ("_parseHTTPBody_", Style::Snake, "_parse_http_body_"),
            ("sha256_sum", Style::Pascal, "Sha256Sum"),
            ("maxSize", Style::Upper, "MAX_SIZE"),
            ("user_id", Style::Mixed, "userID"),
            ("BASE_URL", Style::Mixed, "BaseURL"),
        ] {
            let verdict = judge(name, &[style], None).unwrap();
            assert_eq!(verdict.replacement.unwrap(), corrected);
            assert_eq!(judge(corrected, &[style], None), None);
        }
    }

    #[test]
    fn letters_without_case_fit_every_style() {
        for style in [Style::Camel, Style::Pascal, Style::Mixed, Style::Snake, Style::Upper] {
            assert_eq!(judge("名前", &[style], None), None);
        }
    }
}
