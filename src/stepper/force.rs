//! Forcing a thunk, and updating it with its value: all that by need and by name differ in.

use super::Stepper;
use super::heap::CellState;
use super::state::{Control, Frame, Redex, Thrown};
use crate::base::Strategy;
use crate::runtime::{Abort, Id};
use std::rc::Rc;

impl Stepper {
    pub(super) fn force_object(&mut self, id: Id) -> Result<Control, Abort> {
        // Identifier that is not a thunk (10.6.2, 11.6.2).
        let Some(cell) = self.cell(id) else { return Ok(Control::Return(id)) };
        if matches!(cell.state, CellState::Running(_)) || self.running_by_name.contains(&id) {
            return Err(self.self_dependent(id));
        }
        // Pass-by-need (10.6.3, 11.6.3): evaluate once, and remember. A proxy always remembers.
        let is_updatable = self.strategy != Strategy::Name || cell.original.is_some();
        if is_updatable && matches!(cell.state, CellState::Delayed(_) | CellState::Proxy) {
            self.stack.push(Frame::Force(id));
            return self.evaluate_in_place(id);
        }
        Ok(if !self.is_looked_up(id) {
            self.take_content(id)
        } else if self.is_inspected_under_its_name(id) {
            Control::Return(id)
        } else {
            Control::Redex(Redex::LookUp(id))
        })
    }

    /// The abort for a cell that is needed while it is being evaluated.
    fn self_dependent(&mut self, cell: Id) -> Abort {
        // The innermost frame is the place that the error marks.
        self.stack.push(Frame::Update(cell));
        Abort::SelfDependent
    }

    /// Goes on with what a cell holds, and leaves the cell as it is.
    pub(super) fn take_content(&mut self, id: Id) -> Control {
        match self.cell_mut(id).state.clone() {
            // A remembered result (10.6.3, 11.6.3).
            CellState::Done(value) => Control::Return(value),
            CellState::Thrown(thrown) => Control::Redex(Redex::Throw(thrown)),
            // Identifier that is a thunk, by name (10.6.2, 11.6.2).
            CellState::Delayed(code) => {
                self.running_by_name.insert(id);
                self.stack.push(Frame::ByName(id));
                Control::Evaluate(code)
            }
            CellState::Proxy | CellState::Running(_) => unreachable!("the cell was evaluated first"),
        }
    }

    /// Starts to evaluate a cell, which is a black hole until `update` stores its value.
    pub(super) fn evaluate_in_place(&mut self, id: Id) -> Result<Control, Abort> {
        let cell = self.cell_mut(id);
        let (control, source) = match (&cell.state, cell.original) {
            (CellState::Delayed(code), _) => (Control::Evaluate(code.clone()), Some(code.span())),
            (CellState::Proxy, Some(original)) => (Control::Force(original), None),
            (CellState::Running(_), _) => return Err(self.self_dependent(id)),
            _ => return Ok(self.take_content(id)),
        };
        cell.state = CellState::Running(source);
        self.stack.push(Frame::Update(id));
        Ok(control)
    }

    /// The thunk update (10.6.3, 11.6.3). A proxy stores a private copy, so that its parts are proxies too.
    pub(super) fn update(&mut self, cell: Id, value: Id) -> Control {
        let is_proxy = self.cell_mut(cell).original.is_some();
        let stored = if is_proxy { self.private_copy(value) } else { value };
        self.cell_mut(cell).state = CellState::Done(stored);
        Control::Return(stored)
    }

    pub(super) fn update_with_exception(&mut self, cell: Id, thrown: Rc<Thrown>) {
        self.cell_mut(cell).state = CellState::Thrown(thrown);
    }
}
