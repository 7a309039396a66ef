//! The limits. `docs/shell.md` lists them for users.

#[cfg_attr(not(target_arch = "wasm32"), path = "limits/native.rs")]
#[cfg_attr(target_arch = "wasm32", path = "limits/wasm.rs")]
mod target;

pub use target::*;

pub const INTEGER_BITS: usize = 1 << 24;
pub const PRINTED_PARTS: usize = 10_000;
/// The process needs about half of this before it runs anything.
pub const LEAST_MEMORY: usize = 8 << 20;

/// The nesting that a native stack of [`FULL_STACK`] holds.
const FULL_NESTING: usize = 5_000;
const FULL_STACK: usize = 512 << 20;

pub fn nesting() -> usize {
    FULL_NESTING / (FULL_STACK / stack_bytes())
}
