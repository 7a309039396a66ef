use super::Handle;
use crate::base::{Name, Span};
use crate::core::{Infix, Prefix};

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

impl Fault {
    /// The one property of the record that rePL throws. dPL throws 0.
    pub fn property(&self) -> &'static str {
        match self {
            Fault::DivisionByZero => "DivisionByZero",
            Fault::Property(_) => "InvalidRecordAccess",
            Fault::NoMatch => "MatchFailure",
            _ => "TypeError",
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
}

impl From<Abort> for EvalError {
    fn from(abort: Abort) -> EvalError {
        EvalError::Aborted(abort, Vec::new())
    }
}

/// Enough of the places under way to explain a stop, however deep the stack is.
pub fn trail(places: impl Iterator<Item = Span>) -> Vec<Span> {
    places.take(2_000).collect()
}
