//! `:compare`: the work that one expression takes under each strategy.

use crate::base::{Strategy, Text};
use crate::runtime::Abort;
use std::time::Duration;

pub struct StrategyRun {
    pub strategy: Strategy,
    pub calls: usize,
    pub operations: usize,
    pub thunks: usize,
    pub result: RunResult,
}

impl StrategyRun {
    /// Whether it reached neither a value nor an exception, so that its counts are only lower bounds.
    pub fn is_cut_off(&self) -> bool {
        matches!(self.result, RunResult::Aborted { .. })
    }
}

pub enum RunResult {
    Value(Text),
    Throws(String),
    Aborted { abort: Abort, time_limit: Duration },
}
