//! The keys that we add to the line editor for entries of several lines.

use crate::base::Language;
use crate::session::continuation;
use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use std::sync::{Arc, Mutex};

/// What an entry is read in the light of.
#[derive(Clone)]
pub struct EntryContext {
    pub language: Language,
    /// The item before the entry, if the entry may continue it.
    pub earlier: Option<String>,
}

impl EntryContext {
    pub fn waiting_for(&self, typed: &str) -> Option<String> {
        continuation::waiting_for(self.earlier.as_deref(), typed, self.language)
    }
}

#[derive(Default)]
struct State {
    /// There is none unless an entry is being read.
    context: Option<EntryContext>,
    wants_editor: bool,
}

#[derive(Clone, Default)]
pub struct EntryKeys(Arc<Mutex<State>>);

impl EntryKeys {
    /// Ctrl-X Ctrl-E, as in bash.
    pub fn editor_sequence() -> Event {
        Event::KeySeq(vec![KeyEvent::ctrl('X'), KeyEvent::ctrl('E')])
    }

    pub fn begin(&self, context: EntryContext) {
        if let Ok(mut state) = self.0.lock() {
            state.context = Some(context);
        }
    }

    /// Says whether the entry ended with a request for the user's editor.
    pub fn end(&self) -> bool {
        self.0.lock().is_ok_and(|mut state| std::mem::take(&mut *state).wants_editor)
    }
}

impl ConditionalEventHandler for EntryKeys {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, line: &EventContext) -> Option<Cmd> {
        let mut state = self.0.lock().ok()?;
        let context = state.context.as_ref()?;
        if *event == EntryKeys::editor_sequence() {
            state.wants_editor = true;
            return Some(Cmd::AcceptLine);
        }
        match *event.get(0)? {
            KeyEvent(KeyCode::Enter, Modifiers::ALT) => Some(Cmd::Newline),
            KeyEvent(KeyCode::Char('J' | 'M'), Modifiers::CTRL_ALT) => Some(Cmd::Newline),
            // At the end of an inner line, Enter does what it did when that line was first typed.
            KeyEvent(KeyCode::Enter, Modifiers::NONE) => {
                let (before, after) = line.line().split_at(line.pos());
                (after.starts_with('\n') && context.waiting_for(before).is_some()).then_some(Cmd::Newline)
            }
            _ => None,
        }
    }
}
