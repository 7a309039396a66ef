//! Throwing an exception, and saying where a run stopped.

use super::Machine;
use super::bytecode::{Op, Reg, Site};
use super::heap::Frame;
use super::slow_path::{Next, State, StepResult};
use super::word::{ObjectKind, Word};
use crate::base::Span;
use crate::core::{Infix, Shape};
use crate::runtime::{Abort, Context, EvalError, Exception, ExceptionValue, Fault, trail};

fn fault_of(site: &Site, culprit: Word) -> Fault {
    match site.fault {
        Fault::Operand(Infix::Arithmetic(_)) if culprit.is_integer() => Fault::DivisionByZero,
        ref fault => fault.clone(),
    }
}

impl Machine {
    /// Deals with a thunk that cannot be entered, because it is running, has thrown or is an alias.
    pub(super) fn force_unenterable(
        &mut self,
        context: Context,
        state: &mut State,
        operand: Reg,
    ) -> StepResult {
        let thunk = state.frame.get(operand).follow_aliases();
        if !thunk.is_thunk() {
            state.frame.set(operand, thunk);
            return Ok(Next::Continue);
        }
        if !thunk.header().is(ObjectKind::Thrown) {
            return Err(Abort::SelfDependent);
        }
        self.unwind(context, state, thunk.header().info(), thunk.field(0))
    }

    /// Throws what the current instruction throws when `culprit` is its operand.
    pub(super) fn fault(&mut self, context: Context, state: &mut State, culprit: Reg) -> StepResult {
        self.reserve(context, state, 4)?;
        let (culprit, index) = (state.frame.get(culprit), self.site_of(state));
        let site = self.code.sites[index].as_ref().expect("routines are only called from sites");
        let exception = match fault_of(site, culprit).exception(context.program.language) {
            ExceptionValue::Operand => culprit,
            ExceptionValue::Zero => Word::ZERO,
            ExceptionValue::Record { property } => {
                let shape = self.code.shape_id(&Shape::new([property]));
                self.heap.object(ObjectKind::Record, shape.0, &[Word::TRUE])
            }
        };
        let thrown_pair = self.heap.pair(exception, culprit);
        self.unwind(context, state, index as u32, thrown_pair)
    }

    /// The instruction of the program that the current one works for.
    fn site_of(&self, state: &State) -> usize {
        if matches!(self.code.instructions[state.index].op, Op::ApplySurplus) {
            return state.frame.get(Reg(0)).header().info() as usize;
        }
        let callers =
            self.stack.frames(state.frame).map(|frame| self.code.index_of(frame.link().instruction()));
        std::iter::once(state.index)
            .chain(callers)
            .find(|index| self.code.sites[*index].is_some())
            .unwrap_or(0)
    }

    /// Pops frames up to a `try`. Each thunk on the way will throw the same when it is used again.
    fn unwind(&mut self, context: Context, state: &mut State, site: u32, thrown_pair: Word) -> StepResult {
        let mut running = Vec::new();
        for (popped, frame) in self.stack.frames(state.frame).enumerate() {
            if popped % (1 << 16) == (1 << 16) - 1 {
                context.cancellation.poll()?;
            }
            let waiting = frame.link().instruction();
            if let Some(thunk) = frame.thunk() {
                if popped < 64 {
                    running.push((frame, thunk.header().info()));
                }
                self.heap.abandon(thunk, site, thrown_pair);
            } else if let Op::Try { handler, .. } = waiting.op {
                (state.index, state.frame) = (handler.from(self.code.index_of(waiting)), frame.caller());
                state.frame.set(waiting.result, thrown_pair.part(0));
                return Ok(Next::Continue);
            }
        }
        let origin = self.code.sites[site as usize].as_ref().expect("exceptions come from sites");
        let exception = Exception {
            value: self.handles.hold(thrown_pair.part(0).bits()),
            fault: fault_of(origin, thrown_pair.part(1)),
            culprit: Some(self.handles.hold(thrown_pair.part(1).bits())),
        };
        let thunk_code = |frame| running.iter().find(|(own, _)| *own == frame).map(|(_, entry)| *entry);
        let places = std::iter::once(origin.place.span.clone()).chain(self.places(state, thunk_code));
        Ok(Next::Uncaught(EvalError::Uncaught(Box::new(exception), trail(places))))
    }

    /// The places under way. `thunk_code` gives the entry of the thunk that a frame evaluates, which
    /// tells where a tail call came from.
    fn places(&self, state: &State, thunk_code: impl Fn(Frame) -> Option<u32>) -> impl Iterator<Item = Span> {
        let callers = self.stack.frames(state.frame).flat_map(move |frame| {
            let thunk = thunk_code(frame).map(|entry| self.code.source_at(entry));
            let waiting = self.code.index_of(frame.link().instruction());
            thunk.into_iter().chain(self.code.places(waiting, !frame.link().is_forcing()))
        });
        self.code.places(state.index, false).chain(callers)
    }

    /// A value that depends on itself is marked first. Any other abort may have stopped a collection halfway.
    pub(super) fn aborted(&self, abort: Abort, state: &State) -> EvalError {
        let reentered = if abort == Abort::SelfDependent { self.awaited_thunk(state) } else { None };
        let source = reentered.map(|thunk| self.code.source_at(state.frame.get(thunk).header().info()));
        let thunk_code = |frame: Frame| frame.thunk().map(|thunk| thunk.follow_forwarding().header().info());
        EvalError::Aborted(abort, trail(source.into_iter().chain(self.places(state, thunk_code))))
    }
}
