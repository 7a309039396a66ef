//! The fast evaluator: a register machine over tagged words, with a garbage-collected heap.
//!
//! # State
//!
//! - **pc**: the current instruction (`bytecode`). `compile` makes code for a definition at its first use.
//! - **frame**: the current registers, on an explicit stack (`heap::stack`). First come the arguments,
//!   then the closure and the variables it captured, then temporaries. The two words below a frame
//!   hold the instruction that waits for it and, if it evaluates a thunk, the register that holds the thunk.
//! - **heap**: thunks, closures, records, constructed values and big integers (`word` has the layout).
//! - **fuel**: how many more calls may be made before Ctrl-C and the limits are checked.
//!
//! # Transitions
//!
//! | transition | when | what happens | where |
//! |---|---|---|---|
//! | compute | the operands are values | write the result register, or jump | `dispatch` |
//! | allocate | `Pair`, `Make` | build an object in the nursery | `dispatch` |
//! | call | the callee takes exactly the arguments given | push a frame; a tail call reuses the current one | `dispatch` |
//! | apply | it takes more, or fewer | make a partial application, or keep the surplus for the result | `apply` |
//! | force | an operand that is needed is a thunk | blackhole the thunk, and push a frame for its code | the end of `run_fast` |
//! | return | `Return` in a call's frame | pop the frame, and write the caller's result register | `dispatch` |
//! | update | `Return` in a thunk's frame | overwrite the thunk and the operand with the value, and run the waiting instruction again | `dispatch` |
//! | compare | `=` meets two structures | compare part by part, forcing as needed | `equality` |
//! | throw | `Raise`, or a wrong operand | pop frames to the nearest `Try`; each thunk on the way keeps the exception | `unwind` |
//! | collect | the nursery is full | copy what is live, and run the instruction again | `memory` |
//! | go native | a call, a force or a return has happened often | run machine code until it meets something uncommon | `native` |
//! | refuel | the fuel is used up | check for cancellation, and the memory limit | `memory` |
//!
//! Forcing a blackhole means that a value depends on itself, which ends the run. The strategy only
//! changes what the compiler emits: by name a thunk is neither blackholed nor updated, and by value
//! only definitions and `letrec` make thunks.
//!
//! # Invariant
//!
//! Every register that is live at an instruction holds a valid word, and dead ones may hold anything.
//! An instruction collects, polls or faults only before it changes anything, so it can always start
//! again. `liveness` tells the collector which registers are live, so a dead register in a waiting
//! frame causes no space leak.

mod apply;
mod bigint;
mod bytecode;
mod census;
mod compile;
mod demand;
mod digits;
mod dispatch;
mod environment;
mod equality;
mod heap;
mod ir;
mod liveness;
mod memory;
// Only x86-64 has been tried. Other processors would also need their instruction caches flushed.
#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), path = "native/absent.rs")]
mod native;
mod optimise;
mod profile;
mod slow_path;
mod unwind;
mod word;

#[cfg(all(test, feature = "native", unix, target_arch = "x86_64"))]
pub use native::COMPILED;
#[cfg(test)]
pub use {
    compile::log::Log,
    optimise::{REWRITES, Rewrite},
};

use crate::core::{GlobalId, Program};
use crate::runtime::{
    Abort, Census, Context, Environment, EvalConfig, EvalError, Evaluator, Handle, Handles, Peek, Provenance,
    Statistics, Whnf,
};
use bytecode::Bytecode;
use demand::Demands;
use heap::{Heap, Stack};
use liveness::Liveness;
use native::Native;
use word::{ObjectKind, Word};

pub struct Machine {
    config: EvalConfig,
    /// The size of the definitions' trees, which counts against the memory limit.
    program_bytes: usize,
    code: Bytecode,
    heap: Heap,
    stack: Stack,
    /// The definitions and constants, which instructions name by index.
    statics: Vec<Word>,
    handles: Handles,
    liveness: Liveness,
    demands: Demands,
    native: Native,
    /// A buffer for the closure and arguments of a call that `apply` makes.
    arguments: Vec<Word>,
    census_at_limit: Option<Census>,
    /// What was alive when the most was. Only a machine that is profiling has it.
    peak: Option<Census>,
}

impl Machine {
    pub fn new(config: EvalConfig) -> Result<Machine, Abort> {
        Ok(Machine {
            config,
            program_bytes: 0,
            code: Bytecode::new(),
            heap: Heap::new(config.memory, config.gc_mode)?,
            stack: Stack::new(config.memory)?,
            statics: Vec::new(),
            handles: Handles::default(),
            liveness: Liveness::default(),
            demands: Demands::default(),
            native: Native::default(),
            arguments: Vec::new(),
            census_at_limit: None,
            peak: None,
        })
    }

    fn view(&mut self, program: &Program, value: Word) -> Whnf {
        let parts = |handles: &mut Handles| {
            (0..value.parts()).map(|index| handles.hold(value.part(index).bits())).collect()
        };
        if value.is_integer() {
            let provenance = if value.is_character() { Provenance::Character } else { Provenance::Number };
            return Whnf::Int(bigint::to_big(value.plain()), provenance);
        }
        if let Some(id) = value.constructor() {
            return Whnf::Data(program.constructor(id).clone(), parts(&mut self.handles));
        }
        if let Some(shape) = value.shape() {
            return Whnf::Record(self.code.shape(shape).clone(), parts(&mut self.handles));
        }
        let label = |closure: Word, given| {
            let block = self.code.block_at(closure.header().info());
            block.function().label(block.given.len() + given)
        };
        match value.kind() {
            Some(ObjectKind::Closure) => Whnf::Function(label(value, 0)),
            Some(ObjectKind::Partial) => Whnf::Function(label(value.field(0), value.header().size() - 2)),
            _ => Whnf::Bool(value == Word::TRUE),
        }
    }
}

impl Evaluator for Machine {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        self.program_bytes = context.program.bytes;
        // Constants go straight to the old space, so make room there first.
        if self.heap.wants_full_collection() {
            self.collect_idle(context)?;
        }
        let slot = compile::global(self, context, id)?;
        Ok(self.handles.hold(self.statics[slot.index()].bits()))
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let mut value = self.heap.held_by(value).follow_aliases();
        if value.is_thunk() {
            let result = self.run(context, value);
            self.stack.release_above(0);
            value = result?;
        }
        Ok(self.view(context.program, value))
    }

    fn peek(&mut self, program: &Program, value: &Handle) -> (u64, Peek) {
        let value = self.heap.held_by(value).follow_aliases();
        let peek = match value.kind() {
            Some(ObjectKind::Thunk | ObjectKind::ByName) => {
                Peek::Thunk(self.code.source_at(value.header().info()))
            }
            Some(ObjectKind::Speculated) => {
                Peek::Thunk(self.code.span(value.header().info()).expect("it has a source").clone())
            }
            Some(ObjectKind::Thrown) => Peek::Thrown,
            _ => Peek::Value(self.view(program, value)),
        };
        (value.bits(), peek)
    }

    fn environment(&mut self, value: &Handle) -> Environment {
        self.environment_of(self.heap.held_by(value).follow_aliases())
    }

    fn forget(&mut self, id: GlobalId) {
        if let Some(global) = self.code.globals.remove(&id) {
            self.statics[global.slot.index()] = Word::EMPTY;
        }
    }

    fn statistics(&self) -> Statistics {
        self.heap.statistics()
    }

    fn census_at_limit(&self) -> Option<&Census> {
        self.census_at_limit.as_ref()
    }
}
