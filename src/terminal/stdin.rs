//! Standard input as a script, run as it arrives. An item runs once the text after it shows where it ends.

use super::frontend::Terminal;
use crate::base::{Origin, Source, limits, words};
use crate::platform::read_briefly;
use crate::session::{self, Flow, OnError, Script, Session, Tally};
use crate::syntax::{Layout, decode};
use crate::toplevel::ItemError;
use encoding_rs::Decoder;
use std::sync::atomic::Ordering;

const CHUNK_BYTES: usize = 1 << 16;

/// Decodes a stream into whole lines.
#[derive(Default)]
struct Lines {
    bytes: Vec<u8>,
    /// Set for UTF-16, which it turns into the UTF-8 in `bytes`.
    wide: Option<Decoder>,
    narrow: decode::Narrow,
    started: bool,
    ended: bool,
}

fn unreadable(reason: &str) -> ItemError {
    decode::unreadable("standard input", reason).into()
}

impl Lines {
    /// Waits a moment for more, and says whether any came.
    fn fill(&mut self) -> Result<bool, ItemError> {
        let mut buffer = [0; CHUNK_BYTES];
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
        self.narrow.decode(&text).into_owned()
    }
}

/// The lines that hold what has not run yet.
struct Backlog {
    text: String,
    first_line: usize,
    /// Where in `text` the next item may start.
    start: usize,
}

/// An error is an input that cannot be read; the items' own errors are in the tally.
pub fn run(session: &mut Session, terminal: &mut Terminal) -> Result<Tally, ItemError> {
    let mut lines = Lines::default();
    let mut tally = Tally::default();
    let mut backlog = Backlog { text: String::new(), first_line: 1, start: 0 };
    while !lines.ended && tally.flow == Flow::Continue {
        if terminal.interrupt.load(Ordering::Relaxed) {
            return Err(ItemError::interrupted());
        }
        // A long item is read again only once it has doubled, so the time stays linear.
        let wanted = backlog.text.len() / CHUNK_BYTES * CHUNK_BYTES;
        while lines.fill()? && !lines.ended && lines.bytes.len() < wanted {}
        if backlog.text.len().max(lines.bytes.len()) > limits::SOURCE_BYTES {
            let limit = words::bytes(limits::SOURCE_BYTES);
            return Err(unreadable(&format!("an item is too large: the limit is {limit}")));
        }
        let fresh = lines.take();
        if fresh.is_empty() && !lines.ended {
            continue;
        }
        let source = Source::from_line(Origin::Stdin, &(backlog.text + &fresh), backlog.first_line);
        let reader = session.reader(source.clone(), Layout::Lines).starting_at(backlog.start);
        let mut script = if lines.ended { Script::new(reader) } else { Script::unfinished(reader) };
        let ran = session::run(session, &mut script, OnError::Continue, terminal)?;
        tally = Tally { errors: tally.errors + ran.errors, flow: ran.flow };

        let (first_line, line) = source.line_at(script.position());
        backlog = Backlog {
            text: source.text[line.start..].to_owned(),
            first_line,
            start: script.position() - line.start,
        };
    }
    Ok(tally)
}
