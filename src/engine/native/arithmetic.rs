//! Arithmetic and comparisons on small integers, which are doubled as in a word.

use super::super::bytecode::{Offset, Reg};
use super::super::word::{OBJECT, ObjectKind, Word};
use super::builder::Builder;
use super::path::Class;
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
    /// The small integer in a register, or a character's code. Any other value is given to `otherwise`.
    fn small(&mut self, reg: Reg, otherwise: impl FnOnce(&mut Self, Value)) -> Value {
        if let Some(word) = self.expect(reg, Class::Small) {
            return word;
        }
        let (before, other) = (self.path.clone(), self.cold_block());
        let small = self.force_or(reg, Class::Small, other);
        let (hot, hot_path) = (self.current_block(), std::mem::replace(&mut self.path, before));
        let [] = self.switch_to(other);
        let value = self.reload(reg);
        let done = self.code.has_characters.then(|| self.block(2));
        if let Some(done) = done {
            let (code, other) = (self.plain(value), self.cold_block());
            let is_small = self.is(code, Class::Small);
            self.cursor.ins().brif(is_small, done, &[value, code], other, &[]);
            let [] = self.switch_to(other);
        }
        otherwise(self, value);

        let [] = self.switch_to(hot);
        let Some(done) = done else {
            self.path = hot_path;
            return small;
        };
        self.cursor.ins().jump(done, &[small, small]);
        // The register keeps the character, since a list that it goes into must still print as text.
        let [value, code] = self.switch_to(done);
        self.note(reg, value);
        self.learn(value, Class::Any);
        self.learn(code, Class::Small);
        code
    }

    fn small_operands(&mut self, a: Reg, b: Right) -> (Value, Value) {
        let a = self.small(a, |this, _| this.bail());
        match b {
            Right::Reg(b) => (a, self.small(b, |this, _| this.bail())),
            Right::Small(n) => (a, self.word(Word::from_doubled(n.into()))),
        }
    }

    pub fn arithmetic(&mut self, operation: Arithmetic, a: Reg, b: Right) {
        if self.feedback.has_met_big(self.index) {
            return self.big_arithmetic(operation, a, b);
        }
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
    pub fn calculate(&mut self, operation: Arithmetic, a: Value, b: Value, undefined: Block) -> Value {
        let checked = |(result, overflows)| (result, Some(overflows));
        let (result, overflows) = match operation {
            Arithmetic::Add => checked(self.cursor.ins().sadd_overflow(a, b)),
            Arithmetic::Subtract => checked(self.cursor.ins().ssub_overflow(a, b)),
            Arithmetic::Multiply => {
                let factor = match self.as_constant(b) {
                    Some(doubled) => self.constant((doubled / 2) as u64),
                    None => self.cursor.ins().sshr_imm(b, 1),
                };
                checked(self.cursor.ins().smul_overflow(a, factor))
            }
            Arithmetic::Divide => {
                let quotient = self.quotient(a, b, undefined);
                if self.as_constant(b).is_some_and(|divisor| divisor > 0) {
                    (self.cursor.ins().iadd(quotient, quotient), None)
                } else {
                    checked(self.cursor.ins().sadd_overflow(quotient, quotient))
                }
            }
            Arithmetic::Remainder => {
                let quotient = self.quotient(a, b, undefined);
                let multiple = self.cursor.ins().imul(quotient, b);
                (self.cursor.ins().isub(a, multiple), None)
            }
        };
        if let Some(overflows) = overflows {
            self.forbid(overflows, undefined);
        }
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
        if self.feedback.has_met_big(self.index) {
            return self.big_compare(comparison, a, b, to);
        }
        let (a, b) = self.small_operands(a, b);
        let holds = self.cursor.ins().icmp(comparison, a, b);
        self.branch(holds, to.from(self.index), self.index + 1);
    }

    /// Goes to `same` if the register holds the small integer that is half of `n`.
    pub fn test_small(&mut self, reg: Reg, n: i32, same: usize, different: usize) {
        let value = self.small(reg, |this, value| {
            let (is_object, uncommon) = (this.is(value, Class::Object), this.bailing());
            this.require(is_object, uncommon);
            let kind = this.kind(value, OBJECT);
            let is_big = this.equals(kind, ObjectKind::Big as u64);
            this.require(is_big, uncommon);
            this.go(different);
        });
        let is_same = self.equals(value, i64::from(n) as u64);
        self.branch(is_same, same, different);
    }
}
