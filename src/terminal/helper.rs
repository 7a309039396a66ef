//! What rustyline asks while a line is edited: its colours, whether it is finished, and what could come next.

use super::completer;
use super::entry_keys::EntryContext;
use crate::base::{Role, Text, printable};
use crate::platform::{self, WindowSize};
use crate::render::text::theme::Theme;
use crate::session::complete::Vocabulary;
use crate::view::highlight::colour;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Result};
use std::borrow::Cow;
use std::cell::Cell;
use unicode_width::UnicodeWidthStr;

/// A longer entry is coloured at each line break, and not at each key.
const LIVE_BYTES: usize = 2_000;

#[derive(Default)]
pub enum Purpose {
    Entry(EntryContext),
    #[default]
    Answer,
}

#[derive(Default)]
pub struct Helper {
    pub purpose: Purpose,
    pub theme: Option<Theme>,
    pub vocabulary: Vocabulary,
    /// Off for the last painting of a line, which stays on the screen.
    marks_partner: Cell<bool>,
    /// The length of the entry when a hint was last asked for.
    hinted_bytes: Cell<usize>,
}

impl rustyline::Helper for Helper {}

impl Helper {
    fn theme(&self) -> Theme {
        self.theme.unwrap_or(Theme::Plain)
    }

    pub fn waiting_for(&self, typed: &str) -> Option<String> {
        let Purpose::Entry(context) = &self.purpose else { return None };
        context.waiting_for(typed)
    }

    /// rustyline cannot scroll, so the top of such an entry is out of reach.
    fn offers_editor(&self, entry: &str) -> bool {
        // A hint makes each key repaint the entry, which would slow a long paste that arrives as keys.
        let growth = entry.len().checked_sub(self.hinted_bytes.replace(entry.len()));
        if entry.len() >= LIVE_BYTES && matches!(growth, Some(1..=4)) {
            return false;
        }
        let Some(WindowSize { columns, rows: height @ 1.. }) = platform::window_size() else { return false };
        entry.split('\n').map(|line| line.width() / columns + 1).sum::<usize>() > height
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let mut text = match self.purpose {
            Purpose::Entry(EntryContext { language, .. }) => {
                colour(line, language, self.marks_partner.get().then_some(cursor))
            }
            Purpose::Answer => Text::new(Role::Plain, line),
        };
        // An escape would take more columns than the editor has counted.
        for (_, piece) in &mut text.pieces {
            *piece = piece
                .replace(|c: char| printable(c.encode_utf8(&mut [0; 4])).len() != c.len_utf8(), "\u{FFFD}");
        }
        self.theme().paint(&text).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.theme().paint_piece(Role::Faint, hint)
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.marks_partner.set(kind != CmdKind::ForcedRefresh);
        self.theme() == Theme::Coloured && line.len() < LIVE_BYTES
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        Ok(if self.waiting_for(context.input()).is_some() {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

/// A hint that is only to be read, and that no key puts into the line.
pub struct Reminder(String);

impl Hint for Reminder {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = Reminder;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Reminder> {
        if self.offers_editor(line) {
            return Some(Reminder("  taller than the window; Ctrl-X Ctrl-E opens your editor".to_owned()));
        }
        let on_new_line = cursor == line.len() && line.ends_with('\n') && line.len() < 16 * LIVE_BYTES;
        on_new_line
            .then(|| self.waiting_for(line))
            .flatten()
            .map(|wanted| Reminder(format!("  waiting for {wanted}; Ctrl-C gives up")))
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<Pair>)> {
        Ok(match self.purpose {
            Purpose::Entry(EntryContext { language, .. }) => {
                completer::complete(&self.vocabulary, &line[..cursor], language)
            }
            Purpose::Answer => (cursor, Vec::new()),
        })
    }
}
