//! What a thunk or a function holds, as each evaluator reports it.

use super::Handle;
use crate::base::Name;
use crate::core::Function;
use std::rc::Rc;

/// The most free variables that are reported for one thunk or function.
pub const PEEKED_VARIABLES: usize = 32;

/// The part of its environment that a thunk or a function can use. Any other value has an empty one.
#[derive(Default)]
pub struct Environment {
    /// `None` for what is no function.
    pub function: Option<Rc<Function>>,
    /// The arguments that a function has been given already.
    pub arguments: Vec<Handle>,
    /// The free local variables, in the order of their first use. Definitions are found by name, and not held.
    pub variables: Vec<HeldVariable>,
}

pub struct HeldVariable {
    pub name: Name,
    pub value: Handle,
}

impl Environment {
    /// The arguments that were given, under the names of their parameters, and then the free variables.
    pub fn into_variables(self) -> Vec<HeldVariable> {
        let parameters = self.function.iter().flat_map(|function| &function.params);
        let given = parameters.zip(self.arguments);
        given
            .map(|(parameter, value)| HeldVariable { name: parameter.name.clone(), value })
            .chain(self.variables)
            .collect()
    }
}
