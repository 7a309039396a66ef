//! Speculation: a thunk of a few operations is first tried on what is evaluated already. It is made only
//! if that would force something, throw, or take more than constant time.

use super::Rewrite;
use crate::core::{Expr, Infix, Kind, Selector};
use crate::engine::ir::{Action, Code, Operation, Value};

/// The most operations that are speculated to save one thunk.
const MOST_TRIED: usize = 6;

#[derive(Default)]
struct Tally {
    operations: usize,
    names: usize,
}

impl Tally {
    /// Counts `expr` in, and says whether all so far is a little arithmetic and selection.
    fn add(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Local(_) | Kind::Global(_) => self.names += 1,
            Kind::Int(_) => {}
            Kind::Chain(_, links) if matches!(links[0].0, Infix::Arithmetic(_)) => {
                self.operations += links.len()
            }
            Kind::Select(_, selectors) if selectors.iter().all(|s| matches!(s, Selector::Dot(_))) => {
                self.operations += selectors.len()
            }
            _ => return false,
        }
        self.operations <= MOST_TRIED && expr.children().all(|child| self.add(child))
    }
}

/// The source decides, so that which thunks a program makes does not depend on what was inlined.
pub fn is_cheap(expr: &Expr) -> bool {
    let mut tally = Tally::default();
    tally.add(expr) && tally.names > 0
}

/// Whether a thunk is cheap, and still has only steps that can be tried.
pub fn can_run_early(thunk: &Code) -> bool {
    let can_try = |action: &Action| {
        matches!(
            action,
            Action::Force(_)
                | Action::Let(_, Value::Global(_) | Value::Copy(_))
                | Action::Compute(_, Operation::Select(..) | Operation::Binary(Infix::Arithmetic(_), ..))
                | Action::Return(_)
        )
    };
    let can_run = thunk.is_cheap() && thunk.steps.iter().all(|step| can_try(&step.action));
    if can_run {
        Rewrite::Speculation.count();
    }
    can_run
}
