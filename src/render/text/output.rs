//! Where rendered text goes.

use super::layout::wrap;
use super::theme::Theme;
use crate::base::{Role, Text};
use std::io;

pub trait Output {
    fn write(&self, role: Role, piece: &str) -> io::Result<()>;

    /// The columns written since the last line break.
    fn column(&self) -> usize;

    /// `None` where no person is watching: nothing is wrapped there, and remarks are left out.
    fn width(&self) -> Option<usize>;

    fn theme(&self) -> Theme;

    fn line(&self, text: &Text) -> io::Result<()> {
        for (role, piece) in &text.pieces {
            self.write(*role, piece)?;
        }
        self.write(Role::Plain, "\n")
    }

    fn lines(&self, lines: &[Text]) -> io::Result<()> {
        lines.iter().try_for_each(|line| self.line(line))
    }

    /// Ends a line that was begun.
    fn end_line(&self) -> io::Result<()> {
        if self.column() > 0 { self.write(Role::Plain, "\n") } else { Ok(()) }
    }

    /// Prints words on lines of their own, wrapped to the width.
    fn say(&self, role: Role, words: &str) -> io::Result<()> {
        self.end_line()?;
        let width = self.width().map_or(usize::MAX, |width| width - 1);
        words.split('\n').try_for_each(|line| self.lines(&wrap(&Text::new(role, line), width)))
    }

    /// Says what only a person who is watching wants to hear.
    fn remark(&self, words: &str) -> io::Result<()> {
        if self.width().is_some() { self.say(Role::Faint, words) } else { Ok(()) }
    }
}

/// The column after `piece` is written at `column`.
pub fn column_after(column: usize, piece: &str) -> usize {
    use unicode_width::UnicodeWidthStr;
    match piece.rsplit_once('\n') {
        Some((_, last)) => last.width(),
        None => column + piece.width(),
    }
}
