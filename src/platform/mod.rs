//! Every call that differs between systems. It imports nothing from the rest of the crate.
//!
//! The core uses only `memory`. The rest is what the command needs beyond the standard library: signals,
//! terminal modes, files and limits. `unix` and `windows` offer the same functions.

pub mod memory;

#[cfg(all(feature = "terminal", target_os = "linux"))]
mod cgroup;
#[cfg(all(feature = "terminal", unix))]
mod unix;
#[cfg(all(feature = "terminal", windows))]
mod windows;

#[cfg(all(feature = "terminal", unix))]
pub use unix::*;
#[cfg(all(feature = "terminal", windows))]
pub use windows::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowSize {
    pub columns: usize,
    pub rows: usize,
}

/// How another user could have chosen what a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    OwnedByOther,
    #[cfg_attr(windows, allow(dead_code, reason = "only the owner is looked at"))]
    WritableByOthers,
}

/// The memory past which the system would kill the process or refuse it more, as in a container.
#[cfg(feature = "terminal")]
pub fn memory_limit() -> Option<usize> {
    cfg_select! {
        target_os = "linux" => { cgroup::memory_limit() }
        windows => { windows::available_memory() }
        _ => { None }
    }
}
