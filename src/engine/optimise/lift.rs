//! Lambda lifting: a local function that is only ever called takes its free variables as arguments.
//!
//! It then needs no closure, and its calls are direct. The new parameters are the outer variables
//! themselves, which binds those a second time, so this is the last pass.

use super::{Rewrite, dead_code};
use crate::engine::ir::{Action, Atom, Code, Role, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const MOST_PARAMS: usize = 8;
/// A thunk that calls the function must capture the new arguments in place of one closure.
const MOST_ADDED_TO_THUNKS: usize = 3;

/// How a variable is used.
#[derive(Clone, Copy)]
struct Uses {
    /// The fewest arguments in any call of it. Any other use counts as a call with none.
    fewest_args: usize,
    is_called_by_thunk: bool,
}

#[derive(Default)]
struct Lifter {
    uses: FxHashMap<Var, Uses>,
    /// The arguments that each lifted function now takes first.
    added: FxHashMap<Var, Vec<Var>>,
    /// The variables that hold functions which capture nothing.
    constants: FxHashSet<Var>,
}

pub fn functions(definition: &mut Rc<Code>) {
    let mut has_function = false;
    definition.walk(&mut |_, step| step.action.each_code(|code| has_function |= code.role == Role::Function));
    if has_function {
        let mut lifter = Lifter::default();
        definition.walk(&mut |code, step| lifter.count_uses(code, &step.action));
        lifter.rewrite(definition);
    }
}

impl Lifter {
    fn count_use(&mut self, atom: Atom, args: usize, user: Role) {
        if let Atom::Var(var) = atom {
            let uses = self.uses.entry(var).or_insert(Uses { fewest_args: args, is_called_by_thunk: false });
            uses.fewest_args = uses.fewest_args.min(args);
            uses.is_called_by_thunk |= matches!(user, Role::Thunk { .. });
        }
    }

    fn count_uses(&mut self, code: &Code, action: &Action) {
        if let Action::Call(call) = action {
            self.count_use(call.callee, call.args.len(), code.role);
            call.args.iter().for_each(|arg| self.count_use(*arg, 0, code.role));
        } else {
            action.each_operand(|atom| self.count_use(atom, 0, code.role));
            action.each_code(|inner| {
                inner.held_for_display().for_each(|atom| self.count_use(atom, 0, code.role))
            });
        }
    }

    fn rewrite(&mut self, code: &mut Rc<Code>) {
        Code::edit(code, |code| {
            for step in &mut code.steps {
                match &mut step.action {
                    Action::Let(var, Value::Lambda(function)) => self.group(&mut [(*var, function)]),
                    Action::LetRec(bindings) => self
                        .group(&mut bindings.iter_mut().map(|(var, code)| (*var, code)).collect::<Vec<_>>()),
                    Action::Call(call) => {
                        if let Atom::Var(callee) = call.callee
                            && let Some(added) = self.added.get(&callee)
                        {
                            call.args.splice(..0, added.iter().copied().map(Atom::Var));
                        }
                    }
                    action => action.each_code_mut(|inner| self.rewrite(inner)),
                }
            }
            dead_code::remove_unused(&mut code.steps);
        });
    }

    /// Lifts all the members or none.
    fn group(&mut self, members: &mut [(Var, &mut Rc<Code>)]) {
        let names: Vec<Var> =
            members.iter().flat_map(|(var, code)| code.own.into_iter().chain([*var])).collect();
        let is_only_called = members.iter().all(|(var, code)| {
            let mut uses = code.own.iter().chain([var]).filter_map(|name| self.uses.get(name));
            code.role == Role::Function && uses.all(|uses| uses.fewest_args >= code.params.len())
        });
        if is_only_called {
            // Nothing can come to draw them.
            for (_, code) in members.iter_mut() {
                Code::edit(code, |code| {
                    code.shown.clear();
                    code.given.clear();
                });
            }
        }
        let added = self.needed_from_outside(members, &names);
        let is_called_by_thunk =
            names.iter().any(|name| self.uses.get(name).is_some_and(|uses| uses.is_called_by_thunk));
        let is_lifted = is_only_called
            && !added.is_empty()
            && members.iter().all(|(_, code)| code.params.len() + added.len() <= MOST_PARAMS)
            && !(is_called_by_thunk && added.len() > MOST_ADDED_TO_THUNKS);
        if is_lifted {
            Rewrite::LiftedFunction.count();
            self.added.extend(names.iter().map(|name| (*name, added.clone())));
        }
        if is_lifted || (added.is_empty() && members.iter().all(|(_, code)| code.is_constant(|_| true))) {
            self.constants.extend(&names);
        }
        for (_, code) in members {
            if is_lifted {
                Rc::make_mut(code).params.splice(..0, added.iter().copied());
            }
            self.rewrite(code);
        }
    }

    /// The variables that the members would have to capture, once they call lifted functions.
    fn needed_from_outside(&self, members: &[(Var, &mut Rc<Code>)], names: &[Var]) -> Vec<Var> {
        let mut needed = Vec::new();
        for var in members.iter().flat_map(|(_, code)| &code.free) {
            if let Some(added) = self.added.get(var) {
                needed.extend(added);
            } else if !self.constants.contains(var) && !names.contains(var) {
                needed.push(*var);
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }
}
