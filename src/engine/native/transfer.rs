//! Calls, forcing and returns: the code that ends a fragment, and the code that starts one.

use super::super::bytecode::{Instruction, Op, Reg, routine};
use super::super::heap::{Frame, Link};
use super::super::slow_path::{Entrance, Transfer};
use super::super::word::{Header, ObjectKind, THUNK, Word};
use super::builder::{Builder, INSTRUCTION_SHIFT, Loop};
use super::path::Class;
use super::{Exit, REMEMBERED, Shared};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

/// Where the two words below a frame are.
const LINK: i32 = -8;
const OPERAND: i32 = -16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    Nested,
    Tail,
}

/// From a frame to one that `caller` pushes on it.
fn frame_bytes(caller: &Instruction) -> i64 {
    8 * (i64::from(caller.top) + Frame::LINKAGE as i64)
}

impl Builder<'_> {
    /// Finishes the transfer that leads to the fragment, and gives the first instruction to run.
    pub fn entrance(&mut self, transfer: Transfer, word: Value) -> usize {
        match (transfer.entrance, &self.instruction().op) {
            (Entrance::Start, _) => {
                if self.index == routine::COMPARE || self.arity_at(self.index).is_some() {
                    let (head, frame) = self.start_loop();
                    (self.outermost_loop, self.frame) = (Some(head), frame);
                }
                self.index
            }
            (Entrance::Enter, Op::Enter { arity }) => {
                self.enter_closure(word, transfer.word.header(), *arity);
                self.index + 1
            }
            (Entrance::Enter, _) => {
                self.enter_thunk(word, transfer.word.header());
                self.index
            }
            (Entrance::Return, _) => {
                self.frame = self.frame_at(-self.frame_bytes());
                self.learn_evaluated(word);
                self.set(self.instruction().result, word);
                self.index + 1
            }
            (Entrance::Update, op) => {
                self.update(word, op.forced());
                self.index
            }
        }
    }

    pub fn enter_closure(&mut self, closure: Value, header: Header, arity: u32) {
        self.learn(closure, Class::Object);
        self.set(Reg(arity), closure);
        self.unpack(closure, header, arity + 1);
    }

    pub fn enter_thunk(&mut self, thunk: Value, header: Header) {
        self.unpack(thunk, header, 0);
        let blackhole = self.constant(Header::new(ObjectKind::Blackhole, 1, header.info()).word().bits());
        let nothing = self.word(Word::ZERO);
        self.store(thunk, -(THUNK as i32), blackhole);
        self.store(thunk, 8 - THUNK as i32, nothing);
    }

    /// Copies the variables of a thunk or a closure to the registers from `first` on.
    fn unpack(&mut self, object: Value, header: Header, first: u32) {
        for index in 1..header.size() {
            let variable = self.load_word(object, header.tag(), index);
            self.store(self.frame, 8 * (first as i32 + index as i32 - 1), variable);
            // Many values held at once would only be spilled.
            if header.size() <= 4 {
                self.note(Reg(first + index as u32 - 1), variable);
            }
        }
    }

    /// Overwrites the thunk that the frame evaluated, and pops the frame.
    fn update(&mut self, value: Value, forced: [Option<Reg>; 2]) {
        let (callee, caller) = (self.frame, self.frame_at(-self.frame_bytes()));
        let (base, offset) = match forced {
            [Some(only), None] => (caller, 8 * only.0 as i32),
            _ => (self.load(callee, OPERAND), 0),
        };
        let (thunk, full) = (self.load(base, offset), self.cold_block());
        self.store_field(thunk, 8 - THUNK as i32, value, full);
        self.mark_evaluated(thunk);
        self.store(base, offset, value);
        let updated = self.current_block();

        let [] = self.switch_to(full);
        self.exit(Exit::At(Entrance::Update), callee, value);

        let [] = self.switch_to(updated);
        self.frame = caller;
        self.learn_evaluated(value);
        if let [Some(only), None] = forced {
            self.note(only, value);
        }
    }

    /// Overwrites the inlined thunk in `reg`, whose frame is `callee`. A thunk in the old space needs the write
    /// barrier, so it is left to the fragment for [`Entrance::Update`].
    pub fn update_inlined(&mut self, reg: Reg, callee: Value, value: Value) {
        let (thunk, old) = (self.reload(reg), self.cold_block());
        let is_young = self.is_young(thunk);
        self.require(is_young, old);
        let young = self.current_block();
        let [] = self.switch_to(old);
        self.pass(self.exits.return_through_link, callee, self.path.fuel, &[value]);

        let [] = self.switch_to(young);
        self.store(thunk, 8 - THUNK as i32, value);
        self.mark_evaluated(thunk);
        self.set(reg, value);
    }

    fn mark_evaluated(&mut self, thunk: Value) {
        let evaluated = self.constant(Header::EVALUATED.word().bits());
        self.store(thunk, -(THUNK as i32), evaluated);
    }

    fn is_young(&mut self, word: Value) -> Value {
        let young = &self.addresses.young;
        let offset = self.cursor.ins().iadd_imm(word, (young.start as i64).wrapping_neg());
        self.cursor.ins().icmp_imm(IntCC::UnsignedLessThan, offset, (young.end - young.start) as i64)
    }

    /// Writes into an object, with the write barrier. Goes to `full`, having done nothing, if that has no room.
    pub fn store_field(&mut self, object: Value, offset: i32, value: Value, full: Block) {
        let (old, write) = (self.cold_block(), self.block(0));
        let is_young = self.is_young(object);
        self.cursor.ins().brif(is_young, write, &[], old, &[]);

        let [] = self.switch_to(old);
        let holds_young = self.is_young(value);
        self.require(holds_young, write);
        let shared = self.constant(self.addresses.shared as u64);
        let count = self.load(shared, offset_of!(Shared, remembered_count) as i32);
        let is_full = self.equals(count, REMEMBERED as u64);
        self.forbid(is_full, full);
        let place = self.cursor.ins().ishl_imm(count, 3);
        let place = self.cursor.ins().iadd(shared, place);
        let slot = self.cursor.ins().iadd_imm(object, i64::from(offset));
        self.store(place, offset_of!(Shared, remembered) as i32, slot);
        let count = self.cursor.ins().iadd_imm(count, 1);
        self.store(shared, offset_of!(Shared, remembered_count) as i32, count);
        self.cursor.ins().jump(write, &[]);

        let [] = self.switch_to(write);
        self.store(object, offset, value);
    }

    fn frame_bytes(&self) -> i64 {
        frame_bytes(self.instruction())
    }

    fn frame_at(&mut self, bytes: i64) -> Value {
        self.offset(self.frame, bytes as i32)
    }

    /// A new frame, for which the instruction at `caller` waits.
    pub fn push_frame(&mut self, caller: usize, flags: u64) -> Value {
        let link = self.constant(self.address_of(caller) | flags);
        let bytes = frame_bytes(&self.code.instructions[caller]);
        self.store(self.frame, bytes as i32 + LINK, link);
        self.frame_at(bytes)
    }

    pub fn callee_frame(&mut self, call: Call) -> Value {
        if call == Call::Nested { self.push_frame(self.index, 0) } else { self.frame }
    }

    pub fn address_of(&self, index: usize) -> u64 {
        (self.addresses.instructions + index * size_of::<Instruction>()) as u64
    }

    /// A new frame for the thunk in `reg`.
    pub fn push_forcing_frame(&mut self, reg: Reg) -> Value {
        let operand = self.offset(self.frame, 8 * reg.0 as i32);
        self.store(self.frame, self.frame_bytes() as i32 + OPERAND, operand);
        self.push_frame(self.index, Link::FORCING)
    }

    /// The value of a register, which is evaluated if need be. Unless it is of the class, the fragment is left.
    pub fn force(&mut self, reg: Reg, class: Class) -> Value {
        self.expect(reg, class).unwrap_or_else(|| {
            let wrong = self.bailing();
            self.force_or(reg, class, wrong)
        })
    }

    /// The word in a register, if it is known to be of the class. If the instruction has never stalled, that is
    /// assumed, and any other word restarts the instruction.
    pub fn expect(&mut self, reg: Reg, class: Class) -> Option<Value> {
        let word = self.get(reg);
        if !self.is_known(word, class) {
            let surprise = self.feedback.has_never_stalled(self.index).then(|| self.restarting())??;
            let fits = self.is(word, class);
            self.require(fits, surprise);
            self.learn(word, class);
        }
        Some(word)
    }

    /// As [`Builder::force`], but a value of another class stays in the frame, and the block `otherwise` goes on.
    pub fn force_or(&mut self, reg: Reg, class: Class, otherwise: Block) -> Value {
        let word = self.get(reg);
        let fits = self.is(word, class);
        if self.is_known(word, Class::Any) {
            self.require(fits, otherwise);
            self.learn(word, class);
            return word;
        }
        let (misfit, unevaluated, done) = (self.cold_block(), self.cold_block(), self.block(1));
        self.cursor.ins().brif(fits, done, &[word], misfit, &[]);

        let [] = self.switch_to(misfit);
        if class != Class::Any {
            let is_thunk = self.has_tag(word, THUNK);
            self.require(is_thunk, otherwise);
        }
        // The two kinds that hold their value are neighbours.
        let kind = self.kind(word, THUNK);
        let has_value = self.is_between(kind, ObjectKind::Evaluated, ObjectKind::Speculated);
        self.require(has_value, unevaluated);
        self.mark_evaluated(word);
        let value = self.load_word(word, THUNK, 1);
        self.store(self.frame, 8 * reg.0 as i32, value);
        if class != Class::Any {
            let fits = self.is(value, class);
            self.require(fits, otherwise);
        }
        self.cursor.ins().jump(done, &[value]);

        // The stack has room for this frame even without fuel.
        let [] = self.switch_to(unevaluated);
        let frame = self.push_forcing_frame(reg);
        self.pass(self.exits.start_thunk, frame, self.path.fuel, &[word]);

        let [value] = self.switch_to(done);
        // Otherwise each of many forces in a row would get a fragment with all the code after it.
        if self.index != self.entered[0] {
            self.path.likelihood *= 1.0 - self.feedback.thunk_share(self.index, self.instruction(), reg);
        }
        self.learn(value, class);
        self.note(reg, value);
        value
    }

    /// Starts a thunk in the frame that was pushed for it.
    pub fn start_thunk(&mut self, frame: Value, thunk: Value) {
        let (kind, unforced) = (self.kind(thunk, THUNK), self.cold_block());
        let is_ready = self.equals(kind, ObjectKind::Thunk as u64);
        self.require(is_ready, unforced);
        let fuel = self.use_fuel(unforced);
        let entry = self.entry(thunk, THUNK);
        self.enter(thunk, entry, frame, fuel);

        let [] = self.switch_to(unforced);
        self.exit(Exit::Unforced, frame, thunk);
    }

    /// Gives the fuel that is left.
    pub fn use_fuel(&mut self, empty: Block) -> Value {
        let (earlier, change) = self.base_and_offset(self.path.fuel, 0);
        let is_empty = self.equals(earlier, i64::from(-change) as u64);
        self.forbid(is_empty, empty);
        self.offset(self.path.fuel, -1)
    }

    /// The address of the first instruction of a thunk's or a closure's code.
    pub fn entry(&mut self, object: Value, tag: u64) -> Value {
        let index = self.info(object, tag);
        let offset = self.cursor.ins().ishl_imm(index, INSTRUCTION_SHIFT);
        self.cursor.ins().iadd_imm(offset, self.addresses.instructions as i64)
    }

    /// The code for an entrance of the instruction at an address.
    fn fragment_at(&mut self, instruction: Value, entrance: Entrance) -> Value {
        let distance = self.addresses.table.wrapping_sub(self.addresses.instructions);
        let row = self.cursor.ins().iadd_imm(instruction, distance as i64);
        self.load(row, 8 * entrance as i32)
    }

    pub fn enter(&mut self, object: Value, entry: Value, frame: Value, fuel: Value) {
        let target = self.fragment_at(entry, Entrance::Enter);
        self.tail_call(target, frame, fuel, object);
    }

    pub fn return_value(&mut self, value: Value) {
        let block = self.current_block();
        match &mut self.level.returns {
            Some(returns) => returns.push((block, self.path.returning(value))),
            None => self.return_through_link(self.frame, value),
        }
    }

    pub fn return_through_link(&mut self, frame: Value, value: Value) {
        // The flag of a link that forces is also the offset of the `Update` entry in a row of the table.
        const { assert!(Link::FORCING == 8 * Entrance::Update as u64 && Entrance::Return as u64 == 0) };
        let link = self.load(frame, LINK);
        let waiting = self.cursor.ins().band_imm(link, !Link::SCANNED as i64);
        let target = self.fragment_at(waiting, Entrance::Return);
        self.tail_call(target, frame, self.path.fuel, value);
    }

    /// The arity of the function whose code starts at an instruction.
    pub fn arity_at(&self, index: usize) -> Option<usize> {
        match self.code.instructions[index.checked_sub(1)?].op {
            Op::Enter { arity } => Some(arity as usize),
            _ => None,
        }
    }

    /// Runs the code at `entry` with `args` as its first registers.
    pub fn call_known(&mut self, call: Call, entry: usize, args: &[Reg]) {
        let empty = self.bailing();
        let fuel = self.use_fuel(empty);
        let values: Vec<Value> = args.iter().map(|arg| self.get(*arg)).collect();
        let offset = if call == Call::Nested { self.frame_bytes() as i32 } else { 0 };
        for (index, (arg, value)) in args.iter().zip(&values).enumerate() {
            if call == Call::Nested || arg.0 as usize != index {
                self.store(self.frame, offset + 8 * index as i32, *value);
            }
        }
        let frame = self.callee_frame(call);
        let loops = [self.level.own_loop.filter(|_| call == Call::Tail), self.outermost_loop];
        if let Some(head) = loops.into_iter().flatten().find(|head| head.index == entry) {
            self.repeat(head, frame, fuel, &values);
        } else if entry != routine::COMPARE && self.should_inline(entry, 1.0) {
            self.path.fuel = fuel;
            self.call_inline(call, frame, entry, &values, None);
        } else {
            self.start(entry, frame, fuel);
        }
    }

    pub fn repeat(&mut self, head: Loop, frame: Value, fuel: Value, args: &[Value]) {
        self.pass(head.block, frame, fuel, &args[..head.carried]);
    }
}
