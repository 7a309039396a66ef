//! Throwing: the rules of `THROW`, and what the machine does with an operand that the notes have no rule for.

use super::execute::Executed;
use super::instruction::CodeAddress;
use super::state::{Frame, Object, ThrowCause, Thunk};
use super::{Machine, RunState};
use crate::base::Records;
use crate::core::Shape;
use crate::runtime::{ExceptionValue, Fault, Id, Provenance, trail};
use std::rc::Rc;

impl Machine {
    /// Notes why the instruction at `site` throws.
    pub(super) fn record_cause(&mut self, site: CodeAddress, fault: Option<Fault>, culprit: Option<Id>) {
        let site = self.code.site(site).expect("the throwing sequences are only jumped to");
        self.cause =
            Some(ThrowCause { fault: fault.unwrap_or(site.fault.clone()), span: site.span.clone(), culprit });
        self.record_backtrace();
    }

    /// Saves the backtrace before the frames are popped, unless a handler will catch the exception.
    pub(super) fn record_backtrace(&mut self) {
        let is_caught = self.rs.iter().rev().any(|frame| matches!(frame, Frame::Catch(..)));
        self.backtrace = (!is_caught).then(|| trail(self.active_spans()));
    }

    /// The operand is of the wrong kind, for which the notes have no rule.
    pub(super) fn fail(&mut self, culprit: Id) -> Executed {
        self.fail_at(None, None, culprit)
    }

    /// Jumps to a throwing sequence, or where there is none throws at once.
    pub(super) fn fail_at(
        &mut self,
        sequence: Option<CodeAddress>,
        fault: Option<Fault>,
        culprit: Id,
    ) -> Executed {
        self.record_cause(self.pc, fault, Some(culprit));
        match sequence {
            Some(sequence) => self.jump(sequence),
            None => Ok(self.throw_fault()),
        }
    }

    /// Throws the language's exception for the fault just recorded.
    pub(super) fn throw_fault(&mut self) -> RunState {
        let cause = self.cause.as_ref().expect("the fault was recorded first");
        let exception = match cause.fault.exception(self.language) {
            // It is on the operand stack already.
            ExceptionValue::Operand => return self.unwind(),
            ExceptionValue::Zero => Object::Int(0.into(), Provenance::Number),
            ExceptionValue::Record { property } => {
                let shape = Shape::new([property]);
                let index = (self.config.records == Records::Indexed).then(|| self.code.tables.idr(&shape));
                Object::Record { shape, index, values: Rc::new([self.heap.add(Object::Bool(true))]) }
            }
        };
        let exception = self.heap.add(exception);
        self.os.push(exception);
        self.unwind()
    }

    /// Pops frames up to the nearest handler, all in one step.
    pub(super) fn unwind(&mut self) -> RunState {
        loop {
            if let Some(status) = self.throw_past_one_frame() {
                return status;
            }
        }
    }

    /// The two rules of `THROW` (rePL 10.8.3, dPL 11.8.3). Gives `None` while there are more frames to pop.
    pub(super) fn throw_past_one_frame(&mut self) -> Option<RunState> {
        let exception = self.operand(0);
        match self.rs.pop() {
            None => return Some(RunState::Uncaught(exception)),
            Some(Frame::Catch(name, saved)) => {
                self.restore(saved);
                self.bind(&name, exception);
                self.cause = None;
                return Some(RunState::Running);
            }
            Some(Frame::Force(thunk, ..)) => {
                let cause = self.cause.clone().expect("every exception has its cause");
                self.update_thunk(thunk, Thunk::Thrown(exception, Rc::new(cause)));
            }
            Some(_) => {}
        }
        None
    }
}
