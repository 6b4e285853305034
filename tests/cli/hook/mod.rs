//! `semre hook`, driven by real commits and pushes. `.ci/checks/managers` runs the real hook managers.
#![cfg(unix)]

pub mod helpers;
mod managers;
mod script;
mod server;
mod sparse;
