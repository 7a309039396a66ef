//! The item being run, and the ways in which it can fail.

use crate::base::{Diagnostic, DiagnosticCode, Span};
use crate::core::Program;
use crate::runtime::{Abort, Cancellation, Context, EvalConfig, EvalError, Evaluator};
use crate::syntax::decode;
use crate::view::runtime_error::{self, AbortedRun, ActiveFunctions};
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
    Interrupted(ActiveFunctions),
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
    /// Ctrl-C, outside any function.
    pub fn interrupted() -> ItemError {
        ItemError::Interrupted(ActiveFunctions::default())
    }

    pub fn is_timeout(&self) -> bool {
        matches!(self, ItemError::Error(error) if error.code == DiagnosticCode::Timeout)
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        match self {
            ItemError::Error(error) => error,
            ItemError::Interrupted(active) => runtime_error::interrupted(&active),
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
        self.explain(AbortedRun { abort, trail, census: None }, program, config)
    }

    fn explain(self, run: AbortedRun, program: &Program, config: EvalConfig) -> ItemError {
        match run.abort {
            Abort::Interrupted => ItemError::Interrupted(ActiveFunctions::of(run.trail, program)),
            _ => runtime_error::aborted(run, self.item, self.context(program), config).into(),
        }
    }

    /// Explains an error with the help of the evaluator that gave it.
    pub fn failure(
        self,
        error: EvalError,
        evaluator: &mut dyn Evaluator,
        program: &Program,
        config: EvalConfig,
    ) -> Failure {
        match error {
            EvalError::Output(error) => Failure { error: error.into(), abort: None },
            EvalError::Aborted(abort, trail) => {
                let run = AbortedRun { abort, trail: &trail, census: evaluator.census_at_limit() };
                Failure { error: self.explain(run, program, config), abort: Some(abort) }
            }
            EvalError::Uncaught(exception, trail) => {
                let (error, abort) = runtime_error::uncaught(
                    evaluator,
                    self.context(program),
                    &exception,
                    &trail,
                    self.item,
                    config.sugar,
                );
                let error =
                    if abort == Some(Abort::Interrupted) { ItemError::interrupted() } else { error.into() };
                Failure { error, abort }
            }
        }
    }
}

pub struct Failure {
    pub error: ItemError,
    /// If there was one, the evaluator must be dropped.
    pub abort: Option<Abort>,
}
