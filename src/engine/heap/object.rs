//! Reading objects. The safe methods check the word's tag and the object's size, so they stay inside
//! the object that the word points to.

use super::super::bytecode::ShapeId;
use super::super::word::{Header, OBJECT, ObjectKind, PAIR, THUNK, Word};
use super::Address;

impl Word {
    /// Where the word points, if it has this tag.
    #[inline(always)]
    pub fn address(self, tag: u64) -> Address {
        Address(std::ptr::with_exposed_provenance_mut(self.bits().wrapping_sub(tag) as usize))
    }

    /// # Safety
    ///
    /// The word must have this tag, and its object more than `index` words.
    #[inline(always)]
    pub unsafe fn load(self, tag: u64, index: usize) -> Word {
        unsafe { self.address(tag).at(index).get() }
    }

    /// # Safety
    ///
    /// The word must have this tag, which is not `PAIR`.
    #[inline(always)]
    pub unsafe fn load_header(self, tag: u64) -> Header {
        unsafe { Header::from_word(self.load(tag, 0)) }
    }

    /// The header of an object that is neither a thunk nor a `::` cell.
    #[inline(always)]
    fn object_header(self) -> Option<Header> {
        // SAFETY: the tag is checked.
        self.is_object().then(|| unsafe { self.load_header(OBJECT) })
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        assert!(self.is_thunk() || self.is_object());
        // SAFETY: the tag is checked.
        unsafe { self.load_header(self.tag()) }
    }

    pub fn kind(self) -> Option<ObjectKind> {
        (self.is_thunk() || self.is_object()).then(|| self.header().kind())
    }

    #[inline(always)]
    pub fn is_big(self) -> bool {
        self.object_header().is_some_and(|header| header.is(ObjectKind::Big))
    }

    pub fn is_integer(self) -> bool {
        self.is_small() || self.is_big() || self.is_character()
    }

    pub fn is_function(self) -> bool {
        self.object_header()
            .is_some_and(|header| header.is(ObjectKind::Closure) || header.is(ObjectKind::Partial))
    }

    /// The value of an evaluated thunk, and any other word as it is.
    #[inline(always)]
    pub fn follow_indirection(self) -> Word {
        // SAFETY: the tag is checked, and every object has two words.
        unsafe {
            if self.is_thunk() && self.load_header(THUNK) == Header::EVALUATED {
                self.load(THUNK, 1)
            } else {
                self
            }
        }
    }

    /// The same, and what an alias stands for.
    pub fn follow_aliases(mut self) -> Word {
        while self.kind() == Some(ObjectKind::Alias) {
            self = self.field(0);
        }
        self.follow_indirection()
    }

    /// Whether this is a record of which the collector has dropped some part.
    pub fn is_trimmed(self) -> bool {
        !self.is_big() && (0..self.parts()).any(|index| self.part(index) == Word::DROPPED)
    }

    /// Where an object is, if a collection that was stopped halfway has moved it.
    pub fn follow_forwarding(self) -> Word {
        // SAFETY: as for `follow_indirection`.
        unsafe {
            if self.is_pointer() && self.load(self.tag(), 0) == Word::FORWARDED {
                self.load(self.tag(), 1)
            } else {
                self
            }
        }
    }

    #[inline(always)]
    pub fn constructor(self) -> Option<u32> {
        match self.object_header() {
            Some(header) => header.is(ObjectKind::Data).then(|| header.info()),
            None => self.as_nullary(),
        }
    }

    #[inline(always)]
    pub fn shape(self) -> Option<ShapeId> {
        match self.object_header() {
            Some(header) => header.is(ObjectKind::Record).then(|| ShapeId(header.info())),
            None if self.is_pair() => Some(ShapeId::PAIR),
            None => (self == Word::EMPTY).then_some(ShapeId::EMPTY),
        }
    }

    /// How many fields or arguments a record or a constructed value has.
    pub fn parts(self) -> usize {
        match self.object_header() {
            Some(header) => header.size() - 1,
            None if self.is_pair() => 2,
            None => 0,
        }
    }

    #[inline]
    pub fn part(self, index: usize) -> Word {
        // SAFETY: the tag and the index are checked.
        if self.is_pair() && index < 2 { unsafe { self.load(PAIR, index) } } else { self.field(index) }
    }

    /// A word after the header.
    #[inline]
    pub fn field(self, index: usize) -> Word {
        let header = self.header();
        assert!(index < header.size() - 1 && !header.is(ObjectKind::Big));
        // SAFETY: the tag and the index are checked, and the object holds words.
        unsafe { self.load(self.tag(), index + 1) }
    }

    /// The digits of a big integer, which must not be kept across a collection.
    #[inline(always)]
    pub fn digits(&self) -> &[u64] {
        assert!(self.is_big());
        // SAFETY: the object holds this many words after its header, and nothing writes to them.
        unsafe { std::slice::from_raw_parts(self.address(OBJECT).at(1).0.cast(), self.header().size() - 1) }
    }
}
