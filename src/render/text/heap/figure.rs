//! A part of a drawing: pieces of text at their places, and the lines between them.

use crate::base::{Role, Text};
use std::ops::Range;

#[derive(Clone)]
struct Piece {
    column: usize,
    line: usize,
    text: Text,
}

/// Its pieces do not overlap.
#[derive(Clone, Default)]
pub struct Figure {
    pieces: Vec<Piece>,
    pub width: usize,
    pub height: usize,
    /// The column at which an arrow from above arrives.
    pub entry: usize,
}

impl Figure {
    pub fn put(&mut self, column: usize, line: usize, text: Text) {
        self.width = self.width.max(column + text.width());
        self.height = self.height.max(line + 1);
        self.pieces.push(Piece { column, line, text });
    }

    pub fn put_plain(&mut self, column: usize, line: usize, text: &str) {
        self.put(column, line, Text::new(Role::Plain, text));
    }

    pub fn insert(&mut self, column: usize, line: usize, figure: Figure) {
        for piece in figure.pieces {
            self.put(column + piece.column, line + piece.line, piece.text);
        }
    }

    /// An arrow that goes down in column `from` through `lines`, with its head on the line after them.
    /// If the head is in another column, it moves there on the line `turn`.
    pub fn arrow_down(&mut self, from: usize, to: usize, lines: Range<usize>, turn: usize) {
        self.put_plain(to, lines.end, "▼");
        for line in lines {
            if line == turn && from != to {
                let across = "─".repeat(from.abs_diff(to) - 1);
                let elbow = if from < to { format!("└{across}┐") } else { format!("┌{across}┘") };
                self.put_plain(from.min(to), line, &elbow);
            } else {
                self.put_plain(if line < turn { from } else { to }, line, "│");
            }
        }
    }

    /// The columns from the first piece to the last on each line.
    fn contour(&self) -> Vec<Option<Range<usize>>> {
        let mut contour: Vec<Option<Range<usize>>> = vec![None; self.height];
        for piece in &self.pieces {
            let end = piece.column + piece.text.width();
            let span = contour[piece.line].get_or_insert(piece.column..end);
            *span = span.start.min(piece.column)..span.end.max(end);
        }
        contour
    }

    /// How far to the right of this figure another must start, for `gap` columns between them on every line.
    pub fn clearance(&self, right: &Figure, gap: usize) -> usize {
        let lines = self.contour().into_iter().zip(right.contour());
        lines
            .filter_map(|(left, right)| Some((left?.end + gap).saturating_sub(right?.start)))
            .max()
            .unwrap_or(0)
    }

    pub fn lines(mut self) -> Vec<Text> {
        self.pieces.sort_by_key(|piece| piece.column);
        let mut lines = vec![Text::default(); self.height];
        for piece in &self.pieces {
            debug_assert!(lines[piece.line].width() <= piece.column, "two pieces overlap");
            lines[piece.line].pad_to(piece.column);
            lines[piece.line].append(&piece.text);
        }
        lines
    }
}
