//! Cheney's copying collection. A header looks like no pointer, so the scan goes word by word.
//!
//! A collection that *ages* copies the new objects nearest the roots to a survivor space, where they stay
//! young. So the head of a stream does not become old, and drag all that follows it into the old space.
//! What an old object reaches is promoted at once.
//!
//! Safety: every word that is evacuated is a root or a field of a live object, so the heap's invariant holds of it.

use super::super::word::{Header, IMMEDIATE, ObjectKind, PAIR, THUNK, Word};
use super::{Address, Heap, Region, SURVIVOR_BYTES};
use crate::runtime::{Abort, Cancellation, GcMode, Handles};

const WORDS_PER_POLL: usize = 1 << 17;
/// Small enough that the tests' programs overflow it.
const STRESSED_SURVIVOR_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    /// Moves the young objects that are alive.
    Nursery,
    /// Moves every live object. The old ones go to the other semispace.
    Full,
}

/// What becomes of the new objects that survive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tenuring {
    /// As many as fit stay young until the next collection.
    Age,
    /// No young object is left.
    Promote,
}

/// A collection under way. It is given every root, and then finished.
pub struct Collection<'a> {
    heap: &'a mut Heap,
    kind: CollectionKind,
    /// The addresses whose objects move.
    from: Region,
    /// The addresses whose objects may stay young.
    new: Region,
    /// Where those go.
    survivor_space: Region,
    young: Queue,
    pub(super) old: Queue,
    /// The old slots that pointed to young objects before the collection.
    remembered: Vec<Address>,
    next_poll: Address,
}

/// The copies in one space.
#[derive(Clone, Copy)]
pub(super) struct Queue {
    start: Address,
    pub unscanned: Address,
    pub next: Address,
}

impl Queue {
    fn at(start: Address) -> Queue {
        Queue { start, unscanned: start, next: start }
    }

    fn copies(self) -> Region {
        Region { start: self.start, bytes: self.next.bytes_from(self.start) }
    }
}

/// Gives the new address of what `word` leads to. If that has to be copied, `place` says where, given its
/// address and its size in words.
#[inline(always)]
fn evacuate(from: Region, mut word: Word, place: impl FnOnce(Address, usize) -> Address) -> Word {
    unsafe {
        loop {
            let tag = word.tag();
            let object = word.address(tag);
            if !word.is_pointer() || !from.holds(object) {
                return word;
            }
            let (first, second) = (object.get(), object.at(1).get());
            if first == Word::FORWARDED {
                return second;
            }
            if first == Header::EVALUATED.word() {
                word = second;
                continue;
            }
            let size = if tag == PAIR { 2 } else { Header::from_word(first).size() };
            let copy = place(object, size);
            copy.set(first);
            copy.at(1).set(second);
            prefetch(first);
            prefetch(second);
            if size > 2 {
                // Most objects are small, and the words copied beyond one are soon overwritten.
                for index in [2, 3] {
                    let part = object.at(index).get();
                    copy.at(index).set(part);
                    prefetch(part);
                }
                if size > 4 {
                    std::ptr::copy_nonoverlapping(object.at(4).0, copy.at(4).0, size - 4);
                }
            }
            object.set(Word::FORWARDED);
            object.at(1).set(copy.tagged(tag));
            return copy.tagged(tag);
        }
    }
}

/// Has the processor fetch what a word may point to, which the scan will soon copy.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn prefetch(word: Word) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: any address may be given.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(word.bits() as usize));
    }
}

#[inline(always)]
fn take(next: &mut Address, words: usize) -> Address {
    std::mem::replace(next, next.at(words))
}

impl Heap {
    pub fn begin(&mut self, kind: CollectionKind, tenuring: Tenuring) -> Collection<'_> {
        let mut remembered = std::mem::take(&mut self.remembered);
        let (from, old) = match kind {
            CollectionKind::Nursery => (self.young.region(), self.old_next),
            CollectionKind::Full => {
                remembered.clear();
                (Region { start: Word::ZERO.address(0), bytes: usize::MAX }, self.semispaces[1].start())
            }
        };
        // One word is left for what is copied beyond an object.
        let room = match tenuring {
            Tenuring::Promote => 0,
            Tenuring::Age if self.gc_mode == GcMode::Normal => SURVIVOR_BYTES - 8,
            Tenuring::Age => STRESSED_SURVIVOR_BYTES,
        };
        Collection {
            kind,
            from,
            new: Region { start: self.nursery_start(), bytes: self.next.bytes_from(self.nursery_start()) },
            survivor_space: Region { start: self.survivor_spaces[1], bytes: room },
            young: Queue::at(self.survivor_spaces[1]),
            old: Queue::at(old),
            remembered,
            next_poll: old.at(WORDS_PER_POLL),
            heap: self,
        }
    }
}

impl Collection<'_> {
    /// Copies a root's object if it must move, and gives its new address. Each root is given once.
    #[inline]
    pub fn evacuate(&mut self, root: Word) -> Word {
        evacuate(self.from, root, |object, size| {
            let stays_young = self.new.holds(object) && self.survivor_space.holds(self.young.next.at(size));
            take(if stays_young { &mut self.young.next } else { &mut self.old.next }, size)
        })
    }

    /// The same for a root that must stay old. These come before all others.
    #[inline]
    pub fn promote(&mut self, root: Word) -> Word {
        evacuate(self.from, root, |_, size| take(&mut self.old.next, size))
    }

    /// Lets no more objects stay young.
    pub(super) fn stop_ageing(&mut self) {
        self.survivor_space.bytes = 0;
    }

    /// Writes a copied word into a register or a copied object.
    pub(super) fn store(&mut self, slot: Address, word: Word) {
        unsafe { slot.set(word) };
        if self.old.copies().holds(slot) && self.is_young(word) {
            self.heap.remember(slot);
        }
    }

    /// Whether the word is one that this collection has copied to the survivor space.
    pub(super) fn is_young(&self, word: Word) -> bool {
        word.is_pointer() && self.young.copies().holds(word.address(0))
    }

    pub fn evacuate_handles(&mut self, handles: &mut Handles) {
        handles.update(|bits| self.evacuate(unsafe { Word::from_bits(bits) }).bits());
    }

    /// Copies all that the roots so far reach.
    pub fn scan(&mut self, cancellation: &Cancellation) -> Result<(), Abort> {
        self.scan_to_thunk(cancellation, false).map(|_| ())
    }

    /// The same, but if `stops` it passes over the next unevaluated thunk and gives that to be scanned.
    #[inline(always)]
    pub(super) fn scan_to_thunk(
        &mut self,
        cancellation: &Cancellation,
        stops: bool,
    ) -> Result<Option<Word>, Abort> {
        if let Some(thunk) = self.scan_young(stops) {
            return Ok(Some(thunk));
        }
        let (from, young) = (self.from, self.young.copies());
        let (mut old, mut thunk) = (self.old, None);
        while old.unscanned < old.next && thunk.is_none() {
            while old.unscanned < old.next.min(self.next_poll) {
                match next_slot(&mut old.unscanned, stops) {
                    Slot::Pointer(slot, word) => {
                        let copy = evacuate(from, word, |_, size| take(&mut old.next, size));
                        unsafe { slot.set(copy) };
                        if young.holds(copy.address(0)) {
                            self.heap.remember(slot);
                        }
                    }
                    Slot::Thunk(word) => {
                        thunk = Some(word);
                        break;
                    }
                    Slot::Other => {}
                }
            }
            if old.unscanned >= self.next_poll {
                self.next_poll = old.unscanned.at(WORDS_PER_POLL);
                cancellation.poll()?;
            }
        }
        self.old = old;
        Ok(thunk)
    }

    #[inline(never)]
    fn scan_young(&mut self, stops: bool) -> Option<Word> {
        while self.young.unscanned < self.young.next {
            match next_slot(&mut self.young.unscanned, stops) {
                Slot::Pointer(slot, word) => unsafe { slot.set(self.evacuate(word)) },
                Slot::Thunk(thunk) => return Some(thunk),
                Slot::Other => {}
            }
        }
        None
    }

    /// Promotes what the remembered slots hold, unless the other roots have kept it young.
    fn scan_remembered(&mut self) {
        self.scan_young(false);
        let mut remembered = std::mem::take(&mut self.remembered);
        remembered.retain(|slot| {
            let word = unsafe { slot.get() };
            // A slot that is listed twice is done the second time.
            if self.is_young(word) {
                return false;
            }
            let copy = self.promote(word);
            unsafe { slot.set(copy) };
            self.is_young(copy)
        });
        remembered.append(&mut self.heap.remembered);
        self.heap.remembered = remembered;
    }

    /// Once all is copied: where a cell is now, if it is alive.
    fn survivor(&self, cell: Word) -> Option<Word> {
        let object = cell.address(cell.tag());
        if !self.from.holds(object) {
            return Some(cell);
        }
        unsafe { (object.get() == Word::FORWARDED).then(|| object.at(1).get()) }
    }

    /// Copies all that the roots reach, and leaves room for `words` in the nursery. After an error
    /// the heap must not be used again.
    pub fn finish(
        mut self,
        cancellation: &Cancellation,
        words: usize,
        stack_bytes: usize,
        far_from_limit: bool,
    ) -> Result<(), Abort> {
        self.scan_remembered();
        self.scan(cancellation)?;
        let mut samples = std::mem::take(&mut self.heap.samples);
        samples.update(
            self.kind == CollectionKind::Full,
            |cell| self.survivor(cell),
            |cell| self.is_young(cell),
        );
        let Collection { heap, kind, young, old, .. } = self;
        heap.samples = samples;
        heap.statistics = heap.statistics();
        heap.statistics.collections += 1;
        heap.young.release(2 * SURVIVOR_BYTES, heap.next.bytes_from(heap.young.start()));
        #[cfg(test)]
        heap.poison(kind);
        heap.survivor_spaces.swap(0, 1);
        heap.resize_nursery((young.copies().bytes + old.copies().bytes) / 8);
        heap.empty_nursery(words);
        match kind {
            CollectionKind::Nursery => (heap.old_next, heap.promoted_bytes) = (old.next, old.copies().bytes),
            CollectionKind::Full => heap.swap_semispaces(old.copies().bytes, stack_bytes, far_from_limit),
        }
        Ok(())
    }
}

/// What a scan finds next.
enum Slot {
    Pointer(Address, Word),
    /// An unevaluated thunk, which has been passed over.
    Thunk(Word),
    Other,
}

#[inline(always)]
fn next_slot(unscanned: &mut Address, stops: bool) -> Slot {
    let slot = take(unscanned, 1);
    let word = unsafe { slot.get() };
    if word.tag() != IMMEDIATE {
        return if word.is_small() { Slot::Other } else { Slot::Pointer(slot, word) };
    }
    match word.as_header() {
        Some(header) if header.is(ObjectKind::Big) => *unscanned = slot.at(header.size()),
        Some(header) if stops && header.is(ObjectKind::Thunk) => {
            *unscanned = slot.at(header.size());
            return Slot::Thunk(unsafe { slot.tagged(THUNK) });
        }
        _ => {}
    }
    Slot::Other
}

impl Heap {
    /// Ends a full collection, and decides when the next is due.
    fn swap_semispaces(&mut self, live_bytes: usize, stack_bytes: usize, far_from_limit: bool) {
        self.semispaces[0].release(0, self.live_bytes);
        self.semispaces.swap(0, 1);
        self.old_high_water = self.old_high_water.max(self.old_next.bytes_from(self.old.start()));
        self.live_bytes = live_bytes;
        self.promoted_bytes -= self.promoted_bytes / 16;
        self.old_next = self.old.start();
        self.full_at = (2 * live_bytes + stack_bytes / 2).max(self.least_full_at);
        if far_from_limit {
            // The old space already has these pages, so filling them before the next full collection is free.
            self.full_at = self.full_at.max(live_bytes + self.old_high_water / 8 * 7);
        }
        // The pages that will soon be filled again are kept, unless the memory limit is near.
        let kept = if far_from_limit { self.full_at - live_bytes } else { 0 };
        self.old.release(kept, self.old_high_water);
        self.old_high_water = self.old_high_water.min(kept);
    }
}

#[cfg(test)]
impl Heap {
    /// Wipes what a collection left behind, so that a missed root shows at once.
    fn poison(&self, kind: CollectionKind) {
        if self.gc_mode != GcMode::Stress {
            return;
        }
        let wipe = |start: Address, end: Address| {
            for index in 0..end.bytes_from(start) / 8 {
                unsafe { start.at(index).set(Word::from_bits(u64::MAX - 2)) };
            }
        };
        wipe(self.nursery_start(), self.next);
        wipe(self.survivor_spaces[0], self.survivor_spaces[0].at(STRESSED_SURVIVOR_BYTES / 8));
        if kind == CollectionKind::Full {
            let semispace = self.semispaces[0].start();
            wipe(self.old.start(), self.old_next);
            wipe(semispace, semispace.at(self.live_bytes / 8));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn collect(heap: &mut Heap, kind: CollectionKind, root: Word) -> Word {
        let mut collection = heap.begin(kind, Tenuring::Age);
        let root = collection.evacuate(root);
        collection.finish(&Cancellation::never(), 0, 0, true).unwrap();
        heap.skip_to_next_sample(16);
        root
    }

    #[test]
    fn an_object_is_promoted_by_the_second_collection_that_it_survives() {
        for kind in [CollectionKind::Nursery, CollectionKind::Full] {
            let mut heap = Heap::new(1 << 30, GcMode::Normal).unwrap();
            let tail = heap.pair(Word::TRUE, Word::EMPTY);
            let tail = collect(&mut heap, kind, tail);
            assert_eq!(heap.old_bytes(), 0);
            let list = heap.pair(Word::FALSE, tail);
            let list = collect(&mut heap, kind, list);
            assert_eq!(heap.old_bytes(), 16);
            assert!(heap.is_young(list.address(0)) && !heap.is_young(list.part(1).address(0)));
            assert_eq!([list.part(0), list.part(1).part(0)], [Word::FALSE, Word::TRUE]);
        }
    }
}
