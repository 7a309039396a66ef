//! The evaluator, which is only a cache of the definitions' values and can be dropped at any time.

use super::definitions::Swept;
use crate::base::{Diagnostic, DiagnosticCode, Engine, Language, Sugar};
use crate::runtime::{EvalConfig, Evaluator, Statistics};
use crate::{engine, stepper, vm};

/// A generous estimate of the code that a byte of source becomes.
const CODE_PER_SOURCE_BYTE: usize = 64;

/// Tells one evaluator from the next. A handle is valid only within its own generation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Generation(usize);

#[derive(Default)]
pub(super) struct EvaluatorCache {
    evaluator: Option<Box<dyn Evaluator>>,
    /// Freeing an interrupted evaluator can take longer than Ctrl-C may, so that waits for the next item.
    interrupted: Option<Box<dyn Evaluator>>,
    generation: Generation,
    /// The setting that the evaluator was made under.
    sugar: Sugar,
    /// The bytes of compiled code of removed definitions, which only dropping the evaluator frees.
    dead_code: usize,
}

impl EvaluatorCache {
    pub fn generation(&self) -> Generation {
        self.generation
    }

    pub fn statistics(&self) -> Statistics {
        self.evaluator.as_ref().map(|evaluator| evaluator.statistics()).unwrap_or_default()
    }

    /// Whether the values can be shown under a setting. Those made without sugar do not know their characters.
    pub fn supports(&self, sugar: Sugar) -> bool {
        self.evaluator.is_none() || self.sugar == Sugar::On || sugar == Sugar::Off
    }

    pub fn get_or_create(
        &mut self,
        engine: Engine,
        config: EvalConfig,
        language: Language,
    ) -> Result<&mut dyn Evaluator, Diagnostic> {
        let evaluator = match self.evaluator.take() {
            Some(evaluator) => evaluator,
            None => {
                self.sugar = config.sugar;
                create(engine, config, language)?
            }
        };
        Ok(&mut **self.evaluator.insert(evaluator))
    }

    pub fn clear(&mut self) {
        *self = EvaluatorCache { generation: Generation(self.generation.0 + 1), ..EvaluatorCache::default() };
    }

    pub fn clear_after_interrupt(&mut self) {
        let interrupted = self.evaluator.take();
        self.clear();
        self.interrupted = interrupted;
    }

    /// Frees what a sweep of the definitions made useless.
    pub fn release(&mut self, swept: Swept, memory: usize) {
        self.interrupted = None;
        if let Some(evaluator) = &mut self.evaluator {
            for id in swept.unused {
                evaluator.forget(id);
            }
        }
        self.dead_code += CODE_PER_SOURCE_BYTE * swept.source_bytes;
        if self.dead_code > memory / 16 {
            self.clear();
        }
    }
}

fn create(engine: Engine, config: EvalConfig, language: Language) -> Result<Box<dyn Evaluator>, Diagnostic> {
    match engine {
        Engine::Stepper => Ok(Box::new(stepper::Stepper::new(config))),
        #[cfg(test)]
        Engine::BigStep => Ok(Box::new(crate::bigstep::evaluator::BigStep::new(config))),
        Engine::Vm => Ok(Box::new(vm::Machine::new(config, language))),
        Engine::Fast => match engine::Machine::new(config) {
            Ok(machine) => Ok(Box::new(machine)),
            Err(_) => {
                let title = "out of memory: the system refuses to reserve room for the memory limit";
                Err(Diagnostic::error(DiagnosticCode::OutOfMemory, title)
                    .help("a smaller `--max-memory` asks for less"))
            }
        },
    }
}
