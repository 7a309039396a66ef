//! Lets a test read what the compiler makes of a program.

use std::cell::RefCell;

#[derive(Default)]
pub struct Log {
    /// Each definition after optimisation.
    pub intermediate: String,
    pub bytecode: String,
}

thread_local!(static LOG: RefCell<Option<Log>> = const { RefCell::new(None) });

impl Log {
    /// All that this thread compiles during `work`.
    pub fn of(work: impl FnOnce()) -> Log {
        LOG.set(Some(Log::default()));
        work();
        LOG.take().expect("it was set above")
    }

    pub(super) fn write(add: impl FnOnce(&mut Log)) {
        LOG.with_borrow_mut(|log| log.as_mut().map(add));
    }
}
