//! Where the boxes of a heap go, and the arrows between them.
//!
//! A box is centred over the boxes below it, and the cells of a list stand in a row that wraps.
//! The arrows that place a box are then free of all others; the rest are routed around the boxes.

use super::geometry::{Direction, GRID, Point, Rect, snapped};
use super::route::{Departure, Router};
use crate::base::{Role, Text};
use crate::render::heap_box::{BoxForest, BoxStyle, HeapBox, Placement, fitted};
use crate::render::text::layout::wrap;
use crate::view::heap::{HeapGraph, NodeId};

pub const LINE_HEIGHT: i32 = 16;
pub const NAME_HEIGHT: i32 = 16;
pub const VALUE_HEIGHT: i32 = 32;
/// The width of a column of text in tenths of a pixel, in the usual size and in the small one of names.
const COLUMN_TENTHS: i32 = 85;
const SMALL_COLUMN_TENTHS: i32 = 73;
/// The columns at which a source wraps, and at which a root's name is cut.
const LINE_COLUMNS: usize = 40;

const SIBLING_GAP: i32 = 24;
const TAIL_GAP: i32 = 40;
const LEVEL_GAP: i32 = 56;
/// From a root's name to its box.
const ROOT_GAP: i32 = 32;
/// A list goes on in a new row after this width, if the row has some cells.
const ROW_WIDTH: i32 = 1_000;
const MIN_ROW_CELLS: usize = 4;

pub struct Drawing {
    /// By the numbers of the nodes.
    pub boxes: Vec<PlacedBox>,
    pub roots: Vec<RootName>,
    pub arrows: Vec<ArrowPath>,
}

pub struct PlacedBox {
    pub rect: Rect,
    pub heading: Vec<Text>,
    /// The height above the compartments.
    pub heading_height: i32,
    widths: Vec<i32>,
}

pub struct RootName {
    pub rect: Rect,
    pub name: Text,
}

pub enum ArrowPath {
    /// It leaves downwards, and arrives downwards. Between `from` and `bend` it is straight.
    Curve { from: Point, bend: Point, to: Point },
    /// Lines along the axes.
    Corners(Vec<Point>),
}

/// The width of a box around some text, with its middle on the grid.
fn width_around(text: &Text, column_tenths: i32, padding: i32) -> i32 {
    let width = text.width() as i32 * column_tenths / 10 + 2 * padding;
    (width + 2 * GRID - 1) / (2 * GRID) * (2 * GRID)
}

impl PlacedBox {
    fn new(shape: &HeapBox) -> PlacedBox {
        let mut heading = wrap(&shape.heading, LINE_COLUMNS);
        heading.retain(|line| line.width() > 0);
        let mut widths = Vec::new();
        for compartment in &shape.compartments {
            let value = width_around(&compartment.value, COLUMN_TENTHS, 7);
            widths.push(value.max(width_around(&compartment.name, SMALL_COLUMN_TENTHS, 4)).max(4 * GRID));
        }
        let heading_width =
            heading.iter().map(|line| width_around(line, COLUMN_TENTHS, 10)).max().unwrap_or(0);
        for index in (0..widths.len()).cycle() {
            if widths.iter().sum::<i32>() >= heading_width {
                break;
            }
            widths[index] += 2 * GRID;
        }
        let heading_height = match (heading.len() as i32, shape.style) {
            (0, _) => 0,
            (lines, BoxStyle::Value) => lines * LINE_HEIGHT + GRID,
            (lines, _) => lines * LINE_HEIGHT + 2 * GRID,
        };
        let names_height = if shape.has_names() { NAME_HEIGHT } else { 0 };
        let height = heading_height + if widths.is_empty() { 0 } else { names_height + VALUE_HEIGHT };
        let rect = Rect::sized(heading_width.max(widths.iter().sum()), height);
        PlacedBox { rect, heading, heading_height, widths }
    }

    pub fn compartment(&self, index: usize) -> Rect {
        let left = self.rect.left + self.widths[..index].iter().sum::<i32>();
        Rect { left, top: self.rect.top + self.heading_height, right: left + self.widths[index], ..self.rect }
    }

    /// The middle of a compartment's value, where its arrow starts.
    pub fn port(&self, index: usize) -> Point {
        Point { x: self.compartment(index).centre().x, y: self.rect.bottom - VALUE_HEIGHT / 2 }
    }
}

/// Some boxes that are placed relative to each other.
struct Group {
    members: Vec<NodeId>,
    extent: Rect,
    /// The middle of the first box.
    entry: i32,
}

struct Layout<'a> {
    forest: &'a BoxForest,
    boxes: Vec<PlacedBox>,
}

impl Layout<'_> {
    fn rect(&self, id: NodeId) -> Rect {
        self.boxes[id.number()].rect
    }

    fn shift(&mut self, group: &mut Group, x: i32, y: i32) {
        for member in &group.members {
            self.boxes[member.number()].rect = self.rect(*member).shifted(x, y);
        }
        group.extent = group.extent.shifted(x, y);
        group.entry += x;
    }

    fn merge(&mut self, group: &mut Group, mut other: Group, x: i32, y: i32) {
        self.shift(&mut other, x, y);
        group.members.extend(other.members);
        group.extent = group.extent.union(other.extent);
    }

    /// A box at the origin, over the rows that hang from it.
    fn subtree(&mut self, id: NodeId) -> Group {
        let (forest, rect) = (self.forest, self.rect(id));
        let mut group = Group { members: vec![id], extent: rect, entry: rect.centre().x };
        let mut children: Option<Group> = None;
        let mut ports = Vec::new();
        let mut last_entry = 0;
        for (index, compartment) in forest[id].compartments.iter().enumerate() {
            let Some(arrow) = compartment.arrow.filter(|arrow| arrow.placement == Placement::Below) else {
                continue;
            };
            ports.push(self.boxes[id.number()].port(index).x);
            let child = self.rows(arrow.target);
            let x = children.as_ref().map_or(0, |left| left.extent.right + SIBLING_GAP - child.extent.left);
            last_entry = child.entry + x;
            match &mut children {
                Some(left) => self.merge(left, child, x, 0),
                None => children = Some(child),
            }
        }
        if let Some(children) = children {
            let x = snapped((ports[0] + ports[ports.len() - 1] - children.entry - last_entry) / 2);
            self.merge(&mut group, children, x, rect.bottom + LEVEL_GAP);
        }
        group
    }

    /// A box at the origin, and the tails that follow it.
    fn rows(&mut self, first: NodeId) -> Group {
        let forest = self.forest;
        let mut group = self.subtree(first);
        let mut row_top = 0;
        let mut cells = 1;
        let mut row: Vec<NodeId> = group.members.clone();
        for id in forest.row(first).skip(1) {
            let next = self.subtree(id);
            let mut x = self.clear_of(&row, &next.members, row_top);
            if cells >= MIN_ROW_CELLS && x + self.rect(id).right > ROW_WIDTH {
                x = 0;
                row_top = group.extent.bottom + LEVEL_GAP;
                row.clear();
                cells = 0;
            }
            cells += 1;
            row.extend(&next.members);
            self.merge(&mut group, next, x, row_top);
        }
        group
    }

    /// How far right `new` must move, once it is lowered by `y`, to clear the boxes and arrows of `placed`.
    fn clear_of(&self, placed: &[NodeId], new: &[NodeId], y: i32) -> i32 {
        let mut x = 0;
        for left in placed.iter().map(|id| self.rect(*id)) {
            for right in new.iter().map(|id| self.rect(*id).shifted(0, y)) {
                if left.top == y && right.top == y {
                    x = x.max(left.right + TAIL_GAP - right.left);
                } else if left.top < right.bottom + LEVEL_GAP && right.top < left.bottom + LEVEL_GAP {
                    x = x.max(left.right + SIBLING_GAP - right.left);
                }
            }
        }
        x
    }
}

pub fn lay_out(graph: &HeapGraph, forest: &BoxForest) -> Drawing {
    let mut layout =
        Layout { forest, boxes: graph.nodes().map(|(id, _)| PlacedBox::new(&forest[id])).collect() };
    let mut top = 0;
    for id in &forest.tops {
        let mut group = layout.rows(*id);
        layout.shift(&mut group, 0, top);
        top = group.extent.bottom + LEVEL_GAP + VALUE_HEIGHT + ROOT_GAP;
    }
    let mut drawing = Drawing { boxes: layout.boxes, roots: Vec::new(), arrows: Vec::new() };
    let indirect = drawing.add_direct_arrows(graph, forest);
    for root in &graph.roots {
        drawing.add_root(&root.name, drawing.boxes[root.node.number()].rect);
    }
    drawing.add_routed_arrows(graph, indirect);
    drawing
}

/// An arrow that has to find its way.
struct IndirectArrow {
    source: Rect,
    departures: Vec<Departure>,
    target: Rect,
}

impl ArrowPath {
    /// The lines between its points. A curve lies in the rectangle that its line spans.
    pub fn segments(&self) -> Vec<(Point, Point)> {
        match self {
            ArrowPath::Curve { from, bend, to } => vec![(*from, *bend), (*bend, *to)],
            ArrowPath::Corners(corners) => corners.windows(2).map(|pair| (pair[0], pair[1])).collect(),
        }
    }
}

impl Drawing {
    fn rects(&self) -> Vec<Rect> {
        self.boxes.iter().map(|placed| placed.rect).chain(self.roots.iter().map(|root| root.rect)).collect()
    }

    /// The rectangles of all that is drawn.
    fn ink(&self) -> Vec<Rect> {
        let segments = self.arrows.iter().flat_map(ArrowPath::segments);
        self.rects().into_iter().chain(segments.map(|(from, to)| Rect::between(from, to))).collect()
    }

    pub fn extent(&self) -> Rect {
        self.ink().into_iter().reduce(Rect::union).unwrap_or_default()
    }

    /// Adds the arrows to the box below or beside, and gives the others.
    fn add_direct_arrows(&mut self, graph: &HeapGraph, forest: &BoxForest) -> Vec<IndirectArrow> {
        let mut indirect = Vec::new();
        for (id, _) in graph.nodes() {
            let (source, compartments) = (&self.boxes[id.number()], &forest[id].compartments);
            for (index, compartment) in compartments.iter().enumerate() {
                let Some(arrow) = compartment.arrow else { continue };
                let (from, target) = (source.port(index), self.boxes[arrow.target.number()].rect);
                if arrow.placement == Placement::Below {
                    let to = Point { x: target.centre().x, y: target.top };
                    self.arrows.push(ArrowPath::Curve {
                        from,
                        bend: source.rect.exit(from, Direction::Down),
                        to,
                    });
                } else if arrow.placement == Placement::Right && (target.top..target.bottom).contains(&from.y)
                {
                    self.arrows.push(ArrowPath::Corners(vec![from, Point { x: target.left, ..from }]));
                } else {
                    let mut departures = vec![Departure { from, direction: Direction::Down }];
                    if index + 1 == compartments.len() {
                        departures.push(Departure { from, direction: Direction::Right });
                    }
                    indirect.push(IndirectArrow { source: source.rect, departures, target });
                }
            }
        }
        indirect
    }

    /// Puts a name above its box, or as near to there as there is room.
    fn add_root(&mut self, name: &str, target: Rect) {
        let name = fitted(Role::Heading, name, LINE_COLUMNS);
        let size = Rect::sized(width_around(&name, COLUMN_TENTHS, 10), VALUE_HEIGHT);
        let above = size.shifted(target.centre().x - size.width() / 2, target.top - ROOT_GAP - size.height());
        let ink = self.ink();
        let is_free = |rect: &Rect| ink.iter().all(|other| !other.grown(3 * GRID).overlaps(*rect));
        let mut rect = above;
        // Some distance is enough, since the drawing ends somewhere.
        for distance in (0..).step_by(2 * GRID as usize) {
            let offsets =
                [(distance, 0), (-distance, 0), (distance, distance), (-distance, distance), (0, distance)];
            if let Some(free) = offsets.into_iter().map(|(x, y)| above.shifted(x, y)).find(is_free) {
                rect = free;
                break;
            }
        }
        self.roots.push(RootName { rect, name });
    }

    fn add_routed_arrows(&mut self, graph: &HeapGraph, from_boxes: Vec<IndirectArrow>) {
        let mut router = Router::new(&self.rects());
        for (from, to) in self.arrows.iter().flat_map(ArrowPath::segments) {
            router.occupy(from, to);
        }
        for arrow in &from_boxes {
            router.reserve(arrow.source, arrow.departures[0]);
        }
        let mut arrows = Vec::new();
        for (root, RootName { rect, .. }) in graph.roots.iter().zip(&self.roots) {
            let departures = Direction::ALL
                .map(|direction| Departure { from: rect.exit(rect.centre(), direction), direction });
            arrows.push(IndirectArrow {
                source: *rect,
                departures: departures.to_vec(),
                target: self.boxes[root.node.number()].rect,
            });
        }
        for IndirectArrow { source, departures, target } in arrows.into_iter().chain(from_boxes) {
            self.arrows.push(match router.route(source, &departures, target) {
                Some(corners) => ArrowPath::Corners(corners),
                None => {
                    let from = departures[0].from;
                    let to = Point { x: target.centre().x, y: target.top };
                    ArrowPath::Curve { from, bend: source.exit(from, Direction::Down), to }
                }
            });
        }
    }
}
