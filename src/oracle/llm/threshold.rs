//! What a model's scores mean for one question, going by its scores for the examples.
//!
//! The scores of the `yes` examples and those of the `no` examples are taken for two normal curves
//! of one width. The threshold lies midway between them. The distance between them, less what luck
//! could explain, says how much a score is worth.

use std::fmt;
use std::ops::RangeInclusive;

/// How many standard errors of the distance are put down to luck.
const LUCK: f32 = 2.0;
/// The same for a second opinion, which must not make a working judge worse. Real texts are harder
/// than any examples, so it asks for more.
const SECOND_OPINION_LUCK: f32 = 3.0;
/// A few examples may have equal scores by chance, and always do on a server that gives no
/// probabilities. So the width is worked out as if one more example lay this far from its mean.
const ASSUMED_DEVIATION: f32 = 0.5;
/// A score is near the threshold when within this share of the gap between the two means.
const NEAR_SHARE: f32 = 1.0 / 16.0;
/// As a second opinion, a score changes the odds by a factor of e³ at most, which is about 20.
const MOST_EVIDENCE: f32 = 3.0;
/// A judge that guesses is never taken for surer than this, so that a good model can overturn it.
const JUDGE_CHANCES: RangeInclusive<f32> = 0.1..=0.9;

/// The line between yes and no, for one model and one question.
#[derive(Clone, Debug)]
pub(crate) struct Threshold {
    score: f32,
    /// The mean score of `yes`, less that of `no`.
    gap: f32,
    separates_examples: bool,
    /// How much a point of score changes a judge's log-odds. Zero where luck could explain the gap.
    weight: f32,
    /// The scores of the examples. Nothing is known of scores beyond them.
    seen: RangeInclusive<f32>,
    examples: usize,
}

/// Where a score lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    No,
    Near,
    Yes,
}

impl Threshold {
    /// Takes each example's score and answer. There is no threshold without examples of both answers.
    pub(crate) fn fit(examples: &[(f32, bool)]) -> Option<Self> {
        let scores = |is_yes| examples.iter().filter(move |it| it.1 == is_yes).map(|it| it.0);
        let [no_count, yes_count] = [false, true].map(|is_yes| scores(is_yes).count() as f32);
        if no_count == 0.0 || yes_count == 0.0 {
            return None;
        }
        let no_mean = scores(false).sum::<f32>() / no_count;
        let yes_mean = scores(true).sum::<f32>() / yes_count;
        let squares = |is_yes, mean: f32| scores(is_yes).map(|it| (it - mean).powi(2)).sum::<f32>();
        let squares = squares(false, no_mean) + squares(true, yes_mean) + ASSUMED_DEVIATION.powi(2);
        let width = (squares / (no_count + yes_count - 1.0)).sqrt();
        let (gap, standard_error) = (yes_mean - no_mean, (1.0 / no_count + 1.0 / yes_count).sqrt());
        let all = || examples.iter().map(|it| it.0);
        Some(Self {
            score: f32::midpoint(no_mean, yes_mean),
            gap,
            separates_examples: gap / width > LUCK * standard_error,
            weight: (gap / width - SECOND_OPINION_LUCK * standard_error).max(0.0) / width,
            seen: all().fold(f32::MAX, f32::min)..=all().fold(f32::MIN, f32::max),
            examples: examples.len(),
        })
    }

    /// For each example, whether the threshold of the others puts it on the right side.
    pub(crate) fn leave_one_out(examples: &[(f32, bool)]) -> Vec<bool> {
        let is_right = |(index, (score, is_yes)): (usize, &(f32, bool))| {
            let others = [&examples[..index], &examples[index + 1..]].concat();
            Self::fit(&others).is_some_and(|it| (it.distance(*score) > 0.0) == *is_yes)
        };
        examples.iter().enumerate().map(is_right).collect()
    }

    /// Whether `yes` scores higher than `no` by more than luck could explain.
    pub(crate) fn separates_examples(&self) -> bool {
        self.separates_examples
    }

    /// How far `score` lies above the threshold.
    pub(crate) fn distance(&self, score: f32) -> f32 {
        score - self.score
    }

    pub(super) fn side(&self, score: f32) -> Side {
        match self.distance(score) {
            distance if distance.abs() <= self.margin() => Side::Near,
            distance if distance > 0.0 => Side::Yes,
            _ => Side::No,
        }
    }

    fn margin(&self) -> f32 {
        self.gap.abs() * NEAR_SHARE
    }

    /// A finding's confidence. By the rule of succession, a text that scores as the `n` examples of
    /// `yes` do has odds of `n + 1` to 1.
    pub(crate) fn chance_of_yes(&self, score: f32) -> f32 {
        let odds_at_mean = self.examples as f32 / 2.0 + 1.0;
        1.0 / (1.0 + odds_at_mean.powf(-self.distance(score) / (self.gap / 2.0)))
    }

    /// A judge's `chance` that its finding is right, once the model's `score` is added to it.
    pub(crate) fn combine(&self, chance: f32, score: f32) -> f32 {
        let chance = chance.clamp(*JUDGE_CHANCES.start(), *JUDGE_CHANCES.end());
        let score = score.max(*self.seen.start()).min(*self.seen.end());
        let evidence = (self.weight * self.distance(score)).clamp(-MOST_EVIDENCE, MOST_EVIDENCE);
        chance / (chance + (1.0 - chance) * (-evidence).exp())
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:+.2} ± {:.2}, from {} examples", self.score, self.margin(), self.examples)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A model with noise of 1, whose score is `bias` and, for a `yes`, `skill` more.
    fn model(bias: f32, skill: f32, seed: u64) -> Threshold {
        let mut random = fastrand::Rng::with_seed(seed);
        let example = |index: usize| {
            let noise = (0..12).map(|_| random.f32()).sum::<f32>() - 6.0;
            let is_yes = index.is_multiple_of(2);
            (bias + noise + if is_yes { skill } else { 0.0 }, is_yes)
        };
        Threshold::fit(&(0..20).map(example).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn a_model_that_guesses_seldom_counts_and_hardly_ever_overturns_a_firm_verdict() {
        let guessers: Vec<_> = (0..200).map(|seed| model(3.0, 0.0, seed)).collect();
        assert!(guessers.iter().filter(|it| it.separates_examples()).count() <= 10);
        let overturns =
            |it: &&Threshold| it.combine(0.15, f32::MAX) > 0.5 || it.combine(0.85, f32::MIN) < 0.5;
        assert!(guessers.iter().filter(overturns).count() <= 1);
    }

    #[test]
    fn equal_or_reversed_scores_separate_nothing() {
        for no in [2.0, 9.0] {
            assert!(!Threshold::fit(&[(2.0, true), (no, false)]).unwrap().separates_examples());
        }
        assert!(Threshold::fit(&[]).is_none() && Threshold::fit(&[(1.0, true)]).is_none());
    }

    #[test]
    fn a_bias_towards_yes_is_taken_off() {
        let threshold = model(5.0, 4.0, 1);
        let middle = threshold.score;
        assert_eq!(
            [5.0, middle, 9.0].map(|it| threshold.side(it)),
            [Side::No, Side::Near, Side::Yes]
        );
        assert!(threshold.chance_of_yes(5.0) < 0.2 && threshold.chance_of_yes(9.0) > 0.8);
    }

    #[test]
    fn a_good_model_overturns_any_guess() {
        let threshold = model(5.0, 5.0, 1);
        assert!(threshold.combine(1.0, 4.0) < 0.5 && threshold.combine(0.0, 10.0) > 0.5);
    }

    #[test]
    fn an_example_does_not_vouch_for_itself() {
        let examples = [(9.0, true), (4.0, true), (0.0, false), (1.0, false)];
        assert!(Threshold::fit(&examples).unwrap().distance(4.0) > 0.0);
        assert_eq!(Threshold::leave_one_out(&examples), [true, false, true, true]);
    }
}
