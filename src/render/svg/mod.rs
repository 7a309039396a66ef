//! A heap graph as an SVG picture, laid out here.
//!
//! The picture has no ids, scripts or outside references, so a page can embed any number of them.
//! Boxes are opaque and arrows are of a middle grey, so it reads on any background even where its
//! style sheet, which darkens the boxes for a dark colour scheme, is ignored.

mod geometry;
mod layout;
mod route;

use super::heap_box::{BoxForest, BoxStyle, HeapBox};
use crate::base::{Role, Text, printable};
use crate::view::heap::HeapGraph;
use geometry::{Direction, GRID, Point, Rect};
use layout::{ArrowPath, LINE_HEIGHT, NAME_HEIGHT, PlacedBox};

const FONT: &str = "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace";
const LINE_COLOUR: &str = "#738197";
const ARROWHEAD_LENGTH: i32 = 10;

/// A CSS class, and its fill in a light and in a dark colour scheme.
#[derive(Clone, Copy)]
struct Fill {
    class: &'static str,
    light: &'static str,
    dark: &'static str,
}

const VALUE: Fill = Fill { class: "value", light: "#f6f8fa", dark: "#222933" };
const THUNK: Fill = Fill { class: "thunk", light: "#fff6dc", dark: "#3a3016" };
const CLOSURE: Fill = Fill { class: "closure", light: "#f1eaff", dark: "#2f2750" };
const ROOT: Fill = Fill { class: "root", light: "#dcecff", dark: "#173357" };
const PLAIN: Fill = Fill { class: "plain", light: "#1f2328", dark: "#e6edf3" };
const LITERAL: Fill = Fill { class: "literal", light: "#0a5a9c", dark: "#8cc8ff" };
const CONSTRUCTOR: Fill = Fill { class: "constructor", light: "#16692e", dark: "#7ee08c" };
const NAME: Fill = Fill { class: "name", light: "#505a66", dark: "#b3bdc9" };

impl Fill {
    fn attributes(self) -> String {
        format!(r#"class="heap-{}" fill="{}""#, self.class, self.light)
    }
}

/// One `<svg>` element, which is also a whole file.
pub fn heap(graph: &HeapGraph) -> String {
    let forest = BoxForest::new(graph);
    let drawing = layout::lay_out(graph, &forest);
    let view = drawing.extent().grown(GRID);
    let (width, height) = (view.width(), view.height());
    let names: Vec<&str> = graph.roots.iter().map(|root| &*root.name).collect();
    let dark: String = [VALUE, THUNK, CLOSURE, ROOT, PLAIN, LITERAL, CONSTRUCTOR, NAME]
        .map(|fill| format!(" .heap-{} {{ fill: {} }}", fill.class, fill.dark))
        .concat();
    let mut elements = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="heap" role="img" width="{width}" height="{height}" viewBox="{} {} {width} {height}" font-family="{FONT}" font-size="14" text-anchor="middle" stroke-width="1.5">"#,
            view.left, view.top
        ),
        format!("<title>The heap of {}</title>", escape(&names.join(", "))),
        format!("<style>@media (prefers-color-scheme: dark) {{{dark} }}</style>"),
    ];
    for (id, _) in graph.nodes() {
        elements.extend(box_elements(&forest[id], &drawing.boxes[id.number()]));
    }
    for root in &drawing.roots {
        elements.push(rectangle(root.rect, ROOT, r#"rx="16""#));
        elements.push(text(root.rect.centre(), &root.name, PLAIN, r#" font-weight="bold""#));
    }
    elements.extend(drawing.arrows.iter().map(arrow));
    elements.push("</svg>".to_owned());
    elements.join("\n")
}

/// Text as the content of an XML element or attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // XML has no way to write these.
            '\u{FFFE}' | '\u{FFFF}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}

fn box_elements(shape: &HeapBox, placed: &PlacedBox) -> Vec<String> {
    let rect = placed.rect;
    let mut elements = vec![match shape.style {
        BoxStyle::Value => rectangle(rect, VALUE, r#"rx="2""#),
        BoxStyle::Thunk => rectangle(rect, THUNK, r#"rx="10" stroke-dasharray="5 3""#),
        BoxStyle::Closure => rectangle(rect, CLOSURE, r#"rx="10""#),
    }];
    let margin = (placed.heading_height - placed.heading.len() as i32 * LINE_HEIGHT) / 2;
    let mut centre = Point { x: rect.centre().x, y: rect.top + margin + LINE_HEIGHT / 2 };
    for line in &placed.heading {
        elements.push(text(
            centre,
            line,
            if shape.style == BoxStyle::Value { CONSTRUCTOR } else { PLAIN },
            "",
        ));
        centre.y += LINE_HEIGHT;
    }
    let mut dividers = String::new();
    for (index, compartment) in shape.compartments.iter().enumerate() {
        let (cell, port) = (placed.compartment(index), placed.port(index));
        if index > 0 {
            dividers.push_str(&format!("M{} {}V{}", cell.left, cell.top, cell.bottom));
        } else if placed.heading_height > 0 {
            dividers.push_str(&format!("M{} {}H{}", rect.left, cell.top, rect.right));
        }
        if compartment.name.width() > 0 {
            let centre = Point { y: cell.top + NAME_HEIGHT * 3 / 4, ..port };
            elements.push(text(centre, &compartment.name, NAME, r#" font-size="12""#));
        }
        elements.push(match (compartment.arrow, compartment.value.pieces.first()) {
            (Some(_), _) => {
                format!(r#"<circle cx="{}" cy="{}" r="4" fill="{LINE_COLOUR}"/>"#, port.x, port.y)
            }
            (None, Some((Role::Faint, _))) => text(port, &compartment.value, NAME, ""),
            (None, _) => text(port, &compartment.value, LITERAL, ""),
        });
    }
    if !dividers.is_empty() {
        elements.push(format!(r#"<path d="{dividers}" stroke="{LINE_COLOUR}" stroke-width="0.75"/>"#));
    }
    elements
}

fn rectangle(rect: Rect, fill: Fill, attributes: &str) -> String {
    format!(
        r#"<rect x="{}" y="{}" width="{}" height="{}" {} stroke="{LINE_COLOUR}" {attributes}/>"#,
        rect.left,
        rect.top,
        rect.width(),
        rect.height(),
        fill.attributes()
    )
}

fn text(centre: Point, text: &Text, fill: Fill, attributes: &str) -> String {
    let baseline = centre.y + 5;
    let content = escape(&text.to_string());
    format!(r#"<text x="{}" y="{baseline}" {}{attributes}>{content}</text>"#, centre.x, fill.attributes())
}

fn pair(point: Point) -> String {
    format!("{} {}", point.x, point.y)
}

fn arrow(path: &ArrowPath) -> String {
    let (mut line, tip, heading) = match path {
        ArrowPath::Curve { from, bend, to } => {
            let end = to.moved(Direction::Up, ARROWHEAD_LENGTH);
            let pull = 3 * GRID + GRID / 2;
            let (leaving, arriving) = (bend.moved(Direction::Down, pull), end.moved(Direction::Up, pull));
            (
                format!(
                    "M{}L{}C{} {} {}",
                    pair(*from),
                    pair(*bend),
                    pair(leaving),
                    pair(arriving),
                    pair(end)
                ),
                *to,
                Direction::Down,
            )
        }
        ArrowPath::Corners(corners) => {
            let tip = corners[corners.len() - 1];
            (rounded(corners), tip, corners[corners.len() - 2].direction_to(tip))
        }
    };
    let base = tip.moved(heading.opposite(), ARROWHEAD_LENGTH);
    line.push_str(&format!("L{}", pair(base)));
    let side = if heading.is_vertical() { Direction::Right } else { Direction::Down };
    let head = format!("M{}L{}L{}z", pair(tip), pair(base.moved(side, 5)), pair(base.moved(side, -5)));
    format!(
        r#"<g class="heap-arrow"><path d="{line}" fill="none" stroke="{LINE_COLOUR}"/><path d="{head}" fill="{LINE_COLOUR}"/></g>"#
    )
}

/// A path through all but the last point, with its corners rounded.
fn rounded(corners: &[Point]) -> String {
    let mut path = format!("M{}", pair(corners[0]));
    for window in corners.windows(3) {
        let (before, corner, after) = (window[0], window[1], window[2]);
        let radius = (before.distance_to(corner).min(corner.distance_to(after)) / 2).min(GRID - 2);
        let start = corner.moved(corner.direction_to(before), radius);
        let end = corner.moved(corner.direction_to(after), radius);
        path.push_str(&format!("L{}Q{} {}", pair(start), pair(corner), pair(end)));
    }
    path
}
