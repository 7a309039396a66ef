//! The definitions, the language and the strategy. It runs one item at a time, and knows no terminal.
//!
//! Each language has a [`Definitions`] of its own. The evaluator is only a cache of the worlds' values: it
//! is dropped whenever the strategy, language or engine changes or a run is aborted, and the next one
//! sets each definition up again from its source when it is first used.

mod definitions;
mod save;

pub use definitions::{Definitions, Snapshot};

use crate::base::{Diagnostic, DiagnosticCode, Engine, Language, Span, Strategy};
use crate::core::GlobalId;
use crate::runtime::{Abort, Cancellation, Context, EvalConfig, EvalError, Evaluator, Statistics};
use crate::syntax::decode;
use crate::view::runtime_error;
use crate::view::value::Unfinished;
use crate::{engine, stepper, vm};
use std::io;

/// A generous estimate of the code that a byte of source becomes.
const CODE_PER_SOURCE_BYTE: usize = 64;

/// Why an item did not finish.
#[derive(Debug)]
pub enum ItemError {
    Error(Diagnostic),
    Timeout(Diagnostic),
    Interrupted,
    Unwritable(io::Error),
}

impl From<Diagnostic> for ItemError {
    fn from(error: Diagnostic) -> ItemError {
        ItemError::Error(error)
    }
}

impl From<io::Error> for ItemError {
    fn from(error: io::Error) -> ItemError {
        ItemError::Unwritable(error)
    }
}

impl ItemError {
    pub fn into_diagnostic(self) -> Diagnostic {
        match self {
            ItemError::Error(error) | ItemError::Timeout(error) => error,
            ItemError::Interrupted => Diagnostic::error(DiagnosticCode::Interrupted, "interrupted"),
            ItemError::Unwritable(error) => Diagnostic::error(
                DiagnosticCode::Io,
                format!("cannot write the output: {}", decode::reason(&error)),
            ),
        }
    }

    fn aborted(abort: Abort, trail: &[Span], item: &Span, context: Context, config: EvalConfig) -> ItemError {
        let error = runtime_error::aborted(abort, trail, item, context, config);
        match abort {
            Abort::Interrupted => ItemError::Interrupted,
            Abort::Timeout => ItemError::Timeout(error),
            _ => ItemError::Error(error),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prelude {
    Included,
    Omitted,
}

/// The item being run, and what can stop it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub item: &'a Span,
    pub cancellation: &'a Cancellation,
}

pub struct Toplevel {
    world: Definitions,
    /// The other language's, once it has been used.
    other: Option<Definitions>,
    prelude: Prelude,
    config: EvalConfig,
    engine: Engine,
    evaluator: Option<Box<dyn Evaluator>>,
    /// An interrupted evaluator. Freeing it can take longer than Ctrl-C may, so that waits for the next run.
    retired: Option<Box<dyn Evaluator>>,
    /// Counts the evaluators dropped. A handle is good only while this stays the same.
    generation: usize,
    /// The code of the definitions that have come and gone, which only a new evaluator is rid of.
    dead_code: usize,
}

impl Toplevel {
    pub fn new(language: Language, prelude: Prelude, config: EvalConfig, engine: Engine) -> Toplevel {
        let world = Definitions::new(language, prelude);
        Toplevel {
            world,
            other: None,
            prelude,
            config,
            engine,
            evaluator: None,
            retired: None,
            generation: 0,
            dead_code: 0,
        }
    }

    pub fn definitions(&self) -> &Definitions {
        &self.world
    }

    pub fn definitions_mut(&mut self) -> &mut Definitions {
        &mut self.world
    }

    /// The other language's world first, if there is one.
    fn worlds(&self) -> impl Iterator<Item = &Definitions> {
        self.other.iter().chain([&self.world])
    }

    pub fn language(&self) -> Language {
        self.world.program.language
    }

    pub fn config(&self) -> EvalConfig {
        self.config
    }

    /// For an evaluator that runs beside the usual one, in the quarter by which the limit may be passed.
    pub fn spare_config(&self) -> EvalConfig {
        EvalConfig { memory: self.config.memory / 4, ..self.config }
    }

    /// Fails if the task has been interrupted or is out of time.
    pub fn poll(&self, task: Task) -> Result<(), ItemError> {
        task.cancellation.poll().map_err(|abort| self.aborted(task, abort))
    }

    pub fn aborted(&self, task: Task, abort: Abort) -> ItemError {
        ItemError::aborted(
            abort,
            &[],
            task.item,
            Context { program: &self.world.program, cancellation: task.cancellation },
            self.config,
        )
    }

    pub fn engine(&self) -> Engine {
        self.engine
    }

    pub fn generation(&self) -> usize {
        self.generation
    }

    pub fn statistics(&self) -> Statistics {
        self.evaluator.as_ref().map(|evaluator| evaluator.statistics()).unwrap_or_default()
    }

    pub fn drop_evaluator(&mut self) {
        (self.evaluator, self.retired) = (None, None);
        self.generation += 1;
        self.dead_code = 0;
    }

    pub fn set_language(&mut self, language: Language) {
        if language != self.language() {
            let next = self.other.take().unwrap_or_else(|| Definitions::new(language, self.prelude));
            self.other = Some(std::mem::replace(&mut self.world, next));
            self.drop_evaluator();
        }
    }

    pub fn set_config(&mut self, config: EvalConfig) {
        let old = std::mem::replace(&mut self.config, config);
        if old.strategy != config.strategy || old != config && self.engine == Engine::Vm {
            self.drop_evaluator();
        }
    }

    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.set_config(EvalConfig { strategy, ..self.config });
    }

    pub fn set_engine(&mut self, engine: Engine) {
        if std::mem::replace(&mut self.engine, engine) != engine {
            self.drop_evaluator();
        }
    }

    /// Forgets the user's definitions in both languages.
    pub fn reset(&mut self) {
        self.other.iter_mut().chain([&mut self.world]).for_each(Definitions::reset);
        self.drop_evaluator();
    }

    /// What the names mean in each language, and which language is in use.
    pub fn snapshot(&self) -> (Snapshot, Option<Snapshot>) {
        (self.world.snapshot(), self.other.as_ref().map(Definitions::snapshot))
    }

    pub fn restore(&mut self, (current, other): (Snapshot, Option<Snapshot>)) {
        self.set_language(current.language);
        self.world.restore(current);
        match (other, &mut self.other) {
            (Some(snapshot), Some(world)) => world.restore(snapshot),
            _ => self.other = None,
        }
    }

    /// Evaluates new definitions in order, as the value strategy does before they are made.
    pub fn evaluate_definitions(&mut self, task: Task, ids: &[GlobalId]) -> Result<(), ItemError> {
        self.evaluate(task, |evaluator, context| {
            for id in ids {
                let value = evaluator.global(context, *id)?;
                evaluator.force(context, &value)?;
            }
            Ok(())
        })
    }

    /// Lets go of what is hidden for good. It comes before an item, when every definition in use has a name.
    pub fn sweep(&mut self) {
        self.retired = None;
        let removed = self.world.sweep(self.statistics().allocated_bytes, |id| {
            self.evaluator.iter_mut().for_each(|evaluator| evaluator.forget(id))
        });
        self.dead_code += CODE_PER_SOURCE_BYTE * removed;
        if self.dead_code > self.config.memory / 16 {
            self.drop_evaluator();
        }
    }

    /// Lends the evaluator to `work`, and explains why if that stops.
    pub fn evaluate<T>(
        &mut self,
        task: Task,
        work: impl FnOnce(&mut dyn Evaluator, Context) -> Result<T, Unfinished>,
    ) -> Result<T, ItemError> {
        let context = Context { program: &self.world.program, cancellation: task.cancellation };
        let mut evaluator: Box<dyn Evaluator> = match (self.evaluator.take(), self.engine) {
            (Some(evaluator), _) => evaluator,
            (None, Engine::Stepper) => Box::new(stepper::Stepper::new(self.config)),
            (None, Engine::Vm) => Box::new(vm::Machine::new(self.config, self.language())),
            (None, Engine::Fast) => match engine::Machine::new(self.config) {
                Ok(machine) => Box::new(machine),
                Err(_) => {
                    let error = Diagnostic::error(
                        DiagnosticCode::OutOfMemory,
                        "out of memory: the system refuses to reserve room for the memory limit",
                    );
                    return Err(error.help("a smaller `--max-memory` asks for less").into());
                }
            },
        };
        let (result, aborted) = match work(&mut *evaluator, context) {
            Ok(value) => (Ok(value), false),
            Err(unfinished) => {
                let (failure, aborted) = self.explain(task, &mut *evaluator, unfinished);
                (Err(failure), aborted)
            }
        };
        if !aborted {
            self.evaluator = Some(evaluator);
            return result;
        }
        self.drop_evaluator();
        self.retired = matches!(result, Err(ItemError::Interrupted)).then_some(evaluator);
        result
    }

    /// The failure for a stop of `evaluator`, and whether that was aborted and must not be used again.
    pub fn explain(
        &self,
        task: Task,
        evaluator: &mut dyn Evaluator,
        unfinished: Unfinished,
    ) -> (ItemError, bool) {
        let context = Context { program: &self.world.program, cancellation: task.cancellation };
        match unfinished {
            Unfinished::Unwritable(error) => (error.into(), false),
            Unfinished::Stopped(EvalError::Aborted(abort, trail)) => {
                (ItemError::aborted(abort, &trail, task.item, context, self.config), true)
            }
            Unfinished::Stopped(EvalError::Uncaught(exception, trail)) => {
                match runtime_error::uncaught(evaluator, context, &exception, &trail, task.item) {
                    (_, Some(Abort::Interrupted)) => (ItemError::Interrupted, true),
                    (error, aborted) => (error.into(), aborted.is_some()),
                }
            }
        }
    }
}
