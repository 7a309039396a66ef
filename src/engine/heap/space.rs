use super::Address;
use crate::runtime::Abort;
use memmap2::{MmapMut, MmapOptions, UncheckedAdvice};

const HUGE_PAGE: usize = 2 << 20;

/// A reserved range of addresses, of which only the pages in use take memory.
pub struct Space {
    map: MmapMut,
    start: Address,
    bytes: usize,
    /// How many bytes at the start are never released.
    kept: usize,
}

impl Space {
    /// `memory` is the limit for the whole machine.
    pub fn new(bytes: usize, memory: usize) -> Result<Space, Abort> {
        let reserved = MmapOptions::new().len(bytes + HUGE_PAGE).no_reserve_swap().map_anon();
        let mut map = reserved.map_err(|_| Abort::OutOfMemory)?;
        // Large programs fault far fewer pages this way, and small ones never reach them.
        #[cfg(target_os = "linux")]
        if memory >= 32 * HUGE_PAGE {
            map.advise_range(memmap2::Advice::HugePage, HUGE_PAGE, bytes - HUGE_PAGE).ok();
        }
        let start = Address(map.as_mut_ptr().cast());
        Ok(Space { map, start, bytes, kept: (memory / 64).next_multiple_of(1 << 16) })
    }

    #[inline(always)]
    pub fn start(&self) -> Address {
        self.start
    }

    #[inline(always)]
    pub fn holds(&self, address: Address) -> bool {
        address.bytes_from(self.start) < self.bytes
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn kept(&self) -> usize {
        self.kept
    }

    /// Gives the pages between two offsets back to the system. What they held must be dead.
    pub fn release(&mut self, from: usize, to: usize) {
        let (from, to) = (from.max(self.kept).next_multiple_of(1 << 16), to.min(self.bytes));
        if from < to {
            // SAFETY: the range is inside the map, and no reference into the map exists.
            unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, from, to - from) }.ok();
        }
    }
}
