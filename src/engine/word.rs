//! The layout of values. The low bits of a word say what it is:
//!
//! | bits | word |
//! |---|---|
//! | `..0` | a 63-bit integer |
//! | `001` | the address of a `::` cell: two words and no header |
//! | `011` | the address of a thunk: a header, then its variables or its result |
//! | `101` | the address of any other object: a header, then its parts |
//! | `111` | a boolean, `[]`, a constructor without arguments, a character, or a header |
//!
//! Every object has at least two words, which is room for a result or a forwarding address.
//!
//! Nothing here reads or writes memory. Safe code cannot make a pointer from bits: it gets one from
//! the heap, and reads through it with the checked methods of `heap::object`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Word(u64);

pub const PAIR: u64 = 1;
pub const THUNK: u64 = 3;
pub const OBJECT: u64 = 5;
pub const IMMEDIATE: u64 = 7;
const NULLARY: u64 = 0x27;
const CHARACTER: u64 = 0x2F;

/// The low byte of a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum ObjectKind {
    /// An unevaluated thunk. `info` is the entry of its code.
    Thunk = 0x47,
    /// A thunk that is never updated. `info` is the entry of its code.
    ByName = 0x4F,
    /// A thunk under evaluation, which has dropped its variables. `info` is the entry of its code.
    Blackhole = 0x57,
    /// An updated thunk: an indirection to its value.
    Evaluated = 0x5F,
    /// A value computed early, which `:peek` shows as a thunk until it is used. `info` is the
    /// instruction that made it.
    Speculated = 0x67,
    /// A thunk that threw. It holds a `::` cell of the exception and the operand at fault, and `info`
    /// is the instruction that threw.
    Thrown = 0x6F,
    /// `info` is the entry of its code.
    Closure = 0x77,
    /// A partial application: a closure and too few arguments.
    Partial = 0x7F,
    /// The extra arguments of a call, to be passed to its result. `info` is the calling instruction.
    Surplus = 0x87,
    /// `info` is its shape.
    Record = 0x8F,
    /// `info` is its constructor.
    Data = 0x97,
    /// The digits of an integer beyond 63 bits, least significant first. `info` is 1 if it is negative.
    Big = 0x9F,
    /// A `ByName` under evaluation, which keeps its variables.
    ByNameRunning = 0xA7,
    /// A blackhole whose frame is gone. It holds another thunk, whose value will be its own.
    Alias = 0xAF,
}

/// A kind, a size in words with the header counted, and 32 bits of `info`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Header(u64);

impl Header {
    pub const EVALUATED: Header = Header::new(ObjectKind::Evaluated, 1, 0);

    pub const fn new(kind: ObjectKind, parts: usize, info: u32) -> Header {
        let size = if parts == 0 { 2 } else { parts as u64 + 1 };
        Header((info as u64) << 32 | size << 8 | kind as u64)
    }

    /// # Safety
    ///
    /// The word must be the first of an object that is no `::` cell.
    #[allow(unsafe_code)]
    pub unsafe fn from_word(word: Word) -> Header {
        Header(word.0)
    }

    pub fn kind(self) -> ObjectKind {
        use ObjectKind::*;
        let kinds = [
            Thunk,
            ByName,
            Blackhole,
            Evaluated,
            Speculated,
            Thrown,
            Closure,
            Partial,
            Surplus,
            Record,
            Data,
            Big,
            ByNameRunning,
            Alias,
        ];
        kinds[usize::from(self.0 as u8 - Thunk as u8) / 8]
    }

    pub fn is(self, kind: ObjectKind) -> bool {
        self.0 as u8 == kind as u8
    }

    pub fn size(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    pub fn info(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn with_info(self, info: u32) -> Header {
        Header(self.0 & 0xFFFF_FFFF | u64::from(info) << 32)
    }

    pub fn with_kind(self, kind: ObjectKind) -> Header {
        Header(self.0 & !0xFF | kind as u64)
    }

    /// The tag of an address that leads to this header.
    pub fn tag(self) -> u64 {
        let is_thunk =
            self.0 as u8 <= ObjectKind::Thrown as u8 || self.0 as u8 >= ObjectKind::ByNameRunning as u8;
        if is_thunk { THUNK } else { OBJECT }
    }

    pub fn word(self) -> Word {
        Word(self.0)
    }
}

impl Word {
    pub const FALSE: Word = Word(0x07);
    pub const TRUE: Word = Word(0x0F);
    pub const EMPTY: Word = Word(0x17);
    /// Starts an object that the collector has moved.
    pub const FORWARDED: Word = Word(0x1F);
    /// Stands for a part of a record that no code will read.
    pub const DROPPED: Word = Word(0x37);
    pub const ZERO: Word = Word(0);

    /// # Safety
    ///
    /// If the bits have a pointer's tag, they must be the address of a whole object of that sort.
    #[allow(unsafe_code)]
    pub unsafe fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// The small integer that is half of `doubled`, which is even.
    pub fn from_doubled(doubled: i64) -> Word {
        Word(doubled as u64 & !1)
    }

    pub fn small(value: i64) -> Option<Word> {
        value.checked_mul(2).map(|doubled| Word(doubled as u64))
    }

    pub fn boolean(value: bool) -> Word {
        if value { Word::TRUE } else { Word::FALSE }
    }

    pub fn nullary(constructor: u32) -> Word {
        Word(u64::from(constructor) << 32 | NULLARY)
    }

    /// An integer that remembers that it came from a string. Only with sugar are there any, and the
    /// slow path works on their codes, so that small integers need no further test.
    pub fn character(character: char) -> Word {
        Word(u64::from(character) << 32 | CHARACTER)
    }

    pub fn is_character(self) -> bool {
        self.0 as u8 == CHARACTER as u8
    }

    /// The code of a character as a small integer, and any other word as it is.
    pub fn plain(self) -> Word {
        if self.is_character() { Word(2 * (self.0 >> 32)) } else { self }
    }

    pub fn tag(self) -> u64 {
        self.0 & 7
    }

    /// Twice the value of a small integer. Order, sums and remainders can be taken on it as it is.
    pub fn doubled(self) -> i64 {
        self.0 as i64
    }

    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn is_pointer(self) -> bool {
        !self.is_small() && self.tag() != IMMEDIATE
    }

    pub fn is_pair(self) -> bool {
        self.0.wrapping_sub(PAIR) & 7 == 0
    }

    pub fn is_thunk(self) -> bool {
        self.0.wrapping_sub(THUNK) & 7 == 0
    }

    pub fn is_object(self) -> bool {
        self.0.wrapping_sub(OBJECT) & 7 == 0
    }

    pub fn is_boolean(self) -> bool {
        self == Word::TRUE || self == Word::FALSE
    }

    /// The constructor, if this is one without arguments.
    pub fn as_nullary(self) -> Option<u32> {
        (self.0 as u8 == NULLARY as u8).then_some((self.0 >> 32) as u32)
    }

    /// The first word of an object as a header, unless the object is a `::` cell.
    pub fn as_header(self) -> Option<Header> {
        (self.tag() == IMMEDIATE && self.0 as u8 >= ObjectKind::Thunk as u8).then_some(Header(self.0))
    }
}
