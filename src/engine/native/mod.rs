//! Native code for the parts of the bytecode that run often, made by Cranelift.
//!
//! The unit is a *fragment*: all that usually runs from one [`Entrance`] to the next call, force or return.
//! Fragments tail-call each other through a table, so they use no native stack. They keep the frames,
//! the heap and the fuel exactly as `dispatch` does, and write each result to its register at once.
//! So a fragment can leave at any instruction. What the bytecode's `feedback` calls rare it leaves to
//! another fragment, and what is uncommon in any program to the bytecode.
//!
//! A hot entrance first gets a *baseline* fragment. If that runs often, a thread makes another, which
//! inlines the usual callees and thunks.
//!
//! Invariant: that of `dispatch`. Also, instructions are only ever appended, and all the thunks or
//! closures of one block have one size. The code holds the addresses of the instructions, so it is
//! dropped when they move.
#![allow(unsafe_code)]

mod apply;
mod arithmetic;
mod backend;
mod big;
mod builder;
mod codegen;
mod equality;
mod executable;
mod exits;
mod feedback;
mod inlining;
mod lower;
mod path;
mod records;
mod transfer;
mod words;
mod x86;

use super::Machine;
use super::bytecode::{Bytecode, Op, Reg, routine};
use super::heap::{Address, RawFrame};
use super::slow_path::{Entrance, Next, State, StepResult, Transfer};
use super::word::Word;
use crate::base::Strategy;
use crate::runtime::{Context, NativeMode};
use backend::Backend;
use builder::Source;
use feedback::Feedback;
use std::cell::Cell;

/// How often the fuel runs out before anything is counted, so that a short run pays nothing.
const WARM_UP_REFUELS: usize = 16;
/// How often an entrance is used before it is compiled.
const HOT: i32 = 2_000;
/// How often its first fragment then runs before one that inlines is made.
const BASELINE_USES: usize = 60_000;
/// How many writes to old objects fragments can note before they must leave.
const REMEMBERED: usize = 512;

const START: Transfer = Transfer { entrance: Entrance::Start, word: Word::ZERO };

/// What has been compiled, so that the tests know that they reach it.
#[cfg(test)]
#[derive(Debug, Default)]
pub struct Counts {
    pub fragments: usize,
    pub bytes: usize,
    pub frameless: usize,
    pub inlined: usize,
}

#[cfg(test)]
thread_local! {
    pub static COMPILED: std::cell::RefCell<Counts> = std::cell::RefCell::default();
}

#[cfg(test)]
fn count(change: impl FnOnce(&mut Counts)) {
    COMPILED.with_borrow_mut(change);
}

/// How native code ended.
#[derive(Clone, Copy)]
enum Exit {
    /// At an entrance that has no fragment, or whose fragment cannot run now.
    At(Entrance),
    /// At an instruction that the bytecode must run.
    Instruction,
    /// With a frame pushed for a thunk that cannot be started.
    Unforced,
}

impl Exit {
    const ALL: [Exit; 6] = [
        Exit::At(Entrance::Return),
        Exit::At(Entrance::Update),
        Exit::At(Entrance::Start),
        Exit::At(Entrance::Enter),
        Exit::Instruction,
        Exit::Unforced,
    ];

    /// Its place in [`Exit::ALL`].
    fn number(self) -> usize {
        match self {
            Exit::At(entrance) => entrance as usize,
            Exit::Instruction => 4,
            Exit::Unforced => 5,
        }
    }
}

/// What every fragment is called with.
#[derive(Clone, Copy)]
#[repr(C)]
struct Arguments {
    frame: RawFrame,
    next: Address,
    fuel: usize,
    /// A value, a thunk or a closure, or the index of an instruction as a small integer.
    word: Word,
}

/// What native code and the machine pass each other.
#[repr(C)]
struct Shared {
    statics: Cell<*const Word>,
    remembered_count: Cell<usize>,
    remembered: [Cell<Address>; REMEMBERED],
}

#[derive(Default)]
pub struct Native {
    refuels: usize,
    /// For each instruction and entrance, how many more uses make it hot.
    countdowns: Vec<[i32; 4]>,
    pub feedback: Feedback,
    backend: Option<Box<Backend>>,
}

impl Native {
    /// Whether the bytecode should ask [`Native::is_hot`] at each entrance.
    pub fn is_counting(&self) -> bool {
        self.backend.is_some()
    }

    /// Counts a use of an entrance, and says whether to go on natively from there.
    #[inline(always)]
    pub fn is_hot(&mut self, entrance: Entrance, index: usize) -> bool {
        let countdown = &mut self.countdowns[index][entrance as usize];
        if *countdown == 0 {
            return true;
        }
        *countdown -= 1;
        false
    }

    /// To be called before each run, since the code may have grown.
    pub fn check_code(&mut self, code: &Bytecode) {
        if self.backend.as_ref().is_some_and(|backend| !backend.is_for(code)) {
            *self = Native::default();
        }
    }
}

impl Machine {
    /// To be called at each refuel. Starts counting once the machine has run for a while.
    pub(super) fn warm_up(&mut self) {
        let (warm_up, hot, baseline_uses) = match self.config.native {
            NativeMode::WhenHot => (WARM_UP_REFUELS, HOT, BASELINE_USES),
            #[cfg(test)]
            NativeMode::AfterUses(uses) => (0, uses.into(), 1),
        };
        if let Some(backend) = &mut self.native.backend {
            backend.install_finished();
            if !backend.is_executable() {
                self.native.backend = None;
            }
        }
        let is_due = self.native.refuels == warm_up;
        self.native.refuels = self.native.refuels.saturating_add(1);
        // The tables are five times as large as the bytecode. Neither they nor the code count against the memory limit.
        let room = self.budget() / 32;
        if is_due
            && self.config.strategy != Strategy::Name
            && self.peak.is_none()
            && 2 * self.code.bytes() < room
        {
            self.native.countdowns = vec![[hot; 4]; self.code.instructions.capacity()];
            self.native.feedback = Feedback::new(self.code.instructions.capacity());
            self.native.backend = Backend::new(&self.code, &self.heap, room, baseline_uses).map(Box::new);
        }
    }

    /// Goes on from a hot entrance for as long as there is native code, and leaves the state at an instruction.
    ///
    /// # Safety
    ///
    /// The state and the transfer must be as `dispatch` left them.
    pub(super) unsafe fn run_native(
        &mut self,
        context: Context,
        state: &mut State,
        mut transfer: Transfer,
    ) -> StepResult {
        loop {
            let Some(backend) = &mut self.native.backend else {
                self.complete(state, transfer);
                return Ok(Next::Continue);
            };
            if let Some(tier) = backend.missing_tier(transfer.entrance, state.index) {
                let source = Source {
                    code: &self.code,
                    statics: &self.statics,
                    feedback: &self.native.feedback,
                    tier,
                };
                if let Err(abort) = context.cancellation.poll() {
                    self.complete(state, transfer);
                    return Err(abort);
                }
                if backend.compile(source, state.index, transfer).is_none() {
                    self.native.countdowns[state.index][transfer.entrance as usize] = i32::MAX;
                    if !backend.is_executable() {
                        self.native.backend = None;
                    }
                    self.complete(state, transfer);
                    return Ok(Next::Continue);
                }
            }

            let shared = &*backend.shared;
            shared.statics.set(self.statics.as_ptr());
            let mut arguments = Arguments {
                frame: state.frame.raw(),
                next: self.heap.next(),
                fuel: state.fuel,
                word: transfer.word,
            };
            // SAFETY: fragments keep the invariants that the bytecode does, so what they give back is sound.
            let exit =
                unsafe { backend.run(transfer.entrance, state.index, &mut arguments, self.heap.limit()) };
            let Arguments { frame, next, fuel, word } = arguments;
            unsafe {
                (state.frame, state.fuel) = (state.frame.moved_to(frame), fuel);
                self.heap.set_next(next);
                for slot in &shared.remembered[..shared.remembered_count.take()] {
                    self.heap.store(slot.get(), slot.get().get());
                }
            }

            state.index = match exit {
                Exit::Instruction | Exit::At(Entrance::Start) => word.doubled() as usize / 2,
                Exit::At(Entrance::Enter) => word.header().info() as usize,
                Exit::At(Entrance::Return | Entrance::Update) | Exit::Unforced => {
                    self.code.index_of(state.frame.link().instruction())
                }
            };
            match exit {
                Exit::Instruction if self.calculate_short(state).is_some() => transfer = START,
                Exit::Instruction if state.fuel == 0 || self.awaited_thunk(state).is_some() => {
                    return Ok(Next::Continue);
                }
                Exit::Instruction => match self.run_any_case(context, state) {
                    Some(Ok(Next::Continue)) => transfer = START,
                    ended => return ended.unwrap_or(Ok(Next::Continue)),
                },
                Exit::Unforced => {
                    state.frame = state.frame.caller();
                    return Ok(Next::Continue);
                }
                Exit::At(entrance) => transfer = Transfer { entrance, word },
            }
            if !self.native.is_hot(transfer.entrance, state.index) {
                self.complete(state, transfer);
                return Ok(Next::Continue);
            }
        }
    }

    /// Turns a transfer that has no fragment into a state that the bytecode can go on from.
    fn complete(&self, state: &mut State, Transfer { entrance, word }: Transfer) {
        match (entrance, &self.code.instructions[state.index].op) {
            (Entrance::Start, _) => {}
            (Entrance::Return | Entrance::Update, _) => {
                state.frame.set(Reg(0), word);
                state.index = routine::RETURN;
            }
            (Entrance::Enter, Op::Enter { arity }) => {
                state.frame.set(Reg(*arity), word);
                for index in 0..word.parts() {
                    state.frame.set(Reg(arity + 1 + index as u32), word.field(index));
                }
                state.index += 1;
            }
            // The instruction that needs the thunk forces it again.
            (Entrance::Enter, _) => {
                state.index = self.code.index_of(state.frame.link().instruction());
                state.frame = state.frame.caller();
                state.fuel += 1;
            }
        }
    }
}
