//! What the project has told its other linters about names.

use std::ops::Range;
use std::sync::OnceLock;

use super::site::{MAX_BYTES_AROUND, NameSite, line_around};
use crate::context::Memo;
use crate::context::path::{folders, join};
use crate::context::structure::code::{NodeKind, Sign};

pub(super) const REFUSAL: &str = "another linter is told not to check the name";

/// Whether a comment or an attribute turns naming checks off for the declaration.
pub(super) fn is_silenced(site: &NameSite<'_>) -> bool {
    let at = site.declaration.name.start;
    let line = at..line_around(site.slice(0..site.text.len().min(at + MAX_BYTES_AROUND)), at).end;
    let beside = site.outline.texts_in(line, NodeKind::Comment).map(|span| site.slice(span));
    let around = site.heads().flat_map(|head| {
        site.signs(head.clone(), Sign::Attribute).chain([comments_on(site, head)])
    });
    let mut marks = beside.chain(around).filter(|mark| !mark.is_empty());
    marks.any(|mark| site.conventions.linters.off_for_declaration.is_match(mark))
}

/// The comments directly above a head that have their lines to themselves.
pub(super) fn comments_on<'a>(site: &NameSite<'a>, head: Range<usize>) -> &'a [u8] {
    let reach = head.start.saturating_sub(MAX_BYTES_AROUND);
    let line_start = |at: usize| reach + line_around(site.slice(reach..at), at - reach).start;
    let comments: Vec<_> = site.outline.texts_in(reach..head.start, NodeKind::Comment).collect();
    let (end, mut start) = (line_start(head.start), head.start);
    for comment in comments.iter().rev().filter(|comment| comment.end <= end) {
        let (gap, lead) = (site.slice(comment.end..start.min(end)), line_start(comment.start));
        let is_alone = site.slice(lead..comment.start).trim_ascii().is_empty();
        if !is_alone || !gap.trim_ascii().is_empty() || bstr::ByteSlice::lines(gap).count() > 2 {
            break;
        }
        start = comment.start;
    }
    site.slice(start..end)
}

/// Whether checks of letter case are turned off for the whole file.
pub(super) fn is_file_silenced(site: &NameSite<'_>) -> bool {
    #[derive(Default)]
    struct Silenced(OnceLock<bool>);
    let find = || site.conventions.linters.off_for_file.is_match(site.text);
    *site.context.memory::<Silenced>().0.get_or_init(find)
}

/// Whether a linter's settings, in the file's folder or above, turn off the check of this kind of name.
pub(super) fn is_off_in_settings(site: &NameSite<'_>) -> bool {
    #[derive(Default)]
    struct IsOff(Memo<NodeKind, bool>);

    let (Some(repository), kind) = (site.context.repository(), site.kind()) else { return false };
    let linters = &site.conventions.linters;
    site.context.memory::<IsOff>().0.get(kind, || {
        let paths = folders(site.context.path())
            .flat_map(|folder| linters.settings_files.iter().map(move |name| join(folder, name)));
        let names_check = |it| linters.checks.is_empty() || linters.checks.is_match(kind, it);
        let texts: Vec<_> = paths.filter_map(|path| repository.now.text(&path)).collect();
        texts.iter().flat_map(|text| linters.off_in_settings.matches(text)).any(names_check)
    })
}
