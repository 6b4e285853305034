//! Tests of the real binary, on repositories that real git builds.

mod audit;
mod config;
mod context;
mod credentials;
mod extends;
mod git;
mod gitleaks;
mod grep;
mod hook;
mod house;
mod naming;
mod oracles;
mod paths;
mod reports;
mod silence;
mod support;
mod tokens;
mod trust;
