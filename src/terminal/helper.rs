//! What rustyline asks while a line is edited: its colours, whether it is finished, and what could come next.

use super::completer;
use super::entry_keys::EntryContext;
use crate::base::{Role, Text, printable, words};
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

/// The columns that the prompt and the name of the key take beside an offered entry.
const OFFER_MARGIN: usize = 32;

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
    /// The last entry, mended.
    pub offer: Option<String>,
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

    fn offer_for(&self, typed: &str) -> Option<&str> {
        self.offer.as_deref().filter(|_| typed.is_empty() && matches!(self.purpose, Purpose::Entry(_)))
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

/// Faint text after the cursor.
pub struct Reminder {
    shown: String,
    /// What the right arrow puts into the line, if anything.
    taken: Option<String>,
}

impl Reminder {
    fn new(shown: String) -> Reminder {
        Reminder { shown, taken: None }
    }

    fn offering(entry: &str) -> Reminder {
        let columns = platform::window_size().map_or(80, |size| size.columns);
        let room = columns.saturating_sub(OFFER_MARGIN).max(10);
        let shown = format!("{}  (Tab takes this)", printable(&words::shorten(entry, room)));
        Reminder { shown, taken: Some(entry.to_owned()) }
    }
}

impl Hint for Reminder {
    fn display(&self) -> &str {
        &self.shown
    }

    fn completion(&self) -> Option<&str> {
        self.taken.as_deref()
    }
}

impl Hinter for Helper {
    type Hint = Reminder;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Reminder> {
        if let Some(offer) = self.offer_for(line) {
            return Some(Reminder::offering(offer));
        }
        if self.offers_editor(line) {
            return Some(Reminder::new(
                "  taller than the window; Ctrl-X Ctrl-E opens your editor".to_owned(),
            ));
        }
        let on_new_line = cursor == line.len() && line.ends_with('\n') && line.len() < 16 * LIVE_BYTES;
        on_new_line
            .then(|| self.waiting_for(line))
            .flatten()
            .map(|wanted| Reminder::new(format!("  waiting for {wanted}; Ctrl-C gives up")))
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<Pair>)> {
        if let Some(offer) = self.offer_for(line) {
            return Ok((0, vec![Pair { display: String::new(), replacement: offer.to_owned() }]));
        }
        Ok(match self.purpose {
            Purpose::Entry(EntryContext { language, .. }) => {
                completer::complete(&self.vocabulary, &line[..cursor], language)
            }
            Purpose::Answer => (cursor, Vec::new()),
        })
    }
}
