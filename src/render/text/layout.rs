//! Fits text to a width. Values are laid out as they arrive, after Oppen, looking ahead by at most a
//! line; the layout crates need the whole document first, which an infinite list never is.

use crate::base::{Role, Text};
use crate::view::piece::{Gap, Group, Piece};
use std::collections::VecDeque;
use std::io;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The columns that are kept free for what follows a [`Gap::Pause`].
const PUNCTUATION: usize = 3;

struct Opened {
    group: Group,
    broken: bool,
    indent: usize,
    outer_indent: usize,
}

type Write<'a> = dyn FnMut(Role, &str) -> io::Result<()> + 'a;

/// Chooses where the lines of one value break.
pub struct LineBreaker {
    /// `None` keeps everything on one line.
    width: Option<usize>,
    column: usize,
    line_indent: usize,
    open: Vec<Opened>,
    waiting: VecDeque<Piece<String>>,
}

impl LineBreaker {
    pub fn new(width: Option<usize>) -> LineBreaker {
        LineBreaker { width, column: 0, line_indent: 0, open: Vec::new(), waiting: VecDeque::new() }
    }

    /// Takes the next piece, and writes all whose place is decided.
    pub fn put(&mut self, piece: Piece<&str>, write: &mut Write) -> io::Result<()> {
        let owned = match (piece, self.width) {
            (Piece::Text(role, text), None) => return write(role, text),
            (Piece::Gap(Gap::Space), None) => return write(Role::Plain, " "),
            (_, None) => return Ok(()),
            (piece, Some(_)) => piece.map(|text| text.to_string()),
        };
        self.waiting.push_back(owned);
        self.drain(None, write)
    }

    /// Writes what still waits, whether or not the value is complete.
    pub fn finish(mut self, write: &mut Write) -> io::Result<()> {
        self.drain(Some(true), write)
    }

    /// Whether the waiting text fits on this line, up to the next gap that is not inside it.
    fn fits(&self, width: usize) -> Option<bool> {
        let mut depth = i32::from(matches!(self.waiting[0], Piece::Open(_)));
        let mut column = self.column + usize::from(depth == 0);
        for piece in self.waiting.iter().skip(1) {
            match piece {
                Piece::Text(_, text) => column += text.width(),
                Piece::Open(_) => depth += 1,
                Piece::Close => depth -= 1,
                Piece::Gap(Gap::Pause) if depth <= 0 => return Some(column + PUNCTUATION < width),
                Piece::Gap(_) if depth <= 0 => return Some(true),
                Piece::Gap(gap) => column += usize::from(*gap == Gap::Space),
            }
            if column >= width {
                return Some(false);
            }
        }
        None
    }

    fn drain(&mut self, assumed: Option<bool>, write: &mut Write) -> io::Result<()> {
        let width = self.width.unwrap_or(usize::MAX);
        while let Some(piece) = self.waiting.front() {
            let breaks = match (piece, self.open.last()) {
                (Piece::Gap(Gap::Pause), _) => false,
                (Piece::Gap(_), Some(Opened { group: Group::Block, broken, .. })) => *broken,
                (Piece::Gap(_) | Piece::Open(Group::Block), _) => match self.fits(width).or(assumed) {
                    Some(fits) => !fits,
                    None => break,
                },
                _ => false,
            };
            match self.waiting.pop_front() {
                Some(Piece::Text(role, text)) => {
                    self.column += text.width();
                    write(role, &text)?;
                }
                Some(Piece::Open(group)) => {
                    let step = if self.open.is_empty() && group == Group::Fill { 0 } else { 2 };
                    let indent =
                        if group == Group::Items { self.column + 1 } else { self.line_indent + step };
                    let indent = indent.min(width / 2);
                    self.open.push(Opened { group, broken: breaks, indent, outer_indent: self.line_indent });
                }
                Some(Piece::Gap(gap)) if breaks => {
                    let indent = |opened: &Opened| {
                        if gap == Gap::Outside { opened.outer_indent } else { opened.indent }
                    };
                    self.line_indent = self.open.last().map_or(0, indent);
                    self.column = self.line_indent;
                    write(Role::Plain, &format!("\n{}", " ".repeat(self.column)))?;
                }
                Some(Piece::Gap(Gap::Space)) => {
                    self.column += 1;
                    write(Role::Plain, " ")?;
                }
                Some(Piece::Close) => drop(self.open.pop()),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The space to break a full line at: late in the line, but outside brackets and quoted code if that
/// can be had, and by preference before a keyword.
fn best_break(line: &[(Role, char)], after: &[(Role, char)]) -> Option<usize> {
    let (mut depth, mut quoted, mut best) = (0, false, None);
    for (at, &(role, c)) in line.iter().enumerate() {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            '`' => quoted = !quoted,
            ' ' if at > 0 => {
                let word: String = line[at + 1..]
                    .iter()
                    .chain(after)
                    .map(|(_, c)| c)
                    .take_while(|c| **c != ' ')
                    .take(6)
                    .collect();
                let starts_clause =
                    role != Role::Plain && matches!(&*word, "then" | "else" | "in" | "catch" | "with");
                let is_late = at >= if starts_clause { line.len() / 4 } else { line.len() * 2 / 5 };
                best = best.max(Some((is_late, is_late.then_some((!quoted, -depth, starts_clause)), at)));
            }
            _ => {}
        }
    }
    best.map(|(.., at)| at)
}

/// Breaks one line of text at its spaces, and within a word that is longer than a line.
pub fn wrap(text: &Text, width: usize) -> Vec<Text> {
    if text.width() <= width {
        return vec![text.clone()];
    }
    let chars: Vec<(Role, char)> =
        text.pieces.iter().flat_map(|(role, piece)| piece.chars().map(|c| (*role, c))).collect();
    let (mut lines, mut rest) = (Vec::new(), &chars[..]);
    while !rest.is_empty() {
        let mut used = 0;
        let overflow = rest.iter().position(|(_, c)| {
            used += c.width().unwrap_or(1);
            used > width
        });
        let (end, next) = match overflow.map(|at| (at, best_break(&rest[..=at], &rest[at + 1..]))) {
            None => (rest.len(), rest.len()),
            Some((_, Some(space))) => (space, space + 1),
            Some((at, None)) => (at.max(1), at.max(1)),
        };
        lines.push(
            rest[..end]
                .iter()
                .fold(Text::default(), |line, (role, c)| line.and(*role, c.encode_utf8(&mut [0; 4]))),
        );
        rest = &rest[next..];
    }
    lines
}

/// Sets cells side by side, each wrapped to its column's width. The last is not padded.
pub fn columns(cells: &[(Vec<Text>, usize)], gap: usize) -> Vec<Text> {
    let wrapped: Vec<Vec<Text>> = cells
        .iter()
        .map(|(lines, width)| lines.iter().flat_map(|line| wrap(line, *width)).collect())
        .collect();
    let row = |index: usize| {
        let (mut line, mut start) = (Text::default(), 0);
        for (lines, (_, width)) in wrapped.iter().zip(cells) {
            if let Some(cell) = lines.get(index).filter(|cell| cell.width() > 0) {
                line.pad_to(start);
                line.append(cell);
            }
            start += width + gap;
        }
        line
    };
    (0..wrapped.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect()
}

/// Rows in columns as wide as their widest cell. The last column wraps to what is left of `width`.
pub fn table(rows: &[Vec<Text>], width: Option<usize>) -> Vec<Text> {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(Text::width).max().unwrap_or(0);
    let mut widths: Vec<usize> = (0..count).map(widest).collect();
    if let (Some(width), Some((last, others))) = (width, widths.split_last_mut()) {
        *last = width.saturating_sub(others.iter().map(|width| width + 2).sum::<usize>() + 1).max(16);
    }
    let cells = |row: &Vec<Text>| {
        row.iter().zip(&widths).map(|(cell, width)| (vec![cell.clone()], *width)).collect::<Vec<_>>()
    };
    rows.iter().flat_map(|row| columns(&cells(row), 2)).collect()
}
