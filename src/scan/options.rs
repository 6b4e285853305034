//! The choices that shape a scan.

use std::sync::Arc;

use super::judges::Plugged;
use super::question_log::QuestionLog;
use crate::finding::{Level, Shard};
use crate::oracle::verify::Caller;

/// How to scan.
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// Families and rule ids; none means every enabled rule.
    pub select: Vec<String>,
    pub min_level: Level,
    pub fail_on: Level,
    pub show_secrets: bool,
    pub shard: Option<Shard>,
    pub no_shortcuts: bool,
    pub stats: bool,
    pub list_unjudged: bool,
    pub list_silenced: bool,
    pub fix: bool,
    pub update_baseline: bool,
    /// Present under `--verify`.
    pub caller: Option<Arc<Caller>>,
    /// Present under `semre explain`.
    pub question_log: Option<Arc<QuestionLog>>,
    pub plugged: Vec<Plugged>,
}
