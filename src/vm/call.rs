//! Entering a function or a thunk, and returning from it.

use super::execute::Executed;
use super::instruction::CodeAddress;
use super::state::{Frame, Object, Resume, Thunk};
use super::{Machine, RunState};
use crate::base::Strategy;
use crate::runtime::{Abort, Id};

/// What applying a function to its arguments led to.
enum Applied {
    /// There were too few arguments, and a function of the rest is on the operand stack.
    Partially,
    /// `pc` has moved: to the function's body, or by an exception.
    Jumped(RunState),
}

impl Machine {
    /// `CALL`, or `TAILCALL` when there is no address to return to.
    pub(super) fn call(&mut self, count: usize, return_to: Option<CodeAddress>) -> Executed {
        let args = self.pop_many(count);
        let function = self.pop();
        match self.apply(function, args, return_to, self.pc) {
            Applied::Partially => self.next(),
            Applied::Jumped(state) => Ok(state),
        }
    }

    /// `site` is the instruction that gave the arguments.
    fn apply(
        &mut self,
        function: Id,
        args: Vec<Id>,
        return_to: Option<CodeAddress>,
        site: CodeAddress,
    ) -> Applied {
        let Some((closure, held)) = self.callable(function) else {
            self.record_cause(site, None, Some(function));
            return Applied::Jumped(self.throw_fault());
        };
        let mut args = [held, &args].concat();
        let (lambda, body, e) = self.closure(closure);
        self.heap.spend(args.len());
        if args.len() < lambda.params.len() {
            let partial = self.heap.add(Object::Partial { closure, args: args.into() });
            self.os.push(partial);
            return Applied::Partially;
        }
        if let Some(pc) = return_to {
            self.rs.push(Frame::Call(self.save(pc)));
        }
        let extra_args = args.split_off(lambda.params.len());
        if !extra_args.is_empty() {
            self.rs.push(Frame::Apply(extra_args, site));
        }
        self.base = self.os.len();
        self.pc = body;
        self.e = e;
        if let Some(own) = &lambda.own {
            self.bind(own, closure);
        }
        for (param, arg) in lambda.params.iter().zip(args) {
            self.bind(param, arg);
        }
        Applied::Jumped(RunState::Running)
    }

    /// Starts to force a thunk that has no value yet.
    pub(super) fn enter_thunk(&mut self, thunk: Id, resume: Resume) -> Executed {
        match self.heap[thunk].clone() {
            Object::Thunk(Thunk::Delayed { body, e }) => {
                let kept = (self.config.strategy == Strategy::Name).then_some(e);
                self.heap[thunk] = Object::Thunk(Thunk::Running { body, kept });
                self.rs.push(Frame::Force(thunk, resume, self.save(self.pc)));
                self.base = self.os.len();
                self.e = e;
                self.jump(body)
            }
            // By need a thunk that threw throws the same again.
            Object::Thunk(Thunk::Thrown(exception, cause)) => {
                self.os.push(exception);
                self.cause = Some((*cause).clone());
                self.record_backtrace();
                Ok(self.unwind())
            }
            Object::Thunk(Thunk::Running { body, .. }) => {
                self.reentered = Some(body);
                Err(Abort::SelfDependent)
            }
            _ => unreachable!("the thunk has no value yet"),
        }
    }

    /// Gives the top operand to the top frame.
    pub(super) fn return_value(&mut self) -> Executed {
        let value = self.pop();
        match self.rs.pop() {
            // DONE (simPL): the program ends.
            None => return Ok(RunState::Done(value)),
            // RTN (simPL).
            Some(Frame::Call(saved)) => {
                self.restore(saved);
                self.os.push(value);
            }
            // RTN past a catch frame (rePL 10.8.3): `pc` stays, so it runs again.
            Some(Frame::Catch(..) | Frame::Compare(_)) => self.os.push(value),
            // RTN to extra arguments (ours): apply the result to them.
            Some(Frame::Apply(args, site)) => {
                if let Applied::Jumped(state) = self.apply(value, args, None, site) {
                    return Ok(state);
                }
            }
            // RTN from a thunk (ours, after rePL 10.6.3): update it, and resume what forced it.
            Some(Frame::Force(thunk, resume, saved)) => {
                self.update_thunk(thunk, Thunk::Evaluated(value));
                self.restore(saved);
                match resume {
                    Resume::Next => {
                        self.os[saved.height - 1] = value;
                        self.pc = saved.pc.plus(1);
                    }
                    Resume::Again(depth) => self.os[saved.height - 1 - depth] = value,
                    Resume::Reload => {}
                    Resume::Host => return Ok(RunState::Done(value)),
                }
            }
        }
        Ok(RunState::Running)
    }
}
