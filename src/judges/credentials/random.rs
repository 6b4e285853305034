//! Accepts a run of characters that a machine drew, such as what follows a provider's prefix.
//!
//! Text with a format's exact shape is a token unless it shows much order. Text of any length has
//! no shape to speak for it, so here the burden is the other way round: it must show disorder.

use std::str::FromStr;
use std::sync::Arc;

use bstr::ByteSlice;

use super::randomness::Composition;
use crate::engine::OracleError;
use crate::oracle::{Certainty, Judge, QueryKind, Reads, Setup, Subject, Verdict};

/// How much of a run is read, so that each question costs little.
const REACH: usize = 256;
/// What follows a token that is shown only in part.
const CUTS: [&str; 3] = ["...", "…", "***"];
/// What stands for the hidden middle of one.
const MASKS: [&str; 2] = ["xxxx", "XXXX"];

/// Accepts a run of characters that a machine drew. A finding that rests on it is a warning at most.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {}

impl FromStr for Settings {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refusal = || format!("`random` takes no argument: remove `:{text}`");
        text.is_empty().then_some(Self {}).ok_or_else(refusal)
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn reads(&self) -> Reads {
        Reads::Lines
    }
}

impl Judge for Settings {
    fn judge(&self, Subject { question, .. }: &Subject<'_>) -> Result<Verdict, OracleError> {
        let after = &question.haystack()[question.span().end..];
        let is_cut = CUTS.iter().any(|cut| after.starts_with(cut.as_bytes()));
        if is_cut || !is_drawn(question.text()) {
            return Ok(false.into());
        }
        Ok(Verdict::yes(Certainty::Likely, "it holds a long random run, though in no known shape"))
    }
}

fn is_drawn(run: &[u8]) -> bool {
    let run = &run[..run.len().min(REACH)];
    !MASKS.iter().any(|mask| run.contains_str(mask)) && Composition::of(run).is_mostly_random()
}

#[cfg(test)]
mod tests {
    use super::is_drawn;

    const LETTERS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";

    #[test]
    fn all_but_one_in_a_hundred_random_runs_are_drawn() {
        let mut random = fastrand::Rng::with_seed(1);
        for (alphabet, length) in [(0..16, 20), (0..36, 32), (10..62, 32), (0..62, 24), (0..64, 28)]
        {
            let mut draw = || LETTERS[random.usize(alphabet.clone())];
            let runs = (0..2000).map(|_| (0..length).map(|_| draw()).collect::<Vec<u8>>());
            let missed = runs.filter(|run| !is_drawn(run)).count();
            assert!(missed <= 20, "{missed} missed of {alphabet:?} × {length}");
        }
    }

    #[test]
    fn a_name_with_a_random_end_and_a_masked_token_are_not() {
        for text in
            ["", "mock-key-for-unit-testing-only-7q3Zk9W2j8", "7q3Zk9xxxxW2j8Vb5-Hy6Kxxxx4z"]
        {
            assert!(!is_drawn(text.as_bytes()), "{text}");
        }
    }
}
