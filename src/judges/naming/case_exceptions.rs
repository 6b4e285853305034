//! The reasons for an unconventional letter case that the declaration itself shows.

use super::conventions::Conventions;
use super::cues::Token;
use super::site::NameSite;
use super::style::{Shape, Style};
use super::{deliberate_case, imposed, linters, words};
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
        || deliberate_case::doubt_unless_literal(kind, word.shape, style, conventions).is_none())
        && deliberate_case::doubt_of_name_alone(core, kind, word.shape, style, conventions)
            .is_none()
        && !conventions.reserved_names.has(&*name)
        && !conventions.other_spellings.is_match(kind, core.as_bytes())
}

/// Why the convention does not apply to the name, if it does not.
pub(super) fn exemption(site: &NameSite<'_>, shape: Shape) -> Option<&'static str> {
    let core = words::affixes(site.name).1.as_bytes();
    if imposed::is_certain(site) {
        Some(imposed::REFUSAL)
    } else if deliberate_case::is_object(site) && shape.starts_lower && !shape.underscored
        || site.conventions.other_spellings.is_match(site.kind(), core)
    {
        Some("the language's convention allows this spelling too")
    } else {
        (linters::is_silenced(site) || linters::is_file_silenced(site)).then_some(linters::REFUSAL)
    }
}

/// Why the author may have had a reason to break `style`.
pub(super) fn doubt(site: &NameSite<'_>, shape: Shape, style: Style) -> Option<&'static str> {
    site.doubt()
        .or_else(|| imposed::doubt(site))
        .or_else(|| deliberate_case::doubt(site, shape, style))
        .or_else(|| imposed::doubt_of_case(site))
        .or_else(|| {
            let is_allowed = site.conventions.linters.settings_are_deliberate
                && linters::is_off_in_settings(site);
            is_allowed.then_some("the project's settings allow it")
        })
}
