//! Builds one fragment: its paths, what each knows of the registers, and the ways to leave.

use super::super::bytecode::{Bytecode, Instruction, Op, Reg};
use super::super::slow_path::{Entrance, Transfer};
use super::super::word::{OBJECT, ObjectKind, PAIR, THUNK, Word};
use super::Exit;
use super::backend::{fragment_signature, start_function};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, InstructionData, MemFlags, Opcode, SigRef, Value, ValueDef,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// Past this many of Cranelift's instructions another fragment takes over, so that no compilation is long.
const MOST_INSTRUCTIONS: usize = 1_200;

/// The addresses that fragments hold as constants.
pub struct Addresses {
    pub instructions: usize,
    pub table: usize,
    pub shared: usize,
    pub young: Range<u64>,
    /// The stub for each [`Exit`].
    pub exits: [usize; 6],
}

/// What a word is known, or needed, to be. None is a thunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Any,
    Small,
    Boolean,
    Pair,
    Object,
}

/// One way of getting to a point in the fragment.
#[derive(Clone)]
pub struct Path {
    /// The next free word of the nursery.
    pub next: Value,
    /// How many words from there are known to be free.
    pub room: usize,
    /// The registers that need not be loaded.
    registers: FxHashMap<Reg, Value>,
    classes: FxHashMap<Value, Class>,
}

pub struct Builder<'a> {
    pub cursor: FuncCursor<'a>,
    pub addresses: &'a Addresses,
    pub code: &'a Bytecode,
    pub statics: &'a [Word],
    /// The instruction being lowered.
    pub index: usize,
    pub frame: Value,
    pub fuel: Value,
    pub path: Path,
    /// The instruction that the fragment starts at, and the block that a tail call of it can jump to.
    pub own_start: Option<(usize, Block)>,
    /// For each instruction still to be lowered, the unfinished blocks that lead to it.
    pending: BTreeMap<usize, Vec<(Block, Path)>>,
    /// Takes `next` and an instruction's index as a word, and leaves that instruction to the bytecode.
    pub bail: Block,
    /// Takes `next`, a frame that was pushed and a thunk, and starts the thunk.
    pub start_thunk: Block,
    signature: SigRef,
}

impl<'a> Builder<'a> {
    pub fn build(
        function: &'a mut Function,
        addresses: &'a Addresses,
        code: &'a Bytecode,
        statics: &'a [Word],
        index: usize,
        transfer: Transfer,
    ) {
        let (mut cursor, arguments) = start_function(function, fragment_signature());
        let mut builder = Builder {
            signature: cursor.func.import_signature(fragment_signature()),
            bail: new_block(&mut cursor, 2),
            start_thunk: new_block(&mut cursor, 3),
            cursor,
            addresses,
            code,
            statics,
            index,
            frame: arguments[0],
            fuel: arguments[2],
            path: Path {
                next: arguments[1],
                room: 0,
                registers: FxHashMap::default(),
                classes: FxHashMap::default(),
            },
            own_start: None,
            pending: BTreeMap::new(),
        };
        let first = builder.entrance(transfer, arguments[3]);
        builder.pending.insert(first, vec![(builder.current_block(), builder.path.clone())]);
        while let Some((index, paths)) = builder.pending.pop_first() {
            builder.index = index;
            builder.join(paths);
            if builder.cursor.func.dfg.num_insts() < MOST_INSTRUCTIONS {
                builder.lower();
            } else {
                builder.start(index, builder.frame, builder.fuel);
            }
        }
        builder.cursor.func.layout.set_cold(builder.start_thunk);
        builder.fill_start_thunk();
        builder.cursor.func.layout.set_cold(builder.bail);
        let [next, index] = builder.switch_to(builder.bail);
        builder.path.next = next;
        builder.exit(Exit::Instruction, builder.frame, index);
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

    /// Ends `block` by going to an instruction. A later one gets what the current path knows.
    pub fn link(&mut self, block: Block, target: usize) {
        if target > self.index {
            self.pending.entry(target).or_default().push((block, self.path.clone()));
        } else {
            let current = self.current_block();
            self.cursor.goto_bottom(block);
            self.start(target, self.frame, self.fuel);
            self.cursor.goto_bottom(current);
        }
    }

    pub fn go(&mut self, target: usize) {
        self.link(self.current_block(), target);
    }

    /// Control falls through to the later of the two, since a base case tends to be written first.
    pub fn branch(&mut self, condition: Value, yes: usize, no: usize) {
        let taken = self.block(0);
        self.link(taken, yes.min(no));
        if yes > no {
            self.require(condition, taken)
        } else {
            self.forbid(condition, taken)
        }
        self.go(yes.max(no));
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

    /// Goes on from all the paths, knowing what they all know.
    fn join(&mut self, mut paths: Vec<(Block, Path)>) {
        if paths.len() == 1 {
            let (block, path) = paths.remove(0);
            self.path = path;
            return self.cursor.goto_bottom(block);
        }
        let joined = self.block(1);
        self.path = paths[0].1.clone();
        for (block, path) in paths {
            self.path.registers.retain(|reg, value| path.registers.get(reg) == Some(value));
            self.path.classes.retain(|value, class| path.classes.get(value) == Some(class));
            self.cursor.goto_bottom(block);
            self.path.room = self.path.room.min(path.room);
            let next = self.offset(path.next, 0);
            self.cursor.ins().jump(joined, &[next]);
        }
        [self.path.next] = self.switch_to(joined);
    }

    /// Leaves the current instruction to the bytecode. It must not have changed anything.
    pub fn bail(&mut self) {
        let index = self.constant(2 * self.index as u64);
        let next = self.next();
        self.cursor.ins().jump(self.bail, &[next, index]);
    }

    /// A block that does that.
    pub fn bailing(&mut self) -> Block {
        let (current, block) = (self.current_block(), self.cold_block());
        self.cursor.goto_bottom(block);
        self.bail();
        self.cursor.goto_bottom(current);
        block
    }

    pub fn exit(&mut self, exit: Exit, frame: Value, word: Value) {
        let stub = self.constant(self.addresses.exits[exit.number()] as u64);
        self.tail_call(stub, frame, self.fuel, word);
    }

    pub fn tail_call(&mut self, target: Value, frame: Value, fuel: Value, word: Value) {
        let (frame, next) = (self.offset(frame, 0), self.next());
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
        self.learn(value, if word.is_small() { Class::Small } else { Class::Any });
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
    fn base_and_offset(&self, address: Value, offset: i32) -> (Value, i32) {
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

    pub fn next(&mut self) -> Value {
        self.offset(self.path.next, 0)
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

    pub fn get(&mut self, reg: Reg) -> Value {
        if let Some(value) = self.path.registers.get(&reg) {
            return *value;
        }
        self.reload(reg)
    }

    /// What the frame holds, whatever the path knew of it.
    pub fn reload(&mut self, reg: Reg) -> Value {
        let value = self.load(self.frame, 8 * reg.0 as i32);
        self.path.registers.insert(reg, value);
        value
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        if self.path.registers.insert(reg, value) != Some(value) {
            self.store(self.frame, 8 * reg.0 as i32, value);
        }
    }

    /// Notes what the frame already holds.
    pub fn note(&mut self, reg: Reg, value: Value) {
        self.path.registers.insert(reg, value);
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

    pub fn learn(&mut self, value: Value, class: Class) {
        self.path.classes.insert(value, class);
    }

    pub fn is_known(&self, value: Value, class: Class) -> bool {
        self.path.classes.get(&value).is_some_and(|known| *known == class || class == Class::Any)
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

fn new_block(cursor: &mut FuncCursor, parameters: usize) -> Block {
    let block = cursor.func.dfg.make_block();
    for _ in 0..parameters {
        cursor.func.dfg.append_block_param(block, I64);
    }
    cursor.func.layout.append_block(block);
    block
}
