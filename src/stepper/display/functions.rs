//! Tells when two anonymous functions are the same one, so that `:explain` can give it once.

use crate::base::Name;
use crate::core::{Function, Level};
use crate::runtime::{Handle, Id};
use crate::stepper::Stepper;
use crate::stepper::heap::Env;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A `fun` of the source with the values of its free variables. Many closures may be made of one.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    source: *const Function,
    captured: Vec<Id>,
}

#[derive(Default)]
pub struct AnonymousFunctions {
    /// The closure that stands for all with its identity.
    closures: FxHashMap<Identity, Handle>,
    /// The parameter that each of those closures is passed as, if it is known.
    parameters: FxHashMap<Id, Name>,
    free_variables: FxHashMap<*const Function, Vec<Level>>,
}

impl AnonymousFunctions {
    /// The closure that stands for a function, if it was entered before.
    pub(super) fn find(&mut self, stepper: &mut Stepper, function: &Rc<Function>, env: Env) -> Option<Id> {
        let identity = self.identity(stepper, function, env);
        self.closures.get(&identity).map(Id::of)
    }

    /// The closure that stands for a function from now on.
    pub(super) fn enter(
        &mut self,
        stepper: &mut Stepper,
        function: &Rc<Function>,
        env: Env,
        parameter: Option<Name>,
    ) -> Id {
        let identity = self.identity(stepper, function, env);
        let closure = Id::of(self.closures.entry(identity).or_insert_with(|| {
            let closure = stepper.new_closure(function, env);
            stepper.heap.hold(closure)
        }));
        if let Some(parameter) = parameter {
            let name = function.name().cloned().unwrap_or(parameter);
            self.parameters.entry(closure).or_insert(name);
        }
        closure
    }

    pub(super) fn parameter(&self, closure: Id) -> Option<&Name> {
        self.parameters.get(&closure)
    }

    fn identity(&mut self, stepper: &mut Stepper, function: &Rc<Function>, env: Env) -> Identity {
        let source = Rc::as_ptr(function);
        let levels = self.free_variables.entry(source).or_insert_with(|| free_variables(function));
        Identity { source, captured: levels.iter().filter_map(|level| stepper.lookup(env, *level)).collect() }
    }
}

fn free_variables(function: &Function) -> Vec<Level> {
    let first_bound = function.own.iter().chain(&function.params).map(|local| local.level).min();
    let mut locals = Vec::new();
    function.body.locals(&mut locals);
    let mut levels: Vec<Level> = locals.iter().map(|local| local.level).collect();
    levels.retain(|level| Some(*level) < first_bound);
    levels.sort();
    levels.dedup();
    levels
}
