//! Whether a name's letter case was its author's free choice, by the declaration and its file.

use super::conventions::Conventions;
use super::cues::Token;
use super::site::NameSite;
use super::style::{Shape, Style};
use super::{imposed, linters, notation, words};
use crate::context::structure::code::NodeKind;

/// Whether a word that breaks `style` could be a warning if it were declared as `kind`. It makes
/// those tests of the two functions below that need no syntax tree.
pub(super) fn may_warn(
    word: Token<'_>,
    kind: NodeKind,
    style: Style,
    conventions: &Conventions,
) -> bool {
    let name = String::from_utf8_lossy(word.text());
    let core = words::affixes(&name).1;
    (word.may_hold_literal()
        || notation::doubt_unless_literal(kind, word.shape, style, conventions).is_none())
        && notation::doubt_of_spelling(core, kind, word.shape, style, conventions).is_none()
        && !conventions.reserved_names.has(&*name)
        && !conventions.other_spellings.is_match(kind, core.as_bytes())
}

/// Whether the convention does not apply to the name.
pub(super) fn is_exempt(site: &NameSite<'_>, shape: Shape) -> bool {
    let core = words::affixes(site.name).1.as_bytes();
    imposed::is_certain(site)
        || notation::is_object(site) && shape.starts_lower && !shape.underscored
        || site.conventions.other_spellings.is_match(site.kind(), core)
        || linters::is_silenced(site)
        || linters::is_file_silenced(site)
}

/// Why the author may have had a reason to break `style`.
pub(super) fn doubt(site: &NameSite<'_>, shape: Shape, style: Style) -> Option<&'static str> {
    (site.why_informal())
        .or(site.declaration.misparsed.then_some("the code around it does not parse"))
        .or_else(|| imposed::doubt(site))
        .or_else(|| notation::doubt(site, shape, style))
        .or_else(|| imposed::doubt_of_case(site))
        .or_else(|| {
            let is_allowed = site.conventions.linters.settings_are_deliberate
                && linters::is_off_in_settings(site);
            is_allowed.then_some("the project's settings allow it")
        })
}
