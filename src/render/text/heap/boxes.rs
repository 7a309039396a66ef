//! One box in characters.

use super::Labels;
use super::figure::Figure;
use crate::base::{Role, Text};
use crate::render::heap_box::{Arrow, BoxStyle, Compartment, HeapBox, Placement};
use crate::render::text::layout::wrap;
use crate::view::heap::NodeId;

/// The columns at which the inside of a box with several lines wraps.
const LINE_WIDTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    /// A space on both sides of each value.
    Padded,
    Tight,
}

pub struct DrawnBox {
    pub figure: Figure,
    /// The arrows that leave its bottom edge, from left to right.
    pub ports: Vec<Port>,
    /// The target of the arrow that leaves its right edge, on its second line.
    pub tail: Option<NodeId>,
}

pub struct Port {
    pub column: usize,
    /// The first line below the box.
    pub line: usize,
    pub target: NodeId,
}

struct Border {
    /// Top left, top right, bottom left and bottom right.
    corners: [&'static str; 4],
    horizontal: &'static str,
    vertical: &'static str,
}

fn border(style: BoxStyle) -> Border {
    match style {
        BoxStyle::Value => {
            Border { corners: ["┌", "┐", "└", "┘"], horizontal: "─", vertical: "│" }
        }
        BoxStyle::Thunk => {
            Border { corners: ["╭", "╮", "╰", "╯"], horizontal: "┄", vertical: "┆" }
        }
        BoxStyle::Closure => {
            Border { corners: ["╭", "╮", "╰", "╯"], horizontal: "─", vertical: "│" }
        }
    }
}

/// A box of at most `room` columns.
pub fn draw(id: NodeId, shape: &HeapBox, labels: &mut Labels, spacing: Spacing, room: usize) -> DrawnBox {
    if shape.style == BoxStyle::Value {
        let drawn = in_compartments(id, shape, labels, spacing);
        if drawn.figure.width <= room {
            return drawn;
        }
    }
    in_lines(id, shape, labels, LINE_WIDTH.min(room - 4))
}

fn joined(mut first: Text, separator: &str, second: &Text) -> Text {
    if first.width() > 0 && second.width() > 0 {
        first.push(Role::Plain, separator);
    }
    first.append(second);
    first
}

/// `text`, and then `line` up to `width`.
fn ruled(text: Text, line: &str, width: usize) -> Text {
    let rest = width.saturating_sub(text.width());
    text.and(Role::Plain, line.repeat(rest))
}

fn content(compartment: &Compartment, labels: &Labels) -> Text {
    match compartment.arrow {
        None => compartment.value.clone(),
        Some(Arrow { target, placement: Placement::Elsewhere }) => labels.arrow_to(target),
        Some(_) => Text::new(Role::Plain, "●"),
    }
}

/// Values side by side. Names stand in the top edge, where they take no width of their own.
fn in_compartments(id: NodeId, shape: &HeapBox, labels: &Labels, spacing: Spacing) -> DrawnBox {
    let mut drawn = DrawnBox { figure: Figure::default(), ports: Vec::new(), tail: None };
    let padding = usize::from(spacing == Spacing::Padded);
    let mut column = 0;
    for (index, compartment) in shape.compartments.iter().enumerate() {
        let mut name = compartment.name.clone();
        if index == 0 {
            name = joined(joined(labels.of(id), " ", &shape.heading), " ", &name);
        }
        let value = content(compartment, labels);
        let width = name.width().max(value.width() + 2 * padding);
        let indent = (width - value.width()) / 2;
        let mut bottom = Text::default();
        let mut after_value = " ";
        match compartment.arrow {
            Some(Arrow { target, placement: Placement::Below }) => {
                drawn.ports.push(Port { column: column + 1 + indent, line: 3, target });
                bottom = ruled(bottom, "─", indent).and(Role::Plain, "┬");
            }
            Some(Arrow { target, placement: Placement::Right }) => {
                drawn.tail = Some(target);
                after_value = "─";
            }
            _ => {}
        }
        let mut middle = ruled(Text::default(), " ", indent);
        middle.append(&value);
        let edge = if index == 0 { ["┌", "│", "└"] } else { ["┬", "│", "┴"] };
        let inside = [ruled(name, "─", width), ruled(middle, after_value, width), ruled(bottom, "─", width)];
        for (line, (edge, inside)) in edge.into_iter().zip(inside).enumerate() {
            drawn.figure.put_plain(column, line, edge);
            drawn.figure.put(column + 1, line, inside);
        }
        column += 1 + width;
    }
    for (line, edge) in ["┐", if drawn.tail.is_some() { "┼" } else { "│" }, "┘"].into_iter().enumerate()
    {
        drawn.figure.put_plain(column, line, edge);
    }
    // A node of a tree hangs by its middle, and a list by its first cell.
    let is_cell = shape.compartments.len() <= 2 && !shape.has_names();
    drawn.figure.entry = if is_cell && drawn.ports.len() < 2 { 2.min(column - 1) } else { column / 2 };
    drawn
}

/// Joins entries with commas, and starts a new line before one that would not fit.
fn filled(entries: Vec<Text>, room: usize) -> Vec<Text> {
    let mut lines: Vec<Text> = Vec::new();
    for entry in entries {
        match lines.last_mut() {
            Some(last) if last.width() + 2 + entry.width() <= room => {
                *last = joined(last.clone(), ", ", &entry)
            }
            _ => lines.push(entry),
        }
    }
    lines
}

/// A thunk or a closure with its variables, or a structure that is too wide for compartments.
fn in_lines(id: NodeId, shape: &HeapBox, labels: &mut Labels, room: usize) -> DrawnBox {
    let is_code = shape.style != BoxStyle::Value;
    let mut entries: Vec<Text> = Vec::new();
    let mut last_line = Text::default();
    let mut ports = Vec::new();
    let only_points_down = shape.compartments.len() == shape.targets(Placement::Below).count();
    for compartment in &shape.compartments {
        let name = compartment.name.clone();
        let entry = match compartment.arrow {
            None => joined(name, if is_code { " = " } else { ":" }, &compartment.value),
            Some(Arrow { target, placement }) => {
                // An arrow can leave only from the last line, and a structure's parts must stay in order.
                let name = if is_code && only_points_down && ports.is_empty() && entries.is_empty() {
                    joined(Text::new(Role::Keyword, "where"), " ", &name)
                } else {
                    name
                };
                let longer =
                    joined(last_line.clone(), "  ", &joined(name.clone(), " ", &Text::new(Role::Plain, "●")));
                if placement != Placement::Elsewhere && is_code && longer.width() <= room {
                    last_line = longer;
                    ports.push((last_line.width() + 1, target));
                    continue;
                }
                if placement != Placement::Elsewhere {
                    labels.postpone(target);
                }
                joined(compartment.name.clone(), " ", &labels.arrow_to(target))
            }
        };
        let lead = if is_code && entries.is_empty() { "where" } else { "" };
        entries.push(joined(Text::new(Role::Keyword, lead), " ", &entry));
    }
    let mut paragraphs = filled(entries, room);
    match &mut paragraphs[..] {
        [only] if shape.heading.width() + only.width() < room => {
            *only = joined(shape.heading.clone(), " ", only)
        }
        _ => paragraphs.insert(0, shape.heading.clone()),
    }
    let mut lines: Vec<Text> = paragraphs.iter().flat_map(|paragraph| wrap(paragraph, room)).collect();
    lines.push(last_line);
    lines.retain(|line| line.width() > 0);

    let Border { corners, horizontal, vertical } = border(shape.style);
    let width = lines.iter().map(Text::width).max().unwrap_or(0).max(1) + 2;
    let mut bottom = Text::default();
    for (column, _) in &ports {
        bottom = ruled(bottom, horizontal, column - 1).and(Role::Plain, "┬");
    }
    let mut figure = Figure::default();
    let mut add_line = |left: &str, inside: Text, right: &str| {
        let mut line = Text::new(Role::Plain, left);
        line.append(&inside);
        figure.put(0, figure.height, line.and(Role::Plain, right));
    };
    add_line(corners[0], ruled(labels.of(id), horizontal, width), corners[1]);
    for line in &lines {
        let mut inside = Text::new(Role::Plain, " ");
        inside.append(line);
        add_line(vertical, ruled(inside, " ", width), vertical);
    }
    add_line(corners[2], ruled(bottom, horizontal, width), corners[3]);
    figure.entry = 2;
    let ports =
        ports.into_iter().map(|(column, target)| Port { column, line: figure.height, target }).collect();
    DrawnBox { figure, ports, tail: None }
}
