//! `=`, and the steps of the routine that compares structures.

use super::super::bytecode::{Offset, Reg, routine};
use super::super::word::{Header, IMMEDIATE, OBJECT, ObjectKind, PAIR, Word};
use super::builder::Builder;
use super::path::Class;
use super::transfer::Call;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

impl Builder<'_> {
    /// Goes on if both are small integers or both are immediates, so that their bits decide.
    fn require_words(&mut self, a: Value, b: Value, otherwise: Block) {
        let (comparable, other) = (self.block(0), self.cold_block());
        let either = self.cursor.ins().bor(a, b);
        let are_small = self.is(either, Class::Small);
        self.cursor.ins().brif(are_small, comparable, &[], other, &[]);
        let [] = self.switch_to(other);
        let both = self.cursor.ins().band(a, b);
        let are_immediate = self.has_tag(both, IMMEDIATE);
        self.cursor.ins().brif(are_immediate, comparable, &[], otherwise, &[]);
        let [] = self.switch_to(comparable);
    }

    /// Compares two small integers or two immediates, and skips the test that follows. All else goes to the routine.
    pub fn equality(&mut self, comparison: IntCC, left: Reg, right: Reg, to: Offset) {
        let (a, b) = (self.force(left, Class::Any), self.force(right, Class::Any));
        if !self.is_known(a, Class::Small) || !self.is_known(b, Class::Small) {
            let structures = self.cold_block();
            self.require_words(a, b, structures);
            let comparable = self.current_block();
            let [] = self.switch_to(structures);
            self.call_known(Call::Nested, routine::COMPARE, &[left, right]);
            let [] = self.switch_to(comparable);
        }
        let holds = self.cursor.ins().icmp(comparison, a, b);
        self.branch(holds, to.from(self.index), self.index + 2);
    }

    /// A word that two values share if and only if their outermost forms are equal. For a function or a
    /// big integer, the fragment is left.
    fn outermost_form(&mut self, value: Value) -> Value {
        let (found, other) = (self.block(1), self.block(0));
        let is_object = self.is(value, Class::Object);
        self.require(is_object, other);
        // The two kinds that have parts are neighbours.
        let (kind, partless) = (self.kind(value, OBJECT), self.bailing());
        let has_parts = self.is_between(kind, ObjectKind::Record, ObjectKind::Data);
        self.require(has_parts, partless);
        let header = self.load_word(value, OBJECT, 0);
        self.cursor.ins().jump(found, &[header]);

        let [] = self.switch_to(other);
        let (is_pair, pair, other) = (self.is(value, Class::Pair), self.constant(PAIR), self.block(0));
        self.cursor.ins().brif(is_pair, found, &[pair], other, &[]);

        let [] = self.switch_to(other);
        let plain = self.plain(value);
        self.cursor.ins().jump(found, &[plain]);
        let [form] = self.switch_to(found);
        form
    }

    /// Deals with two cells of a list whose heads are words that can be compared at once, as in most strings.
    fn compare_simple_cells(&mut self, a: Value, b: Value) {
        let (cells, objects, other) = (self.block(2), self.block(0), self.block(0));
        let mixed = self.cursor.ins().bxor(a, b);
        let have_one_tag = self.has_tag(mixed, 0);
        self.require(have_one_tag, other);
        let is_pair = self.is(a, Class::Pair);
        self.require(is_pair, objects);
        let heads = [a, b].map(|pair| self.cursor.ins().iadd_imm(pair, -(PAIR as i64)));
        self.cursor.ins().jump(cells, &heads);

        let [] = self.switch_to(objects);
        let is_object = self.is(a, Class::Object);
        self.require(is_object, other);
        let headers = [a, b].map(|object| self.load_word(object, OBJECT, 0));
        let are_alike = self.cursor.ins().icmp(IntCC::Equal, headers[0], headers[1]);
        self.require(are_alike, other);
        let layout = self.cursor.ins().ireduce(I32, headers[0]);
        let is_cell = self.equals(layout, Header::new(ObjectKind::Data, 2, 0).word().bits());
        self.require(is_cell, other);
        let heads = [a, b].map(|object| self.cursor.ins().iadd_imm(object, 8 - OBJECT as i64));
        self.cursor.ins().jump(cells, &heads);

        let cells: [Value; 2] = self.switch_to(cells);
        let [left, right] = cells.map(|cell| self.load(cell, 0));
        let (path, different) = (self.path.clone(), self.block(0));
        self.require_words(left, right, other);
        let are_equal = self.cursor.ins().icmp(IntCC::Equal, left, right);
        self.require(are_equal, different);
        for (reg, cell) in [Reg(3), Reg(4)].into_iter().zip(cells) {
            let tail = self.load(cell, 8);
            self.note(reg, tail);
        }
        self.call_known(Call::Tail, routine::COMPARE, &[Reg(3), Reg(4)]);

        let [] = self.switch_to(different);
        let no = self.word(Word::FALSE);
        self.return_value(no);
        let [] = self.switch_to(other);
        self.path = path;
    }

    pub fn compare_heads(&mut self) {
        let (a, b) = (self.force(Reg(0), Class::Any), self.force(Reg(1), Class::Any));
        self.compare_simple_cells(a, b);
        let (decided, alike, has_parts) = (self.block(1), self.block(0), self.block(0));
        let forms = [a, b].map(|value| self.outermost_form(value));
        let are_alike = self.cursor.ins().icmp(IntCC::Equal, forms[0], forms[1]);
        let no = self.word(Word::FALSE);
        self.cursor.ins().brif(are_alike, alike, &[], decided, &[no]);

        // No thunk is left, so only the two other pointers have these bits.
        const { assert!(PAIR & 3 == OBJECT & 3) };
        let [] = self.switch_to(alike);
        let low = self.cursor.ins().band_imm(a, 3);
        let (is_pointer, yes) = (self.equals(low, PAIR), self.word(Word::TRUE));
        self.cursor.ins().brif(is_pointer, has_parts, &[], decided, &[yes]);

        let [answer] = self.switch_to(decided);
        self.return_value(answer);

        let [] = self.switch_to(has_parts);
        let count = self.word(Word::ZERO);
        self.finish(count);
    }

    pub fn next_parts(&mut self, last: Offset) {
        let [a, b, count] = [0, 1, 2].map(|reg| self.get(Reg(reg)));
        let (measured, object) = (self.block(2), self.block(0));
        // Each way gives the distance from a word to its first part, and its number of parts as a word.
        let (first, parts) = (self.constant(PAIR.wrapping_neg()), self.word(Word::from_doubled(4)));
        let is_pair = self.is(a, Class::Pair);
        self.cursor.ins().brif(is_pair, measured, &[first, parts], object, &[]);

        let [] = self.switch_to(object);
        let (first, size) = (self.constant(8 - OBJECT), self.size(a));
        let doubled = self.cursor.ins().iadd(size, size);
        let parts = self.cursor.ins().iadd_imm(doubled, -2);
        self.cursor.ins().jump(measured, &[first, parts]);

        let [first, parts] = self.switch_to(measured);
        let passed = self.cursor.ins().ishl_imm(count, 2);
        let offset = self.cursor.ins().iadd(first, passed);
        for (reg, value) in [(Reg(3), a), (Reg(4), b)] {
            let address = self.cursor.ins().iadd(value, offset);
            let part = self.load(address, 0);
            self.set(reg, part);
        }
        let count = self.cursor.ins().iadd_imm(count, 2);
        self.set(Reg(2), count);
        let are_last = self.cursor.ins().icmp(IntCC::Equal, count, parts);
        self.branch(are_last, last.from(self.index), self.index + 1);
    }
}
