use super::Handle;
use crate::base::{Language, Name, Span};
use crate::core::{Infix, Prefix};
use std::io;

/// Why an exception was thrown.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Throw,
    DivisionByZero,
    Property(Name),
    NoMatch,
    Operand(Infix),
    PrefixOperand(Prefix),
    Condition,
    Callee,
}

/// The value that a fault throws, for an evaluator to build in its own heap.
#[derive(Debug, PartialEq)]
pub enum ExceptionValue {
    /// The operand of `throw`.
    Operand,
    /// The integer 0.
    Zero,
    /// The record `[property: true]`.
    Record { property: Name },
}

impl Fault {
    /// What the fault throws: a record in rePL (10.5.2 of its notes), and 0 in dPL (11.5.1).
    pub fn exception(&self, language: Language) -> ExceptionValue {
        let property = match self {
            Fault::Throw => return ExceptionValue::Operand,
            Fault::DivisionByZero => "DivisionByZero",
            Fault::Property(_) => "InvalidRecordAccess",
            Fault::NoMatch => "MatchFailure",
            Fault::Operand(_) | Fault::PrefixOperand(_) | Fault::Condition | Fault::Callee => "TypeError",
        };
        match language {
            Language::Repl => ExceptionValue::Record { property: property.into() },
            Language::Dpl => ExceptionValue::Zero,
        }
    }
}

pub struct Exception {
    pub value: Handle,
    pub fault: Fault,
    /// The operand, callee or subject that was wrong.
    pub culprit: Option<Handle>,
}

/// The errors that `try` does not catch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abort {
    Interrupted,
    Timeout,
    TooDeep,
    OutOfMemory,
    IntegerTooLarge,
    SelfDependent,
}

/// Why evaluation gave no value, with the places that were under way, innermost first.
pub enum EvalError {
    Uncaught(Box<Exception>, Vec<Span>),
    Aborted(Abort, Vec<Span>),
    /// Printing drives evaluation, so an output that fails ends it too.
    Output(io::Error),
}

impl From<io::Error> for EvalError {
    fn from(error: io::Error) -> EvalError {
        EvalError::Output(error)
    }
}

impl From<Abort> for EvalError {
    fn from(abort: Abort) -> EvalError {
        EvalError::Aborted(abort, Vec::new())
    }
}

/// How many of the innermost places a trail keeps.
const KEPT_PLACES: usize = 2_000;
/// How much further a trail looks for the user's code, which is few enough for Ctrl-C to stay quick.
const SEARCHED_PLACES: usize = 500_000;

/// Enough of the places under way to explain an error, however deep the stack is.
pub fn trail(mut places: impl Iterator<Item = Span>) -> Vec<Span> {
    let mut trail: Vec<Span> = places.by_ref().take(KEPT_PLACES).collect();
    if trail.iter().all(Span::in_prelude) {
        trail.extend(places.take(SEARCHED_PLACES).filter(|place| !place.in_prelude()).take(8));
    }
    trail
}
