//! A new name can be changed for free. One that has stood for a while may have to stay.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::COMMON;
use super::linters::comments_on;
use super::site::{MAX_BYTES_AROUND, NameSite, head_of, line_around, scopes_around};
use crate::context::Memo;
use crate::context::structure::code::{Declaration, Language, NodeKind, Outline, ScopeKind, Sign};

/// The most files that are searched for the former place of a declaration.
const MAX_FORMER_PLACES: usize = 200;

/// Whether the project has had this very declaration for a while.
pub(super) fn is_old(site: &NameSite<'_>) -> bool {
    #[derive(Default)]
    struct OldNames(OnceLock<Option<FxHashSet<usize>>>);

    let Some(old) = old_text(site) else { return false };
    // None where the file is as it was.
    let find = || {
        let parse = || site.context.language().and_then(|it| Outline::parse(it, &old).ok());
        let compare = || kept((&parse().unwrap_or_default(), &old), (site.outline, site.text));
        (*old != *site.text).then(compare)
    };
    let known = site.context.memory::<OldNames>();
    let is_kept = |starts: &FxHashSet<usize>| starts.contains(&site.declaration.name.start);
    known.0.get_or_init(find).as_ref().is_none_or(is_kept) || was_moved(site)
}

fn old_text(site: &NameSite<'_>) -> Option<Arc<[u8]>> {
    site.context.repository()?.old_text(site.context.path())
}

/// Whether the declaration's whole line is an old one that another file has lost.
fn was_moved(site: &NameSite<'_>) -> bool {
    let (Some(repository), Some(language)) = (site.context.repository(), site.context.language())
    else {
        return false;
    };
    let find = || {
        let mut others = repository.changed_since_old();
        others.retain(|other| Language::of(other).is_some_and(|it| it.name() == language.name()));
        others.sort_by_key(|other| {
            !repository.is_just_written(other) && repository.now.has_file(other)
        });
        let mut lost = FxHashSet::default();
        for other in others.iter().take(MAX_FORMER_PLACES) {
            let old = repository.old_text(other).unwrap_or_default();
            let now = repository.now.read_text(other).unwrap_or_default();
            let kept: FxHashSet<_> = now.lines().map(<[u8]>::trim_ascii).collect();
            let lines = old.lines().map(<[u8]>::trim_ascii).filter(|line| !kept.contains(line));
            lost.extend(lines.map(<[u8]>::to_vec));
        }
        Arc::new(lost)
    };
    let line = line_at(site.text, site.declaration.name.start);
    repository
        .memory::<Memo<&str, Arc<FxHashSet<Vec<u8>>>>>()
        .get(language.name(), find)
        .contains(line)
}

/// The line of the byte at `offset`, without the space at its ends.
fn line_at(text: &[u8], offset: usize) -> &[u8] {
    let start = offset.saturating_sub(MAX_BYTES_AROUND);
    let near = text.get(start..text.len().min(offset + MAX_BYTES_AROUND)).unwrap_or_default();
    near[line_around(near, offset - start)].trim_ascii()
}

/// A version of a file.
type Version<'a> = (&'a Outline, &'a [u8]);

/// What two declarations of one kind and name must share to be taken for the same.
#[derive(Clone, Copy)]
enum Likeness {
    /// Their lines, and the first lines of the scopes around them.
    AllLines,
    ScopeNames,
    OwnLine,
    /// Nothing more, since the function around them may have been renamed.
    Any,
}

/// Where those names start in `new` that `old` declared too. Each old declaration accounts for just
/// one new one, the likest.
fn kept(old: Version<'_>, new: Version<'_>) -> FxHashSet<usize> {
    let [mut before, mut after] = [old, new].map(|it| Vec::from_iter(&it.0.declarations));
    let mut kept = FxHashSet::default();
    for likeness in [Likeness::AllLines, Likeness::ScopeNames, Likeness::OwnLine, Likeness::Any] {
        let mut unmatched = FxHashMap::<_, Vec<_>>::default();
        for each in before {
            unmatched.entry(key(old, each, likeness)).or_default().push(each);
        }
        after.retain(|each| {
            let twin = unmatched.get_mut(&key(new, each, likeness)).and_then(Vec::pop);
            kept.extend(twin.map(|_| each.name.start));
            twin.is_none()
        });
        before = unmatched.into_values().flatten().collect();
        before.sort_by_key(|each| each.name.start);
    }
    kept
}

fn key<'a>(
    (outline, text): Version<'a>,
    declaration: &Declaration,
    likeness: Likeness,
) -> (NodeKind, Vec<&'a [u8]>) {
    let (name, slice) = (&declaration.name, |span| text.get(span).unwrap_or_default());
    let (mut parts, scopes) = (vec![slice(name.clone())], scopes_around(outline, declaration));
    match likeness {
        Likeness::AllLines => {
            let starts = scopes.map(|it| it.name.as_ref().unwrap_or(&it.head).start);
            parts.extend(starts.chain([name.start]).map(|start| line_at(text, start)));
        }
        Likeness::ScopeNames => parts.extend(scopes.filter_map(|it| it.name.clone()).map(slice)),
        Likeness::OwnLine => parts.push(line_at(text, name.start)),
        Likeness::Any => {}
    }
    (declaration.kind, parts)
}

/// Why an old name may have to stay, by its own file.
pub(super) fn doubt(site: &NameSite<'_>) -> Option<&'static str> {
    if is_public(site) {
        Some("it is public, and not new")
    } else {
        is_borrowed(site).then_some("it is not new, and the code comes from elsewhere")
    }
}

/// Whether a comment says that the code was taken from elsewhere.
pub(super) fn is_borrowed(site: &NameSite<'_>) -> bool {
    sources(site).next().is_some()
}

/// Whether such a comment gives the address, and is new itself. A name that is added to an old copy
/// is its author's own.
pub(super) fn is_just_copied(site: &NameSite<'_>) -> bool {
    let is_new = |comment: &[u8]| !old_text(site).is_some_and(|old| old.contains_str(comment));
    sources(site).any(|comment| comment.contains_str("://") && is_new(comment))
}

/// The comments that say where the code is from, above the file's first declaration or above one
/// that holds the name.
fn sources<'a>(site: &NameSite<'a>) -> impl Iterator<Item = &'a [u8]> {
    let first = site.outline.declarations.first().map_or(0, |first| first.whole.start);
    let top = site.outline.texts.iter().map(|(span, _)| span.clone());
    let top = top
        .take_while(|span| span.end <= first.min(MAX_BYTES_AROUND))
        .reduce(|all, next| all.start..next.end);
    let top = site.slice(top.unwrap_or_default());
    let comments = [top].into_iter().chain(site.heads().map(|head| comments_on(site, head)));
    comments.filter(|it| !it.is_empty() && COMMON.copy_notices.is_match(it))
}

/// Whether code outside the file may have come to depend on the name.
fn is_public(site: &NameSite<'_>) -> bool {
    let mut scopes = site.scopes();
    let (kind, name, head) = match site.kind() {
        NodeKind::Variable => return false,
        NodeKind::Variant => return true,
        // It is a part of the signature that is documented, and some callers can pass it by name.
        NodeKind::Parameter => {
            let Some(function) = scopes.next() else { return false };
            let is_method = site.scopes().nth(1).is_some_and(|it| it.kind == ScopeKind::Type);
            let kind = if is_method { NodeKind::Method } else { NodeKind::Function };
            (kind, site.name_of(function), head_of(function))
        }
        kind => (kind, site.name.as_bytes(), site.head()),
    };
    let owner = scopes.next();
    let has = |head: Range<usize>, sign| site.has_sign(head, sign);
    let is_hidden = matches!(name, [] | [b'_' | b'#', ..]) && !name.ends_with(b"__");
    if kind != NodeKind::Property && owner.is_some_and(|owner| owner.kind == ScopeKind::Function) {
        false
    } else if site.conventions.capitals_are_public {
        name.chars().next().is_some_and(char::is_uppercase)
    } else {
        has(head.clone(), Sign::Public)
            || owner.is_some_and(|owner| has(head_of(owner), Sign::Interface))
            || site.conventions.public_kinds.has(kind) && !is_hidden && !has(head, Sign::Private)
    }
}
