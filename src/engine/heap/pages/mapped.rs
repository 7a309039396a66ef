//! Pages from an operating system, which backs only those that are touched.

use memmap2::{MmapMut, MmapOptions, UncheckedAdvice};

const HUGE_PAGE: usize = 2 << 20;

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
        unsafe { self.0.unchecked_advise_range(UncheckedAdvice::DontNeed, from, to - from) }.ok();
    }
}
