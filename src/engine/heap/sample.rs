//! Samples of where cells were allocated. A cell has no room to say so itself.
//!
//! The allocation limit is set short of the nursery's end, so every so often an allocation takes the
//! slow path and is noted. No other allocation does any more work. The samples are weak references.

use super::super::word::Word;
use super::{Heap, NURSERY_BYTES};

#[derive(Clone, Copy)]
pub struct Sample {
    pub cell: Word,
    /// The instruction that made it.
    pub site: u32,
    /// How many allocated words it stands for.
    pub weight: u32,
}

#[derive(Default)]
pub(super) struct Samples {
    all: Vec<Sample>,
    /// Those before this index are old.
    first_young: usize,
    /// The mean number of words between two samples.
    interval: usize,
    /// How many words past the allocation limit the next sample is due.
    pub remaining: usize,
    random: u64,
}

impl Samples {
    pub fn every(interval: usize) -> Samples {
        Samples { interval, remaining: interval, ..Samples::default() }
    }

    /// The gaps vary, or a loop could have the same one of its allocations sampled every time.
    fn next_gap(&mut self) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.random >> 33) as usize % (2 * self.interval + 1)
    }

    /// After a collection, follows the cells that moved and forgets the dead. `moved` gives `None` for those.
    pub fn update(
        &mut self,
        is_full: bool,
        moved: impl Fn(Word) -> Option<Word>,
        is_young: impl Fn(Word) -> bool,
    ) {
        let first = if is_full { 0 } else { self.first_young };
        let mut kept = first;
        for index in first..self.all.len() {
            if let Some(cell) = moved(self.all[index].cell) {
                self.all[kept] = Sample { cell, ..self.all[index] };
                kept += 1;
            }
        }
        self.all.truncate(kept);
        self.first_young = (first..kept).find(|index| is_young(self.all[*index].cell)).unwrap_or(kept);
    }
}

impl Heap {
    pub fn samples(&self) -> &[Sample] {
        &self.samples.all
    }

    /// Collects after at most `nursery_words`, and samples every `interval` words, from now on.
    pub fn set_pace(&mut self, nursery_words: usize, interval: usize) {
        self.nursery_words = nursery_words.min(NURSERY_BYTES / 8);
        self.nursery_range = self.nursery_words..=self.nursery_words;
        self.samples.interval = interval;
        let until_sample = self.limit.at(self.samples.remaining).bytes_from(self.next) / 8;
        self.set_limit(until_sample.min(2 * interval));
    }

    /// Notes a list of `words` in all that the compiler made, and the instruction at `site` loads.
    pub fn sample_constant(&mut self, cell: Word, site: usize, words: usize) {
        self.samples.all.push(Sample { cell, site: site as u32, weight: words as u32 });
    }

    /// Whether the next `words` pass the point at which a sample is due.
    pub fn is_sample_due(&self, words: usize) -> bool {
        self.next.at(words) > self.limit.at(self.samples.remaining)
    }

    /// Notes that the instruction at `site` makes the next object, a cell of `words` with this tag.
    pub fn sample_next(&mut self, site: usize, tag: u64, words: usize) {
        let weight = words.max(self.samples.interval) as u32;
        // SAFETY: a sample is not read until a collection has found its cell alive.
        let cell = unsafe { self.next.tagged(tag) };
        self.samples.all.push(Sample { cell, site: site as u32, weight });
    }

    /// Allows `words`, which the nursery must have room for, and as many more as come before the next sample.
    pub fn skip_to_next_sample(&mut self, words: usize) {
        let gap = self.samples.next_gap();
        self.set_limit(words + gap);
    }

    /// Sets the allocation limit `words` ahead, or at the nursery's end if that comes first.
    pub(super) fn set_limit(&mut self, words: usize) {
        let allowed = words.min(self.end.bytes_from(self.next) / 8);
        self.limit = self.next.at(allowed);
        self.samples.remaining = words - allowed;
    }
}
