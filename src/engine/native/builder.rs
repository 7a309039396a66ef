//! Builds one fragment: its blocks, its tests of words, and the ways to leave.

use super::super::bytecode::{Bytecode, Instruction, Op};
use super::super::slow_path::{Entrance, Transfer};
use super::super::word::{Header, OBJECT, ObjectKind, PAIR, THUNK, Word};
use super::Exit;
use super::feedback::Feedback;
use super::path::{Class, OpenPath, Path};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, InstructionData, MemFlags, Opcode, SigRef, Signature, Value,
    ValueDef,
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
    /// Those of the uses that each baseline fragment has left, in rows of four.
    pub uses_left: usize,
    pub shared: usize,
    pub young: Range<u64>,
    /// The stub for each [`Exit`].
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
    /// Takes a frame, `next`, the fuel and an instruction's index as a word, and leaves that instruction to the bytecode.
    bail: Block,
    /// Takes the same, and goes to the fragment that starts at that instruction.
    restart: Block,
    /// The instruction that the fragment starts at, unless it is entered by a transfer.
    start_index: Option<usize>,
    /// Takes a frame that was pushed, `next`, the fuel and a thunk, and starts the thunk.
    pub start_thunk: Block,
    /// Takes a frame, `next`, the fuel and a value, and returns the value from the frame.
    pub return_through_link: Block,
    signature: SigRef,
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
            bail: new_block(&mut cursor, 4),
            restart: new_block(&mut cursor, 4),
            start_index: (transfer.entrance == Entrance::Start).then_some(index),
            start_thunk: new_block(&mut cursor, 4),
            return_through_link: new_block(&mut cursor, 4),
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

    fn count_use(&mut self, entrance: Entrance, word: Value) {
        let place = 4 * self.index + entrance as usize;
        let counter = self.constant((self.addresses.uses_left + place * size_of::<usize>()) as u64);
        let (left, used_up) = (self.load(counter, 0), self.cold_block());
        self.require(left, used_up);
        let left = self.offset(left, -1);
        self.store(counter, 0, left);
        let counted = self.current_block();
        let [] = self.switch_to(used_up);
        self.exit(Exit::At(entrance), self.frame, word);
        let [] = self.switch_to(counted);
    }

    fn fill_shared_exits(&mut self) {
        let (frame, thunk) = self.begin_shared_exit(self.start_thunk);
        self.start_thunk(frame, thunk);

        let (frame, value) = self.begin_shared_exit(self.return_through_link);
        self.return_through_link(frame, value);

        let (frame, index) = self.begin_shared_exit(self.bail);
        self.exit(Exit::Instruction, frame, index);

        let (frame, index) = self.begin_shared_exit(self.restart);
        let offset = self.cursor.ins().ishl_imm(index, INSTRUCTION_SHIFT - 1);
        let row = self.cursor.ins().iadd_imm(offset, self.addresses.table as i64);
        let target = self.load(row, 8 * Entrance::Start as i32);
        self.tail_call(target, frame, self.path.fuel, index);
    }

    /// Gives its frame and its word.
    fn begin_shared_exit(&mut self, block: Block) -> (Value, Value) {
        self.cursor.func.layout.set_cold(block);
        let [frame, next, fuel, word] = self.switch_to(block);
        self.path = Path::new(next, fuel);
        (frame, word)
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
                self.leave_to(self.restart);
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

    /// Leaves the current instruction to the bytecode. It must not have changed anything.
    pub fn bail(&mut self) {
        self.leave_to(self.bail);
    }

    fn leave_to(&mut self, exit: Block) {
        let index = self.constant(2 * self.index as u64);
        self.pass(exit, self.frame, self.path.fuel, &[index]);
    }

    /// Jumps to a block that takes a frame, `next`, the fuel and `words`.
    pub fn pass(&mut self, block: Block, frame: Value, fuel: Value, words: &[Value]) {
        let state = self.machine_state(frame, fuel);
        self.cursor.ins().jump(block, &[&state, words].concat());
    }

    fn machine_state(&mut self, frame: Value, fuel: Value) -> [Value; 3] {
        [frame, self.path.next, fuel].map(|value| self.offset(value, 0))
    }

    /// A block that leaves the current instruction to the bytecode.
    pub fn bailing(&mut self) -> Block {
        self.leaving_to(self.bail)
    }

    /// A block that leaves the current instruction to the fragment that starts there. `None` if that is this one,
    /// which therefore assumes nothing of it.
    pub fn restarting(&mut self) -> Option<Block> {
        (self.start_index != Some(self.index)).then(|| self.leaving_to(self.restart))
    }

    fn leaving_to(&mut self, exit: Block) -> Block {
        let (current, block) = (self.current_block(), self.cold_block());
        self.cursor.goto_bottom(block);
        self.leave_to(exit);
        self.cursor.goto_bottom(current);
        block
    }

    pub fn exit(&mut self, exit: Exit, frame: Value, word: Value) {
        let stub = self.constant(self.addresses.exits[exit.number()] as u64);
        self.tail_call(stub, frame, self.path.fuel, word);
    }

    pub fn tail_call(&mut self, target: Value, frame: Value, fuel: Value, word: Value) {
        let [frame, next, fuel] = self.machine_state(frame, fuel);
        self.cursor.ins().return_call_indirect(self.signature, target, &[frame, next, fuel, word]);
    }

    /// Goes to the fragment that starts at an instruction.
    pub fn start(&mut self, index: usize, frame: Value, fuel: Value) {
        let row = self.constant((self.addresses.table + index * size_of::<Instruction>()) as u64);
        let target = self.load(row, 8 * Entrance::Start as i32);
        let index = self.constant(2 * index as u64);
        self.tail_call(target, frame, fuel, index);
    }

    pub fn constant(&mut self, bits: u64) -> Value {
        self.cursor.ins().iconst(I64, bits as i64)
    }

    /// A word that is no pointer.
    pub fn word(&mut self, word: Word) -> Value {
        let value = self.constant(word.bits());
        self.learn(
            value,
            if word.is_small() {
                Class::Small
            } else if word.is_boolean() {
                Class::Boolean
            } else {
                Class::Any
            },
        );
        value
    }

    pub fn as_constant(&self, value: Value) -> Option<i64> {
        let dfg = &self.cursor.func.dfg;
        let ValueDef::Result(instruction, _) = dfg.value_def(value) else { return None };
        if let InstructionData::UnaryImm { imm, .. } = dfg.insts[instruction] {
            Some(imm.bits())
        } else {
            None
        }
    }

    /// An address as another and a distance from it, so that all the addresses near one need one register.
    pub fn base_and_offset(&self, address: Value, offset: i32) -> (Value, i32) {
        let dfg = &self.cursor.func.dfg;
        match dfg.value_def(address).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::BinaryImm64 { opcode: Opcode::IaddImm, arg, imm })
                if let Ok(sum) = i32::try_from(imm.bits().saturating_add(offset.into())) =>
            {
                (arg, sum)
            }
            _ => (address, offset),
        }
    }

    /// The address so many bytes on, worked out here.
    pub fn offset(&mut self, address: Value, bytes: i32) -> Value {
        match self.base_and_offset(address, bytes) {
            (base, 0) => base,
            (base, bytes) => self.cursor.ins().iadd_imm(base, i64::from(bytes)),
        }
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        let (base, offset) = self.base_and_offset(address, offset);
        self.cursor.ins().load(I64, MemFlags::trusted(), base, offset)
    }

    pub fn store(&mut self, address: Value, offset: i32, value: Value) {
        let (base, offset) = self.base_and_offset(address, offset);
        self.cursor.ins().store(MemFlags::trusted(), value, base, offset);
    }

    /// A field of [`super::Shared`].
    pub fn load_shared(&mut self, offset: usize) -> Value {
        let shared = self.constant(self.addresses.shared as u64);
        self.load(shared, offset as i32)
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

    pub fn equals(&mut self, value: Value, bits: u64) -> Value {
        self.cursor.ins().icmp_imm(IntCC::Equal, value, bits as i64)
    }

    fn compare_tag(&mut self, comparison: IntCC, value: Value, tag: u64) -> Value {
        let low = self.cursor.ins().ireduce(I32, value);
        let tagged = self.cursor.ins().band_imm(low, 7);
        self.cursor.ins().icmp_imm(comparison, tagged, tag as i64)
    }

    pub fn has_tag(&mut self, value: Value, tag: u64) -> Value {
        self.compare_tag(IntCC::Equal, value, tag)
    }

    pub fn is(&mut self, value: Value, class: Class) -> Value {
        match class {
            Class::Any => self.compare_tag(IntCC::NotEqual, value, THUNK),
            Class::Pair => self.has_tag(value, PAIR),
            Class::Object => self.has_tag(value, OBJECT),
            Class::Small => {
                let low = self.cursor.ins().band_imm(value, 1);
                self.equals(low, 0)
            }
            Class::Boolean => {
                let truth = self.cursor.ins().bor_imm(value, (Word::TRUE.bits() ^ Word::FALSE.bits()) as i64);
                self.equals(truth, Word::TRUE.bits())
            }
        }
    }

    pub fn require_header(&mut self, object: Value, header: Header, otherwise: Block) {
        let own = self.load_word(object, header.tag(), 0);
        let fits = self.equals(own, header.word().bits());
        self.require(fits, otherwise);
    }

    /// The low byte of an object's header.
    pub fn kind(&mut self, object: Value, tag: u64) -> Value {
        self.cursor.ins().uload8(I64, MemFlags::trusted(), object, -(tag as i32))
    }

    /// Whether a kind is one of those from `first` to `last`.
    pub fn is_between(&mut self, kind: Value, first: ObjectKind, last: ObjectKind) -> Value {
        let past = self.cursor.ins().iadd_imm(kind, -(first as i64));
        self.cursor.ins().icmp_imm(IntCC::UnsignedLessThanOrEqual, past, last as i64 - first as i64)
    }

    /// The words of an object that is no thunk, counting its header.
    pub fn size(&mut self, object: Value) -> Value {
        let low = self.cursor.ins().uload32(MemFlags::trusted(), object, -(OBJECT as i32));
        self.cursor.ins().ushr_imm(low, 8)
    }

    /// As [`Word::plain`].
    pub fn plain(&mut self, word: Value) -> Value {
        let low = self.cursor.ins().band_imm(word, 0xFF);
        let is_character = self.equals(low, Word::character('\0').bits());
        let code = self.cursor.ins().ushr_imm(word, 31);
        self.cursor.ins().select(is_character, code, word)
    }

    pub fn info(&mut self, object: Value, tag: u64) -> Value {
        self.cursor.ins().uload32(MemFlags::trusted(), object, 4 - tag as i32)
    }

    /// The word at `index` of an object, counting any header.
    pub fn load_word(&mut self, object: Value, tag: u64, index: usize) -> Value {
        self.load(object, 8 * index as i32 - tag as i32)
    }
}

/// It takes [`super::Arguments`], and gives the number of an [`Exit`].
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
