//! Finds which parts of an evaluated record some waiting code can still read, so that the collector
//! can drop the rest. "Record" here takes in `::` cells and constructed values.
//!
//! It reads the bytecode, where `r.Q`, a pattern and a call of `fst` all come to the same few instructions.

use super::bytecode::{Bytecode, Op, Operand, Property, Reg};
use super::liveness::{Liveness, ProgramPoint};
use super::word::{Header, ObjectKind, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The most instructions that are searched for one answer.
const LONGEST_SEARCH: usize = 1_024;
/// The most instructions that a thunk may run and count as a selector.
const LONGEST_SELECTOR: usize = 24;
const MOST_CACHED: usize = 1 << 16;

#[derive(Clone)]
pub enum Demand {
    Whole,
    /// No more than the parts at these positions.
    Parts(Rc<[usize]>),
    /// The code does nothing but return the value of the part at this position.
    Selects(usize),
}

#[derive(PartialEq, Eq, Hash)]
struct Question {
    point: ProgramPoint,
    reg: Reg,
    /// `None` for a `::` cell.
    layout: Option<Header>,
}

#[derive(Default)]
pub struct Demands {
    known: FxHashMap<Question, Demand>,
    liveness: Liveness,
}

impl Demands {
    /// What the code from `point` on needs of `record`, which is in `reg`.
    pub fn of(&mut self, code: &Bytecode, point: ProgramPoint, reg: Reg, record: Word) -> Demand {
        let question = Question { point, reg, layout: record.is_object().then(|| record.header()) };
        if let Some(demand) = self.known.get(&question) {
            return demand.clone();
        }
        let selected = match point {
            ProgramPoint::Before(index) => selected_part(code, index, reg, record),
            ProgramPoint::During(_) => None,
        };
        let demand = match selected {
            Some(position) => Demand::Selects(position),
            None => match self.parts_read(code, point, reg, record) {
                Some(parts) if parts.len() < record.parts() => Demand::Parts(parts.into_iter().collect()),
                _ => Demand::Whole,
            },
        };
        if self.known.len() == MOST_CACHED {
            self.known.clear();
        }
        self.known.insert(question, demand.clone());
        demand
    }

    /// How many instructions were searched since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.liveness.work)
    }

    /// Follows the record through registers, new thunks and known calls. `None` if it may get anywhere else.
    fn parts_read(
        &mut self,
        code: &Bytecode,
        point: ProgramPoint,
        reg: Reg,
        record: Word,
    ) -> Option<BTreeSet<usize>> {
        let mut parts = BTreeSet::new();
        // Each is an instruction, and a register that holds the record when it starts.
        let mut pending: Vec<(usize, Reg)> = match point {
            ProgramPoint::Before(index) => vec![(index, reg)],
            ProgramPoint::During(index) => {
                code.usage(index).successors.into_iter().map(|next| (next, reg)).collect()
            }
        };
        let mut visited = FxHashSet::default();
        while let Some((index, reg)) = pending.pop() {
            if !visited.insert((index, reg)) {
                continue;
            }
            let (instruction, mut usage) = (&code.instructions[index], code.usage(index));
            self.liveness.work += 1 + usage.reads.len() + usage.successors.len();
            if visited.len() > LONGEST_SEARCH {
                return None;
            }
            if let Some(inspection) = inspect(code, index, reg, record) {
                for (offset, position) in inspection.parts.iter().enumerate() {
                    let part = Reg(instruction.result.0 + offset as u32);
                    if self.liveness.at(code, ProgramPoint::Before(inspection.next)).contains(&part) {
                        parts.insert(*position);
                    }
                }
                usage.writes = inspection.parts.len() as u32;
                usage.successors = vec![inspection.next];
            } else if matches!(instruction.op, Op::Move(from) if from == reg) {
                pending.push((index + 1, instruction.result));
            } else if usage.reads.contains(&reg) {
                let entry = receiver(&instruction.op)?;
                let passed = usage.reads.iter().enumerate().filter(|(_, read)| **read == reg);
                pending.extend(passed.map(|(position, _)| (entry, Reg(position as u32))));
            }
            if reg.0.wrapping_sub(instruction.result.0) >= usage.writes {
                pending.extend(usage.successors.into_iter().map(|next| (next, reg)));
            }
        }
        Some(parts)
    }
}

/// The code that starts with the registers that `op` reads as its own first registers, if only it gets them.
fn receiver(op: &Op) -> Option<usize> {
    let mut receiver = None;
    op.inspect(|operand| match operand {
        Operand::Callee(entry) | Operand::Body(entry) => receiver = Some(*entry as usize),
        Operand::Made(header) if header.is(ObjectKind::Thunk) => receiver = Some(header.info() as usize),
        _ => {}
    });
    receiver
}

/// What an instruction does when it looks into a known record.
struct Inspection {
    /// The positions of the parts that it copies, to its result register and those after.
    parts: Vec<usize>,
    next: usize,
}

/// `None` unless the instruction only tests `record`, in `reg`, or takes parts of it, and cannot throw.
fn inspect(code: &Bytecode, index: usize, reg: Reg, record: Word) -> Option<Inspection> {
    let op = &code.instructions[index].op;
    if !matches!(*op, Op::TrySelect { a, .. } if a == reg) && op.forced() != [Some(reg), None] {
        return None;
    }
    let position = |property| code.position(record, property);
    let takes = |parts| Inspection { parts, next: index + 1 };
    let goes = |next| Inspection { parts: Vec::new(), next };
    Some(match *op {
        Op::Force(_) | Op::IfIs(..) => goes(index + 1),
        Op::IfIsNot(_, _, to) => goes(to.from(index)),
        Op::IfHas(_, property, to) if position(property).is_some() => goes(to.from(index)),
        Op::IfLacks(_, property, to) if position(property).is_none() => goes(to.from(index)),
        Op::IfHas(..) | Op::IfLacks(..) => goes(index + 1),
        Op::First(_) => takes(vec![position(Property::FIRST)?]),
        Op::Second(_) => takes(vec![position(Property::SECOND)?]),
        Op::Field(_, property, ..) => takes(vec![position(property)?]),
        Op::TrySelect { property, done, fail, .. } => match position(property) {
            Some(position) => Inspection { parts: vec![position], next: done.from(index) },
            None => goes(fail.from(index)),
        },
        Op::CasePair(..) => takes(vec![position(Property::FIRST)?, position(Property::SECOND)?]),
        Op::CaseData(_, header, _) if record.is_object() && record.header() == header => {
            takes((0..record.parts()).collect())
        }
        Op::CaseData(_, _, otherwise) => goes(otherwise.from(index)),
        Op::Switch { first, count, .. } => {
            let case = record.constructor().map_or(count, |id| id.wrapping_sub(first).min(count));
            goes(index + 1 + case as usize)
        }
        _ => return None,
    })
}

/// What a register holds, as a selector runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Record,
    Part(usize),
}

/// The position of the part that the code returns, if it forces nothing else on the way.
fn selected_part(code: &Bytecode, mut index: usize, reg: Reg, record: Word) -> Option<usize> {
    let mut registers = FxHashMap::from_iter([(reg, Content::Record)]);
    let mut forced = None;
    for _ in 0..LONGEST_SELECTOR {
        let (instruction, usage) = (&code.instructions[index], code.usage(index));
        let subject = usage.reads.first().filter(|reg| registers.get(reg) == Some(&Content::Record));
        if let Some(inspection) = subject.and_then(|subject| inspect(code, index, *subject, record)) {
            for (offset, position) in inspection.parts.into_iter().enumerate() {
                registers.insert(Reg(instruction.result.0 + offset as u32), Content::Part(position));
            }
            index = inspection.next;
            continue;
        }
        match instruction.op {
            Op::Jump(to) => index = to.from(index),
            Op::Move(from) => {
                registers.insert(instruction.result, *registers.get(&from)?);
                index += 1;
            }
            Op::Force(reg) | Op::Return(reg) => {
                let Content::Part(position) = *registers.get(&reg)? else { return None };
                if *forced.get_or_insert(position) != position {
                    return None;
                }
                if matches!(instruction.op, Op::Return(_)) {
                    return Some(position);
                }
                index += 1;
            }
            Op::TailKnown2 { entry, .. } | Op::TailKnown4 { entry, .. } => {
                let passed = (0..).map(Reg).zip(&usage.reads);
                registers =
                    passed.filter_map(|(parameter, arg)| Some((parameter, *registers.get(arg)?))).collect();
                index = entry as usize;
            }
            _ => return None,
        }
    }
    None
}
