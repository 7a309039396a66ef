//! Finds the registers that code will still read, the first time a collection meets an instruction.
//!
//! The search visits each instruction once. That is exact because, where paths join, a register that
//! is read afterwards was written on all of them or on none.

use super::bytecode::{Bytecode, Offset, Op, Reg};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ProgramPoint {
    /// The instruction is about to run, or to run again.
    Before(usize),
    /// The instruction has made a call, and waits for its result.
    During(usize),
}

#[derive(Default)]
pub struct Liveness {
    /// A cache, which is dropped when `size` grows too large.
    known: FxHashMap<ProgramPoint, Box<[Reg]>>,
    size: usize,
    /// The instructions visited since the collector last asked.
    pub work: usize,
}

impl Liveness {
    pub fn at(&mut self, code: &Bytecode, point: ProgramPoint) -> &[Reg] {
        if self.size > 1 << 20 && !self.known.contains_key(&point) {
            self.known = FxHashMap::default();
            self.size = 0;
        }
        self.known.entry(point).or_insert_with(|| {
            let live = search(code, point, &mut self.work);
            self.size += live.len() + 8;
            live
        })
    }
}

fn search(code: &Bytecode, point: ProgramPoint, work: &mut usize) -> Box<[Reg]> {
    let mut live = FxHashSet::default();
    let mut visited = FxHashSet::default();
    // The registers written on the path so far, as a set and in order.
    let mut written = FxHashSet::default();
    let mut order = Vec::new();
    let (ProgramPoint::Before(start) | ProgramPoint::During(start)) = point;
    let mut called = point == ProgramPoint::During(start);
    let mut pending = vec![(start, 0)];
    while let Some((index, depth)) = pending.pop() {
        for reg in order.drain(depth..) {
            written.remove(&reg);
        }
        let effect = effect(code, index);
        if !std::mem::take(&mut called) {
            if !visited.insert(index) {
                continue;
            }
            live.extend(effect.reads.into_iter().filter(|reg| !written.contains(reg)));
        }
        let result = code.instructions[index].result;
        for offset in 0..effect.writes {
            let reg = Reg(result.0 + offset);
            if written.insert(reg) {
                order.push(reg);
            }
        }
        pending.extend(effect.next.into_iter().map(|next| (next, order.len())));
    }
    *work += visited.len();
    live.into_iter().collect()
}

struct Effect {
    reads: Vec<Reg>,
    /// How many registers it writes, from its result register on.
    writes: u32,
    next: Vec<usize>,
}

fn effect(code: &Bytecode, index: usize) -> Effect {
    use Op::*;
    let goes_on = |reads, writes| Effect { reads, writes, next: vec![index + 1] };
    let jumps = |reads, writes, to: Offset| Effect { reads, writes, next: vec![index + 1, to.from(index)] };
    let tries = |reads, done: Offset, fail: Offset| Effect {
        reads,
        writes: 1,
        next: vec![done.from(index), fail.from(index)],
    };
    let leaves = |reads| Effect { reads, writes: 0, next: Vec::new() };
    let with = |first: Reg, rest: &[Reg]| [&[first], rest].concat();
    match code.instructions[index].op {
        Enter { .. } | Count(_) | CountFirstUse(_) => goes_on(vec![], 0),
        Constant(_) | Static(_) | Make0(..) | AwaitCallee => goes_on(vec![], 1),
        Force(a) | CountDigits(a, _) => goes_on(vec![a], 0),
        Move(a) | Negate(a) | First(a) | Second(a) | Field(a, ..) | Make1(_, a, _) => goes_on(vec![a], 1),
        AddSmall { a, .. } | MultiplySmall { a, .. } | DivideSmall { a, .. } | RemainderSmall { a, .. } => {
            goes_on(vec![a], 1)
        }
        Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) | Remainder(a, b) => {
            goes_on(vec![a, b], 1)
        }
        And(a, b) | Or(a, b) | Pair(a, b) | Make2(_, a, _, b) => goes_on(vec![a, b], 1),
        Speculated(a, _) => jumps(vec![a], 1, Offset::between(0, 2)),
        Make3(_, a, _, b, c) => goes_on(vec![a, b, c], 1),
        Make(_, _, parts) => goes_on(code.list(parts).to_vec(), 1),
        Patch { object, value, .. } => goes_on(vec![object, value], 0),

        Jump(to) => Effect { reads: vec![], writes: 0, next: vec![to.from(index)] },
        IfTrue(a, to) | IfFalse(a, to) | IfIs(a, _, to) | IfIsNot(a, _, to) => jumps(vec![a], 0, to),
        IfHas(a, _, to) | IfLacks(a, _, to) | CaseBig(a, _, to) => jumps(vec![a], 0, to),
        IfLessSmall { a, to, .. } | IfAtLeastSmall { a, to, .. } => jumps(vec![a], 0, to),
        IfEqualSmall { a, to, .. } | IfUnequalSmall { a, to, .. } => jumps(vec![a], 0, to),
        IfLess(a, b, to) | IfGreater(a, b, to) | IfAtMost(a, b, to) | IfAtLeast(a, b, to) => {
            jumps(vec![a, b], 0, to)
        }
        IfEqual(a, b, _) | IfUnequal(a, b, _) => goes_on(vec![a, b], 1),
        CaseData(a, header, to) => jumps(vec![a], header.size() as u32 - 1, to),
        CasePair(a, to) => jumps(vec![a], 2, to),
        Switch { subject, count, .. } => Effect {
            reads: vec![subject],
            writes: 0,
            next: (index + 1..=index + 1 + count as usize).collect(),
        },
        TryAddSmall { a, done, fail, .. } | TrySelect { a, done, fail, .. } => tries(vec![a], done, fail),
        TryArithmetic { a, b, done, fail, .. } => tries(vec![a, b], done, fail),

        CallKnown2 { args, .. } => goes_on(args.to_vec(), 1),
        CallKnown4 { args, .. } => goes_on(args.to_vec(), 1),
        CallOne { callee, arg } => goes_on(vec![callee, arg], 1),
        TailCallOne { callee, arg } => leaves(vec![callee, arg]),
        Call { callee, args, .. } => goes_on(with(callee, &args), 1),
        CallMany { callee, args } => goes_on(with(callee, code.list(args)), 1),
        TailKnown2 { args, .. } => leaves(args.to_vec()),
        TailKnown4 { args, .. } => leaves(args.to_vec()),
        TailCall { callee, args, .. } => leaves(with(callee, &args)),
        TailCallMany { callee, args } => leaves(with(callee, code.list(args))),
        Try { variables, handler, .. } => jumps(code.list(variables).to_vec(), 1, handler),
        Return(a) | Raise(a) => leaves(vec![a]),

        Finish => leaves(vec![Reg(0)]),
        ApplySurplus | CompareHeads => leaves(vec![Reg(0), Reg(1)]),
        CompareParts => goes_on(vec![Reg(0), Reg(1), Reg(2)], 1),
    }
}
