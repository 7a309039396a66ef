//! Calls of functions that are not known, with any number of arguments.

use super::super::bytecode::{Instruction, Reg, routine};
use super::super::word::{Header, OBJECT, ObjectKind};
use super::builder::Builder;
use super::feedback::{Site, Target};
use super::path::Class;
use super::transfer::Call;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlags, Value};
use std::mem::offset_of;

/// `Op` is `repr(u8)`, so the field of `Enter` is at the first aligned place after the tag.
const ARITY: i32 = (offset_of!(Instruction, op) + align_of::<u32>()) as i32;

impl Builder<'_> {
    /// The arity of a function, given the address of its `Enter`.
    fn arity(&mut self, enter: Value) -> Value {
        self.cursor.ins().uload32(MemFlags::trusted(), enter, ARITY)
    }

    /// The closure of a partial application, and how many arguments it holds after that.
    fn unpack_partial(&mut self, partial: Value) -> (Value, Value) {
        let size = self.size(partial);
        (self.load_word(partial, OBJECT, 1), self.cursor.ins().iadd_imm(size, -2))
    }

    /// Copies the `count` arguments that a function holds, and gives the address after them.
    fn copy_held(&mut self, function: Value, count: Value, to: Value) -> Value {
        let (copy, done) = (self.block(3), self.block(1));
        let (to, is_empty) = (self.offset(to, 0), self.equals(count, 0));
        self.cursor.ins().brif(is_empty, done, &[to], copy, &[function, to, count]);
        let [from, to, left] = self.switch_to(copy);
        let held = self.load_word(from, OBJECT, 2);
        self.store(to, 0, held);
        let [from, to] = [from, to].map(|address| self.cursor.ins().iadd_imm(address, 8));
        let left = self.cursor.ins().iadd_imm(left, -1);
        self.cursor.ins().brif(left, copy, &[from, to, left], done, &[to]);
        let [end] = self.switch_to(done);
        end
    }

    fn store_all(&mut self, address: Value, offset: i32, values: &[Value]) {
        for (index, value) in values.iter().enumerate() {
            self.store(address, offset + 8 * index as i32, *value);
        }
    }

    pub fn call_closure(&mut self, call: Call, callee: Reg, args: &[Reg]) {
        let callee = self.force(callee, Class::Object);
        let args: Vec<Value> = args.iter().map(|arg| self.get(*arg)).collect();
        if let Some((target, share)) = self.usual_target(Site::Callee) {
            let (other, general) = self.split(share);
            self.call_usual(call, callee, &args, target, other);
            let Some(general) = general else { return };
            self.resume(general);
        }
        self.call_object(call, callee, &args, |this| this.constant(2 * this.index as u64));
    }

    /// Calls `callee` if it is the target, which the bytecode has seen take just these arguments.
    fn call_usual(&mut self, call: Call, callee: Value, args: &[Value], target: Target, other: Block) {
        let Target { header, held } = target;
        let mut closure = callee;
        if held > 0 {
            self.require_header(callee, Header::new(ObjectKind::Partial, 1 + held as usize, 0), other);
            closure = self.load_word(callee, OBJECT, 1);
        }
        self.require_header(closure, header, other);
        let empty = self.bailing();
        self.path.fuel = self.use_fuel(empty);
        let mut all: Vec<Value> =
            (0..held as usize).map(|index| self.load_word(callee, OBJECT, 2 + index)).collect();
        all.extend(args);
        let frame = self.callee_frame(call);
        self.store_all(frame, 0, &all);
        let entry = header.info() as usize;
        if self.should_inline(entry + 1, 1.0) {
            self.call_inline(call, frame, entry + 1, &all, Some((closure, header)));
        } else {
            let entry = self.constant(self.address_of(entry));
            self.enter(closure, entry, frame, self.path.fuel);
        }
    }

    /// Enters a function that takes just these arguments, and sends any other to a routine. `site` gives
    /// the index of the program's own call, as a word.
    fn call_object(&mut self, call: Call, callee: Value, args: &[Value], site: impl Fn(&mut Self) -> Value) {
        let (uncommon, partial, misfit) = (self.bailing(), self.block(0), self.cold_block());
        let fuel = self.use_fuel(uncommon);
        let frame = self.callee_frame(call);
        let kind = self.kind(callee, OBJECT);
        let is_closure = self.equals(kind, ObjectKind::Closure as u64);
        self.require(is_closure, partial);
        let entry = self.entry(callee, OBJECT);
        let arity = self.arity(entry);
        let fits = self.equals(arity, args.len() as u64);
        self.require(fits, misfit);
        self.store_all(frame, 0, args);
        self.enter(callee, entry, frame, fuel);

        let [] = self.switch_to(partial);
        let is_partial = self.equals(kind, ObjectKind::Partial as u64);
        self.require(is_partial, uncommon);
        let (closure, held) = self.unpack_partial(callee);
        let entry = self.entry(closure, OBJECT);
        let (arity, given) = (self.arity(entry), self.offset(held, args.len() as i32));
        let fits = self.cursor.ins().icmp(IntCC::Equal, arity, given);
        self.require(fits, misfit);
        let first_argument = self.copy_held(callee, held, frame);
        self.store_all(first_argument, 0, args);
        self.enter(closure, entry, frame, fuel);

        let [] = self.switch_to(misfit);
        if args.len() > routine::MOST_APPLIED {
            return self.bail();
        }
        let site = site(self);
        self.store_all(frame, 0, &[args, &[callee, site]].concat());
        self.start(routine::APPLY + args.len() - 1, frame, fuel);
    }

    pub fn apply_surplus(&mut self) {
        let (surplus, callee) = (self.get(Reg(0)), self.force(Reg(1), Class::Object));
        let size = self.size(surplus);
        for count in 1..routine::MOST_APPLIED {
            let (fits, other) = (self.equals(size, count as u64 + 1), self.block(0));
            self.require(fits, other);
            let args: Vec<Value> = (1..=count).map(|index| self.load_word(surplus, OBJECT, index)).collect();
            self.call_object(Call::Tail, callee, &args, |this| {
                let site = this.info(surplus, OBJECT);
                this.cursor.ins().iadd(site, site)
            });
            let [] = self.switch_to(other);
        }
        self.bail();
    }

    /// Keeps the surplus arguments for the function's result, or makes a partial application.
    pub fn apply(&mut self, count: u32) {
        let args: Vec<Value> = (0..count).map(|reg| self.get(Reg(reg))).collect();
        let (function, site) = (self.get(Reg(count)), self.get(Reg(count + 1)));
        let (unpacked, partial, uncommon) = (self.block(2), self.block(0), self.bailing());
        let (kind, none) = (self.kind(function, OBJECT), self.constant(0));
        let is_closure = self.equals(kind, ObjectKind::Closure as u64);
        self.cursor.ins().brif(is_closure, unpacked, &[function, none], partial, &[]);
        let [] = self.switch_to(partial);
        let (closure, held) = self.unpack_partial(function);
        self.cursor.ins().jump(unpacked, &[closure, held]);

        let [closure, held] = self.switch_to(unpacked);
        let entry = self.entry(closure, OBJECT);
        let arity = self.arity(entry);
        let missing = self.cursor.ins().isub(arity, held);
        for taken in 1..args.len() {
            let (path, (taken, rest)) = (self.path.clone(), args.split_at(taken));
            let (fits, other) = (self.equals(missing, taken.len() as u64), self.block(0));
            self.require(fits, other);
            let fuel = self.use_fuel(uncommon);
            let header = Header::new(ObjectKind::Surplus, rest.len(), 0);
            let surplus = self.allocate(OBJECT, header.size());
            let info = self.cursor.ins().ishl_imm(site, 31);
            let header = self.cursor.ins().bor_imm(info, header.word().bits() as i64);
            self.store_all(surplus, -(OBJECT as i32), &[&[header], rest].concat());
            self.store(self.frame, 0, surplus);
            let frame = self.push_frame(routine::SURPLUS, 0);
            let first_argument = self.copy_held(function, held, frame);
            self.store_all(first_argument, 0, taken);
            self.enter(closure, entry, frame, fuel);
            let [] = self.switch_to(other);
            self.path = path;
        }

        let size = self.cursor.ins().iadd_imm(held, i64::from(count) + 2);
        let bytes = self.cursor.ins().ishl_imm(size, 3);
        let end = self.cursor.ins().iadd(self.path.next, bytes);
        self.path.room = 0;
        self.require_room(end);
        let partial = self.take_up_to(OBJECT, end);
        let header = self.cursor.ins().ishl_imm(size, 8);
        let header = self.cursor.ins().bor_imm(header, ObjectKind::Partial as i64);
        self.store_all(partial, -(OBJECT as i32), &[header, closure]);
        let first_held = self.cursor.ins().iadd_imm(partial, 16 - OBJECT as i64);
        let first_argument = self.copy_held(function, held, first_held);
        self.store_all(first_argument, 0, &args);
        self.return_value(partial);
    }
}
