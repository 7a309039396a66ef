//! The deep stack on Windows: a fiber whose stack is reserved. One from `stacker` would be committed whole.

use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use windows_sys::Win32::System::Threading::{
    ConvertFiberToThread, ConvertThreadToFiber, CreateFiberEx, DeleteFiber, SwitchToFiber,
};

thread_local! {
    static IS_ON_FIBER: Cell<bool> = const { Cell::new(false) };
}

pub fn can_make_stack(bytes: usize) -> bool {
    super::can_reserve(bytes)
}

/// Runs `work` on a stack of `bytes`, unless it is on such a stack already.
pub fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if IS_ON_FIBER.get() {
        return work();
    }
    // SAFETY: the thread is converted back below.
    let caller = unsafe { ConvertThreadToFiber(ptr::null()) };
    if caller.is_null() {
        // The program that embeds the library has fibers of its own.
        return stacker::grow(bytes, work);
    }
    let mut work = Some(work);
    let mut outcome = None;
    let mut run = || outcome = work.take().map(|work| panic::catch_unwind(AssertUnwindSafe(work)));
    let mut task = Task { run: &mut run, caller };
    // SAFETY: `task` outlives the fiber, which is deleted only after it has switched back.
    unsafe {
        let fiber = CreateFiberEx(0, bytes, 0, Some(run_task), (&raw mut task).cast());
        if !fiber.is_null() {
            IS_ON_FIBER.set(true);
            SwitchToFiber(fiber);
            IS_ON_FIBER.set(false);
            DeleteFiber(fiber);
        }
        ConvertFiberToThread();
    }
    outcome
        .expect("the stack's addresses can be reserved")
        .unwrap_or_else(|cause| panic::resume_unwind(cause))
}

struct Task<'a> {
    /// It must not unwind.
    run: &'a mut dyn FnMut(),
    caller: *mut c_void,
}

unsafe extern "system" fn run_task(task: *mut c_void) {
    // SAFETY: `with_stack` passes its task, and waits in the caller's fiber. Returning would end the thread.
    unsafe {
        let task = &mut *task.cast::<Task>();
        (task.run)();
        SwitchToFiber(task.caller);
    }
}
