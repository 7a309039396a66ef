//! The top level: the definitions, the language and the strategy, and what defining and evaluating mean.
//!
//! Each language has [`Definitions`] of its own. The evaluator is only a cache of their values: it is
//! dropped whenever the strategy, language or engine changes or a run is aborted, and the next one
//! sets each definition up again from its source when it is first used.

mod cache;
mod check;
mod definitions;
mod doc_comment;
mod freshness;
mod item;
mod pending;
mod save;
mod suggest;
mod sweep;

pub use cache::Generation;
pub use definitions::{Definitions, Prelude, Snapshot};
pub use item::{ItemError, Task};

use crate::base::{Diagnostic, Engine, Language, Source, Span, Strategy, Sugar};
use crate::core::GlobalId;
use crate::runtime::{Abort, Context, EvalConfig, EvalError, Evaluator, Statistics};
use crate::syntax::ast::{Bindings, Expr};
use cache::EvaluatorCache;
use item::Failure;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Run,
    /// Finds errors, and evaluates nothing.
    Check,
}

/// What the names meant in both languages, and which language was in use.
#[derive(Clone)]
pub struct Checkpoint {
    current: Snapshot,
    other: Option<Snapshot>,
}

pub struct Toplevel {
    definitions: Definitions,
    /// The other language's, once it has been used.
    other: Option<Definitions>,
    prelude: Prelude,
    config: EvalConfig,
    engine: Engine,
    cache: EvaluatorCache,
    /// The strategy of the views, while it differs from that of the definitions' values.
    pub view_strategy: Option<Strategy>,
}

impl Toplevel {
    pub fn new(language: Language, prelude: Prelude, config: EvalConfig) -> Toplevel {
        Toplevel {
            definitions: Definitions::new(language, prelude),
            other: None,
            prelude,
            config,
            engine: Engine::default(),
            cache: EvaluatorCache::default(),
            view_strategy: None,
        }
    }

    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    pub fn definitions_mut(&mut self) -> &mut Definitions {
        &mut self.definitions
    }

    pub fn language(&self) -> Language {
        self.definitions.program.language
    }

    pub fn config(&self) -> EvalConfig {
        self.config
    }

    /// For a view's evaluator, which runs beside the usual one and gets a quarter of its memory.
    pub fn view_config(&self) -> EvalConfig {
        let strategy = self.view_strategy.unwrap_or(self.config.strategy);
        EvalConfig { strategy, memory: self.config.memory / 4, ..self.config }
    }

    pub fn sugar(&self) -> Sugar {
        self.config.sugar
    }

    pub fn engine(&self) -> Engine {
        self.engine
    }

    pub fn generation(&self) -> Generation {
        self.cache.generation()
    }

    pub fn statistics(&self) -> Statistics {
        self.cache.statistics()
    }

    pub fn drop_evaluator(&mut self) {
        self.cache.clear();
    }

    pub fn set_language(&mut self, language: Language) {
        if language != self.language() {
            let next = self.other.take().unwrap_or_else(|| Definitions::new(language, self.prelude));
            self.other = Some(std::mem::replace(&mut self.definitions, next));
            self.drop_evaluator();
        }
    }

    pub fn set_config(&mut self, config: EvalConfig) {
        let old = std::mem::replace(&mut self.config, config);
        let changes_machine = self.engine == Engine::Vm && old.records != config.records;
        if old.strategy != config.strategy || changes_machine || !self.cache.supports(config.sugar) {
            self.drop_evaluator();
        }
    }

    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.set_config(EvalConfig { strategy, ..self.config });
    }

    pub fn set_engine(&mut self, engine: Engine) {
        if self.engine != engine {
            self.engine = engine;
            self.drop_evaluator();
        }
    }

    /// Forgets the user's definitions in both languages.
    pub fn reset(&mut self) {
        self.definitions.reset();
        if let Some(other) = &mut self.other {
            other.reset();
        }
        self.drop_evaluator();
    }

    /// Takes back what `source` defined and declared, in both languages.
    pub fn forget(&mut self, source: &Rc<Source>) {
        self.definitions.forget(source);
        if let Some(other) = &mut self.other {
            other.forget(source);
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            current: self.definitions.snapshot(),
            other: self.other.as_ref().map(Definitions::snapshot),
        }
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.set_language(checkpoint.current.language);
        self.definitions.restore(checkpoint.current);
        match (checkpoint.other, &mut self.other) {
            (Some(snapshot), Some(other)) => other.restore(snapshot),
            _ => self.other = None,
        }
    }

    /// The definitions as a script that makes them again.
    pub fn script(&self) -> String {
        save::script(self.other.as_ref(), &self.definitions, self.config.strategy)
    }

    /// Frees shadowed definitions and their values. It runs between items, when every definition in use has a name.
    pub fn sweep(&mut self) {
        let swept = self.definitions.sweep(self.statistics().allocated_bytes);
        self.cache.release(swept, self.config.memory);
    }

    /// Checks a definition and puts it in scope. By value it is evaluated first, and is not made if that fails.
    pub fn define(
        &mut self,
        task: Task,
        bindings: Bindings,
        lead: &Span,
        mode: Mode,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Vec<GlobalId>, ItemError> {
        let ids = self.definitions.add_definitions(task, &bindings, lead, self.config, warn)?;
        // The tree of a huge item should not count against its evaluation.
        drop(bindings);
        if self.config.strategy == Strategy::Value && mode == Mode::Run {
            self.evaluate(task, |evaluator, context| {
                for id in &ids {
                    let value = evaluator.global(context, *id)?;
                    evaluator.force(context, &value)?;
                }
                Ok(())
            })?;
        }
        self.definitions.bind(&ids);
        Ok(ids)
    }

    /// Checks an expression, and adds it as a definition with no name.
    pub fn add_expression(
        &mut self,
        task: Task,
        expr: Expr,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<GlobalId, ItemError> {
        self.definitions.add_expression(task, &expr, self.config, warn)
    }

    /// Makes an expression the meaning of `it`, unless a definition has that name.
    pub fn set_it(&mut self, id: GlobalId) {
        self.definitions.scope.last = Some(id);
    }

    /// Makes an expression the meaning of `it`, even if a definition has that name.
    pub fn replace_it(&mut self, id: GlobalId) {
        self.definitions.scope.values.remove("it");
        self.set_it(id);
    }

    /// Fails if the task has been interrupted or is out of time.
    pub fn poll(&self, task: Task) -> Result<(), ItemError> {
        task.cancellation.poll().map_err(|abort| self.aborted(task, abort, &[]))
    }

    pub fn aborted(&self, task: Task, abort: Abort, trail: &[Span]) -> ItemError {
        task.aborted(abort, trail, &self.definitions.program, self.config)
    }

    /// Lends the evaluator to `work`, and explains why if that fails. An abort drops the evaluator,
    /// so that no thunk is left half evaluated.
    pub fn evaluate<T>(
        &mut self,
        task: Task,
        work: impl FnOnce(&mut dyn Evaluator, Context) -> Result<T, EvalError>,
    ) -> Result<T, ItemError> {
        let program = &self.definitions.program;
        let context = task.context(program);
        let evaluator = self.cache.get_or_create(self.engine, self.config, program.language)?;
        let Failure { error, abort } = match work(evaluator, context) {
            Ok(value) => return Ok(value),
            Err(error) => task.failure(error, evaluator, program, self.config),
        };
        match abort {
            Some(Abort::Interrupted) => self.cache.clear_after_interrupt(),
            Some(_) => self.cache.clear(),
            None => {}
        }
        Err(error)
    }
}
