//! Throwing: the rules of `THROW`, and what the machine does with an operand that the notes have no rule for.

use super::execute::Executed;
use super::instruction::Address;
use super::state::{Blame, Frame, Object, Thunk};
use super::{Machine, Status};
use crate::base::{Language, Records};
use crate::core::Shape;
use crate::runtime::{Fault, Id, trail};
use std::rc::Rc;

impl Machine {
    /// Notes why the instruction at `site` throws.
    pub(super) fn accuse(&mut self, site: Address, fault: Option<Fault>, culprit: Option<Id>) {
        let site = self.code.site(site).expect("the throwing sequences are only jumped to");
        self.blame =
            Some(Blame { fault: fault.unwrap_or(site.fault.clone()), span: site.span.clone(), culprit });
        self.note_places();
    }

    pub(super) fn note_places(&mut self) {
        let is_caught = self.rs.iter().rev().any(|frame| matches!(frame, Frame::Catch(..)));
        self.abandoned = (!is_caught).then(|| trail(self.places()));
    }

    /// The operand is of the wrong kind, for which the notes have no rule.
    pub(super) fn fail(&mut self, culprit: Id) -> Executed {
        self.fail_at(None, None, culprit)
    }

    /// Jumps to a throwing sequence, or where there is none throws at once.
    pub(super) fn fail_at(
        &mut self,
        sequence: Option<Address>,
        fault: Option<Fault>,
        culprit: Id,
    ) -> Executed {
        self.accuse(self.pc, fault, Some(culprit));
        match sequence {
            Some(sequence) => self.go(sequence),
            None => Ok(self.throw_at_once()),
        }
    }

    pub(super) fn throw_at_once(&mut self) -> Status {
        let exception = match (self.language, &self.blame) {
            (Language::Repl, Some(blame)) => {
                let shape = Shape::new([blame.fault.property().into()]);
                let index = (self.config.records == Records::Indexed).then(|| self.code.tables.idr(&shape));
                Object::Record { shape, index, values: Rc::new([self.heap.add(Object::Bool(true))]) }
            }
            _ => Object::Int(0.into()),
        };
        let exception = self.heap.add(exception);
        self.os.push(exception);
        self.unwind()
    }

    pub(super) fn unwind(&mut self) -> Status {
        loop {
            if let Some(status) = self.throw_past_one_frame() {
                return status;
            }
        }
    }

    /// The two rules of `THROW`. It gives `None` while there are more frames to pop.
    pub(super) fn throw_past_one_frame(&mut self) -> Option<Status> {
        let exception = self.os[self.os.len() - 1];
        match self.rs.pop() {
            None => return Some(Status::Uncaught(exception)),
            Some(Frame::Catch(name, saved)) => {
                self.restore(saved);
                self.bind(&name, exception);
                self.blame = None;
                return Some(Status::Running);
            }
            Some(Frame::Force(thunk, ..)) => {
                let blame = self.blame.clone().expect("every exception has its blame");
                self.finish_thunk(thunk, Thunk::Thrown(exception, Rc::new(blame)));
            }
            Some(_) => {}
        }
        None
    }
}
