use crate::session::Tally;

/// The exit status, in order of gravity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Failed = 1,
    /// A bad flag or an unreadable file.
    Unusable = 2,
    Interrupted = 130,
}

impl From<Tally> for Status {
    fn from(tally: Tally) -> Status {
        if tally.errors > 0 { Status::Failed } else { Status::Success }
    }
}
