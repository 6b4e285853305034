//! A language model on a server: its settings, its prompts and its answers.

mod address;
mod answer;
mod client;
mod config;
pub(crate) mod prompt;
mod server;
mod weight;

pub(crate) use client::{Model, Unanswered};
pub(crate) use config::{Budget, Config};
pub(crate) use weight::Weight;
