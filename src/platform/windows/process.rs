//! Ctrl-C, and what the process uses and may use.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use windows_sys::Win32::Foundation::{FALSE, FILETIME, TRUE};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::{GetCurrentThread, GetThreadTimes};
use windows_sys::core::BOOL;

/// What a Unix shell reports for a process that Ctrl-C ended.
const INTERRUPTED_STATUS: i32 = 130;

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
static FATAL_WHILE: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Windows runs this on a thread of its own.
extern "system" fn on_console_event(event: u32) -> BOOL {
    let (CTRL_C_EVENT | CTRL_BREAK_EVENT, Some(interrupt)) = (event, INTERRUPT.get()) else { return FALSE };
    if FATAL_WHILE.get().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        die_of_interrupt();
    }
    interrupt.store(true, Ordering::Relaxed);
    TRUE
}

/// Makes Ctrl-C and Ctrl-Break set `interrupt`.
pub fn catch_interrupts(interrupt: &Arc<AtomicBool>) {
    if INTERRUPT.set(interrupt.clone()).is_ok() {
        // SAFETY: the handler uses only statics that are safe to share.
        unsafe { SetConsoleCtrlHandler(Some(on_console_event), TRUE) };
    }
}

/// Makes Ctrl-C end the process while `interrupt` is set. Call it before [`catch_interrupts`].
pub fn die_of_second_interrupt(interrupt: &Arc<AtomicBool>) {
    FATAL_WHILE.set(interrupt.clone()).ok();
}

/// A shell on the same console has seen the Ctrl-C itself, so a status is enough.
pub fn die_of_interrupt() {
    std::process::exit(INTERRUPTED_STATUS);
}

/// Windows has no such limit.
pub fn survive_file_size_limit() {}

/// The memory that Windows could still commit, within the limit of the process's job if it has one.
pub fn available_memory() -> Option<usize> {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: `status` has the length that it states.
    if unsafe { GlobalMemoryStatusEx(&mut status) } == FALSE {
        return None;
    }
    status.ullAvailPageFile.try_into().ok()
}

/// The processor time that this thread has used. Windows counts it in steps of about 16 ms.
pub fn thread_cpu_time() -> Duration {
    let [mut created, mut ended, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the pointers are to locals.
    unsafe { GetThreadTimes(GetCurrentThread(), &mut created, &mut ended, &mut kernel, &mut user) };
    duration(kernel) + duration(user)
}

fn duration(time: FILETIME) -> Duration {
    const TICK_NANOSECONDS: u64 = 100;
    let ticks = u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime);
    Duration::from_nanos(ticks * TICK_NANOSECONDS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn processor_time_counts_work_and_not_sleep() {
        let start = thread_cpu_time();
        std::thread::sleep(Duration::from_millis(400));
        assert!(thread_cpu_time() - start < Duration::from_millis(200));
        assert!((0..u32::MAX).any(|_| thread_cpu_time() - start > Duration::from_millis(50)));
    }
}
