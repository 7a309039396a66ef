//! Inlining: a call becomes a copy of the function's steps, and a thunk that is forced at once becomes its own.

use super::Rewrite;
use super::facts::{FunctionState, KnownFunction, Origin};
use super::simplify::{Renaming, Simplifier};
use crate::engine::ir::{
    Action, Atom, Call, Callers, Code, DelaySite, Destination, Place, Role, Step, Value, Visibility,
};
use std::rc::Rc;

/// The most steps that are inlined: for any call, for one with an argument of which something is
/// known, and for one that passes a function or calls a local one.
const SMALL: usize = 24;
const MEDIUM: usize = 60;
pub const LARGE: usize = 200;
const DEEPEST: usize = 12;
/// The most allocations that are made at once, in place of a thunk that would make them.
const MOST_MADE_EARLY: usize = 4;

impl Simplifier<'_> {
    pub fn known_function(&mut self, callee: Atom) -> Option<KnownFunction> {
        let Atom::Function(id) = callee else {
            let Origin::Function(function) = self.facts.origin(callee)? else { return None };
            return Some(function.clone());
        };
        if let Some(function) = self.definitions.get(&id) {
            return Some(function.clone());
        }
        let code = self.library.function(id, self.visibility);
        // Definitions name earlier ones, except in a `letrec`. So every cycle has a member that does not.
        let mut is_recursive = code.size > LARGE;
        if !is_recursive {
            code.walk(&mut |_, step| {
                step.action.each_operand(|atom| {
                    is_recursive |= matches!(atom, Atom::Function(other) if other >= id)
                });
            });
        }
        let state = if is_recursive { FunctionState::Recursive } else { FunctionState::NotRecursive };
        Some(self.definitions.entry(id).or_insert(KnownFunction { code, state }).clone())
    }

    /// Gives the result, unless it was sent `onward` or the call cannot return.
    pub fn call(
        &mut self,
        callee: Atom,
        args: &[Atom],
        is_tail: bool,
        place: &Place,
        onward: Option<Destination>,
    ) -> Option<Atom> {
        let Some(function) = self.known_function(callee) else {
            return Some(self.keep_call(callee, args, is_tail, place));
        };
        let arity = function.code.params.len();
        if args.len() > arity {
            let inner = self.call(callee, &args[..arity], false, place, None)?;
            return self.call(inner, &args[arity..], is_tail, place, onward);
        }
        // In code that runs once, only a loop that is given a function can gain.
        let passes_function = args.iter().any(|arg| self.facts.is_function(*arg));
        let is_promising = (self.can_repeat || passes_function)
            && function.state != FunctionState::Unfinished
            && self.inlining_depth < DEEPEST;
        if args.len() < arity {
            if is_promising && self.spend(arity) {
                return Some(self.partial_application(callee, &function.code, args, place));
            }
            return Some(self.keep_call(callee, args, is_tail, place));
        }
        if is_promising
            && function.state == FunctionState::NotRecursive
            && function.code.size <= self.size_limit(callee, args, passes_function)
            && self.spend(function.code.size)
        {
            let callers = if is_tail { place.callers.clone() } else { Some(Rc::new(place.clone())) };
            return self.inline_call(&function.code, args, &callers, place, onward);
        }
        self.force_strict_arguments(&function.code, args, place);
        if is_promising && let Some((copy, args)) = self.specialised(callee, &function.code, args, place) {
            return Some(self.keep_call(copy, &args, is_tail, place));
        }
        Some(self.keep_call(callee, args, is_tail, place))
    }

    fn size_limit(&self, callee: Atom, args: &[Atom], passes_function: bool) -> usize {
        let is_known =
            |arg: &Atom| matches!(self.facts.origin(*arg), Some(Origin::Thunk | Origin::Constructed(..)));
        if passes_function || matches!(callee, Atom::Var(_)) {
            LARGE
        } else if args.iter().any(is_known) {
            MEDIUM
        } else {
            SMALL
        }
    }

    /// Takes from the allowance, if it has that much.
    pub fn spend(&mut self, steps: usize) -> bool {
        let left = self.allowance.checked_sub(steps);
        self.allowance = left.unwrap_or(self.allowance);
        left.is_some()
    }

    fn keep_call(&mut self, callee: Atom, args: &[Atom], is_tail: bool, place: &Place) -> Atom {
        let result = self.var();
        self.facts.bind(result, Origin::Evaluated);
        self.push(Action::Call(Call { result, callee, args: args.to_vec(), is_tail }), place);
        Atom::Var(result)
    }

    fn inline_call(
        &mut self,
        code: &Code,
        args: &[Atom],
        callers: &Callers,
        place: &Place,
        onward: Option<Destination>,
    ) -> Option<Atom> {
        Rewrite::InlinedCall.count();
        let mut renaming = Renaming::default();
        for (param, arg) in code.params.iter().zip(args) {
            renaming.set(*param, *arg);
        }
        self.inlining_depth += 1;
        let result = self.splice(code, &mut renaming, callers, place, onward);
        self.inlining_depth -= 1;
        result
    }

    /// For a thunk that is forced at `place` before anything can hold it.
    pub fn inline_thunk(
        &mut self,
        code: &Code,
        renaming: &mut Renaming,
        place: Place,
        onward: Option<Destination>,
    ) -> Option<Atom> {
        Rewrite::InlinedThunk.count();
        let thunk = Place { span: code.expr.span.clone(), callers: Some(Rc::new(place.clone())) };
        self.splice(code, renaming, &Some(Rc::new(thunk)), &place, onward)
    }

    fn splice(
        &mut self,
        code: &Code,
        renaming: &mut Renaming,
        callers: &Callers,
        place: &Place,
        onward: Option<Destination>,
    ) -> Option<Atom> {
        if let Some(destination) = onward {
            self.copy(&code.steps, renaming, destination, callers);
            return None;
        }
        let done = self.library.names().label();
        self.copy(&code.steps, renaming, Destination::Join(done), callers);
        self.mark(done, place)
    }

    /// A function of the remaining parameters, in which the call is complete and so can be inlined.
    fn partial_application(&mut self, callee: Atom, function: &Code, args: &[Atom], place: &Place) -> Atom {
        Rewrite::PartialApplication.count();
        let mut code = Code::new(Role::Function, &function.expr);
        code.shown = function.shown.clone();
        code.holds_shown = true;
        code.given = [&function.given, args].concat();
        code.params = (args.len()..function.params.len()).map(|_| self.var()).collect();
        let args = args.iter().copied().chain(code.params.iter().copied().map(Atom::Var)).collect();
        let result = self.var();
        let steps =
            [Action::Call(Call { result, callee, args, is_tail: true }), Action::Return(Atom::Var(result))]
                .map(|action| Step { action, place: Place::new(&place.span) });
        let code = self.body(code, &steps, &mut Renaming::default());
        self.bind(Value::Lambda(code), place)
    }

    /// What can stand in for a simplified thunk that only makes a function or names something else.
    pub fn early_value(&mut self, thunk: &Code) -> Option<Atom> {
        let may_show_value = thunk.is_cheap() || self.visibility == Visibility::Private;
        if !may_show_value || !matches!(thunk.role, Role::Thunk { site: DelaySite::Argument, .. }) {
            return None;
        }
        let (Step { action: Action::Return(result), .. }, steps) = thunk.steps.split_last()? else {
            return None;
        };
        let allocations = match steps {
            [Step { action: Action::Force(var), .. }] if Atom::Var(*var) == *result => &[],
            [] => steps,
            _ if steps.len() <= MOST_MADE_EARLY && self.facts.is_function(*result) => steps,
            _ => return None,
        };
        if !allocations.iter().all(|step| matches!(step.action, Action::Let(..))) {
            return None;
        }
        Rewrite::EarlyValue.count();
        self.steps.extend_from_slice(allocations);
        Some(*result)
    }
}
