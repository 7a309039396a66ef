//! Colours for roles. They come from the terminal's own palette and leave out white, black and
//! yellow, so they read on light and dark backgrounds alike.

use crate::base::{Role, Text, printable};
use annotate_snippets::Renderer;
use annotate_snippets::renderer::AnsiColor;
use owo_colors::{OwoColorize, Style};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Plain,
    Coloured,
}

fn style(role: Role) -> Style {
    let style = Style::new();
    match role {
        Role::Plain => style,
        Role::Keyword => style.magenta(),
        Role::Literal => style.cyan(),
        Role::String | Role::Type => style.green(),
        Role::Property => style.blue().bold(),
        Role::Constructor => style.green().bold(),
        Role::Function => style.magenta().italic(),
        Role::Faint => style.dimmed(),
        Role::Heading => style.bold(),
        Role::Marked => style.bold().underline().red(),
        Role::Good => style.green().bold(),
        Role::Bad => style.red().bold(),
    }
}

impl Theme {
    /// Text that is safe to send to a terminal.
    pub fn paint_piece(self, role: Role, piece: &str) -> Cow<'_, str> {
        let piece = printable(piece);
        match (self, role) {
            (Theme::Plain, _) | (_, Role::Plain) => piece,
            _ => piece.style(style(role)).to_string().into(),
        }
    }

    pub fn paint(self, text: &Text) -> String {
        text.pieces.iter().map(|(role, piece)| self.paint_piece(*role, piece)).collect()
    }

    pub fn renderer(self) -> Renderer {
        let bold = |colour: AnsiColor| colour.on_default().bold();
        match self {
            Theme::Plain => Renderer::plain(),
            Theme::Coloured => Renderer::styled()
                .error(bold(AnsiColor::Red))
                .warning(bold(AnsiColor::Magenta))
                .line_num(bold(AnsiColor::Blue))
                .context(bold(AnsiColor::Blue)),
        }
    }
}

/// Moves to the start of the line `up` lines above, and erases from there on.
pub fn erase_lines(up: usize) -> String {
    if up == 0 { "\r\x1b[J".to_owned() } else { format!("\r\x1b[{up}A\x1b[J") }
}

/// Shows `status` without moving the cursor, which is at `column`: on its line if that is empty, and else below.
pub fn overlay(status: &str, column: usize) -> String {
    if column == 0 {
        format!("{status}\x1b[K\r")
    } else {
        format!("\r\n{status}\x1b[K\x1b[A\r\x1b[{column}C")
    }
}

pub const ERASE_OVERLAY: &str = "\x1b[J";
