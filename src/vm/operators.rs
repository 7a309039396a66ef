//! The execution of the primitive operators.

use super::Machine;
use super::RunState;
use super::execute::Executed;
use super::state::{Frame, Object, Resume};
use crate::core::Arithmetic;
use crate::runtime::arithmetic::{self, Undefined};
use crate::runtime::{Abort, Fault, Id, Provenance};
use std::cmp::Ordering;

impl Machine {
    pub(super) fn arithmetic(&mut self, operation: Arithmetic) -> Executed {
        let right = self.pop();
        let left = self.pop();
        let Object::Int(a, _) = &self.heap[left] else { return self.fail(left) };
        let Object::Int(b, _) = &self.heap[right] else { return self.fail(right) };
        let result = arithmetic::calculate(operation, a, b);
        let work = arithmetic::size(a) / 64;
        self.heap.spend(work);
        match result {
            Ok(value) => self.push(Object::Int(value, Provenance::Number)),
            Err(Undefined::TooLarge) => Err(Abort::IntegerTooLarge),
            // DIV by zero (rePL 10.8.3): jump to the sequence that throws.
            Err(Undefined::DivisionByZero) => {
                let sequence = self.code.throw_sequences.map(|at| at.division_by_zero);
                self.fail_at(sequence, Some(Fault::DivisionByZero), left)
            }
        }
    }

    pub(super) fn order(&mut self, wanted: Ordering) -> Executed {
        let right = self.pop();
        let left = self.pop();
        let Object::Int(a, _) = &self.heap[left] else { return self.fail(left) };
        let Object::Int(b, _) = &self.heap[right] else { return self.fail(right) };
        self.push(Object::Bool(a.cmp(b) == wanted))
    }

    pub(super) fn logic(&mut self, operation: fn(bool, bool) -> bool) -> Executed {
        let right = self.pop();
        let left = self.pop();
        let Object::Bool(a) = self.heap[left] else { return self.fail(left) };
        let Object::Bool(b) = self.heap[right] else { return self.fail(right) };
        self.push(Object::Bool(operation(a, b)))
    }

    pub(super) fn not(&mut self) -> Executed {
        let operand = self.pop();
        let Object::Bool(value) = self.heap[operand] else { return self.fail(operand) };
        self.push(Object::Bool(!value))
    }

    /// Compares the outermost forms of two operands. If they have parts, `pc` stays, and `EQUAL`
    /// runs again for each pair of parts.
    pub(super) fn equal(&mut self) -> Executed {
        for depth in [1, 0] {
            let operand = self.resolve(self.operand(depth));
            if let Object::Thunk(_) = self.heap[operand] {
                return self.enter_thunk(operand, Resume::Again(depth));
            }
        }
        let right = self.resolve(self.operand(0));
        let left = self.resolve(self.operand(1));
        self.os.truncate(self.os.len() - 2);
        let mut pending = match self.rs.pop_if(|frame| matches!(frame, Frame::Compare(_))) {
            Some(Frame::Compare(pending)) => pending,
            _ => Vec::new(),
        };
        for operand in [left, right] {
            if self.callable(operand).is_some() {
                return self.fail(operand);
            }
        }
        let Some((left_parts, right_parts)) = parts_to_compare(&self.heap[left], &self.heap[right]) else {
            return self.push(Object::Bool(false));
        };
        for (left_part, right_part) in left_parts.iter().zip(right_parts).rev() {
            pending.extend([left_part, right_part]);
        }
        if pending.is_empty() {
            return self.push(Object::Bool(true));
        }
        if pending.len() * 16 > self.config.memory {
            return Err(Abort::TooDeep);
        }
        self.os.extend(pending.drain(pending.len() - 2..));
        self.rs.push(Frame::Compare(pending));
        Ok(RunState::Running)
    }
}

/// The parts of two values whose outermost forms are equal, or `None` if those differ.
fn parts_to_compare<'a>(left: &'a Object, right: &'a Object) -> Option<(&'a [Id], &'a [Id])> {
    match (left, right) {
        (Object::Int(a, _), Object::Int(b, _)) if a == b => Some((&[], &[])),
        (Object::Bool(a), Object::Bool(b)) if a == b => Some((&[], &[])),
        (Object::Record { shape: a, values: left, .. }, Object::Record { shape: b, values: right, .. })
            if a == b =>
        {
            Some((left, right))
        }
        (Object::Data(a, left), Object::Data(b, right)) if a.id == b.id => Some((left, right)),
        _ => None,
    }
}
