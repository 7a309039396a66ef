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

pub enum RunResult {
    Value(Text),
    Throws(String),
    Aborted { abort: Abort, time_limit: Duration },
}
