//! Reads standard input in a way that Ctrl-C can stop.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};
use std::io::{self, IsTerminal};

/// Reads standard input, or gives `None` after a moment so that the caller can look for Ctrl-C.
pub fn read_briefly(buffer: &mut [u8]) -> io::Result<Option<&[u8]>> {
    let (stdin, moment) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: 30_000_000 });
    if matches!(poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&moment)), Ok(0) | Err(Errno::INTR)) {
        return Ok(None);
    }
    // Ctrl-C makes a terminal discard the line that was just ready, and then a read would wait.
    let is_terminal = stdin.is_terminal();
    if is_terminal {
        ioctl_fionbio(&stdin, true)?;
    }
    let count = rustix::io::read(&stdin, &mut *buffer);
    if is_terminal {
        ioctl_fionbio(&stdin, false)?;
    }
    match count {
        Ok(count) => Ok(Some(&buffer[..count])),
        Err(Errno::INTR | Errno::AGAIN) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
