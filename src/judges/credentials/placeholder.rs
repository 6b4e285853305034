//! Tells what a person typed from what a machine drew.
//!
//! To refuse a random token is to hide a leak, so each test here asks for far more order than
//! chance gives.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::randomness::Composition;
use crate::context::embedded_toml;

static LISTS: LazyLock<PlaceholderLists> = LazyLock::new(|| {
    embedded_toml(include_str!("../../../rules/credentials/data/placeholders.toml"))
});

/// The contents of `placeholders.toml`, which says what each list is for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PlaceholderLists {
    markers: Vec<String>,
}

/// The contents of `samples.toml`.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Samples {
    sample: Vec<Sample>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    #[serde(rename = "source")]
    _source: String,
    digests: Vec<String>,
}

/// Why a sample is only a note.
pub(crate) const SAMPLE: &str = "it is a sample from well-known documentation";
/// A run of letters and digits this long is a token's body, not its prefix or an id.
const BODY_RUN: usize = 16;
/// How much of a token is read, so that each question costs little.
const REACH: usize = 1024;
/// How much of a body is tested for order. Any more would only add chances of a coincidence.
const TESTED: usize = 256;
/// A sequence this long is a placeholder's, whatever surrounds it.
const LONG_SEQUENCE: usize = 10;
/// A line whose first bytes look random needs no further test.
const FIRST_BYTES: usize = 24;

/// Whether `text` is a stand-in for a token, or a sample from well-known documentation.
pub(crate) fn is_placeholder(text: &[u8]) -> bool {
    let text = &text[..text.len().min(REACH)];
    let body = body(text);
    has_marker(text)
        || has_long_sequence(&body)
        || Composition::of(&body).looks_typed()
        || is_sample(text)
}

/// Whether a line of base64 could be part of a key. Unlike a token, it may hold runs of zeros.
pub(crate) fn is_random(line: &[u8]) -> bool {
    let line = &line[..line.len().min(TESTED)];
    let starts_random = || Composition::of(&line[..line.len().min(FIRST_BYTES)]).looks_random();
    !has_marker(line) && (starts_random() || !Composition::of(line).looks_typed())
}

/// Whether `text` is a well-known sample, or holds a run of letters and digits from one.
pub(crate) fn is_sample(text: &[u8]) -> bool {
    static DIGESTS: LazyLock<FxHashSet<u64>> = LazyLock::new(|| {
        let samples: Samples =
            embedded_toml(include_str!("../../../rules/credentials/data/samples.toml"));
        let digests = samples.sample.iter().flat_map(|sample| &sample.digests);
        digests.map(|digest| u64::from_str_radix(digest, 16).expect("a digest is hex")).collect()
    });
    let text = &text[..text.len().min(REACH)];
    let runs = long_runs(text).map(|run| run.strip_prefix(b"0x").unwrap_or(run));
    runs.chain([text]).filter(|run| run.len() >= BODY_RUN).any(|run| {
        let digest = Sha256::digest(run);
        digest.first_chunk().is_some_and(|start| DIGESTS.contains(&u64::from_be_bytes(*start)))
    })
}

fn long_runs(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| !byte.is_ascii_alphanumeric()).filter(|run| run.len() >= BODY_RUN)
}

/// The part of `text` that should be random: its long runs, or all of it if it has none.
fn body(text: &[u8]) -> Vec<u8> {
    let runs: Vec<u8> = long_runs(text).flatten().copied().take(TESTED).collect();
    if runs.is_empty() { text.iter().copied().take(TESTED).collect() } else { runs }
}

/// Whether `text` holds a word such as `EXAMPLE`, in one of the letter cases that people type.
pub(super) fn has_marker(text: &[u8]) -> bool {
    static MARKERS: LazyLock<AhoCorasick> = LazyLock::new(|| {
        let mut builder = AhoCorasick::builder();
        builder.ascii_case_insensitive(true).build(&LISTS.markers).expect("the list is small")
    });
    MARKERS.find_overlapping_iter(text).any(|found| {
        let word = &text[found.range()];
        let case_changes = word.windows(2).filter(|pair| is_hump(pair)).count();
        case_changes <= word.len() / 7
    })
}

fn has_long_sequence(body: &[u8]) -> bool {
    // In base64, a run of `A` is a run of zero bytes, which real tokens do hold.
    body.windows(LONG_SEQUENCE).any(|run| is_sequence(run) && !run.starts_with(b"AA"))
}

/// Whether each byte of `run` is the same as the one before it, or one step up or down: `1234`.
fn is_sequence(run: &[u8]) -> bool {
    let step = |(from, to): (&u8, &u8)| match (from, to) {
        (b'9', b'0') => 1,
        (b'0', b'9') => -1,
        _ => i16::from(to.to_ascii_lowercase()) - i16::from(from.to_ascii_lowercase()),
    };
    (-1..=1).any(|wanted| run.iter().zip(&run[1..]).all(|pair| step(pair) == wanted))
}

/// Whether a new word starts between two letters, as in `aB`.
fn is_hump(pair: &[u8]) -> bool {
    pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase()
}

#[cfg(test)]
mod tests {
    use super::is_placeholder;

    const LETTERS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";

    #[test]
    fn random_tokens_are_not_placeholders() {
        let mut random = fastrand::Rng::with_seed(1);
        let shapes =
            [(0..16, 20), (0..16, 64), (0..36, 16), (30..62, 16), (0..62, 36), (0..64, 20)];
        for (alphabet, length) in shapes {
            for _ in 0..2000 {
                let mut token = b"abc_".to_vec();
                token.extend((0..length).map(|_| LETTERS[random.usize(alphabet.clone())]));
                assert!(!is_placeholder(&token), "{}", token.escape_ascii());
            }
        }
    }

    #[test]
    fn what_people_type_is_a_placeholder() {
        for text in [
            "",
            "key_xxxxxxxxxxxxxxxxxxxx",
            "00000000-0000-0000-0000-000000000000",
            "12345678-1234-1234-1234-123456789012",
            "0123456789abcdef0123456789abcdef",
            "a1b2c3d4e5f6a1b2c3d4e5f6a1b2c3d4",
            "deadbeefdeadbeefdeadbeefdeadbeef",
            "aBcDeFgHiJkLmNoPqRsTuVwXyZ",
            "aaaabbbbccccddddeeeeffff",
            "Q7K2M9P4EXAMPLE",
            "PasteTheGeneratedSecretInThisPlace",
            "put-the-access-token-from-the-console-here",
        ] {
            assert!(is_placeholder(text.as_bytes()), "{text}");
        }
    }
}
