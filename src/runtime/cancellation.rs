//! Ends a run on Ctrl-C or a timeout.

use super::Abort;
use std::rc::Rc;
use std::time::Duration;

/// Time and interrupts, as a platform supplies them.
pub trait Clock {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// Whether the user wants to stop a run that has taken `elapsed` so far. It is asked every
    /// millisecond or so, which is also a front end's chance to show progress.
    fn is_interrupted(&self, elapsed: Duration) -> bool;
}

struct StoppedClock;

impl Clock for StoppedClock {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn is_interrupted(&self, _: Duration) -> bool {
        false
    }
}

/// All work that can be long polls this every millisecond or so.
#[derive(Clone)]
pub struct Cancellation {
    clock: Rc<dyn Clock>,
    started: Duration,
    /// The limit that the user set.
    timeout: Option<Duration>,
    /// The elapsed time at which that limit, or a nearer one, runs out.
    deadline: Option<Duration>,
}

impl Cancellation {
    pub fn new(clock: Rc<dyn Clock>, timeout: Option<Duration>) -> Cancellation {
        Cancellation { started: clock.now(), clock, timeout, deadline: timeout }
    }

    pub fn never() -> Cancellation {
        Cancellation::new(Rc::new(StoppedClock), None)
    }

    /// The same, with no more than `budget` left.
    pub fn at_most(&self, budget: Duration) -> Cancellation {
        let end = self.elapsed().saturating_add(budget);
        let deadline = self.deadline.map_or(end, |deadline| deadline.min(end));
        Cancellation { deadline: Some(deadline), ..self.clone() }
    }

    /// The same, which also runs out when `outer` does.
    pub fn within(self, outer: &Cancellation) -> Cancellation {
        match outer.deadline {
            Some(deadline) => Cancellation {
                timeout: self.timeout.or(outer.timeout),
                ..self.at_most(deadline.saturating_sub(outer.elapsed()))
            },
            None => self,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.clock.now().saturating_sub(self.started)
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub fn poll(&self) -> Result<(), Abort> {
        let elapsed = self.elapsed();
        if self.clock.is_interrupted(elapsed) {
            return Err(Abort::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| elapsed >= deadline) { Err(Abort::Timeout) } else { Ok(()) }
    }
}
