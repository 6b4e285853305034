//! The words that programmers use most, and from them, how words are usually spelt.
//!
//! `training/vocabulary.py` writes the list, with the commonest word first.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(super) static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    Vocabulary::new(include_str!("../../../rules/credentials/data/vocabulary.txt"))
});

/// The letters `a` to `z` are numbered from 1, and 0 marks either end of a word.
const CODES: usize = 27;
/// The longest word whose letters fit in a `u64`.
const LONGEST: usize = 12;
/// The bits of a letter outside ASCII, of whose use nothing is known.
const OTHER_LETTER: f32 = 5.0;
/// The bits that it takes to say that a word is not in the list.
const UNLISTED: f32 = 2.0;

pub(super) struct Vocabulary {
    /// By their letters, five bits each.
    words: FxHashMap<u64, Word>,
    /// The bits of a letter, given the two letters before it.
    letter_bits: Vec<[f32; CODES]>,
}

/// A word of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Word {
    pub text: &'static str,
    /// How many words are commoner.
    pub rank: u16,
}

impl Word {
    /// By Zipf's law, a word's frequency falls in proportion to its rank.
    pub(super) fn bits(self) -> f32 {
        (f32::from(self.rank) + 30.0).log2() + 2.5
    }
}

/// The start of a word, which is read a letter at a time.
#[derive(Default)]
pub(super) struct Spelling {
    packed: u64,
    length: usize,
    has_other_letter: bool,
    /// The row of `letter_bits` for its last two letters.
    row: usize,
    bits: f32,
}

impl Vocabulary {
    fn new(list: &'static str) -> Self {
        let mut words = FxHashMap::default();
        let (mut triples, mut pairs) = (vec![[0.0; CODES]; CODES * CODES], [[0.0; CODES]; CODES]);
        for (rank, text) in (0..).zip(list.lines()) {
            let codes = text.bytes().map(|letter| usize::from(letter % 32));
            words.insert(
                codes.clone().fold(0, |all, code| all << 5 | code as u64),
                Word { text, rank },
            );
            let mut row = 0;
            for code in codes.chain([0]) {
                triples[row][code] += 1.0;
                pairs[row % CODES][code] += 1.0;
                row = row % CODES * CODES + code;
            }
        }
        // Where counts are few, the estimate leans on a shorter history: two letters, one, or none.
        let smoothed = |counts: &[f32; CODES], prior: &[f32; CODES]| {
            const PRIOR_WEIGHT: f32 = 12.0;
            let total = counts.iter().sum::<f32>() + PRIOR_WEIGHT;
            std::array::from_fn(|code| (counts[code] + PRIOR_WEIGHT * prior[code]) / total)
        };
        let pairs = pairs.map(|counts| smoothed(&counts, &[1.0 / CODES as f32; CODES]));
        let rows = triples.iter().zip(pairs.iter().cycle());
        let bits =
            rows.map(|(counts, prior)| smoothed(counts, prior).map(|chance: f32| -chance.log2()));
        Self { words, letter_bits: bits.collect() }
    }

    pub(super) fn add_letter(&self, spelling: &mut Spelling, letter: char) {
        spelling.length += 1;
        if letter.is_ascii() {
            let code = letter as usize % 32;
            spelling.bits += self.letter_bits[spelling.row][code];
            spelling.row = spelling.row % CODES * CODES + code;
            spelling.packed = spelling.packed << 5 | code as u64;
        } else {
            spelling.bits += OTHER_LETTER;
            // Any vowel serves to stand for it, before the letters that follow.
            (spelling.row, spelling.has_other_letter) = (usize::from(b'e' % 32), true);
        }
    }

    /// The word of the list that these letters spell.
    pub(super) fn find(&self, spelling: &Spelling) -> Option<Word> {
        let may_be_listed = spelling.length <= LONGEST && !spelling.has_other_letter;
        self.words.get(&spelling.packed).copied().filter(|_| may_be_listed)
    }

    /// The bits that it takes to spell these letters out, as a whole word.
    pub(super) fn spelling_bits(&self, spelling: &Spelling) -> f32 {
        UNLISTED + spelling.bits + self.letter_bits[spelling.row][0]
    }
}

/// How many words are commoner than `word`, in any letter case, if it is in the list.
pub(super) fn rank(word: &[u8]) -> Option<u16> {
    let mut spelling = Spelling::default();
    for byte in word {
        VOCABULARY
            .add_letter(&mut spelling, byte.is_ascii_alphabetic().then_some(char::from(*byte))?);
    }
    Some(VOCABULARY.find(&spelling)?.rank)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_holds_only_words_that_can_be_looked_up() {
        let is_plain = |word: &Word| {
            word.text.len() <= LONGEST && word.text.bytes().all(|it| it.is_ascii_lowercase())
        };
        assert!(VOCABULARY.words.len() > 1000 && VOCABULARY.words.values().all(is_plain));
    }
}
