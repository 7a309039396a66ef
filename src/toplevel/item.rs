//! The item being run, and the ways in which it can fail.

use crate::base::{Diagnostic, DiagnosticCode, Span};
use crate::core::Program;
use crate::runtime::{Abort, Cancellation, Context, EvalConfig};
use crate::syntax::decode;
use crate::view::runtime_error;
use std::io;

/// The item being run, and what can cancel it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub item: &'a Span,
    pub cancellation: &'a Cancellation,
}

/// Why an item did not finish.
#[derive(Debug)]
pub enum ItemError {
    Error(Diagnostic),
    Interrupted,
    /// The front end could not take an event.
    Output(io::Error),
}

impl From<Diagnostic> for ItemError {
    fn from(error: Diagnostic) -> ItemError {
        ItemError::Error(error)
    }
}

impl From<io::Error> for ItemError {
    fn from(error: io::Error) -> ItemError {
        ItemError::Output(error)
    }
}

impl ItemError {
    pub fn is_timeout(&self) -> bool {
        matches!(self, ItemError::Error(error) if error.code == DiagnosticCode::Timeout)
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        match self {
            ItemError::Error(error) => error,
            ItemError::Interrupted => Diagnostic::error(DiagnosticCode::Interrupted, "interrupted"),
            ItemError::Output(error) => {
                let title = format!("cannot write the output: {}", decode::reason(&error));
                Diagnostic::error(DiagnosticCode::Io, title)
            }
        }
    }
}

impl<'a> Task<'a> {
    pub fn context(self, program: &'a Program) -> Context<'a> {
        Context { program, cancellation: self.cancellation }
    }

    /// The error for an abort at the places of `trail`.
    pub(super) fn aborted(
        self,
        abort: Abort,
        trail: &[Span],
        program: &Program,
        config: EvalConfig,
    ) -> ItemError {
        match abort {
            Abort::Interrupted => ItemError::Interrupted,
            _ => runtime_error::aborted(abort, trail, self.item, self.context(program), config).into(),
        }
    }
}
