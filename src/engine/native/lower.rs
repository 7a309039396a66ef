//! The native code for each instruction. It does what the instruction's arm in `dispatch` does, or leaves.

use super::super::bytecode::{Op, Reg, Static};
use super::super::word::{PAIR, THUNK, Word};
use super::Shared;
use super::arithmetic::Right;
use super::builder::Builder;
use super::inlining::Flow;
use super::path::Class;
use super::transfer::Call;
use crate::core::Arithmetic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

/// An instruction with more operands, results or targets than this is left to the bytecode, and so is entering
/// a larger closure or thunk.
pub const WIDEST: usize = 256;

impl Builder<'_> {
    /// Ends the current block, and links the blocks that lead on to other instructions.
    pub fn lower(&mut self) {
        use Arithmetic::*;
        use IntCC::{
            Equal, NotEqual, SignedGreaterThan, SignedGreaterThanOrEqual, SignedLessThan,
            SignedLessThanOrEqual,
        };
        use Right::{Reg as R, Small};
        let (code, index, usage) = (self.code, self.index, self.code.usage(self.index));
        if usage.reads.len().max(usage.writes as usize).max(usage.successors.len()) > WIDEST {
            return self.bail();
        }
        if self.force_usual_thunks() == Flow::Left {
            return;
        }
        match self.instruction().op {
            Op::Move(from) => {
                let word = self.get(from);
                self.finish(word);
            }
            Op::Constant(word) => {
                let word = self.word(word);
                self.finish(word);
            }
            Op::Static(slot) => {
                let word = self.load_static(slot);
                self.finish(word);
            }
            Op::Force(reg) => {
                self.force(reg, Class::Any);
                self.go(index + 1);
            }

            Op::Add(a, b) => self.arithmetic(Add, a, R(b)),
            Op::Subtract(a, b) => self.arithmetic(Subtract, a, R(b)),
            Op::Multiply(a, b) => self.arithmetic(Multiply, a, R(b)),
            Op::Divide(a, b) => self.arithmetic(Divide, a, R(b)),
            Op::Remainder(a, b) => self.arithmetic(Remainder, a, R(b)),
            Op::AddSmall { a, n } => self.arithmetic(Add, a, Small(n)),
            Op::MultiplySmall { a, n } => self.arithmetic(Multiply, a, Small(n)),
            Op::DivideSmall { a, n } => self.arithmetic(Divide, a, Small(n)),
            Op::RemainderSmall { a, n } => self.arithmetic(Remainder, a, Small(n)),
            Op::Negate(a) => self.arithmetic(Multiply, a, Small(-2)),
            ref op @ (Op::And(a, b) | Op::Or(a, b)) => {
                let (a, b) = (self.force(a, Class::Boolean), self.force(b, Class::Boolean));
                let ins = self.cursor.ins();
                let result = if matches!(op, Op::And(..)) { ins.band(a, b) } else { ins.bor(a, b) };
                self.learn(result, Class::Boolean);
                self.finish(result);
            }

            ref op @ (Op::First(a) | Op::Second(a)) => {
                let pair = self.force(a, Class::Pair);
                let part = self.load_word(pair, PAIR, usize::from(matches!(op, Op::Second(_))));
                self.finish(part);
            }
            Op::Field(a, property, _, ref header) => {
                let (record, absent) = (self.force(a, Class::Object), self.bailing());
                let part = self.property(record, property, header.get(), absent);
                self.finish(part);
            }

            Op::Jump(to) => self.go(to.from(index)),
            Op::IfTrue(a, to) => self.test(a, Class::Boolean, Word::TRUE, to.from(index), index + 1),
            Op::IfFalse(a, to) => self.test(a, Class::Boolean, Word::TRUE, index + 1, to.from(index)),
            Op::IfIs(a, word, to) => self.test(a, Class::Any, word, to.from(index), index + 1),
            Op::IfIsNot(a, word, to) => self.test(a, Class::Any, word, index + 1, to.from(index)),
            Op::IfLess(a, b, to) => self.compare(SignedLessThan, a, R(b), to),
            Op::IfGreater(a, b, to) => self.compare(SignedGreaterThan, a, R(b), to),
            Op::IfAtMost(a, b, to) => self.compare(SignedLessThanOrEqual, a, R(b), to),
            Op::IfAtLeast(a, b, to) => self.compare(SignedGreaterThanOrEqual, a, R(b), to),
            Op::IfLessSmall { a, n, to } => self.compare(SignedLessThan, a, Small(n), to),
            Op::IfAtLeastSmall { a, n, to } => self.compare(SignedGreaterThanOrEqual, a, Small(n), to),
            Op::IfEqualSmall { a, n, to } => self.test_small(a, n, to.from(index), index + 1),
            Op::IfUnequalSmall { a, n, to } => self.test_small(a, n, index + 1, to.from(index)),
            Op::IfEqual(a, b, to) => self.equality(Equal, a, b, to),
            Op::IfUnequal(a, b, to) => self.equality(NotEqual, a, b, to),
            Op::IfHas(a, property, to) => self.test_property(a, property, to.from(index), index + 1),
            Op::IfLacks(a, property, to) => self.test_property(a, property, index + 1, to.from(index)),

            Op::CaseData(a, header, otherwise) => self.case_data(a, header, otherwise),
            Op::CasePair(a, otherwise) => self.case_pair(a, otherwise),
            Op::Switch { subject, first, count } => self.switch(subject, first, count),

            Op::TryAddSmall { a, n, done, fail } => self.speculate(Add, a, Small(n), done, fail),
            Op::TryArithmetic { operation, a, b, done, fail } => {
                self.speculate(operation, a, R(b), done, fail)
            }
            Op::TrySelect { a, property, done, fail } => self.try_select(a, property, done, fail),
            Op::Speculated(a, header) => self.wrap_speculated(a, header),

            ref op @ (Op::Pair(..)
            | Op::Make0(..)
            | Op::Make1(..)
            | Op::Make2(..)
            | Op::Make3(..)
            | Op::Make(..)) => self.make(op.made_header(), &usage.reads),
            Op::Patch { object, index: field, value } => {
                let (object, value, full) = (self.get(object), self.get(value), self.bailing());
                let address = self.cursor.ins().band_imm(object, !7);
                self.store_field(address, 8 * (field as i32 + 1), value, full);
                self.go(index + 1);
            }

            Op::CallKnown2 { entry, .. } | Op::CallKnown4 { entry, .. } | Op::CallKnownMany { entry, .. } => {
                self.call_known(Call::Nested, entry as usize, self.without_padding(entry, &usage.reads))
            }
            Op::TailKnown2 { entry, .. } | Op::TailKnown4 { entry, .. } | Op::TailKnownMany { entry, .. } => {
                self.call_known(Call::Tail, entry as usize, self.without_padding(entry, &usage.reads))
            }
            Op::CallOne { callee, arg } => self.call_closure(Call::Nested, callee, &[arg]),
            Op::TailCallOne { callee, arg } => self.call_closure(Call::Tail, callee, &[arg]),
            Op::Call { count, callee, args } => {
                self.call_closure(Call::Nested, callee, &args[..count.into()])
            }
            Op::TailCall { count, callee, args } => {
                self.call_closure(Call::Tail, callee, &args[..count.into()])
            }
            Op::CallMany { callee, args } => self.call_closure(Call::Nested, callee, code.list(args)),
            Op::TailCallMany { callee, args } => self.call_closure(Call::Tail, callee, code.list(args)),
            Op::Try { entry, variables, .. } => {
                self.call_known(Call::Nested, entry as usize, code.list(variables))
            }
            Op::Return(reg) => {
                let value = self.force(reg, Class::Any);
                self.return_value(value);
            }

            Op::ApplySurplus => self.apply_surplus(),
            Op::Apply { count } => self.apply(count),
            Op::CompareHeads => self.compare_heads(),
            Op::NextParts { last } => self.next_parts(last),

            Op::Enter { .. }
            | Op::CaseBig(..)
            | Op::Raise(_)
            | Op::Count(_)
            | Op::CountFirstUse(_)
            | Op::CountDigits(..)
            | Op::Finish
            | Op::AwaitCallee => self.bail(),
        }
    }

    fn test(&mut self, reg: Reg, class: Class, word: Word, same: usize, different: usize) {
        let value = self.force(reg, class);
        let is_same = self.equals(value, word.bits());
        self.branch(is_same, same, different);
    }

    /// A definition never changes once it has a value, though an object can move.
    fn load_static(&mut self, slot: Static) -> Value {
        let now = self.statics[slot.index()];
        if !now.follow_indirection().is_pointer() {
            return self.word(now.follow_indirection());
        }
        let statics = self.load_shared(offset_of!(Shared, statics));
        let word = self.load(statics, 8 * slot.0 as i32);
        if now.tag() != THUNK {
            self.learn(word, if now.is_pair() { Class::Pair } else { Class::Object });
        }
        word
    }

    fn without_padding<'r>(&self, entry: u32, args: &'r [Reg]) -> &'r [Reg] {
        self.arity_at(entry as usize).map_or(args, |arity| &args[..args.len().min(arity)])
    }
}
