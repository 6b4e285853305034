//! Works out what to write in place of a reference, and proves that it leads to the right file.

use super::form::{ImportLanguage, Syntax};
use super::mention::{Mention, Target};
use super::reference::{Reference, Start};
use super::resolve::{self, Base, Route, Time};
use crate::context::path::{folder, name};
use crate::context::structure::LiteralStyle;
use crate::oracle::{Certainty, Verdict};

/// New text for a reference.
pub(super) struct Fix {
    pub text: String,
    /// Whether it resolves to the right file by a route that is no guess, and no other edit is needed.
    pub is_proved: bool,
}

impl Fix {
    /// How `mention` should refer to `path`, given that it used to lead to `old`.
    pub(super) fn new(mention: &Mention<'_>, old: &Target, path: &str) -> Option<Self> {
        let alike = mention.form.finds.iter().filter(|it| it.is_like(old.spelling));
        let written = alike.filter_map(|it| it.undo(path)).min_by_key(String::len);
        match mention.form.language() {
            Some(language) => Self::of_import(mention, language, old, &written?),
            None => Some(Self::of_text(mention, old, written.as_deref().unwrap_or(path), path)),
        }
    }

    /// An import that would not resolve is of no use, so it gets a fix that does, or none.
    fn of_import(
        mention: &Mention<'_>,
        language: ImportLanguage,
        old: &Target,
        written: &str,
    ) -> Option<Self> {
        let (reference, document) = (&mention.reference, mention.place.path());
        let old_name = name(&reference.tail);
        if mention.package.is_some() || language == ImportLanguage::Rust {
            // Only the name is written here, so the module must have stayed in its package.
            let text = name(written).to_owned();
            let has_stayed = folder(written) == folder(&mention.path_from(&old.base)?);
            let is_valid = has_stayed && resolve::is_python_module_name(&text);
            return is_valid.then_some(Self { text, is_proved: false });
        }
        let relative = matches!(language, ImportLanguage::JavaScript | ImportLanguage::Python)
            .then(|| reference.write(Start::Dots, "", folder(document), written));
        let plain = Mention {
            reference: Reference { start: Start::Plain, ..reference.clone() },
            ..mention.clone()
        };
        let bases = [old.base.clone()].into_iter().filter(|_| reference.start != Start::Dots);
        let bases =
            bases.chain(plain.bases(document, Time::Now)).filter(|it| holds(&it.folder, written));
        let start = if reference.start == Start::Root { Start::Root } else { Start::Plain };
        let mut texts: Vec<_> =
            bases.map(|it| reference.write(start, &it.alias, &it.folder, written)).collect();
        // The old style comes first. A Python script cannot be given a relative import.
        match reference.start {
            Start::Dots => _ = texts.splice(0..0, relative),
            _ => texts.extend(relative.filter(|_| language == ImportLanguage::JavaScript)),
        }
        let is_right = |text: &String| {
            resolve_text(mention, text)
                .is_some_and(|it| it.spelling.undo(&it.path).as_deref() == Some(written))
        };
        let text = texts.into_iter().find(is_right)?;
        // Go code calls a package by the name of its folder.
        let is_renamed = language == ImportLanguage::Go && name(written) != old_name;
        Some(Self { text, is_proved: !mention.binds_name && !is_renamed })
    }

    fn of_text(mention: &Mention<'_>, old: &Target, written: &str, path: &str) -> Self {
        let Mention { reference, form, place, .. } = mention;
        let base = old.base.folder.as_str();
        // `../` holds only for a reader who starts from the same folder.
        let can_climb =
            reference.start == Start::Dots || old.route() == Route::Known && form.is_relative();
        let is_guess =
            old.route() == Route::Tail || form.is_loose() && reference.start == Start::Root;
        if holds(base, written) || can_climb {
            let text = protect_start(mention, reference.respell(base, written));
            let is_right = resolve_text(mention, &text).is_some_and(|it| it.path == path);
            return Self {
                text,
                is_proved: is_right && !is_guess && form.syntax != Syntax::SymbolicLink,
            };
        }
        let text = if reference.is_bare() && !form.dotted && name(written) != reference.tail {
            name(written).to_owned()
        } else if base == folder(place.path()) && !place.is_in_comment() {
            reference.respell(base, written)
        } else {
            reference.respell("", written)
        };
        Self { text, is_proved: false }
    }

    /// A fix for a reference whose own file has moved away from `old`, which is now at `path`.
    pub(super) fn from_new_place(mention: &Mention<'_>, old: &Target, path: &str) -> Option<Self> {
        let here = Target { base: Base::known(folder(mention.place.path())), ..old.clone() };
        Self::new(mention, &here, path)
    }

    /// Offers it with `verdict`. `--fix` applies it only if it is proved and `is_wanted`.
    pub(super) fn offer(self, mention: &Mention<'_>, verdict: &mut Verdict, is_wanted: bool) {
        if mention.form.dotted && !resolve::is_python_module_name(&self.text) {
            return;
        }
        // A file's name is a stranger's text, and must not become a script's code or option.
        let is_plain = |c: char| match c {
            '%' => mention.form.is_link(),
            _ => c.is_alphanumeric() || "/._-+@".contains(c) || mention.reference.text.contains(c),
        };
        let is_inert = self.text.chars().all(is_plain) && !self.text.starts_with('-');
        verdict.safe_to_apply =
            self.is_proved && is_wanted && is_inert && verdict.certainty == Certainty::Sure;
        verdict.replacement = Some(self.text);
    }
}

fn holds(folder: &str, path: &str) -> bool {
    folder.is_empty() || path.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'))
}

/// What `text` would lead to, in the mention's place.
fn resolve_text(mention: &Mention<'_>, text: &str) -> Option<Target> {
    let reference = Reference::parse(text.as_bytes(), mention.form)?;
    let fixed = Mention { reference, ..mention.clone() };
    let is_python = fixed.form.language() == Some(ImportLanguage::Python);
    let is_allowed =
        !is_python || resolve::python_can_import(&fixed.lookup(fixed.place.path(), Time::Now));
    fixed.find(fixed.present()).filter(|it| is_allowed && it.route() != Route::Tail)
}

/// Puts `./` before an `@`, which cannot open a value of YAML or a line of a makefile.
fn protect_start(Mention { place, form, .. }: &Mention<'_>, text: String) -> String {
    let is_unquoted = || {
        let literal = place.context.literal_at(place.span.start);
        literal.is_some_and(|it| {
            it.style == LiteralStyle::Plain && it.content.start == place.span.start
        })
    };
    if text.starts_with('@') && form.prefix.is_empty() && is_unquoted() {
        format!("./{text}")
    } else {
        text
    }
}
