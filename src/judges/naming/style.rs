//! The styles of letter case: which a name is in, and how it is written in another.

use super::words::{self, Class};

/// A convention for letter case. Leading and trailing underscores do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize, schemars::JsonSchema)]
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
pub(super) struct Shape {
    pub starts_upper: bool,
    pub starts_lower: bool,
    has_upper: bool,
    pub has_lower: bool,
    pub underscored: bool,
}

impl Shape {
    pub(super) fn of(core: &str) -> Self {
        Self {
            starts_upper: core.starts_with(char::is_uppercase),
            starts_lower: core.starts_with(char::is_lowercase),
            has_upper: core.contains(char::is_uppercase),
            has_lower: core.contains(char::is_lowercase),
            underscored: core.contains('_'),
        }
    }

    /// The shape of a whole name, less its affixes. It is asked of every word of a file.
    pub(super) fn of_name(name: &[u8]) -> Self {
        let [mut has_upper, mut has_lower, mut underscored, mut is_unusual] = [false; 4];
        for byte in name {
            has_upper |= byte.is_ascii_uppercase();
            has_lower |= byte.is_ascii_lowercase();
            underscored |= *byte == b'_';
            is_unusual |= !byte.is_ascii() || matches!(byte, b'$' | b'#' | b'@');
        }
        let first = name.first().copied().unwrap_or_default();
        if is_unusual || first == b'_' || name.ends_with(b"_") {
            return Self::of(words::affixes(&String::from_utf8_lossy(name)).1);
        }
        let (starts_upper, starts_lower) = (first.is_ascii_uppercase(), first.is_ascii_lowercase());
        Self { starts_upper, starts_lower, has_upper, has_lower, underscored }
    }

    #[inline]
    pub(super) fn fits(self, styles: &[Style]) -> bool {
        styles.iter().any(|style| match style {
            Style::Camel => !self.underscored && !self.starts_upper,
            Style::Pascal => !self.underscored && !self.starts_lower,
            Style::Mixed => !self.underscored,
            Style::Snake => !self.has_upper,
            Style::Upper => !self.has_lower,
        })
    }

    /// Whether it joins words as no variable or function does in a language that has `style`.
    pub(super) fn is_foreign_to(self, style: Style) -> bool {
        self.has_lower
            && match style {
                Style::Snake | Style::Upper => self.has_upper,
                Style::Camel | Style::Pascal | Style::Mixed => self.underscored,
            }
    }

    /// Whether one habit could give both shapes, as camelCase gives `items` and `loadItems`.
    pub(super) fn resembles(self, other: Self) -> bool {
        let has_plain_word = !self.shows_style() || !other.shows_style();
        self == other || (has_plain_word && self.starts_lower && other.starts_lower)
    }

    /// A single lower-case word, such as `items`, is no evidence for camelCase or for snake_case.
    pub(super) fn shows_style(self) -> bool {
        self.has_upper || self.underscored
    }
}

impl Style {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Camel => "camelCase",
            Self::Pascal => "PascalCase",
            Self::Mixed => "MixedCaps",
            Self::Snake => "snake_case",
            Self::Upper => "UPPER_CASE",
        }
    }

    pub(super) fn apply(self, core: &str) -> String {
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
