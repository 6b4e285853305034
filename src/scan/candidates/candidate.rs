//! What the step that chooses candidates is asked for, and what it answers.

use std::ops::Range;

use super::traces::TracesInDocument;
use crate::context::Region;
use crate::scan::active::Groups;

/// The matches that a search must find. Any others may be passed over.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Wanted<'a> {
    pub groups: Groups,
    /// The rules of these groups have searched the document already, and are left out.
    pub done: Groups,
    /// Whether only the rules for secrets are run, as they are on decoded text.
    pub only_secrets: bool,
    /// Under a change, its added lines and its traces: rules about the present can find something
    /// new only there.
    pub change: Option<(&'a [Range<usize>], &'a TracesInDocument)>,
    /// Under a change that edits the file in place, its text before.
    pub earlier_text: Option<&'a [u8]>,
}

impl Wanted<'_> {
    /// Every match of the rules of `groups`.
    pub(in crate::scan) fn all(groups: Groups) -> Self {
        Self {
            groups,
            done: Groups::default(),
            only_secrets: false,
            change: None,
            earlier_text: None,
        }
    }
}

/// A rule, and where to run it.
pub(in crate::scan) struct Candidate {
    pub rule: usize,
    pub area: Area,
}

pub(in crate::scan) enum Area {
    /// Sorted spans of the text. The pattern can still see the text around each, as `\b` needs to.
    Windows(Vec<Range<usize>>),
    /// Parts of the document that the rule's `within` names. The pattern sees each one alone.
    Regions(Vec<Region>),
}

/// All that is to be searched in one text.
#[derive(Default)]
pub(in crate::scan) struct Candidates {
    pub rules: Vec<Candidate>,
    /// The parts of the text in which to look for base64 and other encodings.
    pub parts_to_decode: Vec<Range<usize>>,
    /// Whether the rules about history are left out, because a change brings them nothing new.
    pub omits_leaks: bool,
    /// Why a rule cannot be run on this text, for each that cannot.
    pub failures: Vec<String>,
    /// Where the literals are of rules whose matches can span many lines. An edit far away from
    /// one of these could complete a match.
    pub(super) far_reaching: Vec<Range<usize>>,
    /// The parts that were chosen from a version's changes, each with a hash of its lines.
    pub(super) hashed_parts: Vec<(u64, Range<usize>)>,
}
