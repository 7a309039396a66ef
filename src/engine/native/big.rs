//! Arithmetic and comparisons that have met short big integers. They call Rust without leaving the fragment.

use super::super::bigint;
use super::super::bytecode::{Offset, Reg};
use super::super::dispatch;
use super::super::heap::Address;
use super::super::word::Word;
use super::arithmetic::Right;
use super::builder::Builder;
use super::path::Class;
use crate::core::Arithmetic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

/// What a call gives for operands that it leaves to the bytecode. It is no integer.
const DECLINED: Word = Word::EMPTY;

/// A call names an operation by its place here.
const OPERATIONS: [Arithmetic; 5] =
    [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Remainder];

#[repr(C)]
struct Calculated {
    result: Word,
    next: Address,
}

/// # Safety
///
/// The words from `next` to `limit` must be free.
unsafe extern "sysv64" fn calculate(
    a: Word,
    b: Word,
    operation: usize,
    mut next: Address,
    limit: Address,
) -> Calculated {
    let result = unsafe { dispatch::short(OPERATIONS[operation], a, b, &mut next, limit) };
    Calculated { result: result.unwrap_or(DECLINED), next }
}

/// Gives a small integer with the sign of the difference.
extern "sysv64" fn compare(a: Word, b: Word) -> Word {
    if bigint::is_short(a) && bigint::is_short(b) {
        Word::from_doubled(2 * bigint::compare(a, b) as i64)
    } else {
        DECLINED
    }
}

impl Builder<'_> {
    /// Calls a function of this file, and leaves the fragment if that declines.
    fn call_rust<const N: usize>(&mut self, function: *const (), arguments: &[Value]) -> [Value; N] {
        let signature = self.cursor.func.import_signature(Signature {
            params: vec![AbiParam::new(I64); arguments.len()],
            returns: vec![AbiParam::new(I64); N],
            call_conv: CallConv::SystemV,
        });
        let address = self.constant(function.expose_provenance() as u64);
        let call = self.cursor.ins().call_indirect(signature, address, arguments);
        let results: [Value; N] = std::array::from_fn(|index| self.cursor.func.dfg.inst_results(call)[index]);
        let (is_declined, declined) = (self.equals(results[0], DECLINED.bits()), self.bailing());
        self.forbid(is_declined, declined);
        results
    }

    /// Evaluates the operands. It goes on if both are small, and otherwise to the block that it gives.
    fn any_operands(&mut self, a: Reg, b: Right) -> (Value, Value, Block) {
        let a = self.force(a, Class::Any);
        let b = match b {
            Right::Reg(b) => self.force(b, Class::Any),
            Right::Small(n) => self.word(Word::from_doubled(n.into())),
        };
        let (either, big) = (self.cursor.ins().bor(a, b), self.block(0));
        let are_small = self.is(either, Class::Small);
        self.require(are_small, big);
        (a, b, big)
    }

    pub fn big_arithmetic(&mut self, operation: Arithmetic, a: Reg, b: Right) {
        let (a, b, big) = self.any_operands(a, b);
        let big = (big, self.path.clone());
        let result = self.calculate(operation, a, b, big.0);
        self.finish(result);

        self.resume(big);
        // The call would only spill the other registers, which the frame holds anyway.
        self.path.change_frame(self.path.frame_classes());
        let place = OPERATIONS.iter().take_while(|own| **own != operation).count();
        let (operation, next) = (self.constant(place as u64), self.offset(self.path.next, 0));
        let limit = self.cursor.ins().get_pinned_reg(I64);
        let [result, next] = self.call_rust(calculate as *const (), &[a, b, operation, next, limit]);
        (self.path.next, self.path.room) = (next, 0);
        self.learn(result, Class::Any);
        self.finish(result);
    }

    pub fn big_compare(&mut self, comparison: IntCC, a: Reg, b: Right, to: Offset) {
        let (a, b, big) = self.any_operands(a, b);
        let holds = self.cursor.ins().icmp(comparison, a, b);
        self.branch(holds, to.from(self.index), self.index + 1);

        let [] = self.switch_to(big);
        self.path.change_frame(self.path.frame_classes());
        let [sign] = self.call_rust(compare as *const (), &[a, b]);
        let holds = self.cursor.ins().icmp_imm(comparison, sign, 0);
        self.branch(holds, to.from(self.index), self.index + 1);
    }
}
