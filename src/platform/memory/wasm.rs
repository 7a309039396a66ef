//! Pages of WebAssembly's memory, which can grow but never shrink. A browser backs only those that are touched.
//!
//! They bypass the allocator, which would touch them to clear them, and would split them once they
//! were freed, so that each new machine made the memory grow again.

use std::cell::RefCell;
use std::ops::Range;

const PAGE: usize = 1 << 16;

thread_local! {
    /// The pages of machines that were dropped, by their numbers.
    static SPARE: RefCell<Vec<Range<usize>>> = const { RefCell::new(Vec::new()) };
}

pub struct Pages(Range<usize>);

impl Pages {
    /// At least `bytes`, and slack after them.
    pub fn reserve(bytes: usize, _memory: usize) -> Option<Pages> {
        let count = bytes.div_ceil(PAGE) + 1;
        let spare = SPARE.with_borrow_mut(|spare| {
            let index = spare.iter().position(|pages| pages.len() == count)?;
            Some(spare.remove(index))
        });
        if let Some(pages) = spare {
            return Some(Pages(pages));
        }
        let first = std::arch::wasm32::memory_grow::<0>(count);
        (first != usize::MAX).then(|| Pages(first..first + count))
    }

    pub fn start(&mut self) -> *mut u8 {
        std::ptr::with_exposed_provenance_mut(self.0.start * PAGE)
    }

    /// WebAssembly has no way to give pages back.
    pub fn release(&mut self, _from: usize, _to: usize) {}
}

impl Drop for Pages {
    fn drop(&mut self) {
        SPARE.with_borrow_mut(|spare| spare.push(self.0.clone()));
    }
}
