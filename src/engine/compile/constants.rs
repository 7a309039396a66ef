//! Integers and strings that are made once, when their code is compiled.

use super::Compiler;
use crate::base::Sugar;
use crate::core::{Expr, Kind, Spine};
use crate::engine::bigint;
use crate::engine::bytecode::{Literal, Static};
use crate::engine::ir::Atom;
use crate::engine::word::{Header, ObjectKind, Word};
use crate::runtime::{Abort, Provenance};
use dashu_int::IBig;
use std::rc::Rc;

impl Compiler<'_> {
    pub fn add_static(&mut self, word: Word) -> Static {
        self.machine.statics.push(word);
        Static(self.machine.statics.len() as u32 - 1)
    }

    /// An integer or a string. Every copy of the code around it shares the one object.
    pub fn literal(&mut self, expr: &Expr) -> Atom {
        if let Some(literal) = self.machine.code.literals.get(&Rc::as_ptr(expr)) {
            return Atom::Constant(literal.slot);
        }
        let word = match &expr.kind {
            Kind::Int(value) => self.integer(value),
            Kind::String(text, spine) => self.string(text, spine),
            _ => unreachable!("the expression is an integer or a string"),
        };
        if !word.is_pointer() {
            return Atom::Word(word);
        }
        let slot = self.add_static(word);
        self.machine.code.literals.insert(Rc::as_ptr(expr), Literal { _source: expr.clone(), slot });
        if let Kind::String(text, _) = &expr.kind
            && self.is_profiling()
        {
            self.unsampled_strings.insert(slot, text.chars().count());
        }
        Atom::Constant(slot)
    }

    /// Whether a constant of `bytes` fits the memory limit. If not, the failure is recorded.
    fn check_constant_fits(&mut self, bytes: usize) -> bool {
        if !self.fits(bytes) {
            self.failure = Some(Abort::OutOfMemory);
        }
        self.failure.is_none()
    }

    pub fn integer(&mut self, value: &IBig) -> Word {
        let (sign, digits) = bigint::to_digits(value);
        match bigint::as_small(sign, &digits) {
            Some(small) => small,
            None if !self.check_constant_fits(size_of_val(&*digits)) => Word::ZERO,
            None => self.machine.heap.constant_big(bigint::header(sign, digits.len()), &digits),
        }
    }

    /// The word for a character of a string, if it is not just that of its code.
    pub fn character(&self, character: char) -> Option<Word> {
        let is_marked = self.machine.config.sugar == Sugar::On
            && Provenance::in_string(character) == Provenance::Character;
        is_marked.then(|| Word::character(character))
    }

    fn string(&mut self, text: &str, spine: &Spine) -> Word {
        if !self.check_constant_fits(24 * text.len()) {
            return Word::EMPTY;
        }
        self.machine.code.has_characters |= self.machine.config.sugar == Sugar::On;
        let mut list = match spine {
            Spine::Records => Word::EMPTY,
            Spine::Data { nil, .. } => Word::nullary(nil.id),
        };
        for character in text.chars().rev() {
            let code = Word::from_doubled(2 * i64::from(u32::from(character)));
            let first = self.character(character).unwrap_or(code);
            let heap = &mut self.machine.heap;
            list = match spine {
                Spine::Records => heap.constant_pair(first, list),
                Spine::Data { cons, .. } => {
                    heap.constant(Header::new(ObjectKind::Data, 2, cons.id), [first, list].into_iter())
                }
            };
        }
        list
    }
}
