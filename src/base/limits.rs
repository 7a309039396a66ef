//! The fixed limits. `docs/shell.md` lists them for users.

pub const SOURCE_BYTES: usize = 16 << 20;
pub const NESTING: usize = 5_000;
pub const INTEGER_BITS: usize = 1 << 24;
pub const TYPE_PARTS: usize = 100_000;
pub const PRINTED_PARTS: usize = 10_000;
pub const DEFAULT_MEMORY: usize = 1 << 30;

const STACK_BYTES: usize = 512 << 20;

/// Under a limit on addresses, [`with_deep_stack`] would panic.
pub fn can_reserve_deep_stack() -> bool {
    memmap2::MmapMut::map_anon(STACK_BYTES + (16 << 20)).is_ok()
}

/// Runs `work` on a native stack that holds any recursion over source within [`NESTING`] and types
/// within [`TYPE_PARTS`]. Only the pages that are touched take memory.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES - (1 << 20), STACK_BYTES, work)
}
