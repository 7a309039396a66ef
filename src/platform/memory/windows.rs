//! Pages on Windows, which counts a page against the machine's memory from when it is committed, used or not.
//!
//! So a range is only reserved, and an exception handler commits each part when it is first touched.
//! The engine then needs no test on any allocation, and treats its spaces alike on every system.

use std::ffi::c_void;
use std::io::Write;
use std::ops::Range;
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use windows_sys::Win32::Foundation::EXCEPTION_ACCESS_VIOLATION;
use windows_sys::Win32::System::Diagnostics::Debug::{
    AddVectoredExceptionHandler, EXCEPTION_CONTINUE_EXECUTION, EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS,
};
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_DECOMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_NOACCESS, PAGE_READWRITE, VirtualAlloc,
    VirtualFree,
};

/// How much is committed at a time, and the least slack.
const CHUNK: usize = 1 << 20;
/// Windows refuses to commit while it enlarges the paging file.
const COMMIT_ATTEMPTS: usize = 40;
const COMMIT_PAUSE: Duration = Duration::from_millis(50);

struct Reservations {
    /// The addresses of every [`Pages`]. Each is a whole number of chunks.
    ranges: Vec<Range<usize>>,
    has_handler: bool,
}

/// No page of a range is touched under this lock, so the handler never waits for its own thread.
fn reservations() -> MutexGuard<'static, Reservations> {
    static ALL: Mutex<Reservations> = Mutex::new(Reservations { ranges: Vec::new(), has_handler: false });
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Addresses with no memory behind them.
struct Reserved(*mut c_void);

impl Reserved {
    fn new(bytes: usize) -> Option<Reserved> {
        // SAFETY: the system chooses addresses that nothing uses.
        let start = unsafe { VirtualAlloc(ptr::null(), bytes, MEM_RESERVE, PAGE_NOACCESS) };
        (!start.is_null()).then(|| Reserved(start))
    }
}

impl Drop for Reserved {
    fn drop(&mut self) {
        // SAFETY: the range is ours, and no reference into it exists.
        unsafe { VirtualFree(self.0, 0, MEM_RELEASE) };
    }
}

pub fn can_reserve(bytes: usize) -> bool {
    Reserved::new(bytes).is_some()
}

pub struct Pages(Reserved);

impl Pages {
    /// At least `bytes`, and slack after them.
    pub fn reserve(bytes: usize, _memory: usize) -> Option<Pages> {
        let bytes = bytes.checked_next_multiple_of(CHUNK)?.checked_add(CHUNK)?;
        let reserved = Reserved::new(bytes)?;
        let mut all = reservations();
        if !all.has_handler {
            // SAFETY: the handler passes on every exception that is not about our ranges.
            if unsafe { AddVectoredExceptionHandler(1, Some(commit_on_access)) }.is_null() {
                return None;
            }
            all.has_handler = true;
        }
        all.ranges.push(reserved.0.addr()..reserved.0.addr() + bytes);
        Some(Pages(reserved))
    }

    pub fn start(&mut self) -> *mut u8 {
        self.0.0.cast()
    }

    /// Gives a range of whole pages back to the system. What they held must be dead.
    pub fn release(&mut self, from: usize, to: usize) {
        // SAFETY: the range is inside the reservation, and no reference into it exists.
        unsafe { VirtualFree(self.start().add(from).cast(), to - from, MEM_DECOMMIT) };
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        let start = self.start().addr();
        reservations().ranges.retain(|range| range.start != start);
    }
}

unsafe extern "system" fn commit_on_access(exception: *mut EXCEPTION_POINTERS) -> i32 {
    const EXECUTE: usize = 8;
    // SAFETY: the system passes a valid record.
    let record = unsafe { &*(*exception).ExceptionRecord };
    let [access, address, ..] = record.ExceptionInformation;
    if record.ExceptionCode != EXCEPTION_ACCESS_VIOLATION || access == EXECUTE {
        return EXCEPTION_CONTINUE_SEARCH;
    }
    let Some(range) = reservations().ranges.iter().find(|range| range.contains(&address)).cloned() else {
        return EXCEPTION_CONTINUE_SEARCH;
    };
    let chunk = ptr::without_provenance(address - (address - range.start) % CHUNK);
    for _ in 0..COMMIT_ATTEMPTS {
        // SAFETY: the chunk is inside a reservation, and its pages that are committed keep what they hold.
        if !unsafe { VirtualAlloc(chunk, CHUNK, MEM_COMMIT, PAGE_READWRITE) }.is_null() {
            return EXCEPTION_CONTINUE_EXECUTION;
        }
        std::thread::sleep(COMMIT_PAUSE);
    }
    die_without_memory()
}

/// The command's memory limit fits what was free at its start, so other programs have since taken the rest.
#[allow(clippy::disallowed_methods, reason = "the instruction that faulted cannot give an error")]
fn die_without_memory() -> ! {
    std::io::stderr().write_all(b"error: the system has no memory left\n").ok();
    std::process::exit(1)
}
