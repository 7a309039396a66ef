//! Standard input as a script, run as it arrives. An item runs once the text after it shows where it ends.

use super::script::Tally;
use super::session::{InputSource, Session};
use crate::base::{Diagnostic, DiagnosticCode, Origin, Source, limits, words};
use crate::syntax::{Layout, decode};
use crate::toplevel::ItemError;
use encoding_rs::Decoder;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};
use std::io::{self, IsTerminal};

/// Decodes a stream into whole lines.
#[derive(Default)]
struct Lines {
    bytes: Vec<u8>,
    /// Set for UTF-16, which it turns into the UTF-8 in `bytes`.
    wide: Option<Decoder>,
    started: bool,
    ended: bool,
}

fn unreadable(reason: &str) -> ItemError {
    Diagnostic::error(DiagnosticCode::Io, format!("cannot read standard input: {reason}")).into()
}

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

impl Lines {
    /// Waits a moment for more, and says whether any came.
    fn fill(&mut self) -> Result<bool, ItemError> {
        let mut buffer = [0; 1 << 16];
        let Some(chunk) = read_briefly(&mut buffer).map_err(|error| unreadable(&decode::reason(&error)))?
        else {
            return Ok(false);
        };
        self.ended = chunk.is_empty();
        if !std::mem::replace(&mut self.started, true) {
            self.wide = decode::utf16(chunk).map(|encoding| encoding.new_decoder_with_bom_removal());
            if self.wide.is_none() && decode::is_binary(&decode::narrow(chunk)) {
                return Err(unreadable("it is binary data, not text"));
            }
        }
        match &mut self.wide {
            Some(decoder) => {
                let mut text = String::with_capacity(2 * chunk.len() + 16);
                let _ = decoder.decode_to_string(chunk, &mut text, self.ended);
                self.bytes.extend(text.bytes());
            }
            None => self.bytes.extend(chunk),
        }
        Ok(true)
    }

    /// The lines that are complete. A last CR may yet be half of a CRLF.
    fn take(&mut self) -> String {
        let settled = self.bytes.strip_suffix(b"\r").unwrap_or(&self.bytes);
        let complete = settled.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')).map_or(0, |at| at + 1);
        let rest = self.bytes.split_off(if self.ended { self.bytes.len() } else { complete });
        let text = std::mem::replace(&mut self.bytes, rest);
        text.split_inclusive(|byte| *byte == b'\n').map(decode::narrow).collect()
    }
}

impl Session {
    /// An error is an input that cannot be read; the items' own errors are in the tally.
    pub fn run_stdin(&mut self) -> Result<Tally, ItemError> {
        let (mut lines, mut tally) = (Lines::default(), Tally::default());
        // The lines that hold what has not run, the number of the first, and where in them it starts.
        let (mut text, mut first_line, mut start) = (String::new(), 1, 0);
        while !lines.ended && !tally.quit {
            self.check_interrupt()?;
            // A long item is read again only once it has doubled, so the time stays linear.
            while lines.fill()? && !lines.ended && lines.bytes.len() < text.len() / (1 << 16) * (1 << 16) {}
            if text.len() + lines.bytes.len() > 2 * limits::SOURCE_BYTES
                || text.len().max(lines.bytes.len()) > limits::SOURCE_BYTES
            {
                return Err(unreadable(&format!(
                    "an item is too large: the limit is {}",
                    words::bytes(limits::SOURCE_BYTES)
                )));
            }
            let fresh = lines.take();
            if fresh.is_empty() && !lines.ended {
                continue;
            }
            let source = Source::from_line(Origin::Stdin, &(text + &fresh), first_line);
            let mut reader = self.reader(source.clone(), Layout::Lines).starting_at(start);
            while let Some(entry) = reader
                .next(self.top.language())
                .filter(|entry| !tally.quit && (lines.ended || !entry.open_ended))
            {
                start = entry.span.end();
                self.run_reporting(Some(entry), InputSource::Script, &mut tally)?;
            }
            let (line, range) = source.line_at(start);
            (text, first_line, start) = (source.text[range.start..].to_owned(), line, start - range.start);
        }
        self.run_reporting(None, InputSource::Script, &mut tally)?;
        Ok(tally)
    }
}
