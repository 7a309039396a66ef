//! Constants, loads and stores, and the tests of a word's tag and an object's header.

use super::super::word::{Header, OBJECT, ObjectKind, PAIR, THUNK, Word};
use super::builder::Builder;
use super::path::Class;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, MemFlags, Opcode, Value, ValueDef};

impl Builder<'_> {
    pub fn constant(&mut self, bits: u64) -> Value {
        self.cursor.ins().iconst(I64, bits as i64)
    }

    /// A word that is no pointer.
    pub fn word(&mut self, word: Word) -> Value {
        let value = self.constant(word.bits());
        let class = match word {
            _ if word.is_small() => Class::Small,
            Word::TRUE | Word::FALSE => Class::Boolean,
            _ => Class::Any,
        };
        self.learn(value, class);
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
