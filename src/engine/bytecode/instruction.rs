//! The instruction set. `operands` says what each opcode reads and writes.

use super::{List, Offset, Property, Reg, Static};
use crate::core::Arithmetic;
use crate::engine::word::{Header, Word};
use std::cell::Cell;

/// Operands are forced as they are needed, left to right. `n` is a small integer, doubled as in a word.
#[derive(Debug)]
#[repr(u8)]
pub enum Op {
    /// Heads a function's code, and is not run.
    Enter {
        arity: u32,
    },
    Move(Reg),
    Constant(Word),
    Static(Static),
    Force(Reg),

    Add(Reg, Reg),
    Subtract(Reg, Reg),
    Multiply(Reg, Reg),
    Divide(Reg, Reg),
    Remainder(Reg, Reg),
    AddSmall {
        a: Reg,
        n: i32,
    },
    MultiplySmall {
        a: Reg,
        n: i32,
    },
    /// These two have a positive `n`.
    DivideSmall {
        a: Reg,
        n: i32,
    },
    RemainderSmall {
        a: Reg,
        n: i32,
    },
    Negate(Reg),
    And(Reg, Reg),
    Or(Reg, Reg),

    /// These three are followed by a `Force` of their result, which they skip if they can.
    First(Reg),
    Second(Reg),
    /// Has an inline cache: the property's position in the last record it met, and that record's header.
    Field(Reg, Property, Cell<u32>, Cell<u64>),

    Jump(Offset),
    IfTrue(Reg, Offset),
    IfFalse(Reg, Offset),
    IfLess(Reg, Reg, Offset),
    IfGreater(Reg, Reg, Offset),
    IfAtMost(Reg, Reg, Offset),
    IfAtLeast(Reg, Reg, Offset),
    IfLessSmall {
        a: Reg,
        n: i32,
        to: Offset,
    },
    IfAtLeastSmall {
        a: Reg,
        n: i32,
        to: Offset,
    },
    IfEqualSmall {
        a: Reg,
        n: i32,
        to: Offset,
    },
    IfUnequalSmall {
        a: Reg,
        n: i32,
        to: Offset,
    },
    /// These two are followed by a test of their result, which only a comparison of structures reaches.
    IfEqual(Reg, Reg, Offset),
    IfUnequal(Reg, Reg, Offset),
    /// Compare with a word that is not a pointer, and never fail.
    IfIs(Reg, Word, Offset),
    IfIsNot(Reg, Word, Offset),
    IfHas(Reg, Property, Offset),
    IfLacks(Reg, Property, Offset),

    /// The cases jump unless the subject fits, and otherwise put its parts from the result register on.
    CaseData(Reg, Header, Offset),
    CasePair(Reg, Offset),
    CaseBig(Reg, Static, Offset),
    /// Followed by a `Jump` for each of `count` constructors from `first`, and one for anything else.
    Switch {
        subject: Reg,
        first: u32,
        count: u32,
    },

    /// Speculation: these try to compute a value so that no thunk is needed. They jump to `fail` if
    /// that would force a thunk, throw, or take more than constant time.
    TryAddSmall {
        a: Reg,
        n: i32,
        done: Offset,
        fail: Offset,
    },
    TryArithmetic {
        operation: Arithmetic,
        a: Reg,
        b: Reg,
        done: Offset,
        fail: Offset,
    },
    TrySelect {
        a: Reg,
        property: Property,
        done: Offset,
        fail: Offset,
    },

    /// Wraps a speculated value to look like a thunk, and skips the next instruction, which makes the
    /// real one. If the operand is an unevaluated thunk, it goes on to that instruction.
    Speculated(Reg, Header),
    Pair(Reg, Reg),
    /// The `u8` is the tag of the address.
    Make0(u8, Header),
    Make1(u8, Reg, Header),
    Make2(u8, Reg, Header, Reg),
    Make3(u8, Reg, Header, Reg, Reg),
    Make(u8, Header, List),
    /// Completes a closure or thunk of a `letrec`.
    Patch {
        object: Reg,
        index: u32,
        value: Reg,
    },

    /// Unused argument slots repeat the first argument.
    CallKnown2 {
        entry: u32,
        args: [Reg; 2],
    },
    CallKnown4 {
        entry: u32,
        args: [Reg; 4],
    },
    TailKnown2 {
        entry: u32,
        args: [Reg; 2],
    },
    TailKnown4 {
        entry: u32,
        args: [Reg; 4],
    },
    CallKnownMany {
        entry: u32,
        args: List,
    },
    TailKnownMany {
        entry: u32,
        args: List,
    },
    CallOne {
        callee: Reg,
        arg: Reg,
    },
    TailCallOne {
        callee: Reg,
        arg: Reg,
    },
    Call {
        count: u8,
        callee: Reg,
        args: [Reg; 4],
    },
    TailCall {
        count: u8,
        callee: Reg,
        args: [Reg; 4],
    },
    CallMany {
        callee: Reg,
        args: List,
    },
    TailCallMany {
        callee: Reg,
        args: List,
    },
    Return(Reg),

    /// Calls a block with the variables it uses. An exception lands in the result register, at `handler`.
    Try {
        entry: u32,
        variables: List,
        handler: Offset,
    },
    /// Throws the operand, or the exception for the site's fault.
    Raise(Reg),

    /// Only for `:profile`. Counts the runs of the `Enter` or the allocation before it.
    Count(Cell<usize>),
    /// Starts a thunk's code, and makes that thunk skip it from then on.
    CountFirstUse(Cell<usize>),
    /// Adds up the words of the big integers that the register has held.
    CountDigits(Reg, Cell<usize>),

    /// The steps of the routines at the start of the code.
    Finish,
    AwaitCallee,
    ApplySurplus,
    /// A tail call of a function that takes more or fewer than `count` arguments. After those, the frame
    /// holds the function and the index of the instruction that called it.
    Apply {
        count: u32,
    },
    /// Returns whether two values are equal, unless that depends on their parts. It then starts their count.
    CompareHeads,
    /// Takes a part of each value, and jumps if they are the last.
    NextParts {
        last: Offset,
    },
}

/// The derived form is a call and a jump on the opcode, which the slow path would pay at every instruction.
impl Clone for Op {
    #[inline(always)]
    #[allow(unsafe_code)]
    fn clone(&self) -> Op {
        const { assert!(!std::mem::needs_drop::<Op>()) };
        // SAFETY: an opcode owns nothing. Only its cells keep it from being `Copy`.
        unsafe { std::ptr::read(self) }
    }
}

#[derive(Debug)]
#[repr(C, align(32))]
pub struct Instruction {
    pub op: Op,
    /// The first register not in use. A new frame goes above it.
    pub top: u32,
    pub result: Reg,
}

const _: () = assert!(size_of::<Instruction>() == 32);
