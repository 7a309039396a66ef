//! A front end that keeps the plain text of the events, as a pipe would get it.

use super::events::TextRenderer;
use super::output::{Output, column_after};
use super::theme::Theme;
use crate::base::{Diagnostic, Role, printable};
use crate::session::{Event, EventSink, Frontend};
use std::cell::{Cell, RefCell};
use std::io;

const MOST_DIAGNOSTICS: usize = 1_000;

/// Plain text in memory.
pub struct Buffer {
    text: RefCell<String>,
    column: Cell<usize>,
    capacity: usize,
}

impl Buffer {
    /// Writing fails once it holds more than `capacity` bytes.
    pub fn new(capacity: usize) -> Buffer {
        Buffer { text: RefCell::default(), column: Cell::new(0), capacity }
    }

    pub fn take(&self) -> String {
        self.column.set(0);
        self.text.take()
    }
}

impl Output for Buffer {
    fn write(&self, _: Role, piece: &str) -> io::Result<()> {
        let mut text = self.text.borrow_mut();
        if text.len() > self.capacity {
            return Err(io::Error::other("it is too long to hold within the memory limit"));
        }
        text.push_str(&printable(piece));
        self.column.set(column_after(self.column.get(), piece));
        Ok(())
    }

    fn column(&self) -> usize {
        self.column.get()
    }

    fn width(&self) -> Option<usize> {
        None
    }

    fn theme(&self) -> Theme {
        Theme::Plain
    }
}

pub struct Capture {
    renderer: TextRenderer,
    buffer: Buffer,
    diagnostics: Vec<Diagnostic>,
}

impl Capture {
    pub fn new(capacity: usize) -> Capture {
        Capture { renderer: TextRenderer::default(), buffer: Buffer::new(capacity), diagnostics: Vec::new() }
    }

    /// The first diagnostics that were sent as events since the last call.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    /// What has been printed since the last call.
    pub fn take_text(&mut self) -> String {
        self.buffer.take()
    }
}

impl EventSink for Capture {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        if let Event::Diagnostic(diagnostic) = event
            && self.diagnostics.len() < MOST_DIAGNOSTICS
        {
            self.diagnostics.push(diagnostic.clone());
        }
        self.renderer.render(event, &self.buffer)
    }
}

impl Frontend for Capture {}
