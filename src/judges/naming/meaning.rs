//! Judges whether a name says anything, by its words, its kind and how far it reaches.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{NameSite, with_second_opinion};
use super::words::{self, Class};
use super::{age, imposed, linters, project_habits};
use crate::context::structure::code::{NodeKind, ScopeKind};
use crate::oracle::{Certainty, Verdict};

/// In a function of more lines than this, a reader no longer sees what a vague local holds.
const SHORT_FUNCTION: usize = 60;
/// This many names on one stem, as `tmp0` to `tmp3`, are the terms of a formula.
const SERIES: usize = 4;

/// Accepts a name that says nothing. With no site, it is taken for a local variable.
pub(super) fn judge(name: &str, site: Option<&NameSite<'_>>) -> Option<Verdict> {
    let (stem, number) = stem_and_number(name);
    let kind = site.map_or(NodeKind::Variable, NameSite::kind);
    let (certainty, reason) = judge_words(stem, number, kind, site)?;
    let mut verdict = Verdict::yes(certainty, reason);
    if let Some(site) = site {
        if imposed::is_certain(site) || is_named_for_type(site, name) {
            return Some(Verdict::no(imposed::REFUSAL));
        } else if linters::is_silenced(site) {
            return Some(Verdict::no(linters::REFUSAL));
        } else if certainty == Certainty::Sure {
            doubt(site, stem, number).inspect(|why| verdict.lower(why));
        } else if let Some(why) = site.why_informal() {
            return Some(Verdict::no(why));
        }
    }
    Some(with_second_opinion(verdict, "name-says-nothing"))
}

/// Whether the name could be a warning as any kind of declaration. It is asked of every word of a file.
pub(super) fn is_suspect(name: &[u8]) -> bool {
    let is_listed = |word| words::class(word).is_some() || words::is_keyboard_mash(word);
    words::may_start_with_listed_word(name)
        && str::from_utf8(name).is_ok_and(|name| {
            // The judge is strictest with functions.
            words::split(stem_and_number(name).0).all(is_listed)
                && may_warn(name, NodeKind::Function)
        })
}

/// Whether the name could be a warning if it were declared as `kind`.
pub(super) fn may_warn(name: &str, kind: NodeKind) -> bool {
    let (stem, number) = stem_and_number(name);
    matches!(judge_words(stem, number, kind, None), Some((Certainty::Sure, _)))
}

/// Why a name that says nothing may have to stay, or be good enough where it is.
fn doubt(site: &NameSite<'_>, stem: &str, number: &str) -> Option<&'static str> {
    let is_numbered = !number.is_empty();
    if let Some(why) = site.doubt() {
        Some(why)
    } else if age::is_just_copied(site) {
        Some("the code comes from elsewhere")
    } else if let Some(why) = age::doubt(site).filter(|_| age::is_old(site)) {
        Some(why)
    } else if let Some(why) = imposed::doubt(site).filter(|_| site.kind() != NodeKind::Method) {
        Some(why)
    } else if is_numbered && numbered_on(site, stem) >= SERIES {
        Some("it is one of a series, as a formula's terms are")
    } else if is_numbered
        && has_twin(site, stem)
        && (is_operand(site) || project_habits::is_established(site))
    {
        Some("it is one of a pair")
    } else {
        // Only in a sample does a function or a type stay `foo`.
        let may_be_meant = is_numbered || !site.is_local();
        (may_be_meant && age::is_old(site)).then_some("it is not new, and is a matter of taste")
    }
}

/// Whether it is a parameter of a function that takes two of a kind, as a comparison does.
fn is_operand(site: &NameSite<'_>) -> bool {
    let function = site.scopes().next().and_then(|it| str::from_utf8(site.name_of(it)).ok());
    let mut words = words::split(function.unwrap_or_default());
    site.kind() == NodeKind::Parameter && words.any(|it| words::class(it) == Some(Class::Pairing))
}

/// Splits off the number that ends a name.
fn stem_and_number(name: &str) -> (&str, &str) {
    let core = words::affixes(name).1;
    let (stem, number) = core.split_at(core.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (stem.trim_end_matches('_'), number)
}

/// How many of the file's names are `stem` and a number.
fn numbered_on(site: &NameSite<'_>, stem: &str) -> usize {
    let known = site.context.memory::<OnceLock<FxHashMap<String, usize>>>();
    let counts = known.get_or_init(|| {
        let mut counts = FxHashMap::default();
        let names = site.outline.declarations.iter().map(|each| site.slice(each.name.clone()));
        let names = FxHashSet::from_iter(names.filter_map(|name| str::from_utf8(name).ok()));
        let names = names.into_iter().map(stem_and_number);
        for (stem, _) in names.filter(|(_, number)| !number.is_empty()) {
            *counts.entry(stem.to_owned()).or_default() += 1;
        }
        counts
    });
    counts.get(stem).copied().unwrap_or(0)
}

/// Whether the name repeats the type before it, which is judged where it is declared.
fn is_named_for_type(site: &NameSite<'_>, name: &str) -> bool {
    let head = site.text.get(site.declaration.whole.start..site.declaration.name.start);
    let word = head.unwrap_or_default().trim_ascii_end().rsplit(u8::is_ascii_whitespace).next();
    word.is_some_and(|word| {
        word.first().is_some_and(u8::is_ascii_uppercase)
            && word.eq_ignore_ascii_case(words::affixes(name).1.as_bytes())
    })
}

/// Whether a value stands next to another on its stem, as the two sides of a comparison and the
/// slots of a protocol do. A second scratch value has no such reason.
fn has_twin(site: &NameSite<'_>, stem: &str) -> bool {
    let (own, all) = (site.declaration, &site.outline.declarations);
    let at = all.partition_point(|each| each.name.start < own.name.start);
    let mut beside = [at.checked_sub(1), Some(at + 1)].into_iter().filter_map(|at| all.get(at?));
    matches!(own.kind, NodeKind::Parameter | NodeKind::Variable)
        && words::class(stem) == Some(Class::Vague)
        && beside.any(|other| {
            let name = site.text.get(other.name.clone()).and_then(|it| str::from_utf8(it).ok());
            (other.kind, other.scope) == (own.kind, own.scope)
                && name.is_some_and(|name| stem_and_number(name).0 == stem)
        })
}

/// What the words of a name say. The site bears only on notes.
fn judge_words(
    stem: &str,
    number: &str,
    kind: NodeKind,
    site: Option<&NameSite<'_>>,
) -> Option<(Certainty, &'static str)> {
    use Certainty::{Doubtful, Sure};
    use Class::{Ambiguous, Filler, Generic, Object, Placeholder, Scratch, Vague, Verb};

    let classify = |word| match words::class(word) {
        _ if words::is_keyboard_mash(word) => Some(Placeholder),
        Some(Class::Construct) if is_construct(kind) => Some(Vague),
        Some(Class::Construct) => Some(Generic),
        class => class,
    };
    let classes: Vec<_> = words::split(stem).map(classify).collect();
    let has = |class| classes.contains(&Some(class));
    if classes.iter().any(|class| matches!(class, None | Some(Class::Initialism | Class::Pairing)))
    {
        let is_letter = stem.len() == 1 && number.is_empty();
        return if has(Placeholder) {
            Some((Doubtful, "part of it is a placeholder"))
        } else {
            (is_letter && is_construct(kind) && site.is_some_and(stands_alone))
                .then_some((Doubtful, "a single letter"))
        };
    }
    let numbered = !number.is_empty() && words::class(number) != Some(Class::Width);
    let reaches_far = || site.is_some_and(|site| stands_alone(site) || is_in_long_function(site));
    let classes: Vec<_> = classes.iter().flatten().collect();
    Some(match classes[..] {
        _ if has(Placeholder) => (Sure, "a placeholder"),
        [Ambiguous] => (Doubtful, "perhaps a placeholder"),
        // A type may stand for "some action", as one case of several.
        [Verb, .., Object] if kind == NodeKind::Type => (Doubtful, "only vague words"),
        [Verb, .., Object] => (Sure, "it says neither what is done nor to what"),
        [Scratch | Vague] if numbered => (Sure, "a vague word and a number"),
        [Filler, Scratch | Vague | Object] if numbered => (Sure, "vague words and a number"),
        [.., Scratch | Vague | Generic | Object] if numbered => {
            (Doubtful, "only a number tells it from others")
        }
        [Verb | Filler, Scratch | Vague | Object] => (Doubtful, "only vague words"),
        [Scratch | Object] => (Doubtful, "a vague word"),
        [Vague] if reaches_far() => (Doubtful, "a vague word, for a name that reaches far"),
        _ => return None,
    })
}

fn is_construct(kind: NodeKind) -> bool {
    matches!(kind, NodeKind::Type | NodeKind::Function | NodeKind::Method)
}

/// Whether the name is read with no type or function around it to give it sense.
fn stands_alone(site: &NameSite<'_>) -> bool {
    matches!(site.declaration.kind, NodeKind::Type | NodeKind::Function | NodeKind::Global)
        && site.scopes().all(|scope| scope.kind == ScopeKind::Module)
}

fn is_in_long_function(site: &NameSite<'_>) -> bool {
    site.declaration.kind == NodeKind::Variable
        && site.scopes().next().is_some_and(|scope| scope.lines > SHORT_FUNCTION)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_all(names: &str, expected: Option<Certainty>) {
        for name in names.split(' ') {
            assert_eq!(judge(name, None).map(|verdict| verdict.certainty), expected, "{name}");
        }
    }

    #[test]
    fn placeholders_and_numbered_vague_words_are_sure() {
        let names = "tmp2 foo data1 doStuff asdf do_something FooBar temp_3 myVar2 sdfsdf _xxx";
        assert_all(names, Some(Certainty::Sure));
    }

    #[test]
    fn names_that_may_have_a_reason_are_doubtful() {
        assert_all("tmp bar value2 processData fooCount myVar", Some(Certainty::Doubtful));
    }

    #[test]
    fn short_and_technical_names_are_fine() {
        let names = "i x x1 sha256 utf8 base64 data64 tmpDir toolbar progressBar footer http2 _";
        assert_all(names, None);
    }
}
