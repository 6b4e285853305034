//! A slip is a name in another language's usual style. One that is in no usual style, or that reads
//! as a formula's symbol, was most often thought about.

use bstr::ByteSlice;

use super::conventions::Conventions;
use super::imposed;
use super::site::NameSite;
use super::style::{Shape, Style};
use super::words::{self, is_in_identifier};
use crate::context::structure::code::NodeKind;

/// A name of no more letters than this is a symbol, in a file that does mathematics.
const LETTERS_OF_A_SYMBOL: usize = 6;

const SYMBOL: &str = "it may be a formula's symbol";
const CLASS: &str = "it may stand for a class";

/// Why the way in which a name that breaks `style` is spelt may be meant.
pub(super) fn doubt(site: &NameSite<'_>, shape: Shape, style: Style) -> Option<&'static str> {
    let (core, kind, conventions) = (words::affixes(site.name).1, site.kind(), site.conventions);
    let is_short = is_value(kind) && letters(core) <= LETTERS_OF_A_SYMBOL;
    if is_short && imposed::imports(site, &conventions.maths_imports) {
        Some(SYMBOL)
    } else if let Some(why) = doubt_of_name_alone(core, kind, shape, style, conventions) {
        Some(why)
    } else if shape.starts_upper && conventions.is_dynamic && returns_instance(site) {
        Some(CLASS)
    } else {
        doubt_unless_literal(kind, shape, style, conventions).filter(|_| !site.holds_literal())
    }
}

/// The doubts that the name and its kind alone raise.
pub(super) fn doubt_of_name_alone(
    core: &str,
    kind: NodeKind,
    shape: Shape,
    style: Style,
    conventions: &Conventions,
) -> Option<&'static str> {
    let is_number = |part: &str| part.trim_start_matches(['v', 'V']).starts_with(char::is_numeric);
    let is_compound = |part: &str| words::split(part).nth(1).is_some() || is_acronym(part);
    let is_symbol = || {
        words::split(core).any(|word| letters(word) == 1)
            || words::split(core).all(|word| letters(word) <= 2)
    };
    if is_value(kind) && is_symbol() {
        Some(SYMBOL)
    } else if !shape.has_lower {
        // Go has no style for constants, and capitals are the usual slip.
        (style != Style::Mixed || !matches!(kind, NodeKind::Constant | NodeKind::Global))
            .then_some("it stands for a constant")
    } else if core.split('_').skip(1).any(is_number) {
        Some("the underscore sets off a number")
    } else if shape.underscored && core.split('_').any(is_compound) {
        Some("the underscore sets off a qualifier")
    } else if words::split(core)
        .next()
        .is_some_and(|it| is_acronym(it) || it.len() == 1 && it != core)
    {
        Some("it starts with an acronym or a prefix")
    } else {
        let is_noun = matches!(kind, NodeKind::Function | NodeKind::Method)
            && words::split(core).nth(1).is_none();
        (shape.starts_upper && conventions.is_dynamic && is_noun).then_some(CLASS)
    }
}

/// The doubts that hold unless the name is given a plain value, such as a number or a string.
pub(super) fn doubt_unless_literal(
    kind: NodeKind,
    shape: Shape,
    style: Style,
    conventions: &Conventions,
) -> Option<&'static str> {
    if shape.starts_upper && conventions.is_dynamic && is_value(kind) {
        Some(CLASS)
    } else {
        (style == Style::Upper
            && kind == NodeKind::Constant
            && conventions.constants_may_be_objects)
            .then_some("it is no plain value, so it need not be a constant")
    }
}

fn is_value(kind: NodeKind) -> bool {
    !matches!(kind, NodeKind::Type | NodeKind::Function | NodeKind::Method)
}

fn letters(text: &str) -> usize {
    text.chars().filter(|it| it.is_alphabetic()).count()
}

fn is_acronym(word: &str) -> bool {
    word.len() > 1 && !word.contains(char::is_lowercase)
}

/// Whether it is a function that returns `SomeClass(…)`, and so may be used as a class is.
fn returns_instance(site: &NameSite<'_>) -> bool {
    let is_instance = |result: &[u8]| {
        let after = result.iter().find(|byte| !is_in_identifier(byte));
        result.first().is_some_and(u8::is_ascii_uppercase) && after == Some(&b'(')
    };
    site.is_callable() && site.tail().split_str("return ").skip(1).any(is_instance)
}

/// Whether it is a constant only in that it is assigned once, as a logger is.
pub(super) fn is_object(site: &NameSite<'_>) -> bool {
    site.kind() == NodeKind::Constant
        && site.conventions.constants_may_be_objects
        && !site.holds_literal()
}
