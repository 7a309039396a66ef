//! Specialises a recursive function on the functions that it is given.
//!
//! Where each recursive call passes a parameter on unchanged, the call gets a local copy without that
//! parameter. In the copy the argument is known, so calls of it can be inlined.

use super::Rewrite;
use super::inline::LARGE;
use super::simplify::{Renaming, Simplifier};
use crate::engine::ir::{Action, Atom, Code, Place, Role, Value, Var};

/// A copy that is being made.
pub struct Specialisation {
    original: Atom,
    /// For each parameter, the argument that the copy has built in.
    fixed: Vec<Option<Atom>>,
    /// The variable by which the copy calls itself.
    own: Var,
}

impl Specialisation {
    fn fits(&self, callee: Atom, args: &[Atom]) -> bool {
        self.original == callee
            && self.fixed.iter().zip(args).all(|(fixed, arg)| fixed.is_none_or(|fixed| fixed == *arg))
    }

    fn remaining(&self, args: &[Atom]) -> Vec<Atom> {
        args.iter().zip(&self.fixed).filter(|(_, fixed)| fixed.is_none()).map(|(arg, _)| *arg).collect()
    }
}

/// For each parameter, whether the function calls itself and always passes it on unchanged.
fn unchanged_params(callee: Atom, function: &Code) -> Vec<bool> {
    let mut unchanged = vec![true; function.params.len()];
    let mut calls_itself = false;
    function.walk(&mut |_, step| {
        if let Action::Call(call) = &step.action
            && (call.callee == callee || Some(call.callee) == function.own.map(Atom::Var))
        {
            calls_itself = true;
            for ((unchanged, param), arg) in unchanged.iter_mut().zip(&function.params).zip(&call.args) {
                *unchanged &= *arg == Atom::Var(*param);
            }
        }
    });
    unchanged.into_iter().map(|unchanged| unchanged && calls_itself).collect()
}

impl Simplifier<'_> {
    /// The copy to call instead, and its arguments.
    pub fn specialised(
        &mut self,
        callee: Atom,
        function: &Code,
        args: &[Atom],
        place: &Place,
    ) -> Option<(Atom, Vec<Atom>)> {
        if let Some(enclosing) = self.specialisations.iter().rev().find(|copy| copy.fits(callee, args)) {
            return Some((Atom::Var(enclosing.own), enclosing.remaining(args)));
        }
        // A copy for a function's call of itself would only unroll it.
        if function.size > LARGE
            || function.expr.span.contains(&place.span)
            || !args.iter().any(|arg| self.facts.is_function(*arg))
        {
            return None;
        }
        let mut fixed = Vec::new();
        for (arg, unchanged) in args.iter().zip(unchanged_params(callee, function)) {
            let is_known = self.facts.is_function(*arg) || !matches!(arg, Atom::Var(_));
            fixed.push((unchanged && is_known).then_some(*arg));
        }
        let fixes_function = fixed.iter().flatten().any(|arg| self.facts.is_function(*arg));
        if !fixes_function || !fixed.contains(&None) || !self.spend(function.size) {
            return None;
        }
        Rewrite::Specialisation.count();

        let mut renaming = Renaming::default();
        let mut copy = Code::new(Role::Function, &function.expr);
        if let Some(own) = function.own {
            renaming.set(own, callee);
        }
        for (param, fixed) in function.params.iter().zip(&fixed) {
            match fixed {
                Some(arg) => renaming.set(*param, *arg),
                None => copy.params.push(self.rename(*param, &mut renaming)),
            }
        }
        let own = *copy.own.insert(self.var());
        let specialisation = Specialisation { original: callee, fixed, own };
        let args = specialisation.remaining(args);
        self.specialisations.push(specialisation);
        let copy = self.body(copy, &function.steps, &mut renaming);
        self.specialisations.pop();
        Some((self.bind(Value::Lambda(copy), place), args))
    }
}
