//! Cheney's copying collection. A header looks like no pointer, so the scan goes word by word.
//!
//! Safety: every word that is evacuated is a root or a field of a live object, so the heap's invariant holds of it.

use super::super::word::{Header, IMMEDIATE, ObjectKind, PAIR, THUNK, Word};
use super::{Address, Heap, MIN_OLD_BYTES};
use crate::runtime::{Abort, Cancellation, Handles};

const WORDS_PER_POLL: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    /// Promotes the nursery's live objects to the old space.
    Nursery,
    /// Copies every live object to the other semispace.
    Full,
}

/// A collection under way. It is given every root, and then finished.
pub struct Collection<'a> {
    heap: &'a mut Heap,
    kind: CollectionKind,
    pub(super) copier: Copier,
    pub(super) unscanned: Address,
    next_poll: Address,
}

#[derive(Clone, Copy)]
pub(super) struct Copier {
    /// The range of addresses whose objects move.
    from: Address,
    from_bytes: usize,
    pub next: Address,
}

impl Copier {
    /// Once all is copied: where a cell is now, if it is alive.
    fn survivor(&self, cell: Word) -> Option<Word> {
        let object = cell.address(cell.tag());
        if object.bytes_from(self.from) >= self.from_bytes {
            return Some(cell);
        }
        unsafe { (object.get() == Word::FORWARDED).then(|| object.at(1).get()) }
    }

    #[inline(always)]
    fn evacuate(&mut self, mut word: Word) -> Word {
        unsafe {
            loop {
                let tag = word.tag();
                let object = word.address(tag);
                if !word.is_pointer() || object.bytes_from(self.from) >= self.from_bytes {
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
                let copy = self.next;
                copy.set(first);
                copy.at(1).set(second);
                let size = if tag == PAIR { 2 } else { Header::from_word(first).size() };
                if size > 2 {
                    // Most objects are small, and the words copied beyond one are soon overwritten.
                    copy.at(2).set(object.at(2).get());
                    copy.at(3).set(object.at(3).get());
                    if size > 4 {
                        std::ptr::copy_nonoverlapping(object.at(4).0, copy.at(4).0, size - 4);
                    }
                }
                self.next = copy.at(size);
                object.set(Word::FORWARDED);
                object.at(1).set(copy.tagged(tag));
                return copy.tagged(tag);
            }
        }
    }
}

impl Heap {
    pub fn begin(&mut self, kind: CollectionKind) -> Collection<'_> {
        let mut copier = match kind {
            CollectionKind::Nursery => {
                Copier { from: self.nursery.start(), from_bytes: self.nursery.bytes(), next: self.old_next }
            }
            CollectionKind::Full => Copier {
                from: Word::ZERO.address(0),
                from_bytes: usize::MAX,
                next: self.semispaces[1].start(),
            },
        };
        let unscanned = copier.next;
        if kind == CollectionKind::Nursery {
            for slot in &self.remembered {
                unsafe { slot.set(copier.evacuate(slot.get())) };
            }
        }
        self.remembered.clear();
        Collection { heap: self, kind, copier, unscanned, next_poll: unscanned.at(WORDS_PER_POLL) }
    }
}

impl Collection<'_> {
    /// Copies a root's object if it must move, and gives its new address. Each root is given once.
    #[inline]
    pub fn evacuate(&mut self, root: Word) -> Word {
        self.copier.evacuate(root)
    }

    pub fn evacuate_handles(&mut self, handles: &mut Handles) {
        handles.update(|bits| self.copier.evacuate(unsafe { Word::from_bits(bits) }).bits());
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
        let (mut copier, mut unscanned, mut thunk) = (self.copier, self.unscanned, None);
        'scan: while unscanned < copier.next {
            while unscanned < copier.next.min(self.next_poll) {
                let (slot, word) = (unscanned, unsafe { unscanned.get() });
                unscanned = slot.at(1);
                if word.tag() != IMMEDIATE {
                    if !word.is_small() {
                        unsafe { slot.set(copier.evacuate(word)) };
                    }
                } else if let Some(header) = word.as_header() {
                    if header.is(ObjectKind::Big) {
                        unscanned = slot.at(header.size());
                    } else if stops && header.is(ObjectKind::Thunk) {
                        unscanned = slot.at(header.size());
                        thunk = Some(unsafe { slot.tagged(THUNK) });
                        break 'scan;
                    }
                }
            }
            if unscanned >= self.next_poll {
                self.next_poll = unscanned.at(WORDS_PER_POLL);
                cancellation.poll()?;
            }
        }
        (self.copier, self.unscanned) = (copier, unscanned);
        Ok(thunk)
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
        self.scan(cancellation)?;
        let Collection { heap, kind, copier, .. } = self;
        heap.samples.update(kind == CollectionKind::Full, |cell| copier.survivor(cell));
        heap.statistics = heap.statistics();
        heap.statistics.collections += 1;
        heap.nursery.release(0, heap.next.bytes_from(heap.nursery.start()));
        #[cfg(test)]
        heap.poison(kind);
        let first_copy =
            if kind == CollectionKind::Full { heap.semispaces[1].start() } else { heap.old_next };
        heap.resize_nursery(copier.next.bytes_from(first_copy) / 8);
        heap.empty_nursery(words);
        if kind == CollectionKind::Nursery {
            heap.old_next = copier.next;
            return Ok(());
        }
        heap.semispaces[0].release(0, heap.live_bytes);
        heap.semispaces.swap(0, 1);
        heap.old_high_water = heap.old_high_water.max(heap.old_next.bytes_from(heap.old.start()));
        heap.live_bytes = copier.next.bytes_from(heap.semispaces[0].start());
        heap.old_next = heap.old.start();
        heap.full_at = (2 * heap.live_bytes + stack_bytes / 2).max(MIN_OLD_BYTES);
        if far_from_limit {
            // The old space already has these pages, so filling them before the next full collection is free.
            heap.full_at = heap.full_at.max(heap.live_bytes + heap.old_high_water / 8 * 7);
        }
        // The pages that will soon be filled again are kept, unless the memory limit is near.
        let kept = if far_from_limit { heap.full_at - heap.live_bytes } else { 0 };
        heap.old.release(kept, heap.old_high_water);
        heap.old_high_water = heap.old_high_water.min(kept);
        Ok(())
    }
}

#[cfg(test)]
impl Heap {
    /// Wipes what a collection left behind, so that a missed root shows at once.
    fn poison(&self, kind: CollectionKind) {
        if self.gc_mode != crate::runtime::GcMode::Stress {
            return;
        }
        let wipe = |start: Address, end: Address| {
            for index in 0..end.bytes_from(start) / 8 {
                unsafe { start.at(index).set(Word::from_bits(u64::MAX - 2)) };
            }
        };
        wipe(self.nursery.start(), self.next);
        if kind == CollectionKind::Full {
            let semispace = self.semispaces[0].start();
            wipe(self.old.start(), self.old_next);
            wipe(semispace, semispace.at(self.live_bytes / 8));
        }
    }
}
