use super::{Address, Region};
use crate::platform::memory::Pages;
use crate::runtime::Abort;

/// A reserved range of addresses, of which only the pages in use take memory.
pub struct Space {
    pages: Pages,
    start: Address,
    bytes: usize,
    /// How many bytes at the start are never released.
    kept: usize,
}

impl Space {
    /// `memory` is the limit for the whole machine.
    pub fn new(bytes: usize, memory: usize) -> Result<Space, Abort> {
        let mut pages = Pages::reserve(bytes, memory).ok_or(Abort::OutOfMemory)?;
        let start = Address(pages.start().cast());
        Ok(Space { pages, start, bytes, kept: (memory / 64).next_multiple_of(1 << 16) })
    }

    #[inline(always)]
    pub fn start(&self) -> Address {
        self.start
    }

    #[inline(always)]
    pub fn holds(&self, address: Address) -> bool {
        self.region().holds(address)
    }

    #[inline(always)]
    pub(super) fn region(&self) -> Region {
        Region { start: self.start, bytes: self.bytes }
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
            self.pages.release(from, to);
        }
    }
}
