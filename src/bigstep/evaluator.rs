//! The interpreter as an [`Evaluator`], so that the tests can hold it against the others.

use super::domains::{Denotable, Escape, Value};
use super::{Evaluation, Interpreter};
use crate::core::{GlobalId, Program};
use crate::runtime::{
    Context, Environment, EvalConfig, EvalError, Evaluator, Exception, Fault, Handle, Handles, Peek,
    Statistics, Whnf,
};

pub struct BigStep {
    config: EvalConfig,
    evaluation: Evaluation,
    handles: Handles,
    /// What each handle holds.
    held: Vec<Denotable>,
}

impl BigStep {
    pub fn new(config: EvalConfig) -> BigStep {
        BigStep {
            config,
            evaluation: Evaluation::empty(config),
            handles: Handles::default(),
            held: Vec::new(),
        }
    }

    fn interpret<T>(&mut self, context: Context, work: impl FnOnce(&mut Interpreter) -> T) -> T {
        let so_far = std::mem::replace(&mut self.evaluation, Evaluation::empty(self.config));
        let mut interpreter = Interpreter::resume(context, self.config, so_far);
        let result = work(&mut interpreter);
        self.evaluation = interpreter.suspend();
        result
    }

    fn hold(&mut self, denotable: Denotable) -> Handle {
        self.held.push(denotable);
        self.handles.hold(self.held.len() as u64 - 1)
    }

    fn hold_all(&mut self, parts: Vec<Denotable>) -> Vec<Handle> {
        parts.into_iter().map(|part| self.hold(part)).collect()
    }

    fn whnf(&mut self, value: Value) -> Whnf {
        let store = &self.evaluation.store;
        match value {
            Value::Int(number) => Whnf::Int(number.value.clone(), number.provenance),
            Value::Bool(truth) => Whnf::Bool(truth),
            Value::Function(id) => Whnf::Function(store[id].function.label(store[id].given.len())),
            Value::Record(shape, parts) => Whnf::Record(shape, self.hold_all(store[parts].clone())),
            Value::Data(constructor, parts) => Whnf::Data(constructor, self.hold_all(store[parts].clone())),
        }
    }
}

impl Evaluator for BigStep {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        let meaning = self.interpret(context, |interpreter| interpreter.definition(id))?;
        Ok(self.hold(meaning))
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let denotable = self.held[value.bits() as usize].clone();
        match self.interpret(context, |interpreter| interpreter.force(denotable)) {
            Ok(value) => Ok(self.whnf(value)),
            Err(Escape::Abort(abort)) => Err(abort.into()),
            // As in the notes, an exception is a value that knows neither its cause nor its place.
            Err(Escape::Exception(value)) => {
                let value = self.hold(Denotable::Value(value));
                let exception = Exception { value, fault: Fault::Throw, culprit: None };
                Err(EvalError::Uncaught(Box::new(exception), Vec::new()))
            }
        }
    }

    fn peek(&mut self, _: &Program, value: &Handle) -> (u64, Peek) {
        let store = &self.evaluation.store;
        let peek = match self.held[value.bits() as usize].clone() {
            Denotable::Value(value) => Peek::Value(self.whnf(value)),
            Denotable::Thunk(thunk) => match store.remembered(thunk) {
                Some(Ok(value)) => Peek::Value(self.whnf(value)),
                Some(Err(_)) => Peek::Thrown,
                None => Peek::Thunk(store[thunk].term.expr.span.clone()),
            },
        };
        (value.bits(), peek)
    }

    fn environment(&mut self, _: &Handle) -> Environment {
        unreachable!("only `:draw` asks, and the tests do not draw with this evaluator")
    }

    fn forget(&mut self, id: GlobalId) {
        self.evaluation.definitions.remove(&id);
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
