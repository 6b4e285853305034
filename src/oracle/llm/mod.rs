//! The `llm` kind: what a language model says yes to.
//!
//! A small model orders texts far better than it answers, since its bias towards yes or no differs
//! from question to question. So semre reads a *score*, the log-odds of yes against no, and compares
//! it with a [`Threshold`] that the scores of the query's examples set: see [`Calibration`].

mod calibration;
mod example;
mod judge;
mod settings;
mod shown;
mod threshold;

pub(crate) use calibration::Calibration;
pub(crate) use judge::{EXCERPT_LABEL, cannot_tell_apart, details};
pub(crate) use settings::Settings;
pub(crate) use shown::SURROUNDING_LINES;
pub(crate) use threshold::Threshold;
