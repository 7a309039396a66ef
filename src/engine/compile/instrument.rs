//! How code is compiled for `:profile`.
//!
//! It must make exactly the thunks and calls of the language's rules, so nothing is optimised. The counters
//! are instructions of their own, which `engine::profile` reads.

use super::Compiler;
use crate::base::Strategy;
use crate::engine::bytecode::{Op, Reg, Static};
use crate::engine::ir::Role;
use crate::runtime::Effort;
use std::cell::Cell;

impl Compiler<'_> {
    pub fn is_profiling(&self) -> bool {
        self.machine.peak.is_some()
    }

    /// Whether a thunk may be left out where no result can show it.
    pub fn omits_thunks(&self) -> bool {
        self.strategy() == Strategy::Need && !self.is_profiling()
    }

    /// The passes take it that a variable which has been forced stays evaluated, and by name it does not.
    pub fn optimises(&self) -> bool {
        self.strategy() != Strategy::Name
            && !self.is_profiling()
            && self.machine.config.effort != Effort::Nothing
    }

    /// Counts the calls of a function, or the first use of each thunk. It must be the block's first instruction to run.
    pub fn entry_counter(&self, role: Role) -> Option<Op> {
        match role {
            _ if !self.is_profiling() => None,
            Role::Function => Some(Op::Count(Cell::default())),
            Role::Thunk { .. } => Some(Op::CountFirstUse(Cell::default())),
            Role::Try | Role::Definition => None,
        }
    }

    /// The counter that is to follow `op`, if that allocates.
    pub fn allocation_counter(&self, op: &Op, result: Reg) -> Option<Op> {
        use Op::*;
        match op {
            _ if !self.is_profiling() => None,
            Add(..)
            | Subtract(..)
            | Multiply(..)
            | Divide(..)
            | Remainder(..)
            | Negate(_)
            | AddSmall { .. }
            | MultiplySmall { .. }
            | DivideSmall { .. } => Some(CountDigits(result, Cell::default())),
            _ => op.allocated_words().map(|_| Count(Cell::default())),
        }
    }

    /// If this constant is a string, lets a census know that the next instruction is the source of its cells.
    pub fn note_string(&mut self, slot: Static) {
        if let Some(characters) = self.unsampled_strings.remove(&slot) {
            let string = self.machine.statics[slot.index()];
            let cell_words = if string.is_pair() { 2 } else { 3 };
            let site = self.machine.code.instructions.len();
            self.machine.heap.sample_constant(string, site, characters * cell_words);
        }
    }
}
