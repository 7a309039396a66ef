//! The local variables that an expression or a function takes from outside.

use super::{Expr, Function, Kind, Level, Local};
use rustc_hash::FxHashSet;

/// Finds free variables, each once, in the order of their first use.
#[derive(Default)]
struct FreeLocals<'a> {
    found: Vec<&'a Local>,
    levels: FxHashSet<Level>,
}

impl<'a> FreeLocals<'a> {
    /// Levels from `first_bound` on are bound within what is being searched.
    fn visit(&mut self, expr: &'a Expr, first_bound: Level) {
        let binder = match &expr.kind {
            Kind::Local(local) => {
                if local.level < first_bound && self.levels.insert(local.level) {
                    self.found.push(local);
                }
                return;
            }
            Kind::Function(function) => function.first_binder(),
            Kind::Let(_, bindings, _) => bindings.first().map(|(local, _)| local),
            Kind::Try(_, caught, _) => Some(caught),
            Kind::Match(_, arms) => arms.iter().find_map(|arm| arm.binds.first()),
            _ => None,
        };
        let first_bound = binder.map_or(first_bound, |local| local.level.min(first_bound));
        for child in expr.children() {
            self.visit(child, first_bound);
        }
    }
}

const NOTHING_BOUND: Level = Level(u32::MAX);

/// The free variables of `expr`, in the order of their first use. A list's first `skipped` items are left out.
pub fn free_locals(expr: &Expr, skipped: usize) -> Vec<&Local> {
    let mut search = FreeLocals::default();
    if let Kind::List(..) = expr.kind {
        for child in expr.children().skip(skipped) {
            search.visit(child, NOTHING_BOUND);
        }
    } else {
        search.visit(expr, NOTHING_BOUND);
    }
    search.found
}

impl Function {
    fn first_binder(&self) -> Option<&Local> {
        self.own.as_ref().or(self.params.first())
    }

    /// In the order of their first use.
    pub fn free_locals(&self) -> Vec<&Local> {
        let mut search = FreeLocals::default();
        search.visit(&self.body, self.first_binder().map_or(NOTHING_BOUND, |local| local.level));
        search.found
    }
}
