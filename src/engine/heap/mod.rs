//! The heap: a nursery that fits the cache, an old space that its survivors move to, and two semispaces
//! that a full collection copies everything between. Only the semispaces ever need fresh pages.
//!
//! Invariant: a word with a pointer tag that the engine reads through is the address of a whole
//! object in the nursery, the old space or the current semispace. Collection keeps that true of every
//! root it is given, and the engine holds no other word across one. Each old slot that points into the nursery
//! is in `remembered`. Every space is followed by slack, so reading a few words past an object is
//! harmless.
#![allow(unsafe_code)]

mod collect;
mod sample;
mod space;
mod stack;

pub use collect::{Collection, CollectionKind};
pub use stack::{Frame, Stack};

use super::word::{Header, OBJECT, ObjectKind, PAIR, Word};
use crate::base::limits;
use crate::runtime::{Abort, GcMode, Statistics};
use sample::Samples;
use space::Space;

const NURSERY_BYTES: usize = 512 << 10;
const MIN_OLD_BYTES: usize = 8 << 20;
/// How many allocations are sampled in as many bytes as the memory limit.
const SAMPLES_IN_MEMORY: usize = 1_024;

/// The address of a word in the heap or the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address(*mut Word);

impl Address {
    #[inline(always)]
    pub fn at(self, index: usize) -> Address {
        Address(self.0.wrapping_add(index))
    }

    #[inline(always)]
    pub fn get(self) -> Word {
        // SAFETY: addresses are only made inside spaces, by the module's invariant.
        unsafe { self.0.read() }
    }

    #[inline(always)]
    pub fn set(self, word: Word) {
        // SAFETY: as for `get`.
        unsafe { self.0.write(word) }
    }

    #[inline(always)]
    pub fn tagged(self, tag: u64) -> Word {
        Word(self.0.expose_provenance() as u64 + tag)
    }

    fn bytes_from(self, start: Address) -> usize {
        self.0.addr().wrapping_sub(start.0.addr())
    }
}

impl Word {
    #[inline(always)]
    pub fn address(self, tag: u64) -> Address {
        Address(std::ptr::with_exposed_provenance_mut(self.0.wrapping_sub(tag) as usize))
    }

    #[inline(always)]
    pub fn load(self, tag: u64, index: usize) -> Word {
        self.address(tag).at(index).get()
    }

    /// The digits of a big integer, which must not be kept across a collection.
    pub fn digits(&self) -> &[u64] {
        debug_assert!(self.is_big());
        // SAFETY: the object holds this many words after its header, and nothing writes to them.
        unsafe { std::slice::from_raw_parts(self.address(OBJECT).at(1).0.cast(), self.header().size() - 1) }
    }
}

pub struct Heap {
    /// The next free word of the nursery, and where allocation next takes the slow path.
    pub next: Address,
    pub limit: Address,
    /// The end of the part of the nursery that is in use.
    end: Address,
    /// The usual size of that part.
    nursery_words: usize,
    samples: Samples,
    nursery: Space,
    old: Space,
    old_next: Address,
    /// How many bytes of the old space are backed by pages.
    old_high_water: usize,
    /// The semispaces. The first holds the survivors of the last full collection.
    semispaces: [Space; 2],
    /// The remembered set: the old slots that point into the nursery.
    remembered: Vec<Address>,
    /// The size of the survivors of the last full collection.
    live_bytes: usize,
    /// The [`Heap::old_bytes`] at which the next full collection is due.
    full_at: usize,
    gc_mode: GcMode,
    statistics: Statistics,
}

impl Heap {
    pub fn new(memory: usize, gc_mode: GcMode) -> Result<Heap, Abort> {
        // The nursery grows to fit one large object.
        let largest = limits::largest_object(memory);
        let (nursery, old) = (Space::new(largest, memory)?, Space::new(memory + largest, memory)?);
        let mut heap = Heap {
            next: nursery.start(),
            limit: nursery.start(),
            end: nursery.start(),
            nursery_words: NURSERY_BYTES / 8,
            samples: Samples::every(memory / 8 / SAMPLES_IN_MEMORY),
            old_next: old.start(),
            old_high_water: 0,
            semispaces: [Space::new(memory + largest, memory)?, Space::new(memory + largest, memory)?],
            nursery,
            old,
            remembered: Vec::new(),
            live_bytes: 0,
            full_at: MIN_OLD_BYTES,
            gc_mode,
            statistics: Statistics::default(),
        };
        heap.empty_nursery(0);
        Ok(heap)
    }

    /// Starts the nursery again with room for at least `words`.
    pub fn empty_nursery(&mut self, words: usize) {
        let usual = if self.gc_mode == GcMode::Normal { self.nursery_words } else { 0 };
        let until_sample = self.limit.at(self.samples.remaining).bytes_from(self.next) / 8;
        self.next = self.nursery.start();
        self.end = self.next.at(words.max(usual));
        self.set_limit(until_sample);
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
            let (tag, size) = match object.get().as_header() {
                Some(header) => (header.tag(), header.size()),
                None => (PAIR, 2),
            };
            next = object.at(size);
            Some(object.tagged(tag))
        })
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.next.at(words) <= self.limit
    }

    /// Takes words of the nursery, which must have the room.
    pub fn take(&mut self, words: usize) -> Address {
        assert!(self.has_room(words));
        let object = self.next;
        self.next = object.at(words);
        object
    }

    pub fn object(&mut self, kind: ObjectKind, info: u32, parts: &[Word]) -> Word {
        self.fill(Header::new(kind, parts.len(), info), parts.iter().copied())
    }

    pub fn fill(&mut self, header: Header, parts: impl Iterator<Item = Word>) -> Word {
        fill(self.take(header.size()), header, parts).tagged(OBJECT)
    }

    /// Puts a constant in the old space. Its parts must be old too.
    pub fn constant(&mut self, header: Header, parts: impl Iterator<Item = Word>) -> Address {
        let object = self.take_old(header.size());
        fill(object, header, parts)
    }

    pub fn constant_pair(&mut self, first: Word, second: Word) -> Address {
        let pair = self.take_old(2);
        pair.set(first);
        pair.at(1).set(second);
        pair
    }

    fn take_old(&mut self, words: usize) -> Address {
        let object = self.old_next;
        self.old_next = object.at(words);
        assert!(self.old.holds(self.old_next), "the compiler checks that constants fit the memory limit");
        object
    }

    #[inline(always)]
    fn is_young(&self, address: Address) -> bool {
        self.nursery.holds(address)
    }

    /// Writes into an object that may be old. This is the write barrier: it records pointers from
    /// old objects into the nursery.
    #[inline(always)]
    pub fn store(&mut self, slot: Address, value: Word) {
        slot.set(value);
        if !self.is_young(slot) && self.is_young(value.address(0)) {
            self.remember(slot);
        }
    }

    #[inline(never)]
    fn remember(&mut self, slot: Address) {
        self.remembered.push(slot);
    }

    /// All that is outside the nursery.
    pub fn old_bytes(&self) -> usize {
        self.live_bytes + self.old_next.bytes_from(self.old.start())
    }

    pub fn wants_full_collection(&self) -> bool {
        self.old_bytes() >= self.full_at
    }

    /// Whether so little lives that copying all of it costs less than promoting a stream's garbage.
    pub fn is_nearly_empty(&self, stack_bytes: usize) -> bool {
        match self.gc_mode {
            GcMode::Normal => {
                self.live_bytes + stack_bytes < NURSERY_BYTES / 8 && self.old_bytes() < NURSERY_BYTES
            }
            #[cfg(test)]
            GcMode::Stress => self.statistics.collections.is_multiple_of(3),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let allocated_bytes = self.statistics.allocated_bytes + self.next.bytes_from(self.nursery.start());
        Statistics { allocated_bytes, ..self.statistics }
    }
}

fn fill(object: Address, header: Header, parts: impl Iterator<Item = Word>) -> Address {
    object.set(header.word());
    object.at(1).set(Word::ZERO);
    parts.take(header.size() - 1).enumerate().for_each(|(index, part)| object.at(index + 1).set(part));
    object
}
