//! The limits in a browser, where addresses have 32 bits and a phone may grant few of them.

pub const SOURCE_BYTES: usize = 1 << 20;
pub const DEFAULT_MEMORY: usize = 128 << 20;
/// The parts of a state that a line of `:explain` reads. Each may be a level of recursion.
pub const CALCULATION_PARTS: usize = 600;
pub const MEMORY_ADVICE: &str = "the shell that you can install has more memory than this page";

/// The stack in WebAssembly's memory, as `.cargo/config.toml` sets it. The browser keeps return
/// addresses on a stack of its own, of half a megabyte or so, and the limits that follow fit that too.
pub fn stack_bytes() -> usize {
    16 << 20
}

/// A type can be as deep as it is large, and each level takes up to 640 bytes of the browser's stack.
pub fn type_parts() -> usize {
    700
}

/// There is only the one stack.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// No program within `memory` and [`SOURCE_BYTES`] makes a larger object on the engine's heap.
pub fn largest_object(memory: usize) -> usize {
    (memory / 8).max(16 << 20)
}

/// Memory that was asked for could not be given back, so a lack shows only when a machine starts.
pub fn addressable_memory(wanted: usize) -> usize {
    wanted
}
