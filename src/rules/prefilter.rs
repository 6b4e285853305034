//! One pass over a document finds the literals of all rules.
//!
//! Each literal puts four of its bytes, with letter case folded, into a table of bits. The pass
//! hashes the four bytes at every position, and compares whole literals only where the bit is set.
//! Its speed does not depend on how many literals there are, unlike that of aho-corasick, whose
//! vectorised searcher stops at about 64.
//!
//! The AVX2 form needs `unsafe`. On curl's C sources with the built-in rules it is 1.26 times as fast
//! as the scalar form, comparisons included.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::trigger::{Literal, load};

const FOLD: u32 = 0x2020_2020;
const MULTIPLIER: u32 = 0x9E37_79B1;
/// 2^18 bits are 32 KiB, which a first-level cache holds.
const HASH_BITS: u32 = 18;
/// The positions of one step of the pass.
const STRIDE: usize = 32;
/// From common to rare, in source code.
const COMMON: &[u8] = b"e tsrnoailcd_pumf/.hgb";

type Table = [u32; 1 << (HASH_BITS - 5)];

/// Where a rule's literal starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sighting {
    pub rule: usize,
    pub at: usize,
}

struct Candidate {
    literal: Literal,
    /// Where the four bytes start within the literal.
    offset: usize,
    rule: usize,
}

/// Finds which rules have to run, and where.
pub(crate) struct Prefilter {
    table: Box<Table>,
    /// By the first three of the four bytes, since a literal may have only three.
    candidates: FxHashMap<u32, Vec<Candidate>>,
}

impl Prefilter {
    pub(crate) fn new<'a>(rules: impl Iterator<Item = (usize, &'a [Literal])>) -> Self {
        let mut this = Self { table: Box::new([0; _]), candidates: FxHashMap::default() };
        for (rule, literals) in rules {
            for &literal in literals {
                let offset = rarest_offset(literal);
                let gram = (literal.bits >> (8 * offset)) as u32 | FOLD;
                let fourth_bytes = if literal.length < 4 { 0..=u8::MAX } else { 0..=0 };
                for fourth in fourth_bytes {
                    let hash = hash(gram | u32::from(fourth) << 24);
                    this.table[hash / 32] |= 1 << (hash % 32);
                }
                this.candidates.entry(gram << 8).or_default().push(Candidate {
                    literal,
                    offset,
                    rule,
                });
            }
        }
        this
    }

    /// The instructions that the pass runs on, chosen for this processor.
    pub(crate) fn instruction_set() -> &'static str {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return "AVX2";
        }
        "scalar"
    }

    /// Every literal within the `parts` of `text`, by rule and then by place.
    pub(crate) fn find(&self, text: &[u8], parts: &[Range<usize>]) -> Vec<Sighting> {
        let mut found = Vec::new();
        for part in parts {
            let (text, earlier) = (&text[part.clone()], found.len());
            let done = self.find_vectorised(text, &mut found);
            self.find_from(text, done, &mut found);
            found[earlier..].iter_mut().for_each(|sighting| sighting.at += part.start);
        }
        found.sort_unstable();
        found
    }

    fn find_from(&self, text: &[u8], start: usize, found: &mut Vec<Sighting>) {
        for (at, bytes) in text[start..].array_windows().enumerate() {
            let hash = hash(u32::from_le_bytes(*bytes));
            if self.table[hash / 32] >> (hash % 32) & 1 == 1 {
                self.confirm(text, start + at, found);
            }
        }
        if let Some(last) = text.len().checked_sub(3) {
            self.confirm(text, last, found);
        }
    }

    /// Searches as much of `text` as the processor's vectors can, and says how much that was.
    #[allow(unsafe_code)]
    fn find_vectorised(&self, text: &[u8], found: &mut Vec<Sighting>) -> usize {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2, which is all that the function asks of its caller.
            return unsafe { self.find_avx2(text, found) };
        }
        let _ = (text, found);
        0
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[allow(unsafe_code)]
    fn find_avx2(&self, text: &[u8], found: &mut Vec<Sighting>) -> usize {
        use std::arch::x86_64::*;

        let (fold, multiplier) =
            (_mm256_set1_epi32(FOLD as i32), _mm256_set1_epi32(MULTIPLIER as i32));
        let mut start = 0;
        while let Some(block) = text[start..].first_chunk::<{ STRIDE + 3 }>() {
            let mut marks = 0;
            for shift in 0..4 {
                // SAFETY: `block` has 32 bytes after `shift`, and the load needs no alignment.
                let grams = unsafe { _mm256_loadu_si256(block[shift..].as_ptr().cast()) };
                let products = _mm256_mullo_epi32(_mm256_or_si256(grams, fold), multiplier);
                let hashes = _mm256_srli_epi32::<{ 32 - HASH_BITS as i32 }>(products);
                // SAFETY: a hash has HASH_BITS bits, so without its low five it indexes the table.
                let words = unsafe {
                    _mm256_i32gather_epi32::<4>(
                        self.table.as_ptr().cast(),
                        _mm256_srli_epi32::<5>(hashes),
                    )
                };
                let signs =
                    _mm256_sllv_epi32(words, _mm256_andnot_si256(hashes, _mm256_set1_epi32(31)));
                // Each lane's last byte holds its answer, so bit 4k + 3 stands for position 4k + shift.
                marks |= (_mm256_movemask_epi8(signs) as u32 & 0x8888_8888) >> (3 - shift);
            }
            while marks != 0 {
                self.confirm(text, start + marks.trailing_zeros() as usize, found);
                marks &= marks - 1;
            }
            start += STRIDE;
        }
        start
    }

    /// Compares the literals whose four bytes may be at `at`.
    #[inline(never)]
    fn confirm(&self, text: &[u8], at: usize, found: &mut Vec<Sighting>) {
        let gram = load(&text[at..]) as u32 | FOLD;
        for Candidate { literal, offset, rule } in
            self.candidates.get(&(gram << 8)).into_iter().flatten()
        {
            if let Some(at) = at.checked_sub(*offset)
                && literal.starts(&text[at..])
            {
                found.push(Sighting { rule: *rule, at });
            }
        }
    }
}

fn hash(gram: u32) -> usize {
    ((gram | FOLD).wrapping_mul(MULTIPLIER) >> (32 - HASH_BITS)) as usize
}

/// Where the literal's least common four bytes start.
fn rarest_offset(literal: Literal) -> usize {
    const RARITY: [u8; 256] = {
        let (mut rarity, mut rank) = ([COMMON.len() as u8; 256], 0);
        while rank < COMMON.len() {
            rarity[COMMON[rank] as usize] = rank as u8;
            rarity[COMMON[rank].to_ascii_uppercase() as usize] = rank as u8;
            rank += 1;
        }
        rarity
    };
    let rarities = literal.bits.to_le_bytes().map(|byte| RARITY[usize::from(byte)]);
    let grams = rarities[..literal.length].windows(4).enumerate();
    grams.max_by_key(|(_, gram)| gram.iter().sum::<u8>()).map_or(0, |(offset, _)| offset)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::trigger::Trigger;
    use super::*;
    use crate::engine::Matcher;

    const PARTS: &[&str] = &[
        "abc",
        "(?i:bca)",
        "ab",
        "c",
        r"\n",
        r"\s?",
        r"\s*",
        "[a-c]{2}",
        "(?:cab|b+cc)",
        r"(?:^|\W)",
        r"\b",
        ".*",
        "(?:abcb)+",
        "(?s:.{0,5})",
        r"(?:\nab){1,2}",
        "(?m:$)",
        "|",
        "(?<at>a?)",
    ];

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 500, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn searching_windows_equals_searching_everything(
            parts in prop::collection::vec(prop::sample::select(PARTS), 1..6),
            text in "(abc|ab|BCA|cab|bcc|b|c|\n|\n| |----------){0,90}",
        ) {
            let (matcher, text) = (Matcher::new(&parts.concat()).unwrap(), text.as_bytes());
            let trigger = Trigger::of(&matcher.pattern().hir);
            let prefilter = Prefilter::new([(0, &trigger.literals[..])].into_iter());
            let (sightings, mut scalar) = (prefilter.find(text, std::slice::from_ref(&(0..text.len()))), Vec::new());
            prefilter.find_from(text, 0, &mut scalar);
            scalar.sort();
            prop_assert_eq!(&sightings, &scalar);
            if !trigger.literals.is_empty() {
                let oracle = |_: &str, _: &[u8]| true;
                let (mut matches, mut found) = (matcher.find_iter(text, &oracle), Vec::new());
                for window in trigger.reach.windows(text, sightings.iter().map(|sighting| sighting.at)) {
                    matches.enter(window);
                    found.extend(matches.by_ref().map(Result::unwrap));
                }
                let expected: Vec<_> = matcher.find_iter(text, &oracle).map(Result::unwrap).collect();
                prop_assert_eq!(&found, &expected);

                let starts = trigger.starts(text, &(0..text.len()), sightings.iter().map(|sighting| sighting.at));
                if let Some(extents) = starts.and_then(|starts| matcher.extents(text, 0..text.len(), &starts)) {
                    found.clear();
                    for window in extents {
                        matches.enter(window);
                        found.extend(matches.by_ref().map(Result::unwrap));
                    }
                    prop_assert_eq!(found, expected);
                }
            }
        }
    }
}
