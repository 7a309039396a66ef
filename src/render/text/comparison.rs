//! `:compare` as a table.

use super::layout::{table, wrap};
use crate::base::{Role, Text, words};
use crate::runtime::Abort;
use crate::view::comparison::{RunResult, StrategyRun};

/// The most columns of a result on a screen.
const RESULT_WIDTH: usize = 110;

const CUT_OFF: &str = "+ counted only until the run was cut off, so it cannot be compared";

pub fn lines(runs: &[StrategyRun], width: Option<usize>) -> Vec<Text> {
    let heading =
        ["strategy", "calls", "operations", "thunks", "result"].map(|name| Text::new(Role::Heading, name));
    let mut rows = vec![heading.to_vec()];
    for run in runs {
        let mut row = vec![Text::new(Role::Plain, run.strategy.to_string())];
        for count in [run.calls, run.operations, run.thunks] {
            row.push(if run.is_cut_off() {
                Text::new(Role::Faint, format!("{count}+"))
            } else {
                Text::new(Role::Literal, count.to_string())
            });
        }
        row.push(result(&run.result, width));
        rows.push(row);
    }
    let mut lines = table(&rows, width);
    if runs.iter().any(StrategyRun::is_cut_off) {
        lines.extend(wrap(&Text::new(Role::Faint, CUT_OFF), width.map_or(usize::MAX, |width| width - 1)));
    }
    lines
}

fn result(result: &RunResult, width: Option<usize>) -> Text {
    match result {
        RunResult::Value(value) if width.is_some() && value.width() > RESULT_WIDTH => {
            Text::new(Role::Plain, words::shorten(&value.to_string(), RESULT_WIDTH))
        }
        RunResult::Value(value) => value.clone(),
        RunResult::Throws(exception) => Text::new(Role::Bad, format!("throws {exception}")),
        RunResult::Aborted { abort, time_limit } => {
            let reason = match abort {
                Abort::Timeout => &format!(" within {} s", time_limit.as_secs_f64()),
                Abort::Interrupted => ": interrupted",
                Abort::TooDeep => ": recursion too deep",
                Abort::OutOfMemory => ": out of memory",
                Abort::IntegerTooLarge => ": integer too large",
                Abort::SelfDependent => ": depends on itself",
            };
            Text::new(Role::Bad, format!("does not finish{reason}"))
        }
    }
}
