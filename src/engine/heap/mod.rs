//! The heap: a young space, an old space that its survivors move to, and two semispaces that a full
//! collection copies everything between. The young space has two small survivor spaces, and then a
//! nursery that fits the cache.
//!
//! Invariant: a word with a pointer tag that the engine reads through is the address of a whole
//! object in the young space, the old space or the current semispace. Collection keeps that true of every
//! root it is given, and the engine holds no other word across one. Each old slot that points to a young object
//! is in `remembered`. Every space is followed by slack, so reading a few words past an object is
//! harmless.
//!
//! All that reads or writes an address without a check is an `unsafe fn`, and only this folder and the
//! code that runs instructions may call one.
#![allow(unsafe_code)]

mod collect;
mod object;
mod sample;
mod space;
mod squeeze;
mod stack;
mod trim;

pub use collect::{Collection, CollectionKind, Tenuring};
pub use stack::{Frame, Stack};
#[cfg_attr(not(all(feature = "native", unix, target_arch = "x86_64")), allow(unused_imports))]
pub use stack::{Link, RawFrame};
pub use trim::Trimming;

use super::word::{Header, OBJECT, ObjectKind, PAIR, THUNK, Word};
use crate::base::limits;
use crate::runtime::{Abort, GcMode, Handle, Statistics};
use sample::Samples;
use space::Space;
use std::ops::RangeInclusive;

const NURSERY_BYTES: usize = 512 << 10;
const GROWN_NURSERY_BYTES: usize = 4 << 20;
const SURVIVOR_BYTES: usize = 128 << 10;
/// How many allocations are sampled in as many bytes as the memory limit.
const SAMPLES_IN_MEMORY: usize = 1_024;

/// The address of a word in the heap or the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Address(*mut Word);

impl Address {
    #[inline(always)]
    pub fn at(self, index: usize) -> Address {
        Address(self.0.wrapping_add(index))
    }

    /// # Safety
    ///
    /// The address must be inside a space or its slack. Only a word that is live may be used.
    #[inline(always)]
    pub unsafe fn get(self) -> Word {
        unsafe { self.0.read() }
    }

    /// # Safety
    ///
    /// The address must be inside a space or its slack, and the write must keep the module's invariant.
    #[inline(always)]
    pub unsafe fn set(self, word: Word) {
        unsafe { self.0.write(word) }
    }

    /// # Safety
    ///
    /// An object of the tag's sort must be here by the time that the word is read through.
    #[inline(always)]
    pub unsafe fn tagged(self, tag: u64) -> Word {
        unsafe { Word::from_bits(self.bits() + tag) }
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0.expose_provenance() as u64
    }

    /// # Safety
    ///
    /// The next `count` words must be free, and nothing else may use them while the slice lives.
    #[inline(always)]
    pub unsafe fn free_words<'a>(self, count: usize) -> &'a mut [u64] {
        unsafe { std::slice::from_raw_parts_mut(self.0.cast(), count) }
    }

    fn bytes_from(self, start: Address) -> usize {
        self.0.addr().wrapping_sub(start.0.addr())
    }
}

/// A range of addresses.
#[derive(Clone, Copy)]
struct Region {
    start: Address,
    bytes: usize,
}

impl Region {
    #[inline(always)]
    fn holds(self, address: Address) -> bool {
        address.bytes_from(self.start) < self.bytes
    }
}

pub struct Heap {
    /// The next free word of the nursery, and where allocation next takes the slow path.
    next: Address,
    limit: Address,
    /// The end of the part of the nursery that is in use.
    end: Address,
    /// The usual size of that part.
    nursery_words: usize,
    /// The sizes that it moves between.
    nursery_range: RangeInclusive<usize>,
    samples: Samples,
    young: Space,
    /// The first holds the young survivors of the last collection.
    survivor_spaces: [Address; 2],
    old: Space,
    old_next: Address,
    /// How many bytes of the old space are backed by pages.
    old_high_water: usize,
    /// The semispaces. The first holds the survivors of the last full collection.
    semispaces: [Space; 2],
    /// The remembered set: the old slots that point to young objects.
    remembered: Vec<Address>,
    /// The size of the survivors of the last full collection.
    live_bytes: usize,
    /// What the last nursery collection promoted. It fades with each full one, so that another is tried.
    promoted_bytes: usize,
    /// The [`Heap::old_bytes`] at which the next full collection is due.
    full_at: usize,
    /// Its least value, which is lower under a low memory limit.
    least_full_at: usize,
    gc_mode: GcMode,
    statistics: Statistics,
}

impl Heap {
    pub fn new(memory: usize, gc_mode: GcMode) -> Result<Heap, Abort> {
        // The nursery grows to fit one large object.
        let largest = limits::largest_object(memory);
        let young = Space::new(2 * SURVIVOR_BYTES + largest, memory)?;
        let old = Space::new(memory + largest, memory)?;
        let [first, second, nursery] = [0, 1, 2].map(|index| young.start().at(index * SURVIVOR_BYTES / 8));
        let least_full_at = (memory / 64).clamp(8 << 20, 16 << 20);
        let mut heap = Heap {
            next: nursery,
            limit: nursery,
            end: nursery,
            nursery_words: NURSERY_BYTES / 8,
            nursery_range: NURSERY_BYTES / 8
                ..=(memory / 64).min(largest).clamp(NURSERY_BYTES, GROWN_NURSERY_BYTES) / 8,
            samples: Samples::every(memory / 8 / SAMPLES_IN_MEMORY),
            old_next: old.start(),
            old_high_water: 0,
            semispaces: [Space::new(memory + largest, memory)?, Space::new(memory + largest, memory)?],
            young,
            survivor_spaces: [first, second],
            old,
            remembered: Vec::new(),
            live_bytes: 0,
            promoted_bytes: 0,
            full_at: least_full_at,
            least_full_at,
            gc_mode,
            statistics: Statistics::default(),
        };
        heap.empty_nursery(0);
        Ok(heap)
    }

    fn nursery_start(&self) -> Address {
        self.young.start().at(2 * SURVIVOR_BYTES / 8)
    }

    /// Starts the nursery again with room for at least `words`.
    pub fn empty_nursery(&mut self, words: usize) {
        let usual = if self.gc_mode == GcMode::Normal { self.nursery_words } else { 0 };
        let until_sample = self.limit.at(self.samples.remaining).bytes_from(self.next) / 8;
        self.next = self.nursery_start();
        self.end = self.next.at(words.max(usual));
        self.set_limit(until_sample);
    }

    /// Where much survives, a larger nursery gives objects time to die. Where little does, a small one fits the cache.
    fn resize_nursery(&mut self, surviving_words: usize) {
        let words = self.nursery_words;
        let wanted = if surviving_words > words / 16 {
            2 * words
        } else if surviving_words < words / 128 {
            words / 2
        } else {
            words
        };
        self.nursery_words = wanted.clamp(*self.nursery_range.start(), *self.nursery_range.end());
    }

    /// Whether `words` fit without a collection.
    pub fn fits_nursery(&self, words: usize) -> bool {
        self.next.at(words) <= self.end
    }

    /// The objects that survived the last full collection, in the order of their addresses.
    pub fn survivors(&self) -> impl Iterator<Item = Word> + use<> {
        let mut next = self.semispaces[0].start();
        let end = next.at(self.live_bytes / 8);
        std::iter::from_fn(move || {
            let object = next;
            if object >= end {
                return None;
            }
            // SAFETY: the survivors are whole objects with no gap between them.
            let (tag, size) = match unsafe { object.get() }.as_header() {
                Some(header) => (header.tag(), header.size()),
                None => (PAIR, 2),
            };
            next = object.at(size);
            Some(unsafe { object.tagged(tag) })
        })
    }

    /// The next free word of the nursery.
    #[inline(always)]
    pub fn next(&self) -> Address {
        self.next
    }

    /// Where allocation next takes the slow path.
    #[inline(always)]
    pub fn limit(&self) -> Address {
        self.limit
    }

    /// # Safety
    ///
    /// `next` must not pass the limit, and whole objects must fill the nursery up to it.
    #[inline(always)]
    pub unsafe fn set_next(&mut self, next: Address) {
        self.next = next;
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.next.at(words) <= self.limit
    }

    /// Takes words of the nursery, which must have the room.
    fn take(&mut self, words: usize) -> Address {
        assert!(self.has_room(words));
        let object = self.next;
        self.next = object.at(words);
        object
    }

    /// The nursery must have room for this, and for what the next three methods make.
    pub fn object(&mut self, kind: ObjectKind, info: u32, parts: &[Word]) -> Word {
        let header = Header::new(kind, parts.len(), info);
        // SAFETY: here and below, the words were just taken.
        unsafe { fill(self.take(header.size()), header, parts.iter().copied()) }
    }

    pub fn pair(&mut self, first: Word, second: Word) -> Word {
        unsafe { fill_pair(self.take(2), first, second) }
    }

    pub fn big(&mut self, header: Header, digits: &[u64]) -> Word {
        unsafe { fill_digits(self.take(header.size()), header, digits) }
    }

    /// Lends `words` of the nursery to `build`, which may start them with a big integer, and keeps that.
    #[inline(always)]
    pub fn build_integer(
        &mut self,
        words: usize,
        build: impl FnOnce(&mut [u64]) -> Option<Integer>,
    ) -> Option<Word> {
        assert!(self.has_room(words));
        // SAFETY: the words are free.
        unsafe { build_integer(&mut self.next, words, build) }
    }

    /// Puts a constant in the old space. Its parts must be old too.
    pub fn constant(&mut self, header: Header, parts: impl Iterator<Item = Word>) -> Word {
        unsafe { fill(self.take_old(header.size()), header, parts) }
    }

    pub fn constant_pair(&mut self, first: Word, second: Word) -> Word {
        unsafe { fill_pair(self.take_old(2), first, second) }
    }

    pub fn constant_big(&mut self, header: Header, digits: &[u64]) -> Word {
        unsafe { fill_digits(self.take_old(header.size()), header, digits) }
    }

    fn take_old(&mut self, words: usize) -> Address {
        let object = self.old_next;
        self.old_next = object.at(words);
        assert!(self.old.holds(self.old_next), "the compiler checks that constants fit the memory limit");
        object
    }

    #[inline(always)]
    fn is_young(&self, address: Address) -> bool {
        self.young.holds(address)
    }

    /// The addresses of young objects, for native code's own write barrier.
    #[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
    pub fn young_addresses(&self) -> std::ops::Range<u64> {
        let start = self.young.start().bits();
        start..start + self.young.bytes() as u64
    }

    /// Writes into an object that may be old. This is the write barrier: it records pointers from
    /// old objects to young ones.
    ///
    /// # Safety
    ///
    /// `slot` must be a field of an object.
    #[inline(always)]
    pub unsafe fn store(&mut self, slot: Address, value: Word) {
        unsafe { slot.set(value) };
        if !self.is_young(slot) && self.is_young(value.address(0)) {
            self.remember(slot);
        }
    }

    #[inline(never)]
    fn remember(&mut self, slot: Address) {
        self.remembered.push(slot);
    }

    /// Ends the evaluation of a thunk that threw. It keeps `thrown`, unless it is by name.
    pub fn abandon(&mut self, thunk: Word, site: u32, thrown: Word) {
        let (header, object) = (thunk.header(), thunk.address(THUNK));
        // SAFETY: a header of these kinds is a thunk's, and its size stays the same.
        unsafe {
            if header.is(ObjectKind::Blackhole) {
                object.set(Header::new(ObjectKind::Thrown, 1, site).word());
                self.store(object.at(1), thrown);
            } else if header.is(ObjectKind::ByNameRunning) {
                object.set(header.with_kind(ObjectKind::ByName).word());
            }
        }
    }

    /// The word that a handle holds. The handle must be one that this heap's machine gave out.
    pub fn held_by(&self, handle: &Handle) -> Word {
        // SAFETY: a machine's handles are roots, and another's are caught before the word is used.
        let word = unsafe { Word::from_bits(handle.bits()) };
        let spaces = [&self.young, &self.old, &self.semispaces[0]];
        assert!(!word.is_pointer() || spaces.iter().any(|space| space.holds(word.address(word.tag()))));
        word
    }

    /// All that is outside the young space.
    pub fn old_bytes(&self) -> usize {
        self.live_bytes + self.old_next.bytes_from(self.old.start())
    }

    pub fn wants_full_collection(&self) -> bool {
        self.old_bytes() >= self.full_at
    }

    /// Whether so little lives that copying all of it costs less than promoting what dead old objects hold.
    pub fn is_nearly_empty(&self, root_bytes: usize) -> bool {
        match self.gc_mode {
            GcMode::Normal => self.live_bytes + root_bytes < self.promoted_bytes.max(NURSERY_BYTES / 8),
            #[cfg(test)]
            GcMode::Stress => self.statistics.collections.is_multiple_of(3),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let allocated_bytes = self.statistics.allocated_bytes + self.next.bytes_from(self.nursery_start());
        Statistics { allocated_bytes, ..self.statistics }
    }
}

/// An integer that was worked out in free words.
pub enum Integer {
    /// One that needs no new object.
    Existing(Word),
    /// The header for the digits that were written.
    Written(Header),
}

/// Gives `build` the room for the digits of an object of at most `words`, and moves `next` past what it makes.
///
/// # Safety
///
/// As many words from `next` must be free.
#[inline(always)]
pub unsafe fn build_integer(
    next: &mut Address,
    words: usize,
    build: impl FnOnce(&mut [u64]) -> Option<Integer>,
) -> Option<Word> {
    let object = *next;
    match build(&mut unsafe { object.free_words(words) }[1..])? {
        Integer::Existing(word) => Some(word),
        Integer::Written(header) => {
            assert!(header.is(ObjectKind::Big) && header.size() <= words);
            *next = object.at(header.size());
            unsafe {
                object.set(header.word());
                Some(object.tagged(OBJECT))
            }
        }
    }
}

/// This and the next two need as many free words at `object` as they make.
unsafe fn fill(object: Address, header: Header, mut parts: impl Iterator<Item = Word>) -> Word {
    unsafe {
        object.set(header.word());
        for index in 1..header.size() {
            object.at(index).set(parts.next().unwrap_or(Word::ZERO));
        }
        object.tagged(header.tag())
    }
}

unsafe fn fill_pair(pair: Address, first: Word, second: Word) -> Word {
    unsafe {
        pair.set(first);
        pair.at(1).set(second);
        pair.tagged(PAIR)
    }
}

unsafe fn fill_digits(object: Address, header: Header, digits: &[u64]) -> Word {
    assert!(header.is(ObjectKind::Big));
    unsafe {
        object.set(header.word());
        object.at(1).free_words(header.size() - 1).copy_from_slice(digits);
        object.tagged(OBJECT)
    }
}
