//! `=` on structures. Parts that need evaluating are compared by the `COMPARE` routine, in frames of
//! the machine's own stack.

use super::Machine;
use super::bigint;
use super::bytecode::{Reg, routine};
use super::slow_path::{State, StepResult};
use super::word::Word;
use crate::runtime::Context;

/// Compares two values as far as it can without forcing or recursion, looping on their last parts.
/// Gives the answer, or as `Err` the two values that the `COMPARE` routine must go on with.
fn compare_evaluated(mut a: Word, mut b: Word, fuel: &mut usize) -> Result<bool, (Word, Word)> {
    for _ in 0..64 {
        (a, b) = (a.follow_indirection(), b.follow_indirection());
        if a.is_thunk() || b.is_thunk() || a.is_function() || b.is_function() {
            break;
        }
        if a.is_big() && b.is_big() {
            *fuel = fuel.saturating_sub(bigint::fuel_cost(a, b));
            return Ok(bigint::compare(a, b).is_eq());
        }
        if !(a.is_pair() && b.is_pair() || a.is_object() && b.is_object() && a.header() == b.header()) {
            return Ok(a.plain() == b.plain());
        }
        let last = a.parts() - 1;
        for index in 0..last {
            let (left, right) = (a.part(index).follow_indirection(), b.part(index).follow_indirection());
            if left.is_pointer() || right.is_pointer() {
                return Err((a, b));
            }
            if left != right && left.plain() != right.plain() {
                return Ok(false);
            }
        }
        (a, b) = (a.part(last), b.part(last));
    }
    Err((a, b))
}

impl Machine {
    /// Puts the answer in the current instruction's result register, at once or by a call.
    pub(super) fn compare(&mut self, state: &mut State, a: Word, b: Word) -> StepResult {
        state.fuel -= 1;
        match compare_evaluated(a, b, &mut state.fuel) {
            Ok(equal) => self.set_result(state, Word::boolean(equal)),
            Err((a, b)) => {
                state.frame = state.frame.push_call(&self.code.instructions[state.index]);
                state.frame.set(Reg(0), a);
                state.frame.set(Reg(1), b);
                state.go(routine::COMPARE)
            }
        }
    }

    /// Registers 0 and 1 are evaluated.
    pub(super) fn compare_heads(&mut self, context: Context, state: &mut State) -> StepResult {
        let frame = state.frame;
        if let Some(function) = [Reg(0), Reg(1)].into_iter().find(|reg| frame.get(*reg).is_function()) {
            return self.fault(context, state, function);
        }
        state.fuel -= 1;
        let (a, b) = (frame.get(Reg(0)), frame.get(Reg(1)));
        match compare_evaluated(a, b, &mut state.fuel) {
            Ok(equal) => {
                frame.set(Reg(0), Word::boolean(equal));
                state.go(routine::RETURN)
            }
            Err(stuck) if stuck == (a, b) => self.set_result(state, Word::ZERO),
            Err((a, b)) => {
                frame.set(Reg(0), a);
                frame.set(Reg(1), b);
                state.go(routine::COMPARE)
            }
        }
    }
}
