//! What the command needs of an operating system beyond the standard library: signals, terminal
//! modes, file ownership and limits. Each system's file offers the same functions.

#[cfg(target_os = "linux")]
mod cgroup;
#[cfg(unix)]
mod unix;

#[cfg(unix)]
pub use unix::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowSize {
    pub columns: usize,
    pub rows: usize,
}

/// How another user could have chosen what a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    OwnedByOther,
    WritableByOthers,
}

/// The memory past which the system would kill the process, as in a container.
pub fn memory_limit() -> Option<usize> {
    cfg_select! {
        target_os = "linux" => { cgroup::memory_limit() }
        _ => { None }
    }
}
