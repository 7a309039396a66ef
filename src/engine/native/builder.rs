//! Builds one fragment: its blocks, and the branches between them.

use super::super::bytecode::{Bytecode, Instruction, Op};
use super::super::slow_path::{Entrance, Transfer};
use super::super::word::Word;
use super::exits::SharedExits;
use super::feedback::Feedback;
use super::path::{Class, OpenPath, Path};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, InstructionData, SigRef, Signature, Value,
};
use cranelift_codegen::isa::CallConv;
use std::collections::BTreeMap;
use std::ops::Range;

/// Past this many of Cranelift's instructions another fragment takes over, so that no compilation is long.
const MOST_INSTRUCTIONS: usize = 2_500;
/// An instruction that fewer of the fragment's runs than this get to is left to another fragment.
const RARE: f32 = 0.005;
pub const INSTRUCTION_SHIFT: i64 = size_of::<Instruction>().ilog2() as i64;

/// The addresses that fragments hold as constants.
pub struct Addresses {
    pub instructions: usize,
    pub table: usize,
    /// The counters of the uses that baseline fragments have left, laid out as the table is.
    pub uses_left: usize,
    pub shared: usize,
    pub young: Range<u64>,
    /// The stub for each [`super::Exit`].
    pub exits: [usize; 6],
}

/// A block that starts a function again. It takes the frame, `next`, the fuel and the first arguments.
#[derive(Clone, Copy)]
pub struct Loop {
    pub index: usize,
    pub block: Block,
    /// How many arguments it takes.
    pub carried: usize,
}

/// The state of lowering the code that the fragment starts in, or code that is inlined.
#[derive(Default)]
pub struct Level {
    /// For each instruction still to be lowered, the paths that lead to it.
    pub pending: BTreeMap<usize, Vec<OpenPath>>,
    /// The paths that return, with the value noted as register 0. `None` if the caller is not known.
    pub returns: Option<Vec<OpenPath>>,
    pub own_loop: Option<Loop>,
}

/// How much work goes into a fragment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    /// It counts its uses down, and leaves at zero to be compiled again.
    Baseline,
    Inlining,
}

/// What fragments are made from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub code: &'a Bytecode,
    pub statics: &'a [Word],
    pub feedback: &'a Feedback,
    pub tier: Tier,
}

pub struct Builder<'a> {
    pub cursor: FuncCursor<'a>,
    pub addresses: &'a Addresses,
    pub code: &'a Bytecode,
    pub statics: &'a [Word],
    pub feedback: &'a Feedback,
    pub tier: Tier,
    /// The instruction being lowered.
    pub index: usize,
    pub frame: Value,
    pub path: Path,
    pub level: Level,
    /// The first instruction of each level, so that no code is inlined into itself.
    pub entered: Vec<usize>,
    /// The entrances whose code has been inlined.
    pub inlined: Vec<(Entrance, usize)>,
    /// The start of the fragment, if that is a function's.
    pub outermost_loop: Option<Loop>,
    pub exits: SharedExits,
    /// The instruction that the fragment starts at, unless it is entered by a transfer.
    pub start_index: Option<usize>,
    pub signature: SigRef,
}

impl<'a> Builder<'a> {
    /// Gives the fragment, and the entrances whose code it has inlined.
    pub fn build(
        addresses: &Addresses,
        Source { code, statics, feedback, tier }: Source,
        index: usize,
        transfer: Transfer,
    ) -> (Function, Vec<(Entrance, usize)>) {
        let mut function = Function::new();
        function.signature = fragment_signature();
        let mut cursor = FuncCursor::new(&mut function);
        let entry = new_block(&mut cursor, 4);
        let arguments = cursor.func.dfg.block_params(entry).to_vec();
        cursor.goto_bottom(entry);
        let mut builder = Builder {
            signature: cursor.func.import_signature(fragment_signature()),
            exits: SharedExits::new(|| new_block(&mut cursor, 4)),
            start_index: (transfer.entrance == Entrance::Start).then_some(index),
            cursor,
            addresses,
            code,
            statics,
            feedback,
            tier,
            index,
            frame: arguments[0],
            path: Path::new(arguments[1], arguments[2]),
            level: Level::default(),
            entered: Vec::new(),
            inlined: Vec::new(),
            outermost_loop: None,
        };
        if tier == Tier::Baseline {
            builder.count_use(transfer.entrance, arguments[3]);
        }
        let first = builder.entrance(transfer, arguments[3]);
        builder.entered.push(first);
        builder.lower_from(first);
        builder.fill_shared_exits();
        let inlined = builder.inlined;
        (function, inlined)
    }

    /// Lowers all that the current level runs from an instruction on. What is rare is left to other fragments.
    pub fn lower_from(&mut self, first: usize) {
        self.level.pending.insert(first, vec![self.open_path()]);
        while let Some((index, paths)) = self.level.pending.pop_first() {
            self.index = index;
            self.join(paths, &self.code.usage(index).reads);
            if self.path.likelihood < RARE || self.cursor.func.dfg.num_insts() >= MOST_INSTRUCTIONS {
                let block = self.current_block();
                if self.cursor.func.layout.first_inst(block).is_none() && index != first {
                    self.cursor.func.layout.set_cold(block);
                }
                self.restart();
            } else {
                self.lower();
            }
        }
    }

    pub fn instruction(&self) -> &'a Instruction {
        &self.code.instructions[self.index]
    }

    pub fn block(&mut self, parameters: usize) -> Block {
        new_block(&mut self.cursor, parameters)
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block(0);
        self.cursor.func.layout.set_cold(block);
        block
    }

    /// A block that is cold if the current one is.
    fn continuation(&mut self) -> Block {
        if self.cursor.func.layout.is_cold(self.current_block()) { self.cold_block() } else { self.block(0) }
    }

    pub fn current_block(&self) -> Block {
        self.cursor.current_block().expect("the cursor is always in a block")
    }

    /// Goes on in `block`, and gives its parameters.
    pub fn switch_to<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.cursor.goto_bottom(block);
        std::array::from_fn(|index| self.cursor.func.dfg.block_params(block)[index])
    }

    /// The share of the current instruction's runs that go on at `target`.
    fn share(&self, target: usize) -> f32 {
        let successors = self.code.usage(self.index).successors;
        let all: f32 = successors.iter().map(|index| self.feedback.runs(*index)).sum();
        if all == 0.0 { 1.0 } else { (self.feedback.runs(target) / all).min(1.0) }
    }

    /// Ends `block` by going to an instruction. A later one gets what the current path knows.
    pub fn link(&mut self, block: Block, target: usize) {
        if target > self.index {
            let mut path = self.path.clone();
            path.likelihood *= self.share(target);
            self.level.pending.entry(target).or_default().push((block, path));
        } else {
            let current = self.current_block();
            self.cursor.goto_bottom(block);
            self.start(target, self.frame, self.path.fuel);
            self.cursor.goto_bottom(current);
        }
    }

    pub fn go(&mut self, target: usize) {
        self.link(self.current_block(), target);
    }

    /// Control falls through to the one that has run more often.
    pub fn branch(&mut self, condition: Value, yes: usize, no: usize) {
        let taken = self.block(0);
        if self.feedback.runs(yes) > self.feedback.runs(no) {
            self.link(taken, no);
            self.require(condition, taken);
            self.go(yes);
        } else {
            self.link(taken, yes);
            self.forbid(condition, taken);
            self.go(no);
        }
    }

    /// Goes on if the condition holds.
    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let dfg = &self.cursor.func.dfg;
        let fails = match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.cursor.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::IntCompareImm { cond, arg, imm, .. }) => {
                self.cursor.ins().icmp_imm(cond.complement(), arg, imm)
            }
            _ => self.equals(condition, 0),
        };
        self.forbid(fails, otherwise);
    }

    /// Goes on if the condition fails. Cranelift lays out the second target of a branch next.
    pub fn forbid(&mut self, condition: Value, otherwise: Block) {
        let fails = self.continuation();
        self.cursor.ins().brif(condition, otherwise, &[], fails, &[]);
        self.cursor.goto_bottom(fails);
    }

    /// Writes the result register, and goes to the next instruction.
    pub fn finish(&mut self, value: Value) {
        let result = self.instruction().result;
        let is_returned =
            matches!(self.code.instructions[self.index + 1].op, Op::Return(reg) if reg == result);
        if is_returned && self.is_known(value, Class::Any) {
            return self.return_value(value);
        }
        self.set(result, value);
        self.go(self.index + 1);
    }
}

/// It takes [`super::Arguments`], and gives the number of an [`super::Exit`].
fn fragment_signature() -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 4],
        returns: vec![AbiParam::new(I64)],
        call_conv: CallConv::Tail,
    }
}

fn new_block(cursor: &mut FuncCursor, parameters: usize) -> Block {
    let block = cursor.func.dfg.make_block();
    for _ in 0..parameters {
        cursor.func.dfg.append_block_param(block, I64);
    }
    cursor.func.layout.append_block(block);
    block
}
