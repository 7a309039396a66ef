//! How code is compiled for `:profile`.
//!
//! It must make exactly the thunks and calls of the language's rules, so `Compiler::omits_thunks` turns off
//! all that saves any. The counters are instructions of their own, which `engine::profile` reads.

use super::super::bytecode::{Op, Reg};
use super::super::word::Word;
use super::builder::Builder;
use super::{Body, Compiler};
use crate::base::Strategy;
use crate::core::{Expr, Kind, Node, Spine};
use std::cell::Cell;
use std::rc::Rc;

impl Compiler<'_> {
    pub fn is_profiling(&self) -> bool {
        self.machine.peak.is_some()
    }

    /// Whether a thunk may be left out where no result can show it.
    pub fn omits_thunks(&self) -> bool {
        self.strategy() == Strategy::Need && !self.is_profiling()
    }
}

impl Builder<'_, '_> {
    /// Counts the calls of a function, or the first use of each thunk. It must be the block's first instruction to run.
    pub(super) fn count_entries(&mut self, body: &Body) {
        match body {
            _ if !self.compiler.is_profiling() => {}
            Body::Function(_) => self.emit(Op::Count(Cell::default())),
            Body::Thunk => self.emit(Op::CountFirstUse(Cell::default())),
            Body::Try | Body::Definition => {}
        }
    }

    /// The counter that is to follow `op`, if that allocates.
    pub fn allocation_counter(&self, op: &Op, result: Reg) -> Option<Op> {
        use Op::*;
        match op {
            _ if !self.compiler.is_profiling() => None,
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

    /// Lets a census know that the next instruction is the source of this string's cells.
    pub fn note_string(&mut self, string: Word, characters: usize) {
        if self.compiler.is_profiling() && string.is_pointer() {
            let (site, cell_words) = (self.here(), if string.is_pair() { 2 } else { 3 });
            self.compiler.machine.heap.sample_constant(string, site, characters * cell_words);
        }
    }

    /// All after the first item of a list as one expression, `b :: (c :: tail)`, which the rules delay as a whole.
    pub fn rest_of_list(&mut self, items: &[Expr], tail: &Expr, spine: &Spine) -> Expr {
        let mut rest = tail.clone();
        for item in items[1..].iter().rev() {
            let kind = Kind::List(vec![item.clone()], rest, spine.clone());
            rest = Rc::new(Node {
                kind,
                span: item.span.to(&tail.span),
                bracketed: false,
                annotations: Vec::new(),
            });
            // Asked from the inside out, the analysis does not recurse along the list.
            self.compiler.free.of(&rest);
        }
        rest
    }
}
