//! Single keys, read through the line editor.

use super::entry_keys::EntryKeys;
use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Forward,
    Back,
    Out,
    Letter(char),
}

impl Key {
    pub fn of(code: KeyCode) -> Option<Key> {
        Some(match code {
            KeyCode::Enter
            | KeyCode::Right
            | KeyCode::Down
            | KeyCode::PageDown
            | KeyCode::Char(' ' | 'n' | 'f') => Key::Forward,
            KeyCode::Left | KeyCode::Up | KeyCode::PageUp | KeyCode::Backspace | KeyCode::Char('b') => {
                Key::Back
            }
            KeyCode::Esc | KeyCode::Char('q') => Key::Out,
            KeyCode::End => Key::Letter('e'),
            KeyCode::Char(letter) => Key::Letter(letter),
            _ => return None,
        })
    }
}

/// What the keys do, in full and for a narrow window.
#[derive(Clone, Copy)]
pub struct KeyHelp {
    pub full: &'static str,
    pub brief: &'static str,
}

#[derive(Default)]
enum State {
    #[default]
    Idle,
    /// For forward, out, or one of these.
    Waiting(Vec<Key>),
    Pressed(Key),
}

/// While it waits, the first key that it waits for ends the line, and the others do nothing.
#[derive(Clone, Default)]
pub struct KeyListener {
    state: Arc<Mutex<State>>,
    was_suspended: Arc<AtomicBool>,
    /// These get the keys while it does not wait.
    pub entry_keys: EntryKeys,
}

impl KeyListener {
    fn replace(&self, state: State) -> State {
        self.state.lock().map(|mut own| std::mem::replace(&mut *own, state)).unwrap_or_default()
    }

    /// Whether Ctrl-Z was pressed during the last wait.
    pub fn was_suspended(&self) -> bool {
        self.was_suspended.load(Ordering::Relaxed)
    }

    /// Waits for forward, out or one of `others` during `read`, and gives the key if one came.
    pub fn during<T>(&self, others: &[Key], read: impl FnOnce() -> T) -> (Option<Key>, T) {
        self.replace(State::Waiting(others.to_vec()));
        self.was_suspended.store(false, Ordering::Relaxed);
        let result = read();
        match self.replace(State::Idle) {
            State::Pressed(key) => (Some(key), result),
            _ => (None, result),
        }
    }
}

impl ConditionalEventHandler for KeyListener {
    fn handle(&self, event: &Event, count: RepeatCount, positive: bool, line: &EventContext) -> Option<Cmd> {
        let mut state = self.state.lock().ok()?;
        let State::Waiting(others) = &*state else {
            return self.entry_keys.handle(event, count, positive, line);
        };
        let key = match *event.get(0)? {
            KeyEvent(KeyCode::Char('Z'), Modifiers::CTRL) => {
                self.was_suspended.store(true, Ordering::Relaxed);
                return None;
            }
            KeyEvent(KeyCode::Char('C' | 'D'), Modifiers::CTRL) => Some(Key::Out),
            KeyEvent(KeyCode::Char('J' | 'M'), Modifiers::CTRL) => Some(Key::Forward),
            KeyEvent(code, _) => Key::of(code),
        };
        match key.filter(|key| matches!(key, Key::Forward | Key::Out) || others.contains(key)) {
            Some(key) => {
                *state = State::Pressed(key);
                Some(Cmd::AcceptLine)
            }
            None => Some(Cmd::Noop),
        }
    }
}
