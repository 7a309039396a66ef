//! What each opcode does with its operands.
//!
//! [`Op::describe`] is the only place that says so. Liveness, the slow path, the linker, the listing
//! and the verifier all ask it, and it has no wildcard arm, so a new opcode cannot be left out.

use super::{Bytecode, List, Offset, Op, Reg};
use crate::engine::word::Header;

pub enum Operand<'a> {
    /// A register that is evaluated, and then read. These come first, in the order of evaluation.
    Forced(&'a mut Reg),
    /// A register that is read as it is, thunk or not.
    Read(&'a mut Reg),
    ReadAll(List),
    Target(&'a mut Offset),
    /// The first instruction that a called function runs, which is the one after its `Enter`.
    Callee(&'a mut u32),
    /// The first instruction of a `try` body.
    Body(&'a mut u32),
    /// The header of the object that is always made.
    Made(&'a mut Header),
}

/// Where control can go, apart from the targets among the operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// To one of the next so many instructions.
    Next(u32),
    /// Nowhere else: it jumps, or leaves the block.
    Stops,
}

#[derive(Clone, Copy)]
pub struct Effect {
    /// How many registers it may write, from its result register on.
    pub writes: u32,
    pub flow: Flow,
}

/// All that one instruction does to the registers and to control.
pub struct Usage {
    pub reads: Vec<Reg>,
    /// How many registers it may write, from its result register on.
    pub writes: u32,
    pub successors: Vec<usize>,
}

impl Op {
    /// Gives each operand to `visit`.
    #[inline(always)]
    pub fn describe(&mut self, mut visit: impl FnMut(Operand)) -> Effect {
        use Op::*;
        use Operand::{Body, Callee, Forced, Made, Read, ReadAll, Target};
        const NEXT: Flow = Flow::Next(1);
        const STOPS: Flow = Flow::Stops;
        macro_rules! op {
            ([$($operand:expr),*] $(and $args:ident)?, writes $writes:expr, $flow:expr) => {{
                $(visit($operand);)*
                $($args.iter_mut().for_each(|arg| visit(Read(arg)));)?
                Effect { writes: $writes, flow: $flow }
            }};
        }
        match self {
            Enter { .. } | Count(_) | CountFirstUse(_) => op!([], writes 0, NEXT),
            CountDigits(a, _) => op!([Read(a)], writes 0, NEXT),
            Move(a) => op!([Read(a)], writes 1, NEXT),
            Constant(_) => op!([], writes 1, NEXT),
            Static(_) => op!([], writes 1, NEXT),
            Force(a) => op!([Forced(a)], writes 0, NEXT),

            Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) | Remainder(a, b) => {
                op!([Forced(a), Forced(b)], writes 1, NEXT)
            }
            And(a, b) | Or(a, b) => op!([Forced(a), Forced(b)], writes 1, NEXT),
            AddSmall { a, .. }
            | MultiplySmall { a, .. }
            | DivideSmall { a, .. }
            | RemainderSmall { a, .. } => op!([Forced(a)], writes 1, NEXT),
            Negate(a) | First(a) | Second(a) | Field(a, ..) => op!([Forced(a)], writes 1, NEXT),

            Jump(to) => op!([Target(to)], writes 0, STOPS),
            IfTrue(a, to) | IfFalse(a, to) | IfIs(a, _, to) | IfIsNot(a, _, to) => {
                op!([Forced(a), Target(to)], writes 0, NEXT)
            }
            IfHas(a, _, to) | IfLacks(a, _, to) => op!([Forced(a), Target(to)], writes 0, NEXT),
            IfLessSmall { a, to, .. }
            | IfAtLeastSmall { a, to, .. }
            | IfEqualSmall { a, to, .. }
            | IfUnequalSmall { a, to, .. } => op!([Forced(a), Target(to)], writes 0, NEXT),
            IfLess(a, b, to) | IfGreater(a, b, to) | IfAtMost(a, b, to) | IfAtLeast(a, b, to) => {
                op!([Forced(a), Forced(b), Target(to)], writes 0, NEXT)
            }
            IfEqual(a, b, to) | IfUnequal(a, b, to) => {
                op!([Forced(a), Forced(b), Target(to)], writes 1, Flow::Next(2))
            }

            CaseData(a, header, to) => op!([Forced(a), Target(to)], writes header.size() as u32 - 1, NEXT),
            CasePair(a, to) => op!([Forced(a), Target(to)], writes 2, NEXT),
            CaseBig(a, _, to) => op!([Forced(a), Target(to)], writes 0, NEXT),
            Switch { subject, count, .. } => op!([Forced(subject)], writes 0, Flow::Next(*count + 1)),

            TryAddSmall { a, done, fail, .. } | TrySelect { a, done, fail, .. } => {
                op!([Read(a), Target(done), Target(fail)], writes 1, STOPS)
            }
            TryArithmetic { a, b, done, fail, .. } => {
                op!([Read(a), Read(b), Target(done), Target(fail)], writes 1, STOPS)
            }
            Speculated(a, _) => op!([Read(a)], writes 1, Flow::Next(2)),

            Pair(a, b) => op!([Read(a), Read(b)], writes 1, NEXT),
            Make0(_, header) => op!([Made(header)], writes 1, NEXT),
            Make1(_, a, header) => op!([Made(header), Read(a)], writes 1, NEXT),
            Make2(_, a, header, b) => op!([Made(header), Read(a), Read(b)], writes 1, NEXT),
            Make3(_, a, header, b, c) => op!([Made(header), Read(a), Read(b), Read(c)], writes 1, NEXT),
            Make(_, header, parts) => op!([Made(header), ReadAll(*parts)], writes 1, NEXT),
            Patch { object, value, .. } => op!([Read(object), Read(value)], writes 0, NEXT),

            CallKnown2 { entry, args } => op!([Callee(entry)] and args, writes 1, NEXT),
            CallKnown4 { entry, args } => op!([Callee(entry)] and args, writes 1, NEXT),
            TailKnown2 { entry, args } => op!([Callee(entry)] and args, writes 0, STOPS),
            TailKnown4 { entry, args } => op!([Callee(entry)] and args, writes 0, STOPS),
            CallKnownMany { entry, args } => op!([Callee(entry), ReadAll(*args)], writes 1, NEXT),
            TailKnownMany { entry, args } => op!([Callee(entry), ReadAll(*args)], writes 0, STOPS),
            CallOne { callee, arg } => op!([Forced(callee), Read(arg)], writes 1, NEXT),
            TailCallOne { callee, arg } => op!([Forced(callee), Read(arg)], writes 0, STOPS),
            Call { callee, args, .. } => op!([Forced(callee)] and args, writes 1, NEXT),
            TailCall { callee, args, .. } => op!([Forced(callee)] and args, writes 0, STOPS),
            CallMany { callee, args } => op!([Forced(callee), ReadAll(*args)], writes 1, NEXT),
            TailCallMany { callee, args } => op!([Forced(callee), ReadAll(*args)], writes 0, STOPS),
            Try { entry, variables, handler } => {
                op!([Body(entry), ReadAll(*variables), Target(handler)], writes 1, NEXT)
            }
            Return(a) | Raise(a) => op!([Forced(a)], writes 0, STOPS),

            Finish => op!([Read(&mut Reg(0))], writes 0, STOPS),
            AwaitCallee => op!([], writes 1, NEXT),
            ApplySurplus => op!([Read(&mut Reg(0)), Read(&mut Reg(1))], writes 0, STOPS),
            Apply { count } => {
                (0..*count + 2).for_each(|reg| visit(Read(&mut Reg(reg))));
                op!([], writes 0, STOPS)
            }
            CompareHeads => op!([Forced(&mut Reg(0)), Forced(&mut Reg(1))], writes 1, NEXT),
            NextParts { last } => {
                op!([Read(&mut Reg(0)), Read(&mut Reg(1)), Read(&mut Reg(2)), Target(last)], writes 2, NEXT)
            }
        }
    }

    /// As [`Op::describe`], for a reader.
    #[inline(always)]
    pub fn inspect(&self, visit: impl FnMut(Operand)) -> Effect {
        self.clone().describe(visit)
    }

    /// The registers that it forces, in order.
    #[inline]
    pub fn forced(&self) -> [Option<Reg>; 2] {
        let mut forced = [None; 2];
        self.inspect(|operand| {
            if let Operand::Forced(reg) = operand {
                forced[usize::from(forced[0].is_some())] = Some(*reg);
            }
        });
        forced
    }

    /// The header of the object that it always makes.
    pub fn made_header(&self) -> Option<Header> {
        let mut made = None;
        self.inspect(|operand| {
            if let Operand::Made(header) = operand {
                made = Some(*header);
            }
        });
        made
    }

    /// The size of the object that it always makes.
    pub fn allocated_words(&self) -> Option<usize> {
        if let Op::Pair(..) = self { Some(2) } else { self.made_header().map(Header::size) }
    }
}

impl Bytecode {
    pub fn usage(&self, index: usize) -> Usage {
        let op = &self.instructions[index].op;
        let mut reads = Vec::new();
        let mut successors = Vec::new();
        let Effect { writes, flow } = op.inspect(|operand| match operand {
            Operand::Forced(reg) | Operand::Read(reg) => reads.push(*reg),
            Operand::ReadAll(list) => reads.extend(self.list(list)),
            Operand::Target(offset) => successors.push(offset.from(index)),
            Operand::Callee(_) | Operand::Body(_) | Operand::Made(_) => {}
        });
        if let Flow::Next(count) = flow {
            successors.extend(index + 1..=index + count as usize);
        }
        Usage { reads, writes, successors }
    }
}
