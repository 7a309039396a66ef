//! What the three evaluators have in common: the trait that the printer reads them through, the
//! errors that end a run, cancellation, and integer arithmetic.
//!
//! An evaluator sets a definition up from its source when it is first asked for. After an
//! [`Abort`] it is dropped, so no thunk is ever left marked as running.

mod arena;
pub mod arithmetic;
mod bounds;
mod cancellation;
mod census;
mod environment;
mod error;
mod handle;
pub mod places;

pub use arena::{Arena, HeapObject, Id};
pub use bounds::{Bounds, Outline, PrintPosition};
pub use cancellation::{Cancellation, Clock};
pub use census::{Census, LiveGroup, LiveKind};
pub use environment::{Environment, HeldVariable, PEEKED_VARIABLES};
pub use error::{Abort, EvalError, Exception, ExceptionValue, Fault, trail};
pub use handle::{Handle, Handles};

use crate::base::{Records, Span, Strategy, Sugar, limits, printable};
use crate::core::{Constructor, GlobalId, Program, Shape};
use dashu_int::IBig;
use std::rc::Rc;

/// What is fixed for the life of an evaluator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EvalConfig {
    pub strategy: Strategy,
    pub native: NativeMode,
    pub records: Records,
    /// The bytes that heap and stack may take together.
    pub memory: usize,
    pub gc_mode: GcMode,
    pub effort: Effort,
    /// How views show values. Without sugar, an evaluator need not tell characters from numbers.
    pub sugar: Sugar,
}

impl Default for EvalConfig {
    fn default() -> EvalConfig {
        EvalConfig {
            strategy: Strategy::Need,
            native: NativeMode::WhenHot,
            records: Records::Indexed,
            memory: limits::DEFAULT_MEMORY,
            gc_mode: GcMode::Normal,
            effort: Effort::Usual,
            sugar: Sugar::Off,
        }
    }
}

/// Which code the engine optimises fully.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// None, which the tests compare with.
    Nothing,
    /// That which can run more than once.
    Usual,
    /// All of it, so that small tests reach every pass.
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GcMode {
    Normal,
    /// Collects at every allocation and polls for cancellation at every call.
    #[cfg(test)]
    Stress,
}

/// When the engine compiles bytecode to native code, where it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeMode {
    WhenHot,
    /// With no warm-up, so that small tests run natively.
    #[cfg(all(test, feature = "native", unix, target_arch = "x86_64"))]
    AfterUses(u8),
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub cancellation: &'a Cancellation,
}

/// Where an integer came from. Only views can tell the difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Number,
    /// It is a character of a string literal, passed on unchanged.
    Character,
}

impl Provenance {
    /// A character that could not be shown in a string, such as a control code, counts as a number.
    pub fn in_string(character: char) -> Provenance {
        let mut bytes = [0; 4];
        let text = &*character.encode_utf8(&mut bytes);
        if character == '\r' || printable(text) == text { Provenance::Character } else { Provenance::Number }
    }
}

/// A value in weak head normal form: its outermost form is known, and its parts may be thunks.
#[derive(Clone)]
pub enum Whnf {
    Int(IBig, Provenance),
    Bool(bool),
    /// The name or parameters.
    Function(String),
    Record(Rc<Shape>, Vec<Handle>),
    Data(Rc<Constructor>, Vec<Handle>),
}

impl Whnf {
    pub fn outline(&self) -> Outline {
        match self {
            Whnf::Record(shape, _) if shape.is_pair() => Outline::Pair,
            Whnf::Record(_, parts) if !parts.is_empty() => Outline::Record(parts.len()),
            Whnf::Data(_, parts) if !parts.is_empty() => Outline::Data(parts.len()),
            _ => Outline::Leaf,
        }
    }

    pub fn parts(&self) -> &[Handle] {
        match self {
            Whnf::Record(_, parts) | Whnf::Data(_, parts) => parts,
            _ => &[],
        }
    }
}

/// A value as far as it has been evaluated.
pub enum Peek {
    Value(Whnf),
    /// With its source.
    Thunk(Span),
    /// A thunk that threw.
    Thrown,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub allocated_bytes: usize,
    pub collections: usize,
}

pub trait Evaluator {
    /// The value of a definition, set up but not evaluated.
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError>;

    /// Evaluates a value to its outermost form.
    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError>;

    /// Looks at a value without evaluating it. Until the next `force`, two handles give the same
    /// number just when they hold the same object.
    fn peek(&mut self, program: &Program, value: &Handle) -> (u64, Peek);

    /// Whether a thunk is under evaluation, which can be seen only between the steps of a run.
    fn is_running(&self, _value: &Handle) -> bool {
        false
    }

    /// What a thunk or a function holds. This evaluates nothing either.
    fn environment(&mut self, value: &Handle) -> Environment;

    /// Lets go of the value of a definition that nothing in use refers to.
    fn forget(&mut self, id: GlobalId);

    fn statistics(&self) -> Statistics;

    /// What was alive when the memory limit ended a run, if this evaluator can tell.
    fn census_at_limit(&self) -> Option<&Census> {
        None
    }
}
