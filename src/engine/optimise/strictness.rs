//! Strictness: an argument that a function forces before it does anything else needs no thunk.
//!
//! The caller forces such arguments in the same order, and `sink` and `inline` then remove the thunks.
//! The translation has done so where the function's own source shows it. This pass also looks
//! through the calls and thunks that the function starts with, and at callees that inlining has made known.

use super::Rewrite;
use super::simplify::Simplifier;
use crate::engine::ir::{Action, Atom, Code, Place, Value};

/// How many calls and thunks deep the analysis looks.
const DEEPEST: usize = 4;
/// How many steps of each it looks at.
const LONGEST: usize = 32;

impl Simplifier<'_> {
    pub fn force_strict_arguments(&mut self, function: &Code, args: &[Atom], place: &Place) {
        if !args.iter().any(|arg| self.facts.is_fresh_thunk(*arg)) {
            return;
        }
        let mut order = self.forced_arguments(function, args, DEEPEST);
        // The function can force the others itself.
        while order.pop_if(|arg| !self.facts.is_fresh_thunk(*arg)).is_some() {}
        for arg in order {
            Rewrite::StrictArgument.count();
            self.force(arg, place);
        }
    }

    /// The arguments that a call forces, in order, before anything else that could throw or loop.
    fn forced_arguments(&mut self, function: &Code, args: &[Atom], depth: usize) -> Vec<Atom> {
        let argument = |atom: Atom| match atom {
            Atom::Var(var) => function.params.iter().position(|param| *param == var).map(|index| args[index]),
            _ => Some(atom),
        };
        self.forced_first(function, depth).into_iter().map_while(argument).collect()
    }

    /// What the steps force first, in order. It may include their own variables.
    fn forced_first(&mut self, code: &Code, depth: usize) -> Vec<Atom> {
        let mut order = Vec::new();
        let mut thunks = Vec::new();
        for step in code.steps.iter().take(LONGEST) {
            match &step.action {
                Action::Let(var, Value::Delay(thunk)) => thunks.push((Atom::Var(*var), thunk)),
                Action::Let(..) | Action::LetRec(_) | Action::Label(_, None) => {}
                Action::Force(var) => order.push(Atom::Var(*var)),
                Action::Call(call) if depth > 0 => {
                    if let Atom::Function(id) = call.callee {
                        let callee = self.library.function(id, self.visibility);
                        if callee.params.len() <= call.args.len() {
                            order.extend(self.forced_arguments(&callee, &call.args, depth - 1));
                        }
                    }
                    break;
                }
                _ => break,
            }
        }
        // A thunk of its own starts with what that thunk forces first, and may then do anything.
        for (index, atom) in order.iter().enumerate() {
            if let Some((_, thunk)) = thunks.iter().find(|(own, _)| own == atom) {
                order.truncate(index);
                if depth > 0 {
                    order.extend(self.forced_first(thunk, depth - 1));
                }
                break;
            }
        }
        order
    }
}
