//! Finds the registers that code will still read, the first time a collection meets an instruction.
//!
//! The search visits each instruction once. That is exact because, where paths join, a register that
//! is read afterwards was written on all of them or on none.

use super::bytecode::{Bytecode, Reg};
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
        let usage = code.usage(index);
        if !std::mem::take(&mut called) {
            if !visited.insert(index) {
                continue;
            }
            live.extend(usage.reads.into_iter().filter(|reg| !written.contains(reg)));
        }
        let result = code.instructions[index].result;
        for offset in 0..usage.writes {
            let reg = Reg(result.0 + offset);
            if written.insert(reg) {
                order.push(reg);
            }
        }
        pending.extend(usage.successors.into_iter().map(|next| (next, order.len())));
    }
    *work += visited.len();
    live.into_iter().collect()
}
