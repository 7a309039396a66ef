//! Arithmetic and comparisons on small integers, which are doubled as in a word.

use super::super::bytecode::{Offset, Reg};
use super::super::word::Word;
use super::builder::{Builder, Class};
use crate::core::Arithmetic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

/// The second operand of an instruction.
#[derive(Clone, Copy)]
pub enum Right {
    Reg(Reg),
    Small(i32),
}

impl Builder<'_> {
    fn small_operands(&mut self, a: Reg, b: Right) -> (Value, Value) {
        let a = self.force(a, Class::Small);
        match b {
            Right::Reg(b) => (a, self.force(b, Class::Small)),
            Right::Small(n) => (a, self.word(Word::from_doubled(n.into()))),
        }
    }

    pub fn arithmetic(&mut self, operation: Arithmetic, a: Reg, b: Right) {
        let ((a, b), undefined) = (self.small_operands(a, b), self.bailing());
        let result = self.calculate(operation, a, b, undefined);
        self.finish(result);
    }

    /// As `arithmetic`, but it forces nothing, and jumps to `fail` unless all is small.
    pub fn speculate(&mut self, operation: Arithmetic, a: Reg, b: Right, done: Offset, fail: Offset) {
        let failed = self.block(0);
        self.link(failed, fail.from(self.index));
        let a = self.get(a);
        let a = self.evaluated(a, Class::Small, failed);
        let b = match b {
            Right::Reg(b) => self.get(b),
            Right::Small(n) => self.word(Word::from_doubled(n.into())),
        };
        let b = self.evaluated(b, Class::Small, failed);
        let result = self.calculate(operation, a, b, failed);
        self.set(self.instruction().result, result);
        self.go(done.from(self.index));
    }

    /// Goes to `undefined` on an overflow or a division by zero.
    fn calculate(&mut self, operation: Arithmetic, a: Value, b: Value, undefined: Block) -> Value {
        let (result, overflows) = match operation {
            Arithmetic::Add => self.cursor.ins().sadd_overflow(a, b),
            Arithmetic::Subtract => self.cursor.ins().ssub_overflow(a, b),
            Arithmetic::Multiply => {
                let factor = match self.as_constant(b) {
                    Some(doubled) => self.constant((doubled / 2) as u64),
                    None => self.cursor.ins().sshr_imm(b, 1),
                };
                self.cursor.ins().smul_overflow(a, factor)
            }
            Arithmetic::Divide => {
                let quotient = self.quotient(a, b, undefined);
                self.cursor.ins().sadd_overflow(quotient, quotient)
            }
            Arithmetic::Remainder => {
                let quotient = self.quotient(a, b, undefined);
                let multiple = self.cursor.ins().imul(quotient, b);
                self.cursor.ins().ssub_overflow(a, multiple)
            }
        };
        self.forbid(overflows, undefined);
        self.learn(result, Class::Small);
        result
    }

    /// Rounds towards zero. The divisor is even, so only zero could trap.
    fn quotient(&mut self, a: Value, b: Value, undefined: Block) -> Value {
        let Some(divisor @ 2..) = self.as_constant(b) else {
            self.require(b, undefined);
            return self.cursor.ins().sdiv(a, b);
        };
        // Granlund and Montgomery, "Division by invariant integers using multiplication", figure 5.2.
        let bits = (divisor - 1).ilog2() + 1;
        let multiplier = self.constant(((1_u128 << (63 + bits)) / divisor as u128 + 1) as u64);
        let high = self.cursor.ins().smulhi(a, multiplier);
        let high = self.cursor.ins().iadd(high, a);
        let floor = self.cursor.ins().sshr_imm(high, i64::from(bits) - 1);
        let sign = self.cursor.ins().sshr_imm(a, 63);
        self.cursor.ins().isub(floor, sign)
    }

    pub fn compare(&mut self, comparison: IntCC, a: Reg, b: Right, to: Offset) {
        let (a, b) = self.small_operands(a, b);
        let holds = self.cursor.ins().icmp(comparison, a, b);
        self.branch(holds, to.from(self.index), self.index + 1);
    }
}
