//! Names that are not the author's to choose: those of a base class, a protocol or a foreign API.

use std::sync::OnceLock;

use bstr::ByteSlice;
use rustc_hash::FxHashMap;

use super::conventions::{COMMON, Names};
use super::site::{MAX_BYTES_AROUND, NameSite, head_of};
use super::words::identifiers;
use crate::context::Memo;
use crate::context::structure::code::{NodeKind, Scope, ScopeKind, Sign};

/// How many of a type's ancestors are followed.
const MAX_BASES: usize = 16;

pub(super) const REFUSAL: &str = "a base type, a library or the language sets the name";
pub(super) const INHERITED: &str = "a base class may set the name";
pub(super) const DEPRECATED: &str = "it is kept for old callers";

/// Whether the syntax shows that the name was chosen elsewhere.
pub(super) fn is_certain(site: &NameSite<'_>) -> bool {
    // Kotlin has backticks for names that keep no convention.
    site.name.starts_with('`')
        || is_inherited(site)
        || is_foreign(site)
        || is_looked_up(site)
        || is_named_for_value(site)
}

/// Why the name may have been chosen elsewhere.
pub(super) fn doubt(site: &NameSite<'_>) -> Option<&'static str> {
    if may_be_inherited(site) {
        Some(INHERITED)
    } else if is_deprecated(site) {
        Some(DEPRECATED)
    } else if is_published(site) {
        Some("it may be written out or looked up under this name")
    } else {
        None
    }
}

/// Why its letter case may have been, though its words were not.
pub(super) fn doubt_of_case(site: &NameSite<'_>) -> Option<&'static str> {
    if imports(site, &site.conventions.foreign_imports) {
        Some("the file uses a library with another convention")
    } else if mirrors_outside_name(site) {
        Some("it mirrors a key, a member or a string")
    } else {
        is_used_as_function(site).then_some("it may be used as a function")
    }
}

fn is_inherited(site: &NameSite<'_>) -> bool {
    let says_so = |head: std::ops::Range<usize>| {
        site.has_sign(head.clone(), Sign::Inherited)
            || site.is_marked(head, &site.conventions.override_attributes)
    };
    match site.kind() {
        NodeKind::Variable => false,
        NodeKind::Parameter => {
            site.conventions.has_named_arguments
                && site.scopes().next().map(head_of).is_some_and(says_so)
        }
        _ => says_so(site.head()) || site.owner(ScopeKind::Type).map(head_of).is_some_and(says_so),
    }
}

fn is_foreign(site: &NameSite<'_>) -> bool {
    let mut heads = site.heads().chain(site.body().map(head_of));
    site.kind() != NodeKind::Variable
        && heads.any(|head| {
            let mut bases = site.signs(head.clone(), Sign::Base);
            site.has_sign(head.clone(), Sign::Foreign)
                || site.is_marked(head, &site.conventions.foreign_markers)
                || bases.any(|base| site.conventions.foreign_markers.has(last_name(base)))
        })
}

/// Whether the language, a base class, a test runner or a designer finds it by its name.
fn is_looked_up(site: &NameSite<'_>) -> bool {
    let is_handler = || {
        let parameters = site.body().map(|body| site.declaration.name.end..body.head.end);
        site.conventions.event_parameters.has_any(site.slice(parameters.unwrap_or_default()))
    };
    let is_sentence =
        || site.conventions.has_underscores_in_test_names && site.why_informal().is_some();
    let is_dispatched = || {
        let mut bases =
            site.owner(ScopeKind::Type).into_iter().flat_map(|class| bases(site, class));
        site.conventions.dispatched_methods.has(site.name)
            && bases.any(|base| site.conventions.dispatching_bases.has(last_name(base)))
    };
    let is_special = site.name.starts_with("__") && site.name.ends_with("__");
    site.conventions.reserved_names.has(site.name)
        || is_special && site.kind() != NodeKind::Type && !site.is_callable()
        || site.is_callable()
            && site.name.contains('_')
            && (is_handler() || is_dispatched() || is_sentence())
}

/// Whether it stands for a type or a module, or sets an attribute that is declared elsewhere.
fn is_named_for_value(site: &NameSite<'_>) -> bool {
    let Some(value) = &site.declaration.value else {
        let constructor = site.conventions.constructor.as_deref().map(str::as_bytes);
        let is_constructor = |scope| constructor == Some(site.name_of(scope));
        let declares =
            site.slice(site.head()) == b"self." && site.scopes().take(1).any(is_constructor);
        return site.kind() == NodeKind::Property && constructor.is_some() && !declares;
    };
    let annotation = site.slice(site.declaration.name.end..value.start);
    let callee = site
        .slice(value.start..value.end.min(value.start + MAX_BYTES_AROUND))
        .split_once_str("(")
        .map(|(callee, _)| last_name(callee));
    !matches!(site.kind(), NodeKind::Parameter | NodeKind::Type)
        && callee
            .into_iter()
            .chain([last_name(annotation)])
            .any(|it| site.conventions.type_factories.has(it))
}

/// The `C` of `a.b.C[T]`.
fn last_name(text: &[u8]) -> &[u8] {
    let path = text.split(|byte| b"[<(".contains(byte)).next();
    path.and_then(|path| identifiers(path).next_back()).unwrap_or_default()
}

/// Whether it is a member, or a method's parameter, in a language that does not mark overrides, and
/// a base class has that member or is out of sight.
pub(super) fn may_be_inherited(site: &NameSite<'_>) -> bool {
    let mut scopes = site.scopes();
    let member = match site.kind() {
        NodeKind::Method | NodeKind::Field => site.name.as_bytes(),
        NodeKind::Parameter => scopes.next().map_or(&b""[..], |method| site.name_of(method)),
        _ => return false,
    };
    // Only a method that has another convention itself brings that to its parameters.
    let is_in_doubt = site.kind() != NodeKind::Parameter
        || site.conventions.has_named_arguments && member.iter().any(u8::is_ascii_uppercase);
    let owner = scopes.next().filter(|scope| scope.kind == ScopeKind::Type);
    site.conventions.is_dynamic
        && is_in_doubt
        && owner.is_some_and(|it| may_inherit(site, it, member))
}

fn may_inherit<'a>(site: &NameSite<'a>, class: &'a Scope, member: &[u8]) -> bool {
    let known = site.context.memory::<OnceLock<FxHashMap<Vec<u8>, usize>>>();
    let types = known.get_or_init(|| {
        let all = site.outline.scopes.iter().enumerate();
        let types = all.filter(|(_, scope)| scope.kind == ScopeKind::Type);
        types.map(|(index, scope)| (site.name_of(scope).to_vec(), index)).collect()
    });
    let mut pending = vec![class];
    for _ in 0..MAX_BASES {
        let Some(class) = pending.pop() else { return false };
        for base in bases(site, class) {
            let Some(base) = types.get(base).map(|at| &site.outline.scopes[*at]) else {
                return true;
            };
            if site.declares(base, member) {
                return true;
            }
            pending.push(base);
        }
    }
    true
}

/// The bases of a type that may bring names.
fn bases<'a>(site: &NameSite<'a>, class: &Scope) -> impl Iterator<Item = &'a [u8]> {
    let all = site.signs(head_of(class), Sign::Base);
    all.filter(|base| !site.conventions.plain_bases.has(last_name(base)))
}

pub(super) fn is_deprecated(site: &NameSite<'_>) -> bool {
    site.is_marked(site.head(), &COMMON.deprecated_attributes)
}

/// Whether an attribute or a serialiser may show the name to others.
pub(super) fn is_published(site: &NameSite<'_>) -> bool {
    let has_attribute = |span| {
        let name = |text| identifiers(text).next().unwrap_or_default();
        let is_plain = |text| {
            [name(text), last_name(text)].iter().any(|it| site.conventions.plain_attributes.has(it))
        };
        !site.signs(span, Sign::Attribute).all(is_plain)
    };
    let is_data = || {
        let is_hidden =
            site.has_sign(site.head(), Sign::Private) || site.name.starts_with(['_', '#']);
        site.conventions.serialised_kinds.has(site.kind()) && !is_hidden
    };
    let owner = || site.owner(ScopeKind::Type).map(head_of);
    match site.kind() {
        NodeKind::Field | NodeKind::Property | NodeKind::Variant => {
            is_data()
                || has_attribute(site.head_and_tail())
                || owner().is_some_and(|head| site.is_marked(head, &site.conventions.serialisers))
                || imports(site, &site.conventions.serialisers)
        }
        NodeKind::Function | NodeKind::Method => {
            site.conventions.is_dynamic && has_attribute(site.head())
        }
        NodeKind::Parameter => has_attribute(site.head()),
        _ => false,
    }
}

/// Whether the file imports something on a list.
pub(super) fn imports(site: &NameSite<'_>, list: &'static Names) -> bool {
    site.context.memory::<Memo<usize, bool>>().get(std::ptr::from_ref(list).addr(), || {
        site.signs(0..site.text.len(), Sign::Import).any(|it| list.has_any(it))
    })
}

/// Whether the name is also a key, a member or a string, where it would be tied to that: for a local
/// in its own function, and for a function in its own body, as when it wraps another.
fn mirrors_outside_name(site: &NameSite<'_>) -> bool {
    let span = match site.kind() {
        NodeKind::Parameter | NodeKind::Variable => {
            site.scopes().next().map(|it| it.head.start..it.end)
        }
        NodeKind::Method => Some(site.declaration.whole.clone()),
        NodeKind::Field | NodeKind::Property => return false,
        _ => None,
    };
    let span = span.unwrap_or(0..site.text.len());
    let places = site.context.memory::<OnceLock<FxHashMap<Vec<u8>, Vec<usize>>>>();
    let places = places.get_or_init(|| {
        let is_own =
            |at| ["self.", "this.", "cls."].iter().any(|own| site.slice(0..at).ends_with_str(own));
        let mut places = FxHashMap::<_, Vec<_>>::default();
        for echo in
            site.outline.signs_in(0..site.text.len(), Sign::Echo).filter(|it| !is_own(it.start))
        {
            places.entry(site.slice(echo.clone()).to_vec()).or_default().push(echo.start);
        }
        places
    });
    places.get(site.name.as_bytes()).is_some_and(|starts| {
        starts.get(starts.partition_point(|at| *at < span.start)).is_some_and(|at| *at < span.end)
    })
}

/// Whether a class in lower case may be named for how it is called, as `property` and `suppress` are.
fn is_used_as_function(site: &NameSite<'_>) -> bool {
    let is_lower = site.kind() == NodeKind::Type && !site.name.contains(char::is_uppercase);
    let callable = &site.conventions.call_methods;
    site.body().filter(|_| is_lower && !callable.is_empty()).is_some_and(|class| {
        bases(site, class).next().is_some()
            || callable.iter().any(|method| site.declares(class, method.as_bytes()))
    })
}
