//! The course's virtual machine, rVM and dVM in one, made to be read and watched (rePL 10.8, dPL 11.8).
//!
//! **State.** `(os, pc, e, rs)`: the operand stack, the program counter, the environment and the
//! runtime stack. The operand stacks that frames save lie below the current one in the same vector.
//!
//! `translate` has an arm for each translation rule and `execute` one for each execution rule.
//! `docs/vm.md` lists them, and marks what the notes leave out and we add.

mod execute;
mod instruction;
mod listing;
mod matching;
mod state;
mod throw;
mod trace;
mod translate;

pub use listing::listing;
pub use trace::Trace;

use crate::base::{Language, Span};
use crate::core::{GlobalId, Kind, Program};
use crate::runtime::{
    Abort, Arena, Context, EvalConfig, EvalError, Evaluator, Exception, Handle, Id, PEEKED_VARIABLES, Peek,
    Statistics, Whnf, trail,
};
use instruction::{CodeAddress, CodeSegment};
use rustc_hash::FxHashMap;
use state::{Env, Frame, Object, ThrowCause, Thunk};

pub struct Machine {
    config: EvalConfig,
    language: Language,
    code: CodeSegment,
    heap: Arena<Object>,
    globals: FxHashMap<GlobalId, Id>,
    os: Vec<Id>,
    /// Where the current operand stack starts in `os`.
    base: usize,
    pc: CodeAddress,
    e: Env,
    rs: Vec<Frame>,
    /// Why the exception now on its way was thrown, for the message if nothing catches it.
    cause: Option<ThrowCause>,
    /// The places that were under way when an exception was thrown that nothing will catch.
    backtrace: Option<Vec<Span>>,
}

/// What executing an instruction led to.
enum RunState {
    Running,
    Done(Id),
    Uncaught(Id),
}

impl Machine {
    pub fn new(config: EvalConfig, language: Language) -> Machine {
        let (code, globals, os, rs) = Default::default();
        let heap = Arena::new(config);
        Machine {
            config,
            language,
            code,
            heap,
            globals,
            os,
            base: 0,
            pc: CodeAddress(0),
            e: None,
            rs,
            cause: None,
            backtrace: None,
        }
    }

    /// The value of a definition, compiled when it is first used.
    fn definition(&mut self, program: &Program, id: GlobalId) -> Result<Id, Abort> {
        if let Some(value) = self.globals.get(&id) {
            return Ok(*value);
        }
        let expr = &program.definition(id).expr;
        let start = translate::program(&mut self.code, program, expr, self.config)?;
        let value = self.heap.add(match &expr.kind {
            Kind::Int(value) => Object::Int(value.clone()),
            Kind::Function(_) => Object::Closure { at: start, e: None },
            _ => Object::Thunk(Thunk::Delayed { body: start, e: None }),
        });
        Ok(*self.globals.entry(id).or_insert(value))
    }

    /// Executes one instruction.
    fn step(&mut self, context: Context) -> Result<RunState, EvalError> {
        let stack_bytes = self.rs.len() * size_of::<Frame>() + self.os.len() * 8 + self.code.bytes();
        let maintained = self.heap.maintain(context.cancellation, stack_bytes, |roots| {
            roots.extend(self.os.iter().chain(&self.e).chain(self.globals.values()));
            roots.extend(self.cause.as_ref().and_then(|cause| cause.culprit));
            self.rs.iter().for_each(|frame| frame.trace(roots));
        });
        // Code is no recursion, however much of the memory it takes.
        let maintained = maintained.map_err(|abort| {
            if abort == Abort::TooDeep && self.rs.len() < 100 { Abort::OutOfMemory } else { abort }
        });
        match maintained.and_then(|()| self.execute(context.program)) {
            Ok(RunState::Uncaught(value)) => Err(self.uncaught(value)),
            Ok(status) => Ok(status),
            Err(abort) => Err(self.aborted(abort)),
        }
    }

    fn active_spans(&self) -> impl Iterator<Item = Span> {
        let waiting = self.rs.iter().rev().filter_map(Frame::caller);
        [self.pc].into_iter().chain(waiting).filter_map(|at| self.code.site(at)).map(|site| site.span.clone())
    }

    fn aborted(&self, abort: Abort) -> EvalError {
        EvalError::Aborted(abort, trail(self.active_spans()))
    }

    fn uncaught(&mut self, value: Id) -> EvalError {
        let cause = self.cause.take().expect("every exception has its blame");
        let places = [cause.span].into_iter().chain(self.backtrace.take().unwrap_or_default()).collect();
        let exception = Exception {
            value: self.heap.hold(value),
            fault: cause.fault,
            culprit: cause.culprit.map(|id| self.heap.hold(id)),
        };
        EvalError::Uncaught(Box::new(exception), places)
    }

    fn view(&mut self, value: Id) -> Whnf {
        let object = self.heap[value].clone();
        let mut hold = |parts: &[Id]| parts.iter().map(|part| self.heap.hold(*part)).collect();
        match object {
            Object::Int(value) => Whnf::Int(value),
            Object::Bool(value) => Whnf::Bool(value),
            Object::Record { shape, values, .. } => Whnf::Record(shape, hold(&values)),
            Object::Data(constructor, args) => Whnf::Data(constructor, hold(&args)),
            _ => Whnf::Function(self.label(value)),
        }
    }
}

impl Evaluator for Machine {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        let value = self.definition(context.program, id)?;
        Ok(self.heap.hold(value))
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let value = self.resolve(Id::of(value));
        if !matches!(self.heap[value], Object::Thunk(_)) {
            return Ok(self.view(value));
        }
        (self.os, self.base, self.e) = (vec![value], 0, None);
        let mut status = self.enter_thunk(value, state::Resume::Host).map_err(|abort| self.aborted(abort))?;
        loop {
            status = match status {
                RunState::Running => self.step(context)?,
                RunState::Done(value) => return Ok(self.view(value)),
                RunState::Uncaught(value) => return Err(self.uncaught(value)),
            };
        }
    }

    fn peek(&mut self, _: &Program, value: &Handle) -> (u64, Peek) {
        let value = self.resolve(Id::of(value));
        let peek = match self.heap[value] {
            Object::Thunk(Thunk::Delayed { body, e }) => {
                let variables: Vec<_> = self
                    .bindings(e)
                    .take(PEEKED_VARIABLES)
                    .map(|(name, value, _)| (name.clone(), value))
                    .collect();
                let held = variables.into_iter().map(|(name, value)| (name, self.heap.hold(value)));
                Peek::Thunk(self.code.sources[&body].clone(), held.collect())
            }
            Object::Thunk(_) => Peek::Thrown,
            _ => Peek::Value(self.view(value)),
        };
        (value.number(), peek)
    }

    fn forget(&mut self, id: GlobalId) {
        self.globals.remove(&id);
    }

    fn statistics(&self) -> Statistics {
        self.heap.statistics()
    }
}
