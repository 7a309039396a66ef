//! Standard input. No one call waits a moment on a console, a pipe and a file alike, so a thread does the reads.

use super::console::is_console_input;
use rustyline::error::ReadlineError;
use std::io::{self, Read};
use std::os::windows::io::AsRawHandle;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use windows_sys::Win32::Foundation::{FALSE, WAIT_OBJECT_0};
use windows_sys::Win32::System::Console::FlushConsoleInputBuffer;
use windows_sys::Win32::System::Threading::WaitForSingleObject;

const PATIENCE: Duration = Duration::from_millis(30);

/// The thread reads only when asked, so that it takes no keys that are meant for an editor.
struct Reader {
    /// Each request is the most bytes to read.
    requests: Sender<usize>,
    replies: Receiver<io::Result<Vec<u8>>>,
    is_reading: bool,
    /// What did not fit the caller's buffer.
    surplus: Vec<u8>,
}

impl Reader {
    fn start() -> io::Result<Reader> {
        let (requests, asked) = channel();
        let (answers, replies) = channel();
        std::thread::Builder::new().spawn(move || {
            for most in asked {
                answers.send(read_once(most)).ok();
            }
        })?;
        Ok(Reader { requests, replies, is_reading: false, surplus: Vec::new() })
    }

    fn read<'a>(&mut self, buffer: &'a mut [u8]) -> io::Result<Option<&'a [u8]>> {
        if self.surplus.is_empty() {
            if !self.is_reading {
                self.requests.send(buffer.len()).map_err(io::Error::other)?;
                self.is_reading = true;
            }
            let reply = match self.replies.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) => return Ok(None),
                reply => reply.map_err(io::Error::other)?,
            };
            self.is_reading = false;
            self.surplus = reply?;
        }
        let count = self.surplus.len().min(buffer.len());
        buffer[..count].copy_from_slice(self.surplus.drain(..count).as_slice());
        Ok(Some(&buffer[..count]))
    }
}

fn read_once(most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; most];
    let count = io::stdin().read(&mut bytes)?;
    bytes.truncate(count);
    // A console ends a typed line with CRLF.
    if bytes.ends_with(b"\r\n") && is_console_input() {
        bytes.remove(count - 2);
    }
    Ok(bytes)
}

/// Reads standard input, or gives `None` after a moment so that the caller can look for Ctrl-C.
pub fn read_briefly(buffer: &mut [u8]) -> io::Result<Option<&[u8]>> {
    static READER: Mutex<Option<Reader>> = Mutex::new(None);
    let mut reader = READER.lock().unwrap_or_else(PoisonError::into_inner);
    match &mut *reader {
        Some(reader) => reader.read(buffer),
        None => reader.insert(Reader::start()?).read(buffer),
    }
}

/// Drops the keys that arrive until none has come for `pause`.
pub fn discard_keys(pause: Duration) {
    let console = io::stdin().as_raw_handle();
    // SAFETY: a handle that is not a console's only makes the calls fail.
    while unsafe {
        WaitForSingleObject(console, pause.as_millis() as u32) == WAIT_OBJECT_0
            && FlushConsoleInputBuffer(console) != FALSE
    } {}
}

/// Text that is not Unicode gives [`io::ErrorKind::InvalidData`].
pub fn line_editor_error(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Io(error) => error,
        ReadlineError::Decode(error) => io::Error::new(io::ErrorKind::InvalidData, error),
        other => io::Error::other(other),
    }
}
