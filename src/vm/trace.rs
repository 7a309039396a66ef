//! `:trace`: the state before each instruction, to the end of the program and then through each thunk
//! that printing its result forces.

use super::instruction::Instruction;
use super::state::Object;
use super::{Machine, RunState, link, listing};
use crate::core::Expr;
use crate::runtime::{Abort, Bounds, Context, EvalConfig, EvalError, Evaluator, Handle, Id, PrintPosition};
use crate::view::listing::Listing;
use crate::view::machine::MachineState;
use crate::view::steps::{Step, Steps};
use std::rc::Rc;

pub struct Trace {
    machine: Machine,
    listing: Rc<Listing>,
    /// The value of the program, once it has reached its `DONE`.
    result: Option<Handle>,
    /// What is left of the printer's bounds.
    bounds: Bounds,
    /// Where the value that is being evaluated lies in the result.
    position: PrintPosition,
    /// The parts of the result that the printer has yet to reach, the next last.
    unprinted: Vec<(Handle, PrintPosition)>,
    /// Whether the last step emptied `rs`, before the printer entered its next thunk.
    has_returned: bool,
    has_ended: bool,
}

impl Trace {
    pub fn new(context: Context, expr: &Expr, config: EvalConfig, bounds: Bounds) -> Result<Trace, Abort> {
        let mut machine = Machine::new(config, context.program.language);
        machine.code = link::link(context, expr, config)?;
        Ok(Trace {
            listing: Rc::new(listing::of_code(&machine.code, context.program)),
            machine,
            result: None,
            bounds: bounds.finite(),
            position: PrintPosition::default(),
            unprinted: Vec::new(),
            has_returned: false,
            has_ended: false,
        })
    }

    /// Follows the printer from a value that has just been evaluated to the next thunk, and enters that.
    fn print_from(&mut self, context: Context, mut value: Id) -> Result<(), EvalError> {
        loop {
            context.cancellation.poll()?;
            let whnf = self.machine.whnf(value);
            if self.bounds.admits(self.position, whnf.outline()) {
                for (index, part) in whnf.parts().iter().enumerate().rev() {
                    self.unprinted.push((part.clone(), self.position.of_part(whnf.outline(), index)));
                }
            }
            let Some((part, position)) = self.unprinted.pop().filter(|_| self.bounds.parts > 0) else {
                self.has_ended = true;
                return Ok(());
            };
            self.position = position;
            value = self.machine.resolve(Id::of(&part));
            if let Object::Thunk(_) = self.machine.heap[value] {
                return self.machine.start_forcing(value);
            }
        }
    }
}

impl Steps for Trace {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        self.has_returned = false;
        if !self.has_ended
            && let RunState::Done(value) = self.machine.step(context)?
        {
            self.has_returned = true;
            if self.result.is_none() {
                self.result = Some(self.machine.heap.hold(value));
            }
            self.print_from(context, value)?;
        }
        Ok(!self.has_ended)
    }

    fn current(&mut self, _: Context) -> Step {
        let machine = &self.machine;
        Step::Machine(MachineState {
            code: self.listing.clone(),
            pc: machine.pc,
            operands: machine.describe_operands(),
            environment: machine.describe_environment(),
            frames: machine.describe_frames(),
            printing: self.result.as_ref().map(|result| Box::new(machine.describe(Id::of(result)))),
            sugar: machine.config.sugar,
        })
    }

    fn depth(&self) -> usize {
        match self.machine.code.lines[self.machine.pc.0].instruction {
            Instruction::TailCall(_) => self.machine.rs.len(),
            // Entering a `try` is no call.
            Instruction::Try(..) | Instruction::TryLabel(..) => usize::MAX,
            _ => self.machine.rs.len() + 1,
        }
    }

    fn floor(&self) -> usize {
        if self.has_returned { 0 } else { self.machine.rs.len() }
    }

    fn result(&mut self) -> Option<Handle> {
        self.result.clone().filter(|_| self.has_ended)
    }

    fn evaluator(&mut self) -> &mut dyn Evaluator {
        &mut self.machine
    }
}
