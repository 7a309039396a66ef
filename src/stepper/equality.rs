//! Compares the operands of `=` or `<>` from left to right, evaluating the parts that it comes to.

use super::Stepper;
use super::heap::Object;
use super::state::{Control, Equality, Frame, Operation, Redex, Sides};
use crate::runtime::{Abort, Context};

/// Cyclic values are compared without end and without a transition, so the loop checks the limits itself.
const COMPARISONS_BETWEEN_CHECKS: usize = 1 << 12;
/// What a pending pair takes, with room for its vector to grow.
const PENDING_BYTES: usize = 32;

impl Stepper {
    pub(super) fn start_equality(
        &mut self,
        context: Context,
        operation: Operation,
    ) -> Result<Control, Abort> {
        let left = self.inspectable(operation.operands[0]);
        let right = self.inspectable(operation.operands[1]);
        let operands = Sides { left, right };
        self.continue_equality(context, Equality { code: operation.code, operands, pending: vec![operands] })
    }

    /// Goes on to the first two parts that differ or cannot be compared, unless a cell must be evaluated first.
    pub(super) fn continue_equality(
        &mut self,
        context: Context,
        mut equality: Equality,
    ) -> Result<Control, Abort> {
        let mut compared = 0_usize;
        while let Some(&Sides { left, right }) = equality.pending.last() {
            compared += 1;
            if compared.is_multiple_of(COMPARISONS_BETWEEN_CHECKS) {
                context.cancellation.poll()?;
                if equality.pending.len() * PENDING_BYTES > self.heap.memory() {
                    return Err(Abort::TooDeep);
                }
            }
            if let Some(cell) = [left, right].into_iter().find(|side| !self.is_evaluated(*side)) {
                self.stack.push(Frame::Equality(equality));
                return self.evaluate_in_place(cell);
            }
            let Some(parts) = self.compare_outermost(Sides { left, right }) else { break };
            equality.pending.pop();
            equality.pending.extend(parts.into_iter().rev());
        }
        Ok(Control::Redex(Redex::Equality(equality)))
    }

    /// If two evaluated parts have the same outermost form, the pairs of their own parts.
    fn compare_outermost(&self, sides: Sides) -> Option<Vec<Sides>> {
        match (&self.heap[self.resolve(sides.left)], &self.heap[self.resolve(sides.right)]) {
            (Object::Int(left, _), Object::Int(right, _)) if left == right => Some(Vec::new()),
            (Object::Bool(left), Object::Bool(right)) if left == right => Some(Vec::new()),
            (
                Object::Compound { tag: left_tag, parts: left, .. },
                Object::Compound { tag: right_tag, parts: right, .. },
            ) if left_tag == right_tag => {
                Some(left.iter().zip(right.iter()).map(|(&left, &right)| Sides { left, right }).collect())
            }
            _ => None,
        }
    }
}
