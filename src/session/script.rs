//! A series of items, and how far it has been run.

use super::frontend::InputSource;
use crate::base::{Language, Span};
use crate::syntax::{Entry, Reader};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Complete,
    /// More text may arrive, so an item that it could continue is not run, and types stay pending.
    Unfinished,
}

pub struct Script {
    reader: Reader,
    next: Option<Entry>,
    ending: Ending,
    /// Where the last item that was taken ends.
    position: usize,
    pub(super) input: InputSource,
    /// A part that was run before, whose warnings and types are not shown again.
    pub(super) repeated: Option<Span>,
}

impl Script {
    pub fn new(reader: Reader) -> Script {
        Script {
            position: reader.rest().start(),
            reader,
            next: None,
            ending: Ending::Complete,
            input: InputSource::Script,
            repeated: None,
        }
    }

    /// The part of a stream that has arrived so far.
    pub fn unfinished(reader: Reader) -> Script {
        Script { ending: Ending::Unfinished, ..Script::new(reader) }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub(super) fn is_complete(&self) -> bool {
        self.ending == Ending::Complete
    }

    /// The text after the last item that was read.
    pub(super) fn rest(&self) -> Span {
        self.reader.rest()
    }

    /// The item that runs next. The language is asked for each time, since a command may have changed it.
    pub fn peek(&mut self, language: Language) -> Option<&Entry> {
        if self.next.is_none() {
            self.next = self.reader.next(language);
        }
        self.next.as_ref().filter(|entry| self.is_complete() || !entry.open_ended)
    }

    /// From the start of `first` to the end of the item that runs next, or of the text.
    pub(super) fn through_next_item(&mut self, first: Span, language: Language) -> Span {
        let last = self.peek(language).map(|entry| entry.span.clone()).unwrap_or_else(|| self.rest());
        if Rc::ptr_eq(&first.source, &last.source) { first.to(&last) } else { last }
    }

    /// Takes the next item, so that it is not run.
    pub fn take(&mut self, language: Language) -> Option<Entry> {
        self.position = self.peek(language)?.span.end();
        self.next.take()
    }
}
