//! Calls, and the order in which their arguments are evaluated.

use super::Translator;
use super::analysis::forced_first;
use super::expr::is_name;
use crate::base::Strategy;
use crate::core::{Expr, Function, Kind, Naming};
use crate::engine::ir::{Action, Atom, Call, DelaySite};
use std::rc::Rc;

impl Translator<'_, '_> {
    pub fn call(&mut self, callee: &Expr, args: &[Expr], is_tail: bool) -> Atom {
        let (callee, args) = match self.written_function(callee) {
            Some(function) => (self.operand(callee), self.arguments(&function, args)),
            // By the rules the function comes first, so if it throws, no argument was delayed.
            None if self.strategy() == Strategy::Value
                || self.compiler.is_profiling()
                || !is_name(callee) =>
            {
                (self.value(callee), self.pass_all(args))
            }
            None => {
                let args = self.pass_all(args);
                (self.operand(callee), args)
            }
        };
        let result = self.var();
        self.push(Action::Call(Call { result, callee, args, is_tail }));
        Atom::Var(result)
    }

    /// The function that `callee` is, or is the name of.
    fn written_function(&self, callee: &Expr) -> Option<Rc<Function>> {
        let expr = match &callee.kind {
            Kind::Local(local) => return self.locals[&local.level].function.clone(),
            Kind::Global(id) => &self.compiler.program.definition(*id).expr,
            _ => callee,
        };
        if let Kind::Function(function) = &expr.kind { Some(function.clone()) } else { None }
    }

    fn pass_all(&mut self, args: &[Expr]) -> Vec<Atom> {
        args.iter().map(|arg| self.pass(arg, DelaySite::Argument)).collect()
    }

    /// By need, an argument that the function would force at once gets no thunk. Such arguments go
    /// first, so that speculation on the others finds more that is evaluated.
    fn arguments(&mut self, function: &Function, args: &[Expr]) -> Vec<Atom> {
        let is_entered = self.compiler.omits_thunks() && args.len() >= function.params.len();
        let mut early = if is_entered { forced_first(function) } else { Vec::new() };
        // The function can force plain names itself.
        while early.pop_if(|index| is_name(&args[*index])).is_some() {}
        let mut atoms = vec![None; args.len()];
        for index in early {
            atoms[index] = Some(self.value(&args[index]));
        }
        let is_constructor = matches!(function.naming, Naming::Constructor(_));
        let site = if is_constructor { DelaySite::Field } else { DelaySite::Argument };
        atoms.into_iter().zip(args).map(|(atom, arg)| atom.unwrap_or_else(|| self.pass(arg, site))).collect()
    }
}
