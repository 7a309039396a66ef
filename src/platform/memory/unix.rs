//! Pages on Linux, macOS and the BSDs, which back only those that are touched.

use memmap2::{MmapMut, MmapOptions, UncheckedAdvice};

const HUGE_PAGE: usize = 2 << 20;

/// On macOS `MADV_DONTNEED` frees nothing, and only makes the pages the first to be swapped out.
const RELEASE: UncheckedAdvice = cfg_select! {
    target_os = "macos" => { UncheckedAdvice::FreeReusable }
    _ => { UncheckedAdvice::DontNeed }
};

pub fn can_reserve(bytes: usize) -> bool {
    MmapOptions::new().len(bytes).no_reserve_swap().map_anon().is_ok()
}

/// Unlike the heap, a stack counts as memory that the system has promised.
pub fn can_make_stack(bytes: usize) -> bool {
    MmapMut::map_anon(bytes).is_ok()
}

/// Runs `work` on a stack of `bytes`, unless nearly that much is left of this one.
pub fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes - (1 << 20), bytes, work)
}

pub struct Pages(MmapMut);

impl Pages {
    /// At least `bytes`, and slack after them. `memory` is the limit for the whole machine.
    pub fn reserve(bytes: usize, memory: usize) -> Option<Pages> {
        let map = MmapOptions::new().len(bytes + HUGE_PAGE).no_reserve_swap().map_anon().ok()?;
        // Large programs fault far fewer pages this way, and small ones never reach them.
        if memory >= 32 * HUGE_PAGE {
            #[cfg(target_os = "linux")]
            map.advise_range(memmap2::Advice::HugePage, HUGE_PAGE, bytes - HUGE_PAGE).ok();
        }
        Some(Pages(map))
    }

    pub fn start(&mut self) -> *mut u8 {
        self.0.as_mut_ptr()
    }

    /// Gives a range of whole pages back to the system. What they held must be dead.
    pub fn release(&mut self, from: usize, to: usize) {
        // SAFETY: the range is inside the map, and no reference into the map exists.
        unsafe { self.0.unchecked_advise_range(RELEASE, from, to - from) }.ok();
    }
}
