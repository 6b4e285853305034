//! The places in a page of Markdown that a link can name after `#`.

use std::collections::BTreeMap;
use std::ops::Bound;

use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use unicode_normalization::UnicodeNormalization;

use super::markdown::{OPTIONS, source};

/// How many anchors on each side of a wanted one, in alphabetical order, are near it.
const NEAR: usize = 64;
/// What opens an include or a plugin's directive, which may add headings when the page is built.
const DIRECTIVES: [&str; 6] = ["--8<--", "{{", "{%", "{!", "import ", "[[autodoc]]"];

/// How a heading's text is made into its anchor, or slug.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SlugStyle {
    /// Punctuation is dropped, and each space becomes a hyphen.
    #[default]
    Github,
    /// Each run of punctuation and spaces becomes one hyphen.
    Vitepress,
    /// Punctuation is dropped, and each run of spaces and hyphens becomes one hyphen.
    PythonMarkdown,
}

impl SlugStyle {
    pub(crate) const ALL: [Self; 3] = [Self::Github, Self::Vitepress, Self::PythonMarkdown];

    fn slug(self, heading: &str) -> String {
        // Both generators drop accents, and Python-Markdown all else that is not ASCII.
        let heading: String = match self {
            Self::Github => heading.to_owned(),
            Self::Vitepress => {
                heading.nfkd().filter(|it| !matches!(it, '\u{300}'..='\u{36f}')).nfc().collect()
            }
            Self::PythonMarkdown => heading.nfkd().filter(char::is_ascii).collect(),
        };
        let kept = || {
            heading
                .chars()
                .filter(|it| is_letter_or_digit(*it) || " -_".contains(*it))
                .collect::<String>()
        };
        let join = |text: &str, is_gap: fn(char) -> bool| {
            text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
        };
        match self {
            Self::Github => kept().replace(' ', "-"),
            Self::PythonMarkdown => {
                let mut letters: Vec<_> = kept().trim().replace(' ', "-").chars().collect();
                letters.dedup_by(|next, last| *next == '-' && *last == '-');
                letters.into_iter().collect()
            }
            Self::Vitepress => {
                let slug = join(&heading, |it| {
                    it.is_whitespace() || it.is_ascii_punctuation() || "“”‘’".contains(it)
                });
                if slug.starts_with(|it: char| it.is_ascii_digit()) {
                    format!("_{slug}")
                } else {
                    slug
                }
            }
        }
    }
}

/// Unlike `char::is_alphanumeric`, this leaves out such numbers as `²`, `½` and `①`.
fn is_letter_or_digit(letter: char) -> bool {
    let is_other_number = matches!(letter, '²' | '³' | '¹' | '¼'..='¾' | '⁰'..='₉' | '⅐'..='⅟' | '①'..='⒛' | '⓪'..='⓿' | '❶'..='➓');
    letter.is_alphanumeric() && !is_other_number
}

/// The anchors of one page.
#[derive(Default)]
pub(crate) struct Anchors {
    /// Each by its [`key`], with how many later headings had the same text.
    counts: BTreeMap<String, usize>,
    style: SlugStyle,
    /// Whether the page includes text from elsewhere, or has components, which may add anchors.
    pub may_have_more: bool,
}

impl Anchors {
    pub(crate) fn of(text: &[u8], style: SlugStyle) -> Self {
        let source = source(text);
        let (mut anchors, mut heading, mut images) =
            (Self { style, ..Self::default() }, None::<String>, 0);
        for (event, span) in Parser::new_ext(&source, OPTIONS).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => heading = Some(String::new()),
                Event::End(TagEnd::Heading(_)) => {
                    anchors.add_heading(&heading.take().unwrap_or_default())
                }
                Event::Start(Tag::Paragraph) => {
                    let paragraph = &source[span];
                    let is_api = paragraph.strip_prefix("::: ").is_some_and(|it| {
                        it.lines().next().is_some_and(|it| it.contains('.') && !it.contains(' '))
                    });
                    anchors.may_have_more |=
                        is_api || DIRECTIVES.iter().any(|it| paragraph.starts_with(it));
                }
                Event::Start(Tag::Image { .. }) => images += 1,
                Event::End(TagEnd::Image) => images -= 1,
                Event::Text(words) | Event::Code(words) if images == 0 => {
                    heading.iter_mut().for_each(|heading| heading.push_str(&words));
                }
                Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                    anchors.add_html(&source[span])
                }
                _ => {}
            }
        }
        // Site generators take `{#name}` and `{: #name }` for an anchor, wherever it stands.
        for rest in ["{#", "{ #", "{: #", "{:#"].into_iter().flat_map(|it| source.split(it).skip(1))
        {
            anchors.add(rest.split(['}', ' ', '\n']).next().unwrap_or_default());
        }
        anchors
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.counts.keys().map(String::as_str)
    }

    /// The anchors worth comparing with one that is missing: all, unless the page has very many.
    pub(crate) fn near(&self, anchor: &str) -> impl Iterator<Item = &str> {
        let range = |from, to| self.counts.range::<str, _>((from, to)).map(|(it, _)| it.as_str());
        let before = range(Bound::Unbounded, Bound::Excluded(anchor)).rev().take(NEAR);
        before.chain(range(Bound::Included(anchor), Bound::Unbounded).take(NEAR))
    }

    /// Whether a link to `anchor` finds its place. Every page has a top, lines and footnotes.
    pub(crate) fn has(&self, anchor: &str) -> bool {
        let key = key(anchor.strip_prefix("user-content-").unwrap_or(anchor));
        let is_line = anchor.strip_prefix('L').is_some_and(|it| it.starts_with(char::is_numeric));
        matches!(&*key, "" | "top" | "readme" | "start-of-content" | "repo-content-pjax-container")
            || key.starts_with("fn-")
            || key.ends_with("-ov-file")
            || is_line
            || self.counts.contains_key(&key)
    }

    fn add(&mut self, anchor: &str) {
        self.counts.entry(key(anchor)).or_default();
    }

    /// A heading is numbered if it is not the first with its text.
    fn add_heading(&mut self, text: &str) {
        let slug = key(&self.style.slug(text));
        let separator = if self.style == SlugStyle::PythonMarkdown { '_' } else { '-' };
        let mut free = slug.clone();
        while self.counts.contains_key(&free) {
            let count = self.counts.entry(slug.clone()).or_default();
            *count += 1;
            free = format!("{slug}{separator}{count}");
        }
        self.add(&free);
    }

    fn add_html(&mut self, html: &str) {
        let mut heading = None::<String>;
        for (tag, text) in html.split('<').skip(1).map(|it| it.split_once('>').unwrap_or((it, "")))
        {
            self.may_have_more |= tag.contains("@include")
                || tag.starts_with(char::is_uppercase)
                    && tag.contains(char::is_lowercase)
                    && !tag.contains('=');
            for (at, _) in tag.match_indices('=') {
                let name = tag[..at].split_whitespace().next_back().unwrap_or_default();
                if ["id", "name"].iter().any(|it| it.eq_ignore_ascii_case(name)) {
                    let value = tag[at + 1..].trim_start();
                    let quoted =
                        value.strip_prefix(['"', '\'']).and_then(|it| it.split(['"', '\'']).next());
                    self.add(quoted.or(value.split([' ', '/']).next()).unwrap_or_default());
                }
            }
            match tag.as_bytes() {
                [b'h' | b'H', b'1'..=b'6', ..] => heading = Some(String::new()),
                [b'/', b'h' | b'H', b'1'..=b'6'] => {
                    self.add_heading(&without_entities(heading.take().unwrap_or_default().trim()))
                }
                _ => {}
            }
            heading.iter_mut().for_each(|heading| heading.push_str(text));
        }
    }
}

/// `html` less entities such as `&amp;`. Those in headings stand for punctuation, which slugs drop.
fn without_entities(html: &str) -> String {
    let mut parts = html.split('&');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        text + part.split_once(';').filter(|(name, _)| !name.contains(' ')).map_or(part, |it| it.1)
    })
}

/// What is compared of an anchor. Letter case does not count, nor do the marks that follow an emoji.
fn key(anchor: &str) -> String {
    anchor.to_lowercase().chars().filter(|it| it.is_ascii() || it.is_alphanumeric()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_generator_has_its_own_slugs() {
        let slugs = SlugStyle::ALL.map(|style| key(&style.slug("2. server.watch & O(n²)")));
        assert_eq!(slugs, ["2-serverwatch--on", "_2-server-watch-o-n2", "2-serverwatch-on2"]);
        assert_eq!(SlugStyle::Vitepress.slug("Binär İşleme"), "Binar-Isleme");
        assert_eq!(SlugStyle::PythonMarkdown.slug("--no-pki override "), "-no-pki-override");
    }

    #[test]
    fn anchors_are_those_that_github_gives() {
        let page = "# What's new in `v2.0`?\n\nSet up\n---\n## Set up\n## Set up\n## ⚙️ Größe & [more](a.md)\n\
            ## ![logo](a.png) A_b <em>c</em>\n<h2 align=\"center\">In <b>HTML</b></h2>\n\n<a NAME='Old.Name'></a>\n\n\
            ## Options {#opts}\n```\n# Comment\n```\n";
        let anchors = Anchors::of(page.as_bytes(), SlugStyle::Github);
        for anchor in [
            "whats-new-in-v20",
            "Set-Up",
            "set-up-2",
            "\u{fe0f}-größe--more",
            "-a_b-c",
            "in-html",
            "old.name",
            "opts",
            "L10",
            "start-of-content",
        ] {
            assert!(anchors.has(anchor), "{anchor}");
        }
        for anchor in ["whats-new-in-v2.0", "set-up-3", "setup", "comment", "größe-more"] {
            assert!(!anchors.has(anchor), "{anchor}");
        }
    }
}
