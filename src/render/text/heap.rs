//! Draws a picture in text.
//!
//! A box and the boxes that its last slot leads to make a row. Every other arrow drops to a row
//! further down, the rightmost first so that no lines cross. An arrow to a box that is drawn
//! elsewhere, because it is shared or there is no room, gives that box's number instead.

use crate::base::{Role, Text, words};
use crate::view::heap::{Content, HeapGraph};
use std::collections::VecDeque;

struct Canvas<'a> {
    picture: &'a HeapGraph,
    width: usize,
    lines: Vec<Text>,
    /// The boxes that have a place, and of those the ones that are numbered.
    placed: Vec<usize>,
    numbered: Vec<usize>,
    /// The boxes that start a figure of their own.
    postponed: VecDeque<usize>,
}

pub fn draw(picture: &HeapGraph, width: usize) -> Vec<Text> {
    let (placed, numbered, postponed) = Default::default();
    let lines = vec![Text::new(Role::Plain, "  ").and(Role::Heading, &picture.name)];
    let mut canvas = Canvas { picture, width: width.max(20) - 1, lines, placed, numbered, postponed };
    canvas.place(0);
    canvas.drop_to(0, 2, &[]);
    while let Some(number) = canvas.postponed.pop_front() {
        canvas.lines.push(Text::default());
        canvas.row(number, 0, &[]);
    }
    for (index, &number) in canvas.numbered.iter().enumerate() {
        let remark = match picture.arrows[number] {
            1 => "goes on in a row of its own, for lack of room".to_owned(),
            _ if picture.is_in_cycle(number) => "is part of a cycle".to_owned(),
            arrows => format!("is shared: {arrows} arrows lead to it"),
        };
        canvas
            .lines
            .push(Text::new(Role::Heading, format!("#{}", index + 1)).and(Role::Faint, format!(" {remark}")));
    }
    canvas.lines
}

/// The start of a line: the arrows that pass on the left, and then space up to `column`.
fn margin(passing: &[usize], column: usize) -> Text {
    let mut line = Text::default();
    for &at in passing {
        line.pad_to(at);
        line.push(Role::Plain, "│");
    }
    line.pad_to(column);
    line
}

impl Canvas<'_> {
    fn place(&mut self, number: usize) {
        self.placed.push(number);
        if self.picture.arrows[number] > 1 {
            self.numbered.push(number);
        }
    }

    fn label(&self, number: usize) -> Option<String> {
        self.numbered.iter().position(|own| *own == number).map(|index| format!("#{}", index + 1))
    }

    /// The compartments that fit in the whole width, and the most columns that they can take.
    fn compartments(&self, number: usize) -> (Vec<(Text, Option<usize>)>, usize) {
        let mut compartments = self.picture.compartments(number);
        if let [(text, None)] = &mut compartments[..] {
            let role = text.pieces.first().map_or(Role::Plain, |(role, _)| *role);
            *text = Text::new(role, words::shorten(&text.to_string(), self.width - 4));
        }
        let columns = |all: &[(Text, Option<usize>)]| {
            1 + all.iter().map(|(text, target)| text.width() + 3 + target.map_or(0, |_| 4)).sum::<usize>()
        };
        while compartments.len() > 2 && columns(&compartments) > self.width {
            compartments.truncate(compartments.len() - 2);
            compartments.push((Text::new(Role::Faint, "..."), None));
        }
        let most = columns(&compartments);
        (compartments, most)
    }

    fn drop_to(&mut self, number: usize, column: usize, passing: &[usize]) {
        self.lines.push(margin(passing, column).and(Role::Plain, "▼"));
        self.row(number, column - 2, passing);
    }

    fn row(&mut self, first: usize, column: usize, passing: &[usize]) {
        let mut lines = [(); 3].map(|()| margin(passing, column));
        let (mut drops, mut next) = (Vec::new(), Some(first));
        while let Some(number) = next {
            next = self.add_box(number, &mut lines, &mut drops);
        }
        self.lines.extend(lines);
        while let Some((column, number)) = drops.pop() {
            let passing: Vec<usize> =
                passing.iter().copied().chain(drops.iter().map(|(column, _)| *column)).collect();
            self.drop_to(number, column, &passing);
        }
    }

    /// Adds a box to the three lines of a row, and gives the box that follows it there.
    fn add_box(
        &mut self,
        number: usize,
        lines: &mut [Text; 3],
        drops: &mut Vec<(usize, usize)>,
    ) -> Option<usize> {
        let is_thunk = matches!(self.picture.boxes[number], Content::Thunk(_));
        let (left, level, right) =
            if is_thunk { ("╭┆╰", "┄", "╮┆╯") } else { ("┌│└", "─", "┐│┘") };
        let add = |lines: &mut [Text; 3], column: &str| {
            lines.iter_mut().zip(column.chars()).for_each(|(line, c)| line.push(Role::Plain, c.to_string()))
        };
        let (compartments, mut next) = (self.compartments(number).0, None);
        let last = compartments.len() - 1;
        for (index, (mut text, target)) in compartments.into_iter().enumerate() {
            add(lines, if index == 0 { left } else { "┬│┴" });
            let (dot, mut dropped) = (lines[1].width() + 1 + text.width(), false);
            if let Some(target) = target {
                let start = if index == last { dot + 6 } else { dot - 2 };
                let is_new = !self.placed.contains(&target);
                let fits = is_new && start + self.compartments(target).1 <= self.width;
                if is_new {
                    self.place(target);
                }
                if is_new && !fits {
                    self.numbered.extend(self.label(target).is_none().then_some(target));
                    self.postponed.push_back(target);
                }
                match (fits, index == last) {
                    (true, true) => next = Some(target),
                    (true, false) => drops.push((dot, target)),
                    (false, _) => {
                        text.push(Role::Heading, format!("→{}", self.label(target).unwrap_or_default()))
                    }
                }
                text.push(Role::Plain, if fits { "●" } else { "" });
                dropped = fits && index != last;
            }
            let (inner, label) =
                (text.width() + 2, self.label(number).filter(|_| index == 0).unwrap_or_default());
            lines[0].push(Role::Heading, &label);
            lines[0].push(Role::Plain, level.repeat(inner.saturating_sub(label.len())));
            lines[1].push(Role::Plain, " ");
            lines[1].append(&text);
            lines[1].push(Role::Plain, if next.is_some() { "─" } else { " " });
            lines[2].push(
                Role::Plain,
                if dropped { format!("{}┬─", level.repeat(inner - 2)) } else { level.repeat(inner) },
            );
        }
        if next.is_none() {
            add(lines, right);
        } else {
            ["┐┼┘", " ─ ", " ─ ", " ▶ "].into_iter().for_each(|column| add(lines, column));
        }
        next
    }
}
