//! The limits. `docs/shell.md` lists them for users.

use memmap2::{MmapMut, MmapOptions};
use std::sync::LazyLock;

pub const SOURCE_BYTES: usize = 16 << 20;
pub const INTEGER_BITS: usize = 1 << 24;
pub const PRINTED_PARTS: usize = 10_000;
pub const DEFAULT_MEMORY: usize = 1 << 30;
/// The process needs about half of this before it runs anything.
pub const LEAST_MEMORY: usize = 8 << 20;

/// The limits on recursion that a native stack of [`FULL_STACK`] holds.
const FULL_NESTING: usize = 5_000;
const FULL_TYPE_PARTS: usize = 100_000;
const FULL_STACK: usize = 512 << 20;
const LEAST_STACK: usize = 16 << 20;

/// The size of the native stack: at most a quarter of the addresses that are left, as under `ulimit -v`.
static STACK: LazyLock<usize> = LazyLock::new(|| {
    let mut bytes = FULL_STACK;
    // Unlike the heap, the stack counts as memory that the system has promised.
    let fits = |bytes: usize| can_reserve(4 * bytes) && MmapMut::map_anon(bytes + LEAST_STACK).is_ok();
    while bytes > LEAST_STACK && !fits(bytes) {
        bytes /= 2;
    }
    bytes
});

fn can_reserve(bytes: usize) -> bool {
    MmapOptions::new().len(bytes).no_reserve_swap().map_anon().is_ok()
}

pub fn nesting() -> usize {
    FULL_NESTING / (FULL_STACK / *STACK)
}

pub fn type_parts() -> usize {
    FULL_TYPE_PARTS / (FULL_STACK / *STACK)
}

/// If not, [`with_deep_stack`] would panic.
pub fn can_reserve_deep_stack() -> bool {
    *STACK > LEAST_STACK || MmapMut::map_anon(2 * LEAST_STACK).is_ok()
}

/// Runs `work` on a native stack that holds any recursion over source within [`nesting`] and types
/// within [`type_parts`]. Only the pages that are touched take memory.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(*STACK - (1 << 20), *STACK, work)
}

/// No program within `memory` makes a larger object on the engine's heap.
pub fn largest_object(memory: usize) -> usize {
    memory.clamp(16 << 20, 128 << 20)
}

/// The memory limit nearest to `wanted` for which there are addresses. Call it on the deep stack.
pub fn addressable_memory(wanted: usize) -> usize {
    // The engine reserves four spaces of the limit and four of the largest object. Trees and the other
    // evaluators take up to twice the limit from the allocator.
    let addresses = |memory: usize| memory.saturating_mul(6).saturating_add(5 * largest_object(memory));
    let mut memory = wanted;
    while memory > LEAST_MEMORY && !can_reserve(addresses(memory)) {
        memory = (memory / 4 * 3 / LEAST_MEMORY).max(1) * LEAST_MEMORY;
    }
    memory
}
