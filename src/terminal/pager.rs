//! Keeps a lesson from scrolling off the screen before it has been read.
//!
//! Text is written at once while the screen has room for it. The rest is held, and shown a page at a
//! time once the item has ended, so that waiting for a key never counts against a time limit.

use super::console::Console;
use crate::base::{Role, Text, printable};
use crate::platform;
use crate::render::text::output::{Output, column_after};
use crate::render::text::theme::Theme;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use unicode_width::UnicodeWidthChar;

/// An item that prints more bytes than this may never end, so it is not paged.
const MAX_HELD_OUTPUT: usize = 100_000;
const TAB_STOP: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Narration,
    Item,
}

enum Held {
    Text(Role, String),
    /// The next rows belong together.
    Start {
        block: Block,
        rows: usize,
    },
}

#[derive(Default)]
struct State {
    held: VecDeque<Held>,
    /// What the running item has added to `held`, or would have.
    held_output: usize,
    /// The rows begun since the last key.
    unread_rows: usize,
    /// The rows begun since the start of the last narration.
    section_rows: usize,
    /// Whether the rows since the last key are all of the latest narration.
    is_in_narration: bool,
    /// The cursor's column, if a row has been begun.
    cursor: Option<usize>,
    /// The column after all that was written or held.
    column: usize,
}

#[derive(Default)]
pub struct Pager(RefCell<State>);

/// The console, behind a pager.
pub struct Paged<'a> {
    pub pager: &'a Pager,
    pub console: &'a Console,
}

#[derive(Clone, Copy)]
struct PageSize {
    rows: usize,
    columns: usize,
}

impl PageSize {
    /// The last row of the screen is for the keys.
    fn of(console: &Console) -> PageSize {
        let rows = platform::window_size().map(|size| size.rows).filter(|rows| *rows > 1).unwrap_or(24);
        PageSize { rows: rows - 1, columns: console.width().unwrap_or(80) }
    }
}

impl State {
    /// Counts the rows that `piece` takes, and gives the length of the part that fits on this page.
    fn fit(&mut self, piece: &str, page: PageSize) -> usize {
        for (at, c) in piece.char_indices() {
            let width = match (c, self.cursor) {
                ('\n', _) => 0,
                ('\t', column) => TAB_STOP - column.unwrap_or(0) % TAB_STOP,
                _ => c.width().unwrap_or(0),
            };
            let column = match self.cursor {
                Some(column) if column + width <= page.columns => column,
                _ if self.unread_rows >= page.rows => return at,
                _ => {
                    self.unread_rows += 1;
                    self.section_rows += 1;
                    0
                }
            };
            self.cursor = (c != '\n').then_some(column + width);
        }
        piece.len()
    }

    /// Writes what fits of a piece, and gives the rest.
    fn write_part<'p>(&mut self, role: Role, piece: &'p str, console: &Console) -> io::Result<&'p str> {
        let (shown, rest) = piece.split_at(self.fit(piece, PageSize::of(console)));
        if !shown.is_empty() {
            console.write(role, shown)?;
        }
        Ok(rest)
    }

    fn needs_new_page(&self, block: Block, rows: usize, page: PageSize) -> bool {
        if self.unread_rows == 0 {
            false
        } else if block == Block::Item && self.is_in_narration {
            rows <= page.rows && self.unread_rows + rows > page.rows
        } else {
            // A result is read together with the narration and the item above it.
            self.section_rows + rows > page.rows
        }
    }

    fn write_all_held(&mut self, console: &Console) -> io::Result<()> {
        for held in self.held.drain(..) {
            if let Held::Text(role, piece) = held {
                console.write(role, &piece)?;
            }
        }
        Ok(())
    }
}

impl Paged<'_> {
    /// Holds lines that should be on the screen together.
    pub fn hold(&self, block: Block, lines: &[Text]) {
        let columns = PageSize::of(self.console).columns;
        let rows: usize = lines.iter().map(|line| line.width().div_ceil(columns).max(1)).sum();
        let state = &mut *self.pager.0.borrow_mut();
        state.held_output = 0;
        // An item stays with its narration if the two fit on a page.
        let last_start = state.held.iter_mut().rfind(|held| matches!(held, Held::Start { .. }));
        if let Some(Held::Start { block: Block::Narration, rows: with_item }) = last_start {
            *with_item += rows;
        }
        state.held.push_back(Held::Start { block, rows });
        for line in lines {
            let pieces = line.pieces.iter().map(|(role, piece)| Held::Text(*role, printable(piece).into()));
            state.held.extend(pieces);
            state.held.push_back(Held::Text(Role::Plain, "\n".to_owned()));
        }
    }

    /// Shows held text until the page is full, and says whether more is held.
    pub fn fill_page(&self) -> io::Result<bool> {
        let state = &mut *self.pager.0.borrow_mut();
        while let Some(held) = state.held.pop_front() {
            match held {
                Held::Start { block, rows }
                    if state.needs_new_page(block, rows, PageSize::of(self.console)) =>
                {
                    state.held.push_front(held);
                    return Ok(true);
                }
                Held::Start { block: Block::Narration, .. } => {
                    state.section_rows = 0;
                    state.is_in_narration = true;
                }
                Held::Start { block: Block::Item, .. } => {
                    // Once the narration has left the screen, there is only the item to keep on it.
                    if state.section_rows >= PageSize::of(self.console).rows {
                        state.section_rows = 0;
                    }
                    state.is_in_narration = false;
                }
                Held::Text(role, piece) => {
                    let rest = state.write_part(role, &piece, self.console)?;
                    if !rest.is_empty() {
                        state.held.push_front(Held::Text(role, rest.to_owned()));
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// A key was pressed, so what is on the screen has been read.
    pub fn mark_read(&self) {
        let state = &mut *self.pager.0.borrow_mut();
        state.unread_rows = 0;
        state.cursor = None;
    }

    /// Writes all that is held, without waiting.
    pub fn flush(&self) -> io::Result<()> {
        self.pager.0.borrow_mut().write_all_held(self.console)
    }

    /// Drops all that is held, and starts on a new page.
    pub fn reset(&self) {
        self.pager.0.take();
    }
}

impl Output for Paged<'_> {
    fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        let state = &mut *self.pager.0.borrow_mut();
        let piece = printable(piece);
        state.column = column_after(state.column, &piece);
        if state.held_output > MAX_HELD_OUTPUT {
            state.write_all_held(self.console)?;
            return self.console.write(role, &piece);
        }
        let rest = if state.held.is_empty() { state.write_part(role, &piece, self.console)? } else { &piece };
        if !rest.is_empty() {
            state.held_output += rest.len();
            state.held.push_back(Held::Text(role, rest.to_owned()));
        }
        Ok(())
    }

    fn column(&self) -> usize {
        self.pager.0.borrow().column
    }

    fn width(&self) -> Option<usize> {
        self.console.width()
    }

    fn theme(&self) -> Theme {
        self.console.theme()
    }
}
