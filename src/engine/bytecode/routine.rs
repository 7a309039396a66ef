//! The routines at the start of the code, which the machine calls by itself.

use super::{Instruction, Offset, Op, Reg};
use crate::engine::word::Word;

/// Forces register 0 and ends the run.
pub const START: usize = 0;
/// Returns register 0.
pub const RETURN: usize = 2;
/// Waits for a function, and applies it to the arguments in register 0.
pub const SURPLUS: usize = 3;
/// Compares the values in registers 0 and 1. Register 2 counts their parts, and 3 and 4 hold the current ones.
pub const COMPARE: usize = 5;
const NEXT_PARTS: usize = COMPARE + 1;
const LAST_PARTS: usize = COMPARE + 6;
/// The first of the routines that run [`Op::Apply`], one for each number of arguments.
pub const APPLY: usize = LAST_PARTS + 1;
pub const MOST_APPLIED: usize = 4;

pub const LARGEST_FRAME: usize = MOST_APPLIED + 2;

pub fn instructions() -> Vec<Instruction> {
    let step = |op, top, result| Instruction { op, top, result: Reg(result) };
    let (left, right) = (Reg(3), Reg(4));
    let mut instructions = vec![
        step(Op::Force(Reg(0)), 1, 0),
        step(Op::Finish, 1, 0),
        step(Op::Return(Reg(0)), 1, 0),
        step(Op::AwaitCallee, 2, 1),
        step(Op::ApplySurplus, 2, 0),
        step(Op::CompareHeads, 3, 2),
        step(Op::NextParts { last: Offset::between(NEXT_PARTS, LAST_PARTS) }, 5, 3),
        step(Op::IfEqual(left, right, Offset::between(NEXT_PARTS + 1, NEXT_PARTS)), 5, 3),
        step(Op::IfTrue(left, Offset::between(NEXT_PARTS + 2, NEXT_PARTS)), 5, 0),
        step(Op::Constant(Word::FALSE), 1, 0),
        step(Op::Return(Reg(0)), 1, 0),
        // A tail call, so a list takes no stack.
        step(Op::TailKnown2 { entry: COMPARE as u32, args: [left, right] }, 5, 0),
    ];
    instructions.extend((1..=MOST_APPLIED as u32).map(|count| step(Op::Apply { count }, count + 2, 0)));
    instructions
}
