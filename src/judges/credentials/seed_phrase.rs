//! Accepts the seed phrase of a wallet, as BIP-39 defines it.

use std::ops::Range;
use std::sync::Arc;

use bip39::{Language, Mnemonic};
use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use super::placeholder::{SAMPLE, is_sample};
use super::stretch::Alphabet;
use crate::context::{Context, words};
use crate::engine::{OracleError, Question};
use crate::oracle::{Certainty, Judge, QueryKind, Reads, Setup, Subject, Verdict};

/// The words that call a phrase a wallet's, whatever its checksum.
const NAMES: [&str; 5] = ["mnemonic", "seed", "phrase", "recovery", "wallet"];
/// How far before a phrase its name may start.
const LOOK_BACK: usize = 60;
const FEWEST_WORDS: usize = 12;

/// Accepts the seed phrase of a wallet, by its checksum or by its name.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn reads(&self) -> Reads {
        Reads::Lines
    }

    fn finds_secrets(&self) -> bool {
        true
    }
}

impl Judge for Settings {
    fn judge(&self, Subject { question, .. }: &Subject<'_>) -> Result<Verdict, OracleError> {
        let phrase = question.text().to_str().unwrap_or_default();
        let numbers = phrase.split(' ').map(|word| Language::English.find_word(word));
        let numbers: Vec<u16> = numbers.collect::<Option<_>>().unwrap_or_default();
        // The list of words itself is in order, and a test vector repeats a few of them.
        let different = numbers.iter().collect::<FxHashSet<_>>().len();
        Ok(
            if numbers.len() < FEWEST_WORDS
                || numbers.is_sorted()
                || different * 4 < numbers.len() * 3
            {
                false.into()
            } else if is_sample(question.text()) {
                Verdict::yes(Certainty::Doubtful, SAMPLE)
            } else if Mnemonic::parse_in_normalized(Language::English, phrase).is_ok() {
                Verdict::yes(Certainty::Sure, "its words are a wallet's, and its checksum holds")
            } else if is_named(question) {
                Verdict::yes(Certainty::Likely, "its words and its name are a seed phrase's")
            } else {
                false.into()
            },
        )
    }

    fn places(&self, text: &[u8], _: &Context<'_>) -> Option<Vec<usize>> {
        static LOWER_CASE: Alphabet = Alphabet::new(&[*b"az"], b" ");
        let has_row_of = |stretch: &Range<usize>, is_word: fn(&[u8]) -> bool| {
            let mut in_a_row =
                text[stretch.clone()].split(|byte| *byte == b' ').scan(0, |count, word| {
                    *count = if is_word(word) { *count + 1 } else { 0 };
                    Some(*count)
                });
            in_a_row.any(|count| count == FEWEST_WORDS)
        };
        // Lengths alone rule out nearly all prose.
        let has_phrase = |stretch: &Range<usize>| {
            has_row_of(stretch, |word| (3..=8).contains(&word.len()))
                && has_row_of(stretch, |word| {
                    word.to_str().is_ok_and(|it| Language::English.find_word(it).is_some())
                })
        };
        let stretches = LOWER_CASE.stretches(text, FEWEST_WORDS * 4 - 1);
        Some(stretches.filter(has_phrase).map(|stretch| stretch.start).collect())
    }
}

fn is_named(question: &Question<'_>) -> bool {
    let start = question.span().start;
    let before = &question.haystack()[start.saturating_sub(LOOK_BACK)..start];
    let mut near = before.rsplit_str("\n").take(2).flat_map(words);
    near.any(|word| NAMES.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes())))
}
