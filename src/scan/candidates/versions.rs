//! The shortcut for history: a version of a file is searched only where it differs from a version
//! that was searched before, and where that one had a match.
//!
//! Git stores most versions as runs of bytes copied from another version. A match that lies within
//! a copied run, with all that its judge read, was a match in the other version too. Any other match
//! is near a change, or at one of the other version's [`OpenSpans`].

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::candidate::Candidates;
use super::quiet::QuietParts;
use crate::context::Context;
use crate::context::file::{Content, File};
use crate::oracle::Reads;
use crate::rules::Reach;
use crate::scan::active::{ActiveRules, Groups};
use crate::scan::layers;
use crate::source::spans;

/// What the search of one version of a file passes on to the next.
pub(in crate::scan) struct OpenSpans {
    kind: FileKind,
    /// The only spans that can hold a finding, unless the text around them changes. Sorted and disjoint.
    pub spans: Vec<Range<usize>>,
}

impl OpenSpans {
    /// The same knowledge, with the spans moved to where they are in another text.
    pub(in crate::scan) fn moved_to(&self, spans: Vec<Range<usize>>) -> Self {
        Self { kind: self.kind, spans }
    }
}

/// Another version's open spans, moved to their places in this version, with the changed spans added.
pub(in crate::scan) struct InheritedSpans {
    pub open: OpenSpans,
    pub is_from_same_path: bool,
}

/// The properties of a file that affect which rules match in it. Files that agree in them can share
/// their [`OpenSpans`].
#[derive(Clone, Copy, PartialEq, Hash)]
struct FileKind {
    file: File,
    may_be_kubernetes_secret: bool,
    /// A hash of the rules that do not look at its path.
    skipping_rules: u64,
}

pub(super) struct VersionShortcut {
    /// How far from a change the rules are run again.
    neighbourhood: Reach,
    /// The rules that may not look at every path.
    rules_with_globs: Vec<usize>,
    quiet_parts: QuietParts,
}

impl VersionShortcut {
    /// None where some rule's matches could depend on more than this shortcut keeps track of.
    pub(super) fn new(active: &ActiveRules<'_>) -> Option<Self> {
        let rules = || active.each(Groups::EVERY_COMMIT);
        let is_local = rules().all(|(_, rule)| {
            let is_bounded = !rule.trigger.literals.is_empty() || rule.trigger.reach.is_near();
            let mut reads = rule.queries.iter().map(|query| active.judges.reads[*query]);
            is_bounded && !rule.has_within && reads.all(|reads| reads <= Reads::Document)
        });
        // The model is shown more of a document than judges read.
        (is_local && !active.judges.has_model()).then(|| Self {
            neighbourhood: Reach::neighbourhood(rules().map(|(_, rule)| rule.trigger.reach)),
            rules_with_globs: rules().filter(|it| it.1.has_globs).map(|it| it.0).collect(),
            quiet_parts: QuietParts::default(),
        })
    }

    /// The parts of `text` that hold each match, with its encoding, which touches one of `spans`.
    pub(super) fn around(&self, text: &[u8], spans: &[Range<usize>]) -> Vec<Range<usize>> {
        layers::with_whole_runs(text, self.neighbourhood.cover(text, spans))
    }

    /// The parts of a version to search, each with its hash. None means all of the version.
    pub(super) fn parts(
        &self,
        active: &ActiveRules<'_>,
        text: &[u8],
        context: &Context<'_>,
        inherited: &[InheritedSpans],
    ) -> Option<Vec<(u64, Range<usize>)>> {
        let usable = || inherited.iter().filter(|it| !may_change_kind(&it.open));
        let own = usable().find(|it| it.is_from_same_path);
        // Classifying a path again for each of its versions would cost more than searching them.
        own.inspect(|it| context.assume_file(it.open.kind.file));
        usable().next()?;
        let kind = self.kind(active, context);
        let open = &own.into_iter().chain(usable()).find(|it| it.open.kind == kind)?.open;
        let parts = self.around(text, &open.spans);
        let hashed = |part: Range<usize>| (self.quiet_parts.hash(kind, &text[part.clone()]), part);
        let mut parts: Vec<_> = parts.into_iter().map(hashed).collect();
        self.quiet_parts.with(|quiet| parts.retain(|(hash, _)| !quiet.contains(hash)));
        Some(parts)
    }

    /// What a finished search of `candidates` passes on. `open` has the spans that matched, and
    /// those whose answers rested on far-off text.
    pub(super) fn pass_on(
        &self,
        active: &ActiveRules<'_>,
        context: &Context<'_>,
        candidates: &Candidates,
        open: impl Iterator<Item = Range<usize>>,
    ) -> OpenSpans {
        let open = spans::merged(open.chain(candidates.far_reaching.iter().cloned()).collect());
        if !candidates.hashed_parts.is_empty() {
            let quiet = candidates.hashed_parts.iter().filter(|it| !spans::touch(&open, &it.1));
            self.quiet_parts.with(|known| known.extend(quiet.map(|(hash, _)| hash)));
        }
        OpenSpans { kind: self.kind(active, context), spans: open }
    }

    fn kind(&self, active: &ActiveRules<'_>, context: &Context<'_>) -> FileKind {
        let (path, mut skipping) = (context.path(), DefaultHasher::new());
        for &index in &self.rules_with_globs {
            let rule = active.rule(index);
            if active.rules.is_written_in(rule, path) || rule.looks_at(path.as_bytes()) != Ok(true)
            {
                index.hash(&mut skipping);
            }
        }
        FileKind {
            file: *context.file(),
            may_be_kubernetes_secret: context.may_be_kubernetes_secret(),
            skipping_rules: skipping.finish(),
        }
    }
}

/// A file whose name says nothing is a script or not by its first bytes, which may have changed.
fn may_change_kind(OpenSpans { kind, spans }: &OpenSpans) -> bool {
    matches!(kind.file.content, Content::Unknown | Content::Script)
        && spans.first().is_some_and(|first| first.start < File::TEXT_READ)
}
