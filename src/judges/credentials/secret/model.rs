//! The trained model: boosted trees over the measures of a value.
//!
//! Its file has a line for its version and thresholds, then a line for each tree.
//! `training/train.py` writes it.

/// Changes with the measures, since a model of other measures would be silently wrong.
const VERSION: &str = "3";

/// Most values are plainly no secrets: one whose logit is this low after a round of trees gets no more.
const HOPELESS: f32 = -3.5;
const TREES_A_ROUND: usize = 20;

/// A split, or, where `right` is 0, a leaf. A split's left child is the next node.
#[derive(Clone, Copy)]
struct Split {
    input: u8,
    /// How many nodes on the right child is.
    right: u8,
    /// The most that goes left, or the leaf's value.
    value: f32,
}

/// The least probability of a note, and of a warning.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    pub note: f32,
    pub warning: f32,
}

pub(super) struct Classifier {
    pub thresholds: Thresholds,
    trees: Vec<Vec<Split>>,
}

impl Classifier {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines().filter(|line| !line.starts_with('#'));
        let head = lines.next()?.strip_prefix(VERSION)?.strip_prefix(' ')?;
        let (note, warning) = head.split_once(' ')?;
        let node = |text: &str| match text.split_once(':') {
            None => Some(Split { input: 0, right: 0, value: text.parse().ok()? }),
            Some((input, rest)) => {
                let (right, value) = rest.split_once(':')?;
                Some(Split {
                    input: input.parse().ok()?,
                    right: right.parse().ok()?,
                    value: value.parse().ok()?,
                })
            }
        };
        let trees = lines.map(|line| line.split(' ').map(node).collect()).collect::<Option<_>>()?;
        let thresholds = Thresholds { note: note.parse().ok()?, warning: warning.parse().ok()? };
        Some(Self { thresholds, trees })
    }

    pub(super) fn probability(&self, inputs: &[f32]) -> f32 {
        let mut logit = 0.0;
        for trees in self.trees.chunks(TREES_A_ROUND) {
            logit += trees.iter().filter_map(|tree| leaf(tree, inputs)).sum::<f32>();
            if logit < HOPELESS {
                break;
            }
        }
        1.0 / (1.0 + (-logit).exp())
    }
}

fn leaf(tree: &[Split], inputs: &[f32]) -> Option<f32> {
    let mut at = 0;
    loop {
        let Split { input, right, value } = *tree.get(at)?;
        if right == 0 {
            return Some(value);
        }
        at += if *inputs.get(usize::from(input))? <= value { 1 } else { usize::from(right) };
    }
}
