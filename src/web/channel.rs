//! The way out to the page. Text is gathered into messages of a useful size.

use super::encode;
use crate::base::{Role, Text};
use crate::runtime::Clock;
use serde_json::{Value, json};
use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use std::time::Duration;

/// What one request may print, since a page cannot scroll through as much as a terminal.
pub const OUTPUT_BYTES: usize = 1 << 20;
/// How long text may wait for more while a program runs.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);

/// What the JavaScript around the module supplies.
pub trait Browser: Clock {
    fn send(&self, message: &str);
}

pub struct Channel {
    pub browser: Rc<dyn Browser>,
    text: RefCell<Text>,
    flushed_at: Cell<Duration>,
    bytes_sent: Cell<usize>,
}

impl Channel {
    pub fn new(browser: Rc<dyn Browser>) -> Channel {
        Channel { browser, text: RefCell::default(), flushed_at: Cell::default(), bytes_sent: Cell::new(0) }
    }

    pub fn start_request(&self) {
        self.bytes_sent.set(0);
    }

    /// Fails once the request has printed too much.
    pub fn check_room(&self) -> io::Result<()> {
        if self.bytes_sent.get() > OUTPUT_BYTES { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    pub fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        self.text.borrow_mut().push(role, piece);
        self.bytes_sent.set(self.bytes_sent.get() + piece.len());
        self.check_room()
    }

    /// Sends a message, after the text that came before it.
    pub fn send(&self, message: &Value) {
        self.flush();
        let message = message.to_string();
        self.bytes_sent.set(self.bytes_sent.get() + message.len());
        self.browser.send(&message);
    }

    pub fn send_uncounted(&self, message: &Value) {
        self.flush();
        self.browser.send(&message.to_string());
    }

    pub fn flush_if_due(&self) {
        let is_waiting = !self.text.borrow().pieces.is_empty();
        if is_waiting && self.browser.now().saturating_sub(self.flushed_at.get()) >= FLUSH_INTERVAL {
            self.flush();
        }
    }

    fn flush(&self) {
        let text = self.text.take();
        if !text.pieces.is_empty() {
            self.flushed_at.set(self.browser.now());
            self.browser.send(&json!({ "kind": "text", "text": encode::text(&text) }).to_string());
        }
    }
}
