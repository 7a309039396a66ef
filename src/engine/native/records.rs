//! Making objects, and taking records and constructed values apart.

use super::super::bytecode::{Offset, Op, Property, Reg, ShapeId};
use super::super::word::{Header, OBJECT, ObjectKind, PAIR, THUNK, Word};
use super::builder::Builder;
use super::path::Class;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

/// The most shapes that are tested for one property. Any other is left to the bytecode.
const MOST_SHAPES: usize = 6;
const MOST_SEARCHED: usize = 4_096;
const MOST_LOOKED_AHEAD: usize = 16;
const MOST_RESERVED_WORDS: usize = 32;

impl Builder<'_> {
    /// Takes words of the nursery, and gives the tagged address of the first. One test also covers what the
    /// rest of the path may allocate.
    pub fn allocate(&mut self, tag: u64, words: usize) -> Value {
        if self.path.room < words {
            self.path.room = words + self.later_allocations();
            let end = self.offset(self.path.next, 8 * self.path.room as i32);
            self.require_room(end);
        }
        self.path.room -= words;
        let end = self.offset(self.path.next, 8 * words as i32);
        self.take_up_to(tag, end)
    }

    /// The words that the next few instructions allocate, up to a return.
    fn later_allocations(&self) -> usize {
        let later = (self.index + 1..self.code.instructions.len()).take(MOST_LOOKED_AHEAD);
        let ops = later
            .map(|index| &self.code.instructions[index].op)
            .take_while(|op| !matches!(op, Op::Return(_)));
        ops.filter_map(Op::allocated_words).sum::<usize>().min(MOST_RESERVED_WORDS)
    }

    pub fn require_room(&mut self, end: Value) {
        let (limit, full) = (self.cursor.ins().get_pinned_reg(I64), self.bailing());
        let fits = self.cursor.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        self.require(fits, full);
    }

    pub fn take_up_to(&mut self, tag: u64, end: Value) -> Value {
        let object = self.offset(self.path.next, tag as i32);
        self.path.next = end;
        if tag != THUNK {
            self.learn(object, if tag == PAIR { Class::Pair } else { Class::Object });
        }
        object
    }

    /// Without a header it makes a `::` cell.
    pub fn make(&mut self, header: Option<Header>, parts: &[Reg]) {
        let tag = header.map_or(PAIR, Header::tag);
        let object = self.allocate(tag, header.map_or(2, Header::size));
        let mut offset = -(tag as i32);
        if let Some(header) = header {
            let header = self.constant(header.word().bits());
            self.store(object, offset, header);
            offset += 8;
        }
        if parts.is_empty() {
            let nothing = self.word(Word::ZERO);
            self.store(object, offset, nothing);
        }
        for part in parts {
            let part = self.get(*part);
            self.store(object, offset, part);
            offset += 8;
        }
        self.finish(object);
    }

    pub fn wrap_speculated(&mut self, reg: Reg, header: Header) {
        let (word, unevaluated) = (self.get(reg), self.block(0));
        self.link(unevaluated, self.index + 1);
        let value = self.evaluated(word, Class::Any, unevaluated);
        let object = self.allocate(THUNK, 2);
        let header = self.constant(header.word().bits());
        self.store(object, -(THUNK as i32), header);
        self.store(object, 8 - THUNK as i32, value);
        self.set(self.instruction().result, object);
        self.go(self.index + 2);
    }

    /// The value of `word`, if it is evaluated already and of the class.
    pub fn evaluated(&mut self, word: Value, class: Class, otherwise: Block) -> Value {
        if self.is_known(word, class) {
            return word;
        }
        let (misfit, done) = (self.cold_block(), self.block(1));
        let fits = self.is(word, class);
        self.cursor.ins().brif(fits, done, &[word], misfit, &[]);

        let [] = self.switch_to(misfit);
        if class != Class::Any {
            let is_thunk = self.has_tag(word, THUNK);
            self.require(is_thunk, otherwise);
        }
        self.require_header(word, Header::EVALUATED, otherwise);
        let value = self.load_word(word, THUNK, 1);
        if class != Class::Any {
            let fits = self.is(value, class);
            self.require(fits, otherwise);
        }
        self.cursor.ins().jump(done, &[value]);

        let [value] = self.switch_to(done);
        self.learn(value, class);
        value
    }

    fn require_class(&mut self, value: Value, class: Class, otherwise: Block) {
        if !self.is_known(value, class) {
            let fits = self.is(value, class);
            self.require(fits, otherwise);
        }
    }

    /// The property of a value. It goes to `absent` if there is none, and may leave the fragment if it cannot tell.
    /// `likely` is the header of a record that the instruction has met.
    pub fn property(&mut self, value: Value, property: Property, likely: u64, absent: Block) -> Value {
        let in_pair = [Property::FIRST, Property::SECOND].iter().position(|own| *own == property);
        if let Some(position) = in_pair.filter(|_| self.is_known(value, Class::Pair)) {
            return self.load_word(value, PAIR, position);
        }
        let found = self.block(1);
        if let Some(position) = in_pair {
            let other = self.cold_block();
            self.require_class(value, Class::Pair, other);
            let part = self.load_word(value, PAIR, position);
            self.cursor.ins().jump(found, &[part]);
            let [] = self.switch_to(other);
        }
        self.require_class(value, Class::Object, absent);
        let header = self.load_word(value, OBJECT, 0);

        let mut shapes = 0;
        let mut candidates = Vec::new();
        for (shape, position) in self.code.positions_of(property).take(MOST_SEARCHED) {
            shapes += 1;
            if let Some(position) = position.filter(|_| shape != ShapeId::PAIR) {
                let parts = self.code.shape(shape).properties().len();
                candidates.push((Header::new(ObjectKind::Record, parts, shape.0).word().bits(), position));
            }
        }
        candidates.sort_by_key(|(header, _)| *header != likely);
        for (candidate, position) in candidates.iter().take(MOST_SHAPES) {
            let (fits, other) = (self.equals(header, *candidate), self.block(0));
            self.require(fits, other);
            let part = self.load_word(value, OBJECT, position + 1);
            self.cursor.ins().jump(found, &[part]);
            let [] = self.switch_to(other);
        }
        if candidates.len() > MOST_SHAPES {
            self.bail();
        } else {
            // A later shape may have the property.
            let (shape, unknown) = (self.cursor.ins().ushr_imm(header, 32), self.bailing());
            let is_known = self.cursor.ins().icmp_imm(IntCC::UnsignedLessThan, shape, shapes);
            self.cursor.ins().brif(is_known, absent, &[], unknown, &[]);
        }
        let [part] = self.switch_to(found);
        part
    }

    pub fn try_select(&mut self, reg: Reg, property: Property, done: Offset, fail: Offset) {
        let (word, failed) = (self.get(reg), self.block(0));
        self.link(failed, fail.from(self.index));
        let record = self.evaluated(word, Class::Any, failed);
        let part = self.property(record, property, 0, failed);
        self.set(self.instruction().result, part);
        self.go(done.from(self.index));
    }

    pub fn test_property(&mut self, reg: Reg, property: Property, present: usize, absent: usize) {
        let (value, lacks) = (self.force(reg, Class::Any), self.block(0));
        self.link(lacks, absent);
        self.property(value, property, 0, lacks);
        self.go(present);
    }

    /// Copies `count` words, from the one at `first`, to the result register and those after.
    fn take_parts(&mut self, object: Value, tag: u64, first: usize, count: usize) {
        for index in 0..count {
            let part = self.load_word(object, tag, first + index);
            self.set(Reg(self.instruction().result.0 + index as u32), part);
        }
        self.go(self.index + 1);
    }

    pub fn case_data(&mut self, subject: Reg, header: Header, otherwise: Offset) {
        let (subject, misfit) = (self.force(subject, Class::Any), self.block(0));
        self.link(misfit, otherwise.from(self.index));
        self.require_class(subject, Class::Object, misfit);
        self.require_header(subject, header, misfit);
        self.take_parts(subject, OBJECT, 1, header.size() - 1);
    }

    pub fn case_pair(&mut self, subject: Reg, otherwise: Offset) {
        let (subject, other) = (self.force(subject, Class::Any), self.block(0));
        let (misfit, record) = (self.block(0), self.bailing());
        self.link(misfit, otherwise.from(self.index));
        self.require_class(subject, Class::Pair, other);
        let pair = self.current_block();

        // A larger record can have both properties.
        let [] = self.switch_to(other);
        let is_object = self.is(subject, Class::Object);
        self.cursor.ins().brif(is_object, record, &[], misfit, &[]);

        let [] = self.switch_to(pair);
        self.learn(subject, Class::Pair);
        self.take_parts(subject, PAIR, 0, 2);
    }

    pub fn switch(&mut self, subject: Reg, first: u32, count: u32) {
        let subject = self.force(subject, Class::Any);
        let cases: Vec<Block> = (0..=count).map(|_| self.block(0)).collect();
        for (case, block) in cases.iter().enumerate() {
            self.link(*block, self.index + 1 + case);
        }
        // A constructor's number is at the top of its header, or of the word itself.
        let (immediate, numbered, default) = (self.block(0), self.block(1), cases[count as usize]);
        self.require_class(subject, Class::Object, immediate);
        let header = self.load_word(subject, OBJECT, 0);
        let kind = self.cursor.ins().band_imm(header, 0xFF);
        let is_data = self.equals(kind, ObjectKind::Data as u64);
        self.cursor.ins().brif(is_data, numbered, &[header], default, &[]);

        let [] = self.switch_to(immediate);
        let low = self.cursor.ins().band_imm(subject, 0xFF);
        let is_nullary = self.equals(low, Word::nullary(0).bits());
        self.cursor.ins().brif(is_nullary, numbered, &[subject], default, &[]);

        let [word] = self.switch_to(numbered);
        let number = self.cursor.ins().ushr_imm(word, 32);
        let case = self.cursor.ins().iadd_imm(number, -i64::from(first));
        let case = self.cursor.ins().ireduce(I32, case);
        let calls: Vec<_> = cases.iter().map(|block| self.cursor.func.dfg.block_call(*block, &[])).collect();
        let table = JumpTableData::new(calls[count as usize], &calls[..count as usize]);
        let table = self.cursor.func.create_jump_table(table);
        self.cursor.ins().br_table(case, table);
    }
}
