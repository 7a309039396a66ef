//! Improves the intermediate form of one definition.
//!
//! `simplify` copies the code while it follows what is known of each variable (`facts`). At each step it
//! asks the passes that rewrite one step: `known_value`, `inline`, `specialise`, `strictness` and `fields`.
//! Each body that it finishes goes through `threading`, `dead_code` and `sink`. If those uncover
//! more, the body has another round. `lift` comes last, and `speculation` advises the lowering.
//!
//! No pass changes the order in which anything is forced, so none changes which exception is thrown or
//! whether a program ends. A thunk is left out only if nothing holds it before it is forced. Inlined
//! steps remember their callers, for errors.
//!
//! The work is linear in the program: a huge definition is left as it is, and copying has an [`Allowance`].

mod dead_code;
mod facts;
mod fields;
mod inline;
mod known_value;
mod lift;
mod simplify;
mod sink;
mod specialise;
pub mod speculation;
mod strictness;
mod threading;

#[cfg(test)]
use super::ir::verify::assert_closed;
use super::ir::{Code, Names, Visibility};
use crate::core::GlobalId;
use crate::runtime::Effort;
use simplify::{Renaming, Simplifier};
use std::rc::Rc;

/// A definition of more steps than this is not optimised.
const LARGEST_DEFINITION: usize = 2_000;

/// What the optimiser needs from the compiler.
pub trait Library {
    /// The code of a definition that is a function, before any optimisation.
    fn function(&mut self, id: GlobalId, visibility: Visibility) -> Rc<Code>;
    fn names(&mut self) -> &mut Names;
}

/// How many more steps inlining and specialising may copy, in all that one item needs compiled.
pub struct Allowance {
    steps: usize,
    effort: Effort,
}

impl Allowance {
    const AT_FIRST: usize = 10_000;
    /// What each step of the program adds.
    const PER_STEP: usize = 3;
    /// What one definition may take, beyond what it adds.
    const PER_DEFINITION: usize = 800;

    pub fn new(effort: Effort) -> Allowance {
        Allowance { steps: Allowance::AT_FIRST, effort }
    }
}

pub fn definition(
    mut code: Rc<Code>,
    visibility: Visibility,
    library: &mut dyn Library,
    allowance: &mut Allowance,
) -> Rc<Code> {
    if code.size > LARGEST_DEFINITION {
        return code;
    }
    let earned = Allowance::PER_STEP * code.size;
    let borrowed = allowance.steps.min(Allowance::PER_DEFINITION);
    let mut simplifier = Simplifier::new(library, visibility, allowance.effort, earned + borrowed);
    code = simplifier.code(&code, &mut Renaming::default());
    allowance.steps = allowance.steps - borrowed + simplifier.allowance;
    // What it knows shares the code, which `lift` would then have to copy.
    drop(simplifier);
    #[cfg(test)]
    assert_closed(&code, "simplify");
    lift::functions(&mut code);
    #[cfg(test)]
    assert_closed(&code, "lift");
    code
}

/// The rewrites, which the tests count to be sure that they reach each one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(test, derive(strum::VariantArray))]
pub enum Rewrite {
    InlinedCall,
    InlinedThunk,
    EarlyValue,
    PartialApplication,
    Specialisation,
    StrictArgument,
    KnownConstructor,
    KnownField,
    ConstantFolding,
    HoistedField,
    ThreadedJump,
    SunkAllocation,
    SunkIntoThunk,
    DeadAllocation,
    LiftedFunction,
    Speculation,
}

#[cfg(test)]
thread_local! {
    /// How often this thread has made each rewrite.
    pub static REWRITES: std::cell::RefCell<rustc_hash::FxHashMap<Rewrite, usize>> = Default::default();
}

impl Rewrite {
    fn count(self) {
        #[cfg(test)]
        REWRITES.with_borrow_mut(|counts| *counts.entry(self).or_default() += 1);
    }
}
