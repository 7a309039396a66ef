//! Finds the rePL handlers for which the notes' code is wrong.
//!
//! That code (rePL 10.8.3) leaves the catch variable in `e` until the function returns. This does harm
//! only if a later `LD` means an older name of the same spelling, or a later `ENDSC` counts bindings.

use crate::base::{Name, Strategy};
use crate::core::{Expr, Kind, Level, Node, Program, Scoping};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The most catch variables that are left in one environment, which keeps `LD` and this search quick.
const MAX_LEFT_BOUND: usize = 256;

/// A catch variable that may still be bound after its handler.
struct LeftBound {
    name: Name,
    /// It hides the local names below this level, and the definitions.
    level: Level,
    /// Its own `try`, and those that leave a variable on top of it. An `ENDSC` for it needs one for each.
    tries: Vec<*const Node>,
}

struct Search<'a> {
    program: &'a Program,
    is_lazy: bool,
    left_bound: Vec<LeftBound>,
    found: FxHashSet<*const Node>,
}

/// The `try` expressions in `expr` whose handlers must end with `ENDSC`.
pub fn tries_that_end_their_scope(
    expr: &Expr,
    program: &Program,
    strategy: Strategy,
) -> FxHashSet<*const Node> {
    let mut search = Search {
        program,
        is_lazy: strategy != Strategy::Value,
        left_bound: Vec::new(),
        found: FxHashSet::default(),
    };
    search.visit(expr);
    search.found
}

fn always_throws(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Throw(_) => true,
        Kind::If([_, yes, no]) => always_throws(yes) && always_throws(no),
        Kind::Let(_, _, body) => always_throws(body),
        _ => false,
    }
}

impl Search<'_> {
    /// Visits the parts in the order in which their code runs.
    fn visit(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Local(local) => self.load(&local.name, Some(local.level)),
            Kind::Global(id) => self.load(&self.program.definition(*id).name, None),
            Kind::Function(function) => _ = self.apart(&function.body),
            Kind::Apply(callee, args) => {
                self.visit(callee);
                args.iter().for_each(|arg| self.argument(arg));
            }
            Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => {
                expr.children().for_each(|part| self.argument(part));
            }
            Kind::Let(Scoping::Parallel, bindings, body) => {
                self.apart(body);
                bindings.iter().for_each(|(_, value)| self.argument(value));
            }
            Kind::Let(Scoping::Recursive, bindings, body) => {
                bindings.iter().for_each(|(_, value)| _ = self.apart(value));
                // By value the body is a function.
                if self.is_lazy { self.before_end_of_scope(body) } else { _ = self.apart(body) }
            }
            Kind::Match(subject, arms) => {
                self.visit(subject);
                arms.iter().for_each(|arm| self.before_end_of_scope(&arm.body));
            }
            Kind::If([condition, yes, no]) => {
                self.visit(condition);
                let after_yes = self.apart(yes);
                self.visit(no);
                self.leave_bound(after_yes);
            }
            Kind::Try(body, caught, handler) => {
                let after_body = self.apart(body);
                let mut after_handler = self.apart(handler);
                if !always_throws(handler) {
                    let mut tries = vec![Rc::as_ptr(expr)];
                    for inner in &mut after_handler {
                        inner.level = caught.level;
                        tries.push(inner.tries[0]);
                    }
                    after_handler.push(LeftBound { name: caught.name.clone(), level: caught.level, tries });
                    self.leave_bound(after_handler);
                }
                self.leave_bound(after_body);
            }
            _ => expr.children().for_each(|part| self.visit(part)),
        }
    }

    /// Visits code whose environment does not reach what follows, and gives what it left bound.
    fn apart(&mut self, expr: &Expr) -> Vec<LeftBound> {
        let before = self.left_bound.len();
        self.visit(expr);
        self.left_bound.split_off(before)
    }

    fn argument(&mut self, expr: &Expr) {
        if self.is_lazy { _ = self.apart(expr) } else { self.visit(expr) }
    }

    fn before_end_of_scope(&mut self, expr: &Expr) {
        for left in self.apart(expr) {
            self.found.extend(left.tries);
        }
    }

    fn leave_bound(&mut self, variables: Vec<LeftBound>) {
        for variable in variables {
            if self.left_bound.len() < MAX_LEFT_BOUND {
                self.left_bound.push(variable);
            } else {
                self.found.extend(variable.tries);
            }
        }
    }

    /// `level` is `None` for a definition.
    fn load(&mut self, name: &Name, level: Option<Level>) {
        for left in &self.left_bound {
            if left.name == *name && level.is_none_or(|level| level < left.level) {
                self.found.extend(&left.tries);
            }
        }
    }
}
