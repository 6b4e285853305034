//! Why a fault may be none: the facts that `rules/paths/doubts.txt` weighs.

use std::cell::OnceCell;
use std::sync::LazyLock;

use bstr::ByteSlice;
use rustc_hash::FxHashMap;

use super::form::Spelling;
use super::mention::{Mention, Route, Target};
use super::place::{Place, names};
use super::sections::{Pattern, Section};
use crate::context::file::{Content, Role};
use crate::context::path::{folder, folders, join, name};
use crate::context::repository::{Fate, PathKind};
use crate::oracle::{Certainty, Doubt, Verdict};

const DOUBTS: &str = include_str!("../../../rules/paths/doubts.txt");
const VIEWS: [&str; 8] = ["line", "any-line", "near", "under", "path", "target", "file", "head"];
/// How many lines on each side are near a reference.
const NEAR_LINES: usize = 3;
/// So many of one fault in a page, or of all faults, are no slip.
const REPEATS: usize = 4;
const CROWD: usize = 8;
const HEAD_BYTES: usize = 512;
/// About how often a loose mention is worth mending, in real scans, where it is a warning and a note.
const CHANCE_OF_A_WARNING: f32 = 0.87;
const CHANCE_OF_A_NOTE: f32 = 0.15;

static CUES: LazyLock<FxHashMap<&str, Cue>> = LazyLock::new(|| {
    let cue = |section: &Section| Cue {
        views: VIEWS.iter().filter_map(|view| Some((*view, section.pattern(view)?))).collect(),
        made_from: section.words("made-from").into_iter().filter_map(Spelling::parse).collect(),
    };
    Section::all(DOUBTS).map(|section| (section.name, cue(&section))).collect()
});

struct Cue {
    views: Vec<(&'static str, Pattern)>,
    made_from: Vec<Spelling>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fault {
    Stale,
    /// A link that is not known to have ever led anywhere.
    Dead,
    Case,
    Heading {
        had: bool,
    },
}

/// What is known of a fault.
pub(super) struct Evidence<'a> {
    mention: &'a Mention<'a>,
    fault: Fault,
    /// The path that is not there.
    path: &'a str,
    target: Option<&'a Target>,
    had: OnceCell<bool>,
    is_old: OnceCell<bool>,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(
        mention: &'a Mention<'a>,
        fault: Fault,
        path: &'a str,
        target: Option<&'a Target>,
    ) -> Self {
        Self { mention, fault, path, target, had: OnceCell::new(), is_old: OnceCell::new() }
    }

    /// A "yes", which is a note where there is a doubt.
    pub(super) fn verdict(&self, reason: String) -> Verdict {
        let holds = |when: &str| when.split(' ').all(|term| term.split('|').any(|it| self.is(it)));
        let (verdict, chance) =
            match Section::all(DOUBTS).find(|doubt| doubt.values("when").any(holds)) {
                None => (Verdict::yes(Certainty::Sure, reason), CHANCE_OF_A_WARNING),
                Some(doubt) => (
                    Verdict::yes(Certainty::Doubtful, format!("{reason}, but {}", doubt.name)),
                    CHANCE_OF_A_NOTE,
                ),
            };
        // A link or an import is a path by its syntax, so the words around it decide nothing.
        Verdict {
            doubt: self.is("loose").then_some(Doubt {
                query: "repository-path".into(),
                chance,
                excerpt: None,
            }),
            ..verdict
        }
    }

    /// Whether the likeness is too slight even for a note: one word, which never led there or is a folder's name.
    pub(super) fn is_coincidence(&self) -> bool {
        let is_word = self.mention.reference.is_bare() && self.is("loose");
        is_word && (self.is("folder") && !self.is("script") || self.is("tail") && !self.had())
    }

    /// Whether a line near by has `new` and not the reference, as a table of moves would, or
    /// the line copies the file to where it is now.
    pub(super) fn may_mean_old_place(&self, new: &str) -> bool {
        let Mention { place, reference, .. } = self.mention;
        let is_pair = |line: &[u8]| names(line, new) && !names(line, reference.text);
        let is_copied_there = !folder(new).is_empty() && names(place.after(), folder(new));
        self.is("loose") && (is_copied_there || place.neighbours(NEAR_LINES).any(is_pair))
    }

    /// Whether the document had the reference while the path was there.
    pub(super) fn had(&self) -> bool {
        let Mention { place, reference, repository, .. } = self.mention;
        *self.had.get_or_init(|| match self.fault {
            Fault::Heading { had } => had,
            Fault::Dead => false,
            Fault::Case if self.mention.gone().get(self.path).is_none() => false,
            _ => (repository.text_before_removal(self.path, place.path()))
                .is_some_and(|text| text.contains_str(reference.text)),
        })
    }

    /// Whether the fault has outlived many commits.
    fn is_old(&self) -> bool {
        let Mention { place, repository, .. } = self.mention;
        *self.is_old.get_or_init(|| {
            let is_new = match self.fault {
                Fault::Heading { had } => had,
                _ => self.mention.is_for_change() || repository.had_when_old(self.path),
            };
            let old_text = || repository.old_text(place.path()).unwrap_or_default();
            !is_new && old_text().contains_str(place.written())
        })
    }

    fn fate(&self) -> Fate {
        if self.fault == Fault::Stale {
            self.mention.repository.fate(self.path)
        } else {
            Fate::default()
        }
    }

    fn is(&self, term: &str) -> bool {
        if let Some(opposite) = term.strip_prefix('!') {
            return !self.is(opposite);
        }
        let Mention { place, form, reference, .. } = self.mention;
        let (file, target) = (place.context.file(), self.target);
        let now = || self.mention.find(self.mention.present());
        match term {
            "stale" => self.fault == Fault::Stale,
            "dead" => self.fault == Fault::Dead,
            "case" => self.fault == Fault::Case,
            "heading" => matches!(self.fault, Fault::Heading { .. }),
            // What form the reference has.
            "link" => form.is_link,
            "loose" => form.is_loose,
            "syntax" => !form.is_link && !form.is_loose,
            // Its past.
            "had" => self.had(),
            "old" => self.is_old(),
            "lately" => self.had() && !self.is_old(),
            "moved" => self.fate().moved_to.is_some(),
            "recurs" => self.fate().recurs && !self.is("moved"),
            // How it led to the path.
            "known" => target.is_some_and(|it| it.route == Route::Known),
            "tail" => target.is_some_and(|it| it.route == Route::Tail),
            "beside" => target.is_some_and(|it| it.base == folder(place.path())),
            "folder" => target.is_some_and(|it| it.kind() == PathKind::Folder),
            "implied" => target.is_some_and(|it| !it.spelling.is_literal()),
            // What else it may lead to.
            "shadowed" => now().is_some_and(|it| it.route != Route::Tail),
            "follows" => now().is_some_and(|it| Some(it.path) == self.fate().moved_to),
            "still-named" => now().is_some(),
            "redirected" => self.is_redirected(),
            "names-successor" => self.fate().moved_to.is_some_and(|to| {
                let new = target.map(|old| self.mention.respell(old, &to).0);
                [to].iter().chain(&new).any(|it| names(&place.line(), it) && it != reference.text)
            }),
            // Where it stands.
            "prose" => place.is_in_prose(),
            "comment" => !form.is_link && form.is_loose && place.is_in_comment(),
            "spoken" => self.is("prose") || self.is("comment"),
            "snippet" => place.is_in_markdown_code(),
            "code" => place.is_in_code() && !self.is("comment"),
            "script" => {
                let runs =
                    matches!(file.content, Content::Script | Content::Build | Content::Settings);
                (runs || form.is_loose && form.is_relative()) && !self.is("comment")
            }
            "test" => file.role == Role::Test,
            "test-data" => file.is_test_data,
            "record" => file.role == Role::Record,
            "vendored" => place.context.origin().is_some(),
            "site" => self.is_in_site(),
            "repeated" => place.mentions().count() >= REPEATS,
            "crowded" => self.is_crowded(),
            cue => self.has_cue(place, cue),
        }
    }

    fn has(&self, path: &str) -> bool {
        self.mention.present().get(path).is_some()
    }

    fn has_cue(&self, place: &Place<'_>, cue: &str) -> bool {
        let Some(Cue { views, made_from }) = CUES.get(cue) else { return false };
        made_from.iter().filter_map(|it| it.apply(self.path)).any(|it| self.has(&it.concat()))
            || views.iter().any(|(view, pattern)| match *view {
                "line" => pattern.is_in(place.line()),
                "any-line" => place.mentions().any(|it| pattern.is_in(it.line())),
                "near" => place.neighbours(NEAR_LINES).any(|line| pattern.is_in(line)),
                "under" => pattern.is_in(place.opener()),
                "path" => pattern.is_in(place.written()),
                "target" => pattern.is_in(self.path),
                "file" => pattern.is_in(place.path()),
                _ => pattern.is_in(place.text.get(..HEAD_BYTES).unwrap_or(place.text)),
            })
    }

    /// Whether the document or its settings name a folder from which it leads to a file, as
    /// `cd web` and `-Iinclude` do, or a package that has taken the place of its first part.
    fn is_redirected(&self) -> bool {
        let Mention { place, form, reference, repository } = self.mention;
        let Some(target) = self.target.filter(|_| !form.is_link) else { return false };
        let files =
            folders(&target.path).flat_map(|at| form.settings.iter().map(|it| join(at, it)));
        let files = files.filter(|file| file != place.path());
        let settings: Vec<_> = files.filter_map(|file| repository.now.text(&file)).collect();
        let first = reference.tail.split('/').next().unwrap_or_default();
        let may_be_package = !form.within(place).is_empty()
            || !form.is_relative() && (!self.is("moved") || self.is_old());
        let is_declared = settings.iter().any(|text| names(text, first));
        if may_be_package && is_declared && !self.has(&join(&target.base, first)) {
            return true;
        }
        let present = self.mention.present();
        let is_named = |folder: &str| {
            settings.iter().any(|text| names(text, folder))
                || form.is_loose
                    && place.others(folder.as_bytes()).any(|it| self.has_cue(&it, "enters"))
        };
        let mut others = self.mention.candidates(place.path(), present).into_iter();
        others.any(|it| it.route == Route::Tail && !it.base.is_empty() && is_named(name(&it.base)))
    }

    /// Whether a generator builds the page into a site. Those at the root are read on the forge.
    fn is_in_site(&self) -> bool {
        let Mention { place, form, .. } = self.mention;
        let is_site = |at| form.settings.iter().any(|file| self.has(&join(at, file)));
        let has_front_matter = place.text.starts_with(b"---") || place.text.starts_with(b"+++");
        form.is_link
            && place.path().contains('/')
            && (has_front_matter || folders(place.path()).any(is_site))
    }

    /// Whether many more of the document's paths lead nowhere.
    fn is_crowded(&self) -> bool {
        let Mention { place, repository, .. } = self.mention;
        let reach =
            place.span.start - place.sides()[0].len()..place.span.end + place.sides()[1].len();
        let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"/._-".contains(byte);
        let words = place.text[reach.clone()].split(is_gap).scan(reach.start, |at, word| {
            let span = *at..*at + word.len();
            *at = span.end + 1;
            Some(Place { span, ..*place })
        });
        let paths = words.filter(|it| it.written().find_byteset("/.").is_some());
        let mut dead = paths.filter_map(|it| Mention::new(it, repository)).filter(|it| {
            if it.form.is_link {
                it.is_path() && it.is_missing()
            } else {
                it.lost_target().is_some()
            }
        });
        dead.nth(CROWD - 1).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cue_compiles_and_every_term_is_a_cue_or_a_fact() {
        CUES.values().flat_map(|cue| &cue.views).for_each(|(_, pattern)| _ = pattern.regex());
        let whens = Section::all(DOUBTS).flat_map(|doubt| doubt.values("when"));
        for term in
            whens.flat_map(|when| when.split([' ', '|'])).map(|it| it.trim_start_matches('!'))
        {
            let is_fact = include_str!("doubt.rs").contains(&format!("{term:?} =>"));
            assert_ne!(is_fact, CUES.contains_key(term), "{term}");
        }
    }
}
