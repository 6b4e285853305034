//! The trained model: a linear score of hashed words, then boosted trees over that and the measures.
//!
//! Its file has a line for the thresholds, a line of word weights, and a line for each tree.
//! `training/train.py` writes it.

use super::features::{self, BUCKETS};
use super::site::Site;

/// Room for the word score and all measures.
const INPUTS: usize = 160;
/// Word weights are stored as whole numbers of this.
const WEIGHT_UNIT: f32 = 0.01;

/// Most values are plainly no secrets: one whose logit is this low after a round of trees gets no more.
const HOPELESS: f32 = -4.0;
const TREES_A_ROUND: usize = 40;

/// A split, or, where `right` is 0, a leaf. A split's left child is the next node.
#[derive(Clone, Copy)]
struct Node {
    input: u8,
    /// How many nodes on the right child is.
    right: u8,
    /// The most that goes left, or the leaf's value.
    value: f32,
}

pub(super) struct Model {
    /// The least probability of a note, and of a warning.
    pub doubtful: f32,
    pub likely: f32,
    weights: Vec<i16>,
    trees: Vec<Vec<Node>>,
}

impl Model {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines().filter(|line| !line.starts_with('#'));
        let (doubtful, likely) = lines.next()?.split_once(' ')?;
        let weights: Vec<i16> =
            lines.next()?.split(' ').map(|weight| weight.parse().ok()).collect::<Option<_>>()?;
        let node = |text: &str| match text.split_once(':') {
            None => Some(Node { input: 0, right: 0, value: text.parse().ok()? }),
            Some((input, rest)) => {
                let (right, value) = rest.split_once(':')?;
                Some(Node {
                    input: input.parse().ok()?,
                    right: right.parse().ok()?,
                    value: value.parse().ok()?,
                })
            }
        };
        let trees = lines.map(|line| line.split(' ').map(node).collect()).collect::<Option<_>>()?;
        (weights.len() == BUCKETS).then_some(Self {
            doubtful: doubtful.parse().ok()?,
            likely: likely.parse().ok()?,
            weights,
            trees,
        })
    }

    pub(super) fn probability(&self, site: &Site<'_>) -> f32 {
        let (mut inputs, mut score) = ([0.0; INPUTS], 0);
        features::buckets(site, &mut |bucket| score += i32::from(self.weights[bucket]));
        inputs[0] = score as f32 * WEIGHT_UNIT;
        let mut slots = inputs[1..].iter_mut();
        features::measures(site, &mut |measure| {
            slots.next().into_iter().for_each(|slot| *slot = measure)
        });
        let mut logit = 0.0;
        for trees in self.trees.chunks(TREES_A_ROUND) {
            logit += trees.iter().filter_map(|tree| leaf(tree, &inputs)).sum::<f32>();
            if logit < HOPELESS {
                break;
            }
        }
        1.0 / (1.0 + (-logit).exp())
    }
}

fn leaf(tree: &[Node], inputs: &[f32]) -> Option<f32> {
    let mut at = 0;
    loop {
        let Node { input, right, value } = *tree.get(at)?;
        if right == 0 {
            return Some(value);
        }
        at += if *inputs.get(usize::from(input))? <= value { 1 } else { usize::from(right) };
    }
}
