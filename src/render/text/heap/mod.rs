//! Draws a heap graph as boxes and arrows.
//!
//! The cells of a list make a row. What a row's other arrows lead to stands below it: side by side
//! if there is room, and otherwise one under another, the rightmost first so that no lines cross.
//! An arrow to a box that is drawn elsewhere, because it is shared or there is no room, gives that
//! box's label (`#1`) instead.

mod arrange;
mod boxes;
mod figure;

use super::layout::wrap;
use crate::base::{Role, Text};
use crate::render::heap_box::{BoxForest, BoxStyle, Placement, fitted};
use crate::view::heap::{HeapGraph, NodeId};
use arrange::{fit_side_by_side, side_by_side};
use boxes::{DrawnBox, Port, Spacing};
use figure::Figure;

const TRUNCATED: &str = "... is left out; a path to it, by fields and variables, draws it";
const RIGHT_ARROW: &str = "──▶";
const RIGHT_ARROW_WIDTH: usize = 3;
/// What a row keeps free for an arrow to a label, such as `──▶#12`.
const CONTINUATION_WIDTH: usize = RIGHT_ARROW_WIDTH + 3;
/// Room that no figure fills.
const UNLIMITED: usize = usize::MAX / 2;

pub fn draw(graph: &HeapGraph, width: usize) -> Vec<Text> {
    let forest = BoxForest::new(graph);
    let width = width.max(20) - 1;
    let mut padded = Canvas::new(graph, &forest, width, Spacing::Padded);
    let lines = padded.draw();
    if padded.is_staggered {
        let mut tight = Canvas::new(graph, &forest, width, Spacing::Tight);
        let tight_lines = tight.draw();
        if !tight.is_staggered && tight_lines.len() < lines.len() {
            return tight_lines;
        }
    }
    lines
}

#[derive(PartialEq)]
enum LabelReason {
    NoRoom,
    Cycle,
    /// With the number of arrows.
    Shared(usize),
}

#[derive(Default)]
struct Labels {
    /// The boxes that have a label, from `#1` on.
    labelled: Vec<NodeId>,
    /// The boxes that did not fit, and start a figure of their own.
    postponed: Vec<NodeId>,
}

impl Labels {
    fn add(&mut self, id: NodeId) {
        if !self.labelled.contains(&id) {
            self.labelled.push(id);
        }
    }

    fn postpone(&mut self, id: NodeId) {
        self.add(id);
        if !self.postponed.contains(&id) {
            self.postponed.push(id);
        }
    }

    /// Empty for a box that has none.
    fn of(&self, id: NodeId) -> Text {
        match self.labelled.iter().position(|labelled| *labelled == id) {
            Some(index) => Text::new(Role::Heading, format!("#{}", index + 1)),
            None => Text::default(),
        }
    }

    fn arrow_to(&self, id: NodeId) -> Text {
        Text::new(Role::Heading, format!("→{}", self.of(id)))
    }
}

struct Canvas<'a> {
    graph: &'a HeapGraph,
    forest: &'a BoxForest,
    width: usize,
    spacing: Spacing,
    labels: Labels,
    /// Whether some figures had no room side by side.
    is_staggered: bool,
}

/// Boxes that arrows lead to from left to right.
struct Row {
    figure: Figure,
    ports: Vec<Port>,
    is_one_box: bool,
    /// Whether its only port is a tail that had no room, and goes on from the left.
    wraps: bool,
}

impl<'a> Canvas<'a> {
    fn new(graph: &'a HeapGraph, forest: &'a BoxForest, width: usize, spacing: Spacing) -> Canvas<'a> {
        let mut shared: Vec<NodeId> =
            graph.nodes().flat_map(|(id, _)| forest[id].targets(Placement::Elsewhere)).collect();
        shared.extend(graph.roots.iter().map(|root| root.node).filter(|node| !forest.tops.contains(node)));
        shared.sort_by_key(|id| id.number());
        shared.dedup();
        let labels = Labels { labelled: shared, postponed: Vec::new() };
        Canvas { graph, forest, width, spacing, labels, is_staggered: false }
    }

    fn draw(&mut self) -> Vec<Text> {
        let mut lines = Vec::new();
        for &top in &self.forest.tops {
            let roots = self.graph.roots.iter().filter(|root| root.node == top);
            let names = roots.map(|root| &*root.name).collect::<Vec<_>>().join(", ");
            let names = fitted(Role::Heading, &names, self.width);
            let tree = self.tree(top, self.width);
            let mut named = Figure::default();
            named.put(tree.entry.min(self.width - names.width()), 0, names);
            named.put_plain(tree.entry, 1, "▼");
            named.insert(0, 2, tree);
            lines.extend(named.lines());
        }
        let mut drawn = 0;
        while let Some(&id) = self.labels.postponed.get(drawn) {
            lines.extend(self.tree(id, self.width).lines());
            drawn += 1;
        }
        for root in self.graph.roots.iter().filter(|root| !self.forest.tops.contains(&root.node)) {
            let mut line = fitted(Role::Heading, &root.name, self.width - 5).and(Role::Plain, " ");
            line.append(&self.labels.arrow_to(root.node));
            lines.push(line);
        }
        lines.extend(self.legend());
        if self.graph.is_truncated() {
            lines.extend(wrap(&Text::new(Role::Faint, TRUNCATED), self.width));
        }
        lines
    }

    /// Says why each label is there, in one line for each reason.
    fn legend(&self) -> Vec<Text> {
        let mut groups: Vec<(LabelReason, Vec<String>)> = Vec::new();
        for &id in &self.labels.labelled {
            let reason = match self.graph.in_degree(id) {
                1 => LabelReason::NoRoom,
                _ if self.graph.is_in_cycle(id) => LabelReason::Cycle,
                arrows => LabelReason::Shared(arrows),
            };
            let label = self.labels.of(id).to_string();
            match groups.iter_mut().find(|(other, _)| *other == reason) {
                Some((_, labels)) => labels.push(label),
                None => groups.push((reason, vec![label])),
            }
        }
        let mut lines = Vec::new();
        for (reason, labels) in groups {
            let (verb, each) = if labels.len() == 1 { ("is", "it") } else { ("are", "each") };
            let words = match reason {
                LabelReason::NoRoom => format!(" {verb} drawn apart, for lack of room"),
                LabelReason::Cycle => format!(" {verb} part of a cycle"),
                LabelReason::Shared(arrows) => format!(" {verb} shared: {arrows} arrows lead to {each}"),
            };
            lines.extend(wrap(
                &Text::new(Role::Heading, labels.join(", ")).and(Role::Faint, words),
                self.width,
            ));
        }
        lines
    }

    fn one_box(&mut self, id: NodeId) -> DrawnBox {
        boxes::draw(id, &self.forest[id], &mut self.labels, self.spacing, self.width - CONTINUATION_WIDTH)
    }

    /// The columns that a box needs, with the boxes right below it and the start of its tail.
    fn needed_width(&mut self, id: NodeId) -> usize {
        let drawn = self.one_box(id);
        let own = drawn.figure.width + if drawn.tail.is_some() { CONTINUATION_WIDTH } else { 0 };
        match &drawn.ports[..] {
            [port] if drawn.tail.is_some() => own.max(self.one_box(port.target).figure.width),
            _ => own,
        }
    }

    fn row(&mut self, first: NodeId, room: usize) -> Row {
        let DrawnBox { mut figure, mut ports, mut tail } = self.one_box(first);
        let is_one_box = tail.is_none();
        let mut wraps = false;
        while let Some(id) = tail {
            let column = figure.width + RIGHT_ARROW_WIDTH;
            let fits = column + self.needed_width(id) <= room;
            // Boxes that hang from the row would be in the way of a whole further row.
            if !fits
                && (ports.is_empty()
                    || self.forest[id].arrows().all(|arrow| arrow.placement == Placement::Elsewhere))
            {
                wraps = ports.is_empty() && self.forest[id].style == BoxStyle::Value;
                figure.put_plain(figure.width, 1, "─┐");
                ports.push(Port { column: figure.width - 1, line: 2, target: id });
                break;
            }
            figure.put_plain(figure.width, 1, RIGHT_ARROW);
            if !fits {
                self.labels.postpone(id);
                figure.put(column, 1, self.labels.of(id));
                break;
            }
            let next = self.one_box(id);
            figure.insert(column, 0, next.figure);
            ports.extend(next.ports.into_iter().map(|port| Port { column: column + port.column, ..port }));
            tail = next.tail;
        }
        Row { figure, ports, is_one_box, wraps }
    }

    /// A row, and all that hangs from it, in `room` columns.
    fn tree(&mut self, first: NodeId, room: usize) -> Figure {
        let row = self.row(first, room);
        let children: Vec<Figure> = row.ports.iter().map(|port| self.tree(port.target, UNLIMITED)).collect();
        if fit_side_by_side(&children, room) {
            side_by_side(row, children, room)
        } else {
            self.is_staggered |= children.len() > 1;
            self.staggered(row, room)
        }
    }

    fn staggered(&mut self, row: Row, room: usize) -> Figure {
        let Row { mut figure, mut ports, wraps, is_one_box } = row;
        let last = ports.len() - 1;
        while let Some(port) = ports.pop() {
            // The arrows of the ports that remain pass on the left.
            let margin = ports.last().map_or(0, |waiting| waiting.column + 2);
            let child = if margin + self.needed_width(port.target) <= room {
                self.tree(port.target, room - margin)
            } else {
                self.label_only(port.target)
            };
            let wanted = if wraps {
                0
            } else if is_one_box && last > 0 {
                // The children of a node spread over the width, to keep left on the left.
                room.saturating_sub(child.width) * ports.len() / last
            } else {
                port.column.saturating_sub(child.entry)
            };
            let column = wanted.min(room.saturating_sub(child.width)).max(margin);
            let (turn, entry) = (figure.height, column + child.entry);
            let head = turn + usize::from(entry != port.column);
            figure.arrow_down(port.column, entry, port.line..head, turn);
            figure.insert(column, head + 1, child);
        }
        figure
    }

    fn label_only(&mut self, id: NodeId) -> Figure {
        self.labels.postpone(id);
        let mut figure = Figure::default();
        figure.put(0, 0, self.labels.of(id));
        figure
    }
}
