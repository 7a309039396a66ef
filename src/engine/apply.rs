//! Calls with too few or too many arguments.

use super::Machine;
use super::bytecode::{Op, Reg, routine};
use super::slow_path::{State, StepResult};
use super::word::{ObjectKind, Word};
use crate::runtime::Context;

impl Machine {
    /// Calls what is not a closure of exactly `count` parameters.
    pub(super) fn apply(
        &mut self,
        context: Context,
        state: &mut State,
        callee: Reg,
        count: usize,
    ) -> StepResult {
        if !state.frame.get(callee).is_function() {
            return self.fault(context, state, callee);
        }
        let function = state.frame.get(callee);
        // A partial application holds a closure, and then the arguments given so far.
        let held = if function.header().is(ObjectKind::Partial) { function.parts() - 1 } else { 0 };
        let closure_of = |function: Word| if held > 0 { function.field(0) } else { function };
        let entry = closure_of(function).header().info() as usize;
        let Op::Enter { arity } = self.code.instructions[entry].op else {
            unreachable!("a closure's code starts with Enter")
        };
        let arity = arity as usize;
        let given = held + count;
        if given != arity {
            self.reserve(context, state, given + 2)?;
        }
        state.fuel = state.fuel.saturating_sub(1 + given / 16);

        let mut frame = state.frame;
        let instruction = &self.code.instructions[state.index];
        // Read again, since a collection may have moved it.
        let function = frame.get(callee);
        let mut site = state.index as u32;
        let words = &mut self.arguments;
        words.clear();
        words.push(closure_of(function));
        words.extend((1..=held).map(|index| function.field(index)));
        match instruction.op {
            Op::CallOne { arg, .. } | Op::TailCallOne { arg, .. } => words.push(frame.get(arg)),
            Op::Call { args, .. } | Op::TailCall { args, .. } => {
                words.extend(args[..count].iter().map(|arg| frame.get(*arg)))
            }
            Op::CallMany { args, .. } | Op::TailCallMany { args, .. } => {
                words.extend(self.code.list(args).iter().map(|arg| frame.get(*arg)));
            }
            Op::Apply { count } => {
                site = (frame.get(Reg(count + 1)).doubled() / 2) as u32;
                words.extend((0..count).map(|index| frame.get(Reg(index))));
            }
            // `ApplySurplus`, whose arguments are in the object in register 0.
            _ => {
                site = frame.get(Reg(0)).header().info();
                words.extend((0..count).map(|index| frame.get(Reg(0)).field(index)));
            }
        }
        if matches!(instruction.op, Op::CallOne { .. } | Op::Call { .. } | Op::CallMany { .. }) {
            frame = frame.push_call(instruction);
        }
        if given < arity {
            frame.set(Reg(0), self.heap.object(ObjectKind::Partial, 0, words));
            state.frame = frame;
            return state.go(routine::RETURN);
        }
        if given > arity {
            frame.set(Reg(0), self.heap.object(ObjectKind::Surplus, site, &words[1 + arity..]));
            frame = frame.push_call(&self.code.instructions[routine::SURPLUS]);
        }
        let closure = words[0];
        let captured = (0..closure.parts()).map(|index| closure.field(index));
        let registers = words[1..=arity].iter().copied().chain([closure]).chain(captured);
        registers.enumerate().for_each(|(index, word)| frame.set(Reg(index as u32), word));
        state.frame = frame;
        state.go(entry + 1)
    }
}
