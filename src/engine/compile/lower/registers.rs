//! Register allocation, by a linear scan. Jumps only go forward, so a register is in use from the first
//! instruction that names it to the last.

use crate::engine::bytecode::{Bytecode, Flow, Instruction, Op, Operand, Reg};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Which registers of the frame are taken. The last one always is.
struct Frame {
    taken: Vec<bool>,
    /// Registers that were given back. Some may have been taken again, or be past the end.
    holes: BinaryHeap<Reverse<u32>>,
}

impl Frame {
    fn top(&self) -> u32 {
        self.taken.len() as u32
    }

    fn take_above_all(&mut self) -> Reg {
        self.taken.push(true);
        Reg(self.top() - 1)
    }

    fn take_lowest(&mut self) -> Reg {
        while let Some(Reverse(hole)) = self.holes.pop() {
            if let Some(taken @ false) = self.taken.get_mut(hole as usize) {
                *taken = true;
                return Reg(hole);
            }
        }
        self.take_above_all()
    }

    fn give_back(&mut self, reg: Reg) {
        self.taken[reg.0 as usize] = false;
        self.holes.push(Reverse(reg.0));
        while self.taken.pop_if(|taken| !*taken).is_some() {}
    }
}

/// What the allocator needs to know of an instruction, besides what it reads.
struct Needs {
    results: std::ops::Range<usize>,
    /// Whether it writes its result only after it is done with its operands, on every path.
    can_overwrite_operand: bool,
    /// The registers that it fills above `top`.
    gathered: u32,
}

fn each_read(instruction: &mut Instruction, lists: &mut [Reg], mut visit: impl FnMut(&mut Reg)) -> Needs {
    let mut branches = false;
    let mut gathered = 0;
    let effect = instruction.op.describe(|operand| match operand {
        Operand::Forced(reg) | Operand::Read(reg) => visit(reg),
        Operand::ReadAll(list) => {
            lists[list.start as usize..][..list.len as usize].iter_mut().for_each(&mut visit);
            gathered = list.len;
        }
        Operand::Target(_) => branches = true,
        Operand::Callee(_) | Operand::Body(_) | Operand::Made(_) => {}
    });
    let first = instruction.result.0 as usize;
    Needs {
        results: first..first + effect.writes as usize,
        can_overwrite_operand: !branches && effect.flow == Flow::Next(1),
        gathered,
    }
}

/// Renumbers the `count` registers of the last block, which starts at `entry`, and sets each `top`.
/// The first `inputs` are filled by whoever enters the block, and keep their numbers.
pub fn allocate(code: &mut Bytecode, entry: usize, inputs: u32, count: u32) {
    let Bytecode { instructions, lists, largest_frame, .. } = code;
    let block = &mut instructions[entry..];
    let mut last_named = vec![None; count as usize];
    for (index, instruction) in block.iter_mut().enumerate() {
        let needs = each_read(instruction, lists, |reg| last_named[reg.0 as usize] = Some(index));
        for result in needs.results {
            last_named[result] = Some(index);
        }
    }

    let mut frame = Frame { taken: vec![true; inputs as usize], holes: BinaryHeap::new() };
    let mut assigned: Vec<Option<Reg>> = (0..count).map(|reg| (reg < inputs).then_some(Reg(reg))).collect();
    for input in (0..inputs).filter(|input| last_named[*input as usize].is_none()) {
        frame.give_back(Reg(input));
    }
    *largest_frame = (*largest_frame).max(inputs as usize);
    let mut ending = Vec::new();
    for (index, instruction) in block.iter_mut().enumerate() {
        let mut top = frame.top();
        let needs = each_read(instruction, lists, |reg| {
            let own = reg.0 as usize;
            *reg = assigned[own].expect("a register is written before it is read");
            if last_named[own].take_if(|last| *last == index).is_some() {
                ending.push(*reg);
            }
        });
        let first_result = assigned.get(needs.results.start).copied().flatten();
        if needs.can_overwrite_operand && first_result.is_none() {
            ending.drain(..).for_each(|reg| frame.give_back(reg));
        }
        // A case copies its parts as a run, and may write a little past it.
        let is_case = matches!(instruction.op, Op::CaseData(..) | Op::CasePair(..));
        instruction.result = Reg(0);
        for result in needs.results.clone() {
            let reg = *assigned[result]
                .get_or_insert_with(|| if is_case { frame.take_above_all() } else { frame.take_lowest() });
            if result == needs.results.start {
                instruction.result = reg;
            }
            if last_named[result] == Some(index) {
                ending.push(reg);
            }
        }
        top = top.max(frame.top());
        instruction.top = top;
        *largest_frame = (*largest_frame).max((top + needs.gathered) as usize);
        ending.drain(..).for_each(|reg| frame.give_back(reg));
    }
}
