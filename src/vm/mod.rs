//! The course's virtual machine, rVM and dVM in one, made to be read and watched (rePL 10.8, dPL 11.8).
//!
//! # State
//!
//! The notes' four registers `(os, pc, e, rs)`, over a code segment and a heap:
//!
//! - `os`, the operand stack. The operand stacks that frames save lie below it in the same vector.
//! - `pc`, the address of the next instruction.
//! - `e`, the environment: a linked list of bindings. Top-level definitions are kept apart, and
//!   each is compiled when it is first loaded.
//! - `rs`, the runtime stack of frames: call, catch, force (an update frame), apply and compare.
//!
//! # Transitions
//!
//! A step executes the instruction at `pc`. `v.os` is `os` with `v` on top. Most instructions only
//! replace operands by a result and add 1 to `pc`, or jump. These use the other registers:
//!
//! ```text
//! LD x        (os, pc, e, rs)                           => (e(x).os, pc+1, e, rs)
//! LDF xs      (os, pc, e, rs)                           => (fun(xs, pc+2, e).os, pc+1, e, rs)
//! CALL n      (vs.fun(xs, b, e').os, pc, e, rs)         => (<>, b, e'[xs <- vs], call(os, pc+1, e).rs)
//! TAILCALL n  (vs.fun(xs, b, e').os, pc, e, rs)         => (<>, b, e'[xs <- vs], rs)
//! RTN         (v.os, pc, e, call(os', pc', e').rs)      => (v.os', pc', e', rs)
//! DONE        (v.os, pc, e, <>)                         => the result is v
//!
//! TRY x i     (os, pc, e, rs)                           => (os, pc+1, e, catch(x, os, pc+i, e).rs)
//! ENDTRY      (os, pc, e, catch(..).rs)                 => (os, pc+1, e, rs)
//! THROW       (v.os, pc, e, catch(x, os', pc', e').rs)  => (os', pc', e'[x <- v], rs)
//! THROW       (v.os, pc, e, other.rs)                   => (v.os, pc, e, rs)
//!
//! SWITCH n    (C(i, vs).os, pc, e, rs)                  => (os, pc+i, e[vs], rs)
//! ENDSC (m,l) (os, pc, e[v1..vm], rs)                   => (os, l, e, rs)
//!
//! LDT         (os, pc, e, rs)                           => (thunk(pc+2, e).os, pc+1, e, rs)
//! FORCE       (t.os, pc, e, rs), t = thunk(b, e')       => (<>, b, e', force(t, os, pc, e).rs)
//! RTN         (v.os, pc, e, force(t, os', pc', e').rs)  => (v.os', pc'+1, e', rs)
//! ```
//!
//! The last three are ours, for the lazy strategies. By need that `RTN` also overwrites `t` with `v`,
//! in `Machine::update_thunk`.
//!
//! # Files
//!
//! `translate` and `matching` have an arm for each translation rule, and `execute` one for each
//! execution rule, with the longer ones in `call`, `operators`, `records` and `throw`. `listing` and
//! `trace` give the views, of the code that `link` puts together.
//! `docs/vm.md` lists every rule, and marks what we add to the notes.

mod call;
mod catch_scope;
mod code;
mod emit;
mod execute;
mod instruction;
mod link;
mod listing;
mod matching;
mod operators;
mod records;
mod snapshot;
mod state;
mod throw;
mod trace;
mod translate;

pub use listing::listing;
pub use trace::Trace;

use crate::base::{Language, Span};
use crate::core::{GlobalId, Kind, Local, Program, free_locals};
use crate::runtime::{
    Abort, Arena, Context, Environment, EvalConfig, EvalError, Evaluator, Exception, Handle, HeldVariable,
    Id, PEEKED_VARIABLES, Peek, Provenance, Statistics, Whnf, trail,
};
use code::CodeSegment;
use instruction::CodeAddress;
use rustc_hash::FxHashMap;
use state::{Env, Frame, Object, ThrowCause, Thunk};

/// With fewer frames than this, running out of memory is not put down to recursion.
const DEEP_RECURSION_FRAMES: usize = 100;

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
    /// Why the propagating exception was thrown, for the message if nothing catches it.
    cause: Option<ThrowCause>,
    /// The expressions that were being evaluated when an exception with no handler was thrown.
    backtrace: Option<Vec<Span>>,
    /// The code of the thunk that was found to depend on itself.
    reentered: Option<CodeAddress>,
}

/// What executing an instruction led to.
enum RunState {
    Running,
    Done(Id),
    Uncaught(Id),
}

impl Machine {
    pub fn new(config: EvalConfig, language: Language) -> Machine {
        Machine {
            config,
            language,
            code: CodeSegment::default(),
            heap: Arena::new(config),
            globals: FxHashMap::default(),
            os: Vec::new(),
            base: 0,
            pc: CodeAddress(0),
            e: None,
            rs: Vec::new(),
            cause: None,
            backtrace: None,
            reentered: None,
        }
    }

    /// The value of a definition, compiled when it is first used.
    fn definition(&mut self, program: &Program, id: GlobalId) -> Result<Id, Abort> {
        if let Some(value) = self.globals.get(&id) {
            return Ok(*value);
        }
        let expr = &program.definition(id).expr;
        let start = link::definition(&mut self.code, program, id, self.config)?;
        let value = self.heap.add(match &expr.kind {
            Kind::Int(value) => Object::Int(value.clone(), Provenance::Number),
            Kind::Function(_) => Object::Closure { at: start, e: None },
            _ => Object::Thunk(Thunk::Delayed { body: start, e: None }),
        });
        Ok(*self.globals.entry(id).or_insert(value))
    }

    /// Enters a thunk whose value is wanted outside the machine.
    fn start_forcing(&mut self, thunk: Id) -> Result<(), EvalError> {
        self.os = vec![thunk];
        self.base = 0;
        self.e = None;
        match self.enter_thunk(thunk, state::Resume::Host).map_err(|abort| self.aborted(abort))? {
            RunState::Uncaught(value) => Err(self.uncaught(value)),
            RunState::Running | RunState::Done(_) => Ok(()),
        }
    }

    /// Executes one instruction.
    fn step(&mut self, context: Context) -> Result<RunState, EvalError> {
        let stack_bytes = self.rs.len() * size_of::<Frame>() + self.os.len() * 8 + self.code.bytes();
        let maintained = self.heap.maintain(context.cancellation, stack_bytes, |roots| {
            roots.extend(self.os.iter().chain(&self.e).chain(self.globals.values()));
            roots.extend(self.cause.as_ref().and_then(|cause| cause.culprit));
            for frame in &self.rs {
                frame.trace(roots);
            }
        });
        let executed = match maintained {
            Ok(()) => self.execute(context.program),
            // The code counts as stack above, so a long program can look like a deep recursion.
            Err(Abort::TooDeep) if self.rs.len() < DEEP_RECURSION_FRAMES => Err(Abort::OutOfMemory),
            Err(abort) => Err(abort),
        };
        match executed {
            Ok(RunState::Uncaught(value)) => Err(self.uncaught(value)),
            Ok(state) => Ok(state),
            Err(abort) => Err(self.aborted(abort)),
        }
    }

    /// The source of the current instruction and of those that wait for it, innermost first.
    fn active_spans(&self) -> impl Iterator<Item = Span> {
        let span_at = |at| self.code.site(at).map(|site| site.span.clone());
        let waiting = self.rs.iter().rev().flat_map(move |frame| {
            self.forced_source(frame).into_iter().chain(frame.caller().and_then(span_at))
        });
        span_at(self.pc).into_iter().chain(waiting)
    }

    /// The source of the thunk that a frame evaluates, which tells where a tail call came from.
    fn forced_source(&self, frame: &Frame) -> Option<Span> {
        let Frame::Force(thunk, ..) = frame else { return None };
        let Object::Thunk(Thunk::Running { body, .. }) = &self.heap[*thunk] else { return None };
        Some(self.code.sources[body].span())
    }

    fn aborted(&self, abort: Abort) -> EvalError {
        let reentered = self.reentered.map(|body| self.code.sources[&body].span());
        EvalError::Aborted(abort, trail(reentered.into_iter().chain(self.active_spans())))
    }

    fn uncaught(&mut self, value: Id) -> EvalError {
        let cause = self.cause.take().expect("every exception has its cause");
        let places = [cause.span].into_iter().chain(self.backtrace.take().unwrap_or_default()).collect();
        let exception = Exception {
            value: self.heap.hold(value),
            fault: cause.fault,
            culprit: cause.culprit.map(|id| self.heap.hold(id)),
        };
        EvalError::Uncaught(Box::new(exception), places)
    }

    fn held_variables(&mut self, locals: &[&Local], e: Env) -> Vec<HeldVariable> {
        let mut variables = Vec::new();
        for local in locals.iter().take(PEEKED_VARIABLES) {
            let value = self.bindings(e).find(|entry| *entry.name == local.name).map(|entry| entry.value);
            if let Some(value) = value {
                variables.push(HeldVariable { name: local.name.clone(), value: self.heap.hold(value) });
            }
        }
        variables
    }

    fn whnf(&mut self, value: Id) -> Whnf {
        let object = self.heap[value].clone();
        let mut hold = |parts: &[Id]| parts.iter().map(|part| self.heap.hold(*part)).collect();
        match object {
            Object::Int(value, provenance) => Whnf::Int(value, provenance),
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
            return Ok(self.whnf(value));
        }
        self.start_forcing(value)?;
        loop {
            if let RunState::Done(value) = self.step(context)? {
                return Ok(self.whnf(value));
            }
        }
    }

    fn peek(&mut self, _: &Program, value: &Handle) -> (u64, Peek) {
        let value = self.resolve(Id::of(value));
        let peek = match self.heap[value] {
            Object::Thunk(Thunk::Delayed { body, .. }) => Peek::Thunk(self.code.sources[&body].span()),
            Object::Thunk(_) => Peek::Thrown,
            _ => Peek::Value(self.whnf(value)),
        };
        (value.number(), peek)
    }

    fn environment(&mut self, value: &Handle) -> Environment {
        let value = self.resolve(Id::of(value));
        if let Object::Thunk(Thunk::Delayed { body, e }) = self.heap[value] {
            let source = self.code.sources[&body].clone();
            let variables = self.held_variables(&free_locals(&source.expr, source.skipped), e);
            return Environment { variables, ..Environment::default() };
        }
        let Some((closure, arguments)) = self.callable(value) else { return Environment::default() };
        let arguments = arguments.to_vec();
        let (lambda, _, e) = self.closure(closure);
        let locals = lambda.source.as_ref().map_or(Vec::new(), |function| function.free_locals());
        Environment {
            function: lambda.source.clone(),
            arguments: arguments.into_iter().map(|argument| self.heap.hold(argument)).collect(),
            variables: self.held_variables(&locals, e),
        }
    }

    fn forget(&mut self, id: GlobalId) {
        self.globals.remove(&id);
        self.code.definitions.remove(&id);
    }

    fn statistics(&self) -> Statistics {
        self.heap.statistics()
    }
}
