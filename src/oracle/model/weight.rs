//! How much a model's answers count, going by how well it answered questions with known answers.
//!
//! The log-odds that it gives to true cases and to false ones are taken for two normal curves of one
//! width. The point between them is the model's bias. The distance between them, less what luck
//! could explain, says what an answer is worth.

use std::ops::RangeInclusive;

/// How many standard errors of the distance are put down to luck.
const LUCK: f32 = 2.0;
/// The least width, since a server with no probabilities gives only two values.
const NARROWEST: f32 = 0.25;
/// A check has about twenty cases of each answer, so it vouches for no longer odds than 20 to 1.
const MOST_EVIDENCE: f32 = 3.0;

/// What a model's log-odds mean for one kind of question.
#[derive(Clone, Debug)]
pub(crate) struct Weight {
    bias: f32,
    /// Zero for a model that is no better than guessing.
    slope: f32,
    /// The log-odds that the check saw. Nothing is known of greater ones.
    seen: RangeInclusive<f32>,
}

impl Weight {
    /// Takes the model's log-odds for each case, with the right answer.
    pub(crate) fn fit(answers: &[(f32, bool)]) -> Self {
        let of = |label: bool| answers.iter().filter(move |it| it.1 == label).map(|it| it.0);
        let count = |label| of(label).count() as f32;
        let mean = |label| of(label).sum::<f32>() / count(label).max(1.0);
        let (yes, no, total) = (mean(true), mean(false), answers.len() as f32);
        let squares = answers.iter().map(|(it, label)| (it - mean(*label)).powi(2)).sum::<f32>();
        let width = (squares / (total - 2.0).max(1.0)).sqrt().max(NARROWEST);
        let distance = (yes - no) / width;
        let variance = 1.0 / count(true) + 1.0 / count(false) + distance.powi(2) / (2.0 * total);
        let all = || answers.iter().map(|it| it.0);
        Self {
            bias: f32::midpoint(yes, no),
            slope: (distance - LUCK * variance.sqrt()).max(0.0) / width,
            seen: all().fold(f32::MAX, f32::min)..=all().fold(f32::MIN, f32::max),
        }
    }

    pub(crate) fn beats_guessing(&self) -> bool {
        self.slope > 0.0
    }

    /// What the model alone would answer, once its bias is taken off.
    pub(crate) fn means_yes(&self, log_odds: f32) -> bool {
        log_odds > self.bias
    }

    /// The judge's `chance` that a finding is right, after an answer with these log-odds.
    pub(crate) fn combine(&self, chance: f32, log_odds: f32) -> f32 {
        let answer = log_odds.max(*self.seen.start()).min(*self.seen.end());
        let evidence = (self.slope * (answer - self.bias)).clamp(-MOST_EVIDENCE, MOST_EVIDENCE);
        chance / (chance + (1.0 - chance) * (-evidence).exp())
    }

    /// Whether an answer with these log-odds takes `chance` across one half.
    pub(crate) fn overturns(&self, chance: f32, log_odds: f32) -> bool {
        (self.combine(chance, log_odds) > 0.5) != (chance > 0.5)
    }

    /// Whether any answer would.
    pub(crate) fn could_overturn(&self, chance: f32) -> bool {
        [f32::MIN, f32::MAX].into_iter().any(|log_odds| self.overturns(chance, log_odds))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A model with noise of 1, whose log-odds are `bias` and, for a true case, `skill` more.
    fn model(bias: f32, skill: f32, seed: u64) -> Weight {
        let mut random = fastrand::Rng::with_seed(seed);
        let answer = |case: usize| {
            let noise = (0..12).map(|_| random.f32()).sum::<f32>() - 6.0;
            let label = case.is_multiple_of(2);
            (bias + noise + if label { skill } else { 0.0 }, label)
        };
        Weight::fit(&(0..40).map(answer).collect::<Vec<_>>())
    }

    #[test]
    fn a_model_that_guesses_seldom_counts_and_never_overturns_a_firm_verdict() {
        let guessers: Vec<_> = (0..200).map(|seed| model(3.0, 0.0, seed)).collect();
        assert!(guessers.iter().filter(|it| it.beats_guessing()).count() <= 10);
        assert!(!guessers.iter().any(|it| it.could_overturn(0.15) || it.could_overturn(0.85)));
        for answers in [&[][..], &[(1.0, true)], &[(2.0, true), (2.0, false)]] {
            let weight = Weight::fit(answers);
            assert!(!weight.beats_guessing() && !weight.could_overturn(0.4));
        }
    }

    #[test]
    fn a_bias_towards_yes_is_taken_off() {
        let weight = model(5.0, 3.0, 1);
        assert!(weight.overturns(0.85, 4.0) && weight.overturns(0.2, 9.0));
        assert!(!weight.overturns(0.2, 6.0) && !weight.could_overturn(0.99));
    }
}
