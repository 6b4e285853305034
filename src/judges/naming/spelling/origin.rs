//! Whether a misspelt word in a declared name is the project's own slip, which it could mend.

use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use crate::context::structure::code::{NodeKind, Sign};
use crate::context::{Memo, words};
use crate::judges::naming::site::NameSite;
use crate::judges::naming::words::is_in_identifier;
use crate::judges::naming::{age, imposed, neighbours};

/// A word that this many other files have is part of the project's vocabulary, such as a product's
/// name or a word of another language.
const FILES_OF_A_TERM: usize = 5;

/// Why the name may have to keep `word`, which is in lower case.
pub(super) fn doubt(site: &NameSite<'_>, word: &str) -> Option<&'static str> {
    if let Some(why) = site.doubt() {
        Some(why)
    } else if site.kind() != NodeKind::Field && imposed::may_be_inherited(site) {
        Some(imposed::INHERITED)
    } else if imposed::is_deprecated(site) {
        Some(imposed::DEPRECATED)
    } else if is_spelt_so_outside(site, word) {
        Some("an import, a key or another object's member is spelt so too")
    } else if is_stored(site) && age::is_old(site) {
        Some("it is not new, and data may be stored or sent under this name")
    } else {
        is_term_of_project(site, word).then_some("many of the project's files spell it so")
    }
}

fn has_word(text: &[u8], word: &str) -> bool {
    words(text).any(|each| each.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether the file has the word in a name that comes from outside it, as `referer = request.referer`
/// does. A sentence in a string or a comment is the author's own, and shows nothing.
fn is_spelt_so_outside(site: &NameSite<'_>, word: &str) -> bool {
    #[derive(Default)]
    struct IsOutside(Memo<String, bool>);

    let all = 0..site.text.len();
    let is_from_outside = || {
        let declarations = site.outline.declarations.iter();
        let own: FxHashSet<_> = declarations.map(|it| site.slice(it.name.clone())).collect();
        let is_outside = |name: &&[u8]| !name.contains(&b' ') && !own.contains(name);
        let keys = site.signs(all.clone(), Sign::Echo).filter(is_outside);
        keys.chain(site.signs(all.clone(), Sign::Import)).any(|text| has_word(text, word))
    };
    // The same name elsewhere in the file is mostly a use of this one, but not in its own value.
    let value = site.declaration.value.clone().unwrap_or_default();
    let is_name = |text: &&[u8]| text.iter().all(is_in_identifier);
    let attributes = site.signs(site.head_and_tail(), Sign::Attribute).filter(|_| is_field(site));
    site.signs(value, Sign::Echo).filter(is_name).chain(attributes).any(|text| has_word(text, word))
        || site.context.memory::<IsOutside>().0.get(word.to_owned(), is_from_outside)
}

fn is_field(site: &NameSite<'_>) -> bool {
    matches!(site.kind(), NodeKind::Field | NodeKind::Property | NodeKind::Variant)
}

/// Whether it may be a column, a setting or a key of a message.
fn is_stored(site: &NameSite<'_>) -> bool {
    // Go's encoders write out each exported field, whether it has a tag or not.
    let is_exported =
        site.conventions.capitals_are_public && site.name.starts_with(char::is_uppercase);
    is_field(site)
        && (is_exported || imposed::is_published(site) || imposed::may_be_inherited(site))
}

fn is_term_of_project(site: &NameSite<'_>, word: &str) -> bool {
    #[derive(Default)]
    struct IsTerm(Memo<String, bool>);

    site.context.memory::<IsTerm>().0.get(word.to_owned(), || {
        // The first letter may be a capital, and searching for the rest is quick.
        let (rest, capitals) = (&word[1..], word.to_uppercase());
        let may_have = |text: &[u8]| text.contains_str(rest) || text.contains_str(&capitals);
        let mut users =
            neighbours::of(site).filter(|it| may_have(&it.text) && has_word(&it.text, word));
        users.nth(FILES_OF_A_TERM - 1).is_some()
    })
}
