//! The limits under an operating system, which follow from the addresses that it grants.

use super::{FULL_STACK, LEAST_MEMORY};
use crate::platform::memory::{can_make_stack, can_reserve, with_stack};
use std::sync::LazyLock;

pub const SOURCE_BYTES: usize = 16 << 20;
pub const DEFAULT_MEMORY: usize = 1 << 30;
/// The parts of a state that a line of `:explain` reads.
pub const CALCULATION_PARTS: usize = 6_000;
pub const MEMORY_ADVICE: &str = "`--max-memory` changes the limit";

/// The largest type that a native stack of [`FULL_STACK`] holds.
const FULL_TYPE_PARTS: usize = 100_000;
const LEAST_STACK: usize = 16 << 20;

/// The size of the native stack: at most a quarter of the addresses that are left, as under `ulimit -v`.
static STACK: LazyLock<usize> = LazyLock::new(|| {
    let mut bytes = FULL_STACK;
    let fits = |bytes: usize| can_reserve(4 * bytes) && can_make_stack(bytes + LEAST_STACK);
    while bytes > LEAST_STACK && !fits(bytes) {
        bytes /= 2;
    }
    bytes
});

pub fn type_parts() -> usize {
    FULL_TYPE_PARTS / (FULL_STACK / stack_bytes())
}

pub fn stack_bytes() -> usize {
    *STACK
}

/// If not, [`with_deep_stack`] would panic.
pub fn can_reserve_deep_stack() -> bool {
    *STACK > LEAST_STACK || can_make_stack(2 * LEAST_STACK)
}

/// Runs `work` on a native stack that holds any recursion over source within [`super::nesting`] and types
/// within [`type_parts`]. Only the pages that are touched take memory.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    with_stack(*STACK, work)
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
