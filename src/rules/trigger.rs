//! Works out, from a skeleton, which literals every match holds and how far a match can reach.
//!
//! Both are conservative: a window around each literal holds every match, so searching the windows
//! equals searching the document.
//!
//! The build script includes this file, so it imports nothing from the crate.

use std::borrow::Cow;

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

/// A shorter literal would be everywhere.
const SHORTEST: usize = 3;
/// What fits in one comparison.
pub(crate) const LONGEST: usize = 16;
/// The most literals that one part of a pattern may expand to.
const MOST_ALTERNATIVES: usize = 40;
/// The longest boundary, such as `(?:^|\W)`, that is counted in bytes and not in lines.
const LONGEST_BOUNDARY: usize = 6;
const CASE_BIT: u8 = 0x20;

/// Up to [`LONGEST`] bytes, little-endian. A text holds it where `text & mask == bits`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub bits: u128,
    /// For each byte, all ones, or all but the bit that tells letter case.
    pub mask: u128,
    pub length: usize,
    /// The bytes that a match can have before it.
    pub lead: ByteSet,
}

/// A bit for each byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ByteSet(pub u128, pub u128);

impl ByteSet {
    pub(crate) const EMPTY: Self = Self(0, 0);

    fn one(byte: u8) -> Self {
        if byte < 128 { Self(1 << byte, 0) } else { Self(0, 1 << (byte - 128)) }
    }

    /// Every byte that a match of `hir` can hold.
    fn of(hir: &Hir) -> Self {
        let all = |bytes: &mut dyn Iterator<Item = u8>| {
            bytes.map(Self::one).fold(Self::EMPTY, Self::with)
        };
        match hir.kind() {
            HirKind::Literal(literal) => all(&mut literal.0.iter().copied()),
            HirKind::Class(Class::Bytes(class)) => {
                all(&mut class.iter().flat_map(|it| it.start()..=it.end()))
            }
            HirKind::Class(Class::Unicode(class)) => {
                let ascii =
                    class.iter().flat_map(|it| (it.start()..=it.end()).take_while(char::is_ascii));
                all(&mut ascii.map(|c| c as u8))
                    .with(Self(0, if class.is_ascii() { 0 } else { u128::MAX }))
            }
            kind => kind.subs().iter().map(Self::of).fold(Self::EMPTY, Self::with),
        }
    }

    pub(crate) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }

    pub(crate) fn has(self, byte: u8) -> bool {
        (if byte < 128 { self.0 } else { self.1 }) >> (byte % 128) & 1 == 1
    }
}

impl Literal {
    fn byte(byte: u8, either_case: bool) -> Self {
        let mask = if either_case { !CASE_BIT } else { u8::MAX };
        Self {
            bits: u128::from(byte & mask),
            mask: u128::from(mask),
            length: 1,
            lead: ByteSet::EMPTY,
        }
    }

    /// Whether `text` starts with it.
    pub(crate) fn starts(&self, text: &[u8]) -> bool {
        self.length <= text.len() && load(text) & self.mask == self.bits
    }

    fn then(self, next: Self) -> Option<Self> {
        let (length, shift) = (self.length + next.length, 8 * self.length as u32 % 128);
        let (bits, mask) = (self.bits | next.bits << shift, self.mask | next.mask << shift);
        (length <= LONGEST).then_some(Self { bits, mask, length, ..self })
    }

    /// A rough chance that a given place in source code holds it.
    fn frequency(self) -> f64 {
        let bytes =
            self.bits.to_le_bytes().into_iter().zip(self.mask.to_le_bytes()).take(self.length);
        let chance = |(byte, mask): (u8, u8)| match byte {
            b' ' | b'\t' => 0.3,
            b'\n' => 0.04,
            _ if mask != u8::MAX || byte.is_ascii_lowercase() => 0.16,
            _ => 0.08,
        };
        // Each literal has a cost of its own, in the prefilter's tables.
        bytes.map(chance).product::<f64>() + 1e-9
    }
}

/// The start of `text`, padded with zeros.
pub(crate) fn load(text: &[u8]) -> u128 {
    u128::from_le_bytes(text.first_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [0; LONGEST];
        bytes[..text.len()].copy_from_slice(text);
        bytes
    }))
}

/// How far from a literal its match can go. `None` is without bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reach {
    /// The length of a match.
    pub bytes: Option<usize>,
    /// The line breaks in a match, but for those in its first and last `slack` bytes.
    pub lines: Option<usize>,
    pub slack: usize,
}

/// When, and where, a rule has to run.
#[derive(Clone, Debug)]
pub(crate) struct Trigger {
    /// Every match holds one of these. With none, the rule runs on the whole of every document.
    pub literals: Cow<'static, [Literal]>,
    pub reach: Reach,
}

impl Trigger {
    pub(crate) fn of(hir: &Hir) -> Self {
        let mut literals = required(hir).unwrap_or_default();
        literals.sort_unstable();
        literals.dedup_by(|next, kept| {
            let is_same = Literal { lead: kept.lead, ..*next } == *kept;
            kept.lead = if is_same { kept.lead.with(next.lead) } else { kept.lead };
            is_same
        });
        let (lines, slack) = inner_line_breaks(hir);
        let reach = Reach { bytes: hir.properties().maximum_len(), lines, slack };
        Self { literals: literals.into(), reach }
    }
}

/// The rarest set of literals that we can find, of which each match holds one.
fn required(hir: &Hir) -> Option<Vec<Literal>> {
    let mut parts = Vec::new();
    flatten(hir, &mut parts);
    let exacts: Vec<_> = parts.iter().map(|part| part.exact.as_deref()).collect();
    let leads = parts
        .iter()
        .scan(ByteSet::EMPTY, |lead, part| Some(std::mem::replace(lead, lead.with(part.bytes))));
    let leads: Vec<_> = leads.collect();
    let runs = (0..parts.len()).flat_map(|start| {
        let empty = Literal { lead: leads[start], ..Literal::default() };
        exacts[start..].iter().take(2 * LONGEST).scan(vec![empty], |run, next| {
            *run = product(run, (*next)?)?;
            Some(run.clone())
        })
    });
    let inner = parts.iter().zip(&leads).filter_map(|(part, lead)| {
        let within = match part.hir?.kind() {
            HirKind::Alternation(branches) => {
                branches.iter().map(required).collect::<Option<Vec<_>>>()?.concat()
            }
            HirKind::Repetition(repetition) if repetition.min > 0 => required(&repetition.sub)?,
            _ => return None,
        };
        Some(within.into_iter().map(|it| Literal { lead: it.lead.with(*lead), ..it }).collect())
    });
    let frequency = |set: &[Literal]| set.iter().map(|literal| literal.frequency()).sum::<f64>();
    runs.chain(inner)
        .filter(|set| set.iter().all(|literal| literal.length >= SHORTEST))
        .min_by(|a, b| frequency(a).total_cmp(&frequency(b)))
}

/// One element of a concatenation.
struct Part<'a> {
    /// All that it can match, where that is few short texts.
    exact: Option<Vec<Literal>>,
    /// The element, where literals may lie within it.
    hir: Option<&'a Hir>,
    /// What it adds to the lead of the parts after it.
    bytes: ByteSet,
}

fn flatten<'a>(hir: &'a Hir, parts: &mut Vec<Part<'a>>) {
    match hir.kind() {
        HirKind::Concat(_) | HirKind::Capture(_) => {
            hir.kind().subs().iter().for_each(|sub| flatten(sub, parts))
        }
        HirKind::Literal(literal) => {
            let part = |byte: &u8| Part {
                exact: Some(vec![Literal::byte(*byte, false)]),
                hir: None,
                bytes: ByteSet::one(*byte),
            };
            parts.extend(literal.0.iter().map(part));
        }
        // The first turn extends the literal before it, as in `SK[0-9a-f]{32}`.
        HirKind::Repetition(repetition) if repetition.min > 0 => {
            parts.push(Part { exact: exact(&repetition.sub), hir: None, bytes: ByteSet::EMPTY });
            parts.push(Part { exact: None, hir: Some(hir), bytes: ByteSet::of(hir) });
        }
        _ => parts.push(Part { exact: exact(hir), hir: Some(hir), bytes: ByteSet::of(hir) }),
    }
}

fn exact(hir: &Hir) -> Option<Vec<Literal>> {
    let text = |bytes: &[u8]| {
        bytes
            .iter()
            .try_fold(Literal::default(), |text, byte| text.then(Literal::byte(*byte, false)))
    };
    let set = match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => vec![Literal::default()],
        HirKind::Literal(literal) => vec![text(&literal.0)?],
        HirKind::Class(class) => {
            let members = members(class)?;
            let has = |byte: u8| members.contains(&vec![byte]);
            let literals = members.iter().map(|member| match member[..] {
                [byte] if byte.is_ascii_alphabetic() && has(byte ^ CASE_BIT) => {
                    Some(Literal::byte(byte, true))
                }
                _ => text(member),
            });
            let mut literals = literals.collect::<Option<Vec<_>>>()?;
            literals.sort_unstable();
            literals.dedup();
            literals
        }
        HirKind::Repetition(Repetition { min: 0, max: Some(1), sub, .. }) => {
            [exact(sub)?, vec![Literal::default()]].concat()
        }
        HirKind::Repetition(_) => return None,
        HirKind::Concat(_) | HirKind::Capture(_) => hir
            .kind()
            .subs()
            .iter()
            .try_fold(vec![Literal::default()], |run, sub| product(&run, &exact(sub)?))?,
        HirKind::Alternation(branches) => {
            branches.iter().map(exact).collect::<Option<Vec<_>>>()?.concat()
        }
    };
    (!set.is_empty() && set.len() <= MOST_ALTERNATIVES).then_some(set)
}

/// The encoding of each member of a small class.
fn members(class: &Class) -> Option<Vec<Vec<u8>>> {
    let most = 2 * MOST_ALTERNATIVES;
    let members: Vec<_> = match class {
        Class::Bytes(class) => class
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .map(|byte| vec![byte])
            .collect(),
        Class::Unicode(class) => {
            let all = class.iter().flat_map(|range| range.start()..=range.end());
            all.take(most + 1).map(|c| c.to_string().into_bytes()).collect()
        }
    };
    (members.len() <= most).then_some(members)
}

fn product(heads: &[Literal], tails: &[Literal]) -> Option<Vec<Literal>> {
    let joined = heads.iter().flat_map(|head| tails.iter().map(|tail| head.then(*tail)));
    (heads.len() * tails.len() <= MOST_ALTERNATIVES).then(|| joined.collect())?
}

/// The `lines` and `slack` of a [`Reach`].
fn inner_line_breaks(hir: &Hir) -> (Option<usize>, usize) {
    match hir.kind() {
        HirKind::Capture(capture) => inner_line_breaks(&capture.sub),
        HirKind::Alternation(branches) => branches
            .iter()
            .map(inner_line_breaks)
            .fold((Some(0), 0), |a, b| (a.0.zip(b.0).map(|(a, b)| a.max(b)), a.1.max(b.1))),
        HirKind::Concat(parts) => {
            let (mut lines, mut slack) = (Some(0usize), 0);
            for (index, part) in parts.iter().enumerate() {
                let (breaks, is_end) = (line_breaks(part), index == 0 || index + 1 == parts.len());
                match breaking_length(part) {
                    Some(length) if is_end && breaks != Some(0) && length <= LONGEST_BOUNDARY => {
                        slack = slack.max(length)
                    }
                    _ => lines = lines.zip(breaks).and_then(|(a, b)| a.checked_add(b)),
                }
            }
            (lines, slack)
        }
        _ => (line_breaks(hir), 0),
    }
}

/// The length of the longest match that may hold a line break.
fn breaking_length(hir: &Hir) -> Option<usize> {
    let HirKind::Alternation(branches) = hir.kind() else { return hir.properties().maximum_len() };
    let mut breaking = branches.iter().filter(|branch| line_breaks(branch) != Some(0));
    breaking.try_fold(0, |most, branch| Some(breaking_length(branch)?.max(most)))
}

/// The most line breaks that a match can hold.
fn line_breaks(hir: &Hir) -> Option<usize> {
    let mut subs = hir.kind().subs().iter().map(line_breaks);
    match hir.kind() {
        HirKind::Literal(literal) => Some(literal.0.iter().filter(|byte| **byte == b'\n').count()),
        HirKind::Class(Class::Bytes(class)) => Some(
            class.iter().filter(|range| (range.start()..=range.end()).contains(&b'\n')).count(),
        ),
        HirKind::Class(Class::Unicode(class)) => {
            Some(class.iter().filter(|range| (range.start()..=range.end()).contains(&'\n')).count())
        }
        HirKind::Repetition(repetition) => match subs.next()?? {
            0 => Some(0),
            breaks => breaks.checked_mul(repetition.max? as usize),
        },
        HirKind::Alternation(_) => subs.try_fold(0, |most, breaks| Some(most.max(breaks?))),
        _ => subs.try_fold(0usize, |sum, breaks| sum.checked_add(breaks?)),
    }
}
