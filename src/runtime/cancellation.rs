use super::Abort;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Ends a run on Ctrl-C or a timeout. All work that can be long polls it every millisecond or so.
#[derive(Clone)]
pub struct Cancellation {
    interrupt: Arc<AtomicBool>,
    started: Instant,
    /// The limit that the user set, and when it or a nearer one runs out.
    timeout: Option<Duration>,
    deadline: Option<Duration>,
    /// Told the elapsed time at each poll.
    tick: Rc<dyn Fn(Duration)>,
}

impl Cancellation {
    pub fn new(
        interrupt: Arc<AtomicBool>,
        timeout: Option<Duration>,
        tick: Rc<dyn Fn(Duration)>,
    ) -> Cancellation {
        Cancellation { interrupt, started: Instant::now(), timeout, deadline: timeout, tick }
    }

    /// A cancellation that only the time can trip.
    pub fn timer(timeout: Option<Duration>) -> Cancellation {
        Cancellation::new(Arc::default(), timeout, Rc::new(|_| ()))
    }

    /// The same cancellation, with no more than `budget` left on it.
    pub fn at_most(&self, budget: Duration) -> Cancellation {
        let end = self.elapsed() + budget;
        Cancellation {
            deadline: Some(self.deadline.map_or(end, |deadline| deadline.min(end))),
            ..self.clone()
        }
    }

    /// The same cancellation, which also runs out when `outer` does.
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
        self.started.elapsed()
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub fn poll(&self) -> Result<(), Abort> {
        let elapsed = self.elapsed();
        (self.tick)(elapsed);
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Abort::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| elapsed >= deadline) { Err(Abort::Timeout) } else { Ok(()) }
    }
}
