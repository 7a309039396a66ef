//! Draws a heap graph as boxes and arrows.
//!
//! A box and the boxes that its last compartment leads to make a row. Every other arrow goes down to
//! a row of its own, the rightmost first so that no lines cross. An arrow to a box that is drawn
//! elsewhere, because it is shared or there is no room, gives that box's label (`#1`) instead.

use crate::base::{Role, Text, words};
use crate::render::heap_box::{Compartment, compartments};
use crate::view::heap::{HeapGraph, HeapNode, NodeId};
use std::collections::VecDeque;

pub fn draw(graph: &HeapGraph, width: usize) -> Vec<Text> {
    let mut canvas = Canvas {
        graph,
        width: width.max(20) - 1,
        lines: vec![Text::new(Role::Plain, "  ").and(Role::Heading, &graph.name)],
        placed: Vec::new(),
        labelled: Vec::new(),
        postponed: VecDeque::new(),
    };
    canvas.place(NodeId::ROOT);
    canvas.draw_below(DownArrow { column: 2, target: NodeId::ROOT }, &[]);
    while let Some(id) = canvas.postponed.pop_front() {
        canvas.lines.push(Text::default());
        canvas.draw_row(id, 0, &[]);
    }
    canvas.add_legend();
    canvas.lines
}

struct Canvas<'a> {
    graph: &'a HeapGraph,
    width: usize,
    lines: Vec<Text>,
    /// The boxes that are drawn, or that will be.
    placed: Vec<NodeId>,
    /// The boxes that have a label, from `#1` on.
    labelled: Vec<NodeId>,
    /// The boxes that did not fit, and start a figure of their own.
    postponed: VecDeque<NodeId>,
}

/// A row of boxes while it is drawn.
struct BoxRow {
    top: Text,
    middle: Text,
    bottom: Text,
    down_arrows: Vec<DownArrow>,
}

struct DownArrow {
    column: usize,
    target: NodeId,
}

/// How the arrow from a compartment is drawn.
#[derive(Clone, Copy)]
enum Route {
    Right(NodeId),
    Down(NodeId),
    ByLabel(NodeId),
}

/// The characters of a box. Each side is written from top to bottom.
struct Border {
    left: [char; 3],
    horizontal: &'static str,
    right: [char; 3],
}

const SOLID: Border = Border { left: ['┌', '│', '└'], horizontal: "─", right: ['┐', '│', '┘'] };
const DASHED: Border =
    Border { left: ['╭', '┆', '╰'], horizontal: "┄", right: ['╮', '┆', '╯'] };
const DIVIDER: [char; 3] = ['┬', '│', '┴'];
/// The right side of a box, and the arrow from it to the next in the row.
const RIGHT_ARROW: [[char; 3]; 4] = [['┐', '┼', '┘'], [' ', '─', ' '], [' ', '─', ' '], [' ', '▶', ' ']];

impl BoxRow {
    fn add_column(&mut self, [top, middle, bottom]: [char; 3]) {
        self.top.push(Role::Plain, top.to_string());
        self.middle.push(Role::Plain, middle.to_string());
        self.bottom.push(Role::Plain, bottom.to_string());
    }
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

/// The most columns that a box can take, which is when each of its arrows is a label.
fn max_width(compartments: &[Compartment]) -> usize {
    let mut width = 1;
    for compartment in compartments {
        let arrow = if compartment.target.is_some() { 4 } else { 0 };
        width += compartment.text.width() + arrow + 3;
    }
    width
}

impl Canvas<'_> {
    fn place(&mut self, id: NodeId) {
        self.placed.push(id);
        if self.graph.in_degree(id) > 1 {
            self.labelled.push(id);
        }
    }

    /// Empty for a box that has none.
    fn label(&self, id: NodeId) -> String {
        match self.labelled.iter().position(|labelled| *labelled == id) {
            Some(index) => format!("#{}", index + 1),
            None => String::new(),
        }
    }

    /// Says why each label is there.
    fn add_legend(&mut self) {
        for &id in &self.labelled {
            let reason = match self.graph.in_degree(id) {
                1 => "goes on in a row of its own, for lack of room".to_owned(),
                _ if self.graph.is_in_cycle(id) => "is part of a cycle".to_owned(),
                arrows => format!("is shared: {arrows} arrows lead to it"),
            };
            self.lines.push(Text::new(Role::Heading, self.label(id)).and(Role::Faint, format!(" {reason}")));
        }
    }

    /// The compartments of a box, cut to the width of the canvas.
    fn fitted_compartments(&self, id: NodeId) -> Vec<Compartment> {
        let mut fitted = compartments(&self.graph[id]);
        if let [Compartment { text, target: None }] = &mut fitted[..] {
            let role = text.pieces.first().map_or(Role::Plain, |(role, _)| *role);
            *text = Text::new(role, words::shorten(&text.to_string(), self.width - 4));
        }
        while fitted.len() > 2 && max_width(&fitted) > self.width {
            fitted.truncate(fitted.len() - 2);
            fitted.push(Compartment::ellipsis());
        }
        fitted
    }

    /// `passing` has the columns of the arrows that go on down to later rows.
    fn draw_below(&mut self, arrow: DownArrow, passing: &[usize]) {
        self.lines.push(margin(passing, arrow.column).and(Role::Plain, "▼"));
        self.draw_row(arrow.target, arrow.column - 2, passing);
    }

    fn draw_row(&mut self, first: NodeId, column: usize, passing: &[usize]) {
        let start = margin(passing, column);
        let mut row =
            BoxRow { top: start.clone(), middle: start.clone(), bottom: start, down_arrows: Vec::new() };
        let mut next = Some(first);
        while let Some(id) = next {
            next = self.add_box(id, &mut row);
        }
        self.lines.extend([row.top, row.middle, row.bottom]);
        while let Some(arrow) = row.down_arrows.pop() {
            let mut passing = passing.to_vec();
            passing.extend(row.down_arrows.iter().map(|waiting| waiting.column));
            self.draw_below(arrow, &passing);
        }
    }

    /// Decides how to draw an arrow that starts in `column`, and places its target if that is new.
    fn route(&mut self, target: NodeId, column: usize, is_last: bool) -> Route {
        if self.placed.contains(&target) {
            return Route::ByLabel(target);
        }
        self.place(target);
        let (route, left_edge) = if is_last {
            (Route::Right(target), column + 2 + RIGHT_ARROW.len())
        } else {
            (Route::Down(target), column - 2)
        };
        if left_edge + max_width(&self.fitted_compartments(target)) <= self.width {
            return route;
        }
        if !self.labelled.contains(&target) {
            self.labelled.push(target);
        }
        self.postponed.push_back(target);
        Route::ByLabel(target)
    }

    /// Adds a box to a row, and gives the box that follows it there.
    fn add_box(&mut self, id: NodeId, row: &mut BoxRow) -> Option<NodeId> {
        let border = if matches!(self.graph[id], HeapNode::Thunk { .. }) { DASHED } else { SOLID };
        let compartments = self.fitted_compartments(id);
        let last = compartments.len() - 1;
        let mut next = None;
        for (index, Compartment { mut text, target }) in compartments.into_iter().enumerate() {
            row.add_column(if index == 0 { border.left } else { DIVIDER });
            let column = row.middle.width() + 1 + text.width();
            let route = target.map(|target| self.route(target, column, index == last));
            match route {
                Some(Route::Right(target)) => {
                    text.push(Role::Plain, "●");
                    next = Some(target);
                }
                Some(Route::Down(target)) => {
                    text.push(Role::Plain, "●");
                    row.down_arrows.push(DownArrow { column, target });
                }
                Some(Route::ByLabel(target)) => text.push(Role::Heading, format!("→{}", self.label(target))),
                None => {}
            }

            let width = text.width() + 2;
            let label = if index == 0 { self.label(id) } else { String::new() };
            row.top.push(Role::Heading, &label);
            row.top.push(Role::Plain, border.horizontal.repeat(width.saturating_sub(label.len())));
            row.middle.push(Role::Plain, " ");
            row.middle.append(&text);
            row.middle.push(Role::Plain, if next.is_some() { "─" } else { " " });
            if let Some(Route::Down(_)) = route {
                row.bottom.push(Role::Plain, format!("{}┬─", border.horizontal.repeat(width - 2)));
            } else {
                row.bottom.push(Role::Plain, border.horizontal.repeat(width));
            }
        }
        if next.is_some() {
            for column in RIGHT_ARROW {
                row.add_column(column);
            }
        } else {
            row.add_column(border.right);
        }
        next
    }
}
