//! Checks what the dispatch loop and the collector take on trust. The tests run it on all that they compile.

use super::{Bytecode, Op, Operand, Reg};
use crate::engine::word::ObjectKind;
use std::collections::BTreeSet;

impl Bytecode {
    /// Panics with a listing if a block from `first` on is wrong.
    pub fn assert_valid(&self, first: usize) {
        for block in first..self.blocks.len() {
            if let Err((index, problem)) = self.verify(block) {
                panic!("instruction {index} {problem}, in\n{}", self.listing(block));
            }
        }
    }

    /// Gives the last instruction of the block that is wrong, and how.
    pub fn verify(&self, block: usize) -> Result<(), (usize, &'static str)> {
        let range = self.instructions_of(block);
        // For each instruction, the registers that are still to be read when it starts.
        let mut live = vec![BTreeSet::new(); range.len()];
        for index in range.clone().rev() {
            let instruction = &self.instructions[index];
            let usage = self.usage(index);
            let mut needed = BTreeSet::new();
            for next in usage.successors {
                if next <= index || next >= range.end {
                    return Err((index, "goes backwards or out of its block"));
                }
                needed.extend(&live[next - range.start]);
            }
            let written = instruction.result.0..instruction.result.0 + usage.writes;
            needed.retain(|reg| !written.contains(reg));
            if matches!(instruction.op, Op::CaseData(..) | Op::CasePair(..))
                && needed.last().is_some_and(|reg| *reg > written.start)
            {
                return Err((index, "copies parts below a register that is in use"));
            }
            needed.extend(usage.reads.iter().map(|Reg(reg)| *reg));
            if needed.last().copied().max(written.last()).is_some_and(|reg| reg >= instruction.top) {
                return Err((index, "has a register in use above its top"));
            }
            self.verify_operands(index).map_err(|problem| (index, problem))?;
            live[index - range.start] = needed;
        }
        if live[0].last().is_some_and(|reg| *reg >= self.blocks[block].inputs) {
            return Err((range.start, "leads to a read of a register that was never written"));
        }
        Ok(())
    }

    fn verify_operands(&self, index: usize) -> Result<(), &'static str> {
        let instruction = &self.instructions[index];
        let arity_at = |entry: u32| match self.instructions[entry as usize].op {
            Op::Enter { arity } => Some(arity),
            _ => None,
        };
        let is_entry = |entry: u32| self.block_at(entry).entry == entry;
        let passed = self.usage(index).reads.len() as u32;
        let mut frame = instruction.top;
        let mut is_linked = true;
        instruction.op.inspect(|operand| match operand {
            Operand::Callee(entry) => {
                is_linked = arity_at(*entry - 1)
                    .is_some_and(|arity| arity <= passed && self.block_at(*entry).inputs == arity + 1)
            }
            Operand::Body(entry) => is_linked = is_entry(*entry) && self.block_at(*entry).inputs == passed,
            Operand::Made(header) => {
                let entry = header.info();
                let own = match header.kind() {
                    ObjectKind::Closure => arity_at(entry).map(|arity| arity + 1),
                    ObjectKind::Thunk | ObjectKind::ByName => arity_at(entry).is_none().then_some(0),
                    _ => return,
                };
                is_linked =
                    is_entry(entry) && own.map(|own| own + passed) == Some(self.block_at(entry).inputs);
            }
            Operand::ReadAll(list) => frame += list.len,
            Operand::Forced(_) | Operand::Read(_) | Operand::Target(_) => {}
        });
        let following =
            |count: u32| self.instructions[index + 1..][..count as usize].iter().map(|next| &next.op);
        let has_companions = match instruction.op {
            Op::First(_) | Op::Second(_) | Op::Field(..) => {
                following(1).all(|op| matches!(op, Op::Force(reg) if *reg == instruction.result))
            }
            Op::IfEqual(..) | Op::IfUnequal(..) => following(1).all(
                |op| matches!(op, Op::IfTrue(reg, _) | Op::IfFalse(reg, _) if *reg == instruction.result),
            ),
            Op::Speculated(..) => following(1).all(|op| op.made_header().is_some()),
            Op::Switch { count, .. } => following(count + 1).all(|op| matches!(op, Op::Jump(_))),
            _ => true,
        };
        match () {
            _ if !is_linked => Err("names code that does not take what it passes"),
            _ if !has_companions => Err("lacks the instructions that must follow it"),
            _ if frame as usize > self.largest_frame => Err("needs more than the largest frame"),
            _ => Ok(()),
        }
    }
}

mod tests {
    use super::super::{Block, BlockId, Instruction, Offset};
    use super::*;
    use crate::base::{Origin, Source};
    use crate::core::{Kind, Node};
    use std::rc::Rc;

    /// The problem with a block of one input, whose instructions all have a `top` of 2.
    fn problem(ops: &[Op]) -> Option<&'static str> {
        let mut code = Bytecode::new();
        let span = Source::new(Origin::Argument, "true").span(0..4);
        let expr = Rc::new(Node { kind: Kind::Bool(true), span, bracketed: false, annotations: Vec::new() });
        code.blocks.push(Block {
            entry: code.instructions.len() as u32,
            inputs: 1,
            ..Block::new(&expr, BlockId(0))
        });
        code.instructions.extend(ops.iter().map(|op| Instruction { op: op.clone(), top: 2, result: Reg(1) }));
        code.verify(0).err().map(|(_, problem)| problem)
    }

    #[test]
    fn wrong_code_is_refused() {
        use Op::*;
        assert_eq!(problem(&[Move(Reg(0)), Return(Reg(1))]), None);
        let skips_write = [IfTrue(Reg(0), Offset::between(0, 2)), Move(Reg(0)), Return(Reg(1))];
        let cases: [(&[Op], &str); 5] = [
            (&[Move(Reg(0))], "out of its block"),
            (&skips_write, "never written"),
            (&[Return(Reg(2))], "above its top"),
            (&[First(Reg(0)), Return(Reg(1))], "must follow"),
            (&[TailKnown2 { entry: 9, args: [Reg(0); 2] }], "does not take"),
        ];
        for (ops, expected) in cases {
            assert!(problem(ops).is_some_and(|found| found.contains(expected)), "{ops:?}");
        }
    }
}
