//! A language model on a server: its settings, its prompts and its answers.

mod address;
mod answer;
mod client;
mod config;
mod prompt;
mod server;

pub(crate) use client::{Model, Purpose, Unanswered};
pub(crate) use config::{Budget, Config};
pub(crate) use prompt::Prompt;
pub(super) use prompt::quote;
