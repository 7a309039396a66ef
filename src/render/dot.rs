//! A heap graph in Graphviz's DOT language.

use super::heap_box::{BoxForest, BoxStyle, HeapBox, Placement, fitted};
use super::svg::escape;
use super::text::layout::wrap;
use crate::base::{Role, Text};
use crate::view::heap::{HeapGraph, NodeId};

/// The columns at which a source wraps, and at which a root's name is cut.
const LINE_WIDTH: usize = 40;

pub fn heap(graph: &HeapGraph) -> Vec<Text> {
    let forest = BoxForest::new(graph);
    let mut lines = vec![
        "digraph heap {".to_owned(),
        "  graph [nodesep=0.45, ranksep=0.4];".to_owned(),
        "  node [shape=plain, fontname=\"monospace\"];".to_owned(),
        "  edge [arrowsize=0.8];".to_owned(),
    ];
    for (index, root) in graph.roots.iter().enumerate() {
        let name = html(&fitted(Role::Plain, &root.name, LINE_WIDTH));
        lines.push(format!("  root{index} [shape=plaintext, height=0.3, label=<<b>{name}</b>>];"));
        lines.push(format!("  root{index} -> n{};", root.node.number()));
    }
    for (id, _) in graph.nodes() {
        lines.push(format!("  n{} [label=<{}>];", id.number(), table(&forest[id])));
    }
    for (id, _) in graph.nodes() {
        lines.extend(edges(id, &forest));
    }
    lines.push("}".to_owned());
    lines.iter().map(|line| Text::new(Role::Plain, line)).collect()
}

/// The edges that leave a box, and the constraints that place their targets.
fn edges(id: NodeId, forest: &BoxForest) -> Vec<String> {
    let shape = &forest[id];
    let from = id.number();
    let mut statements = Vec::new();
    for (port, compartment) in shape.compartments.iter().enumerate() {
        let Some(arrow) = compartment.arrow else { continue };
        let to = arrow.target.number();
        statements.push(match arrow.placement {
            Placement::Right => {
                let level = if forest[arrow.target].style == BoxStyle::Value { ":p0" } else { "" };
                format!("  {{ rank=same; n{from}:p{port}:e -> n{to}{level}:w; }}")
            }
            Placement::Below => format!("  n{from}:p{port}:s -> n{to}:n;"),
            Placement::Elsewhere => format!("  n{from}:p{port}:s -> n{to} [constraint=false];"),
        });
    }
    // An invisible edge keeps each child on the left of the next.
    let children: Vec<String> =
        shape.targets(Placement::Below).map(|child| format!("n{}", child.number())).collect();
    if children.len() > 1 {
        statements.push(format!("  {{ rank=same; {} [style=invis]; }}", children.join(" -> ")));
    }
    statements
}

fn table(shape: &HeapBox) -> String {
    let attributes = match shape.style {
        BoxStyle::Value => r##"border="0" cellborder="1" cellpadding="5" bgcolor="#f6f8fa""##,
        BoxStyle::Thunk => r##"style="dashed" cellborder="0" cellpadding="9" bgcolor="#fff6dc""##,
        BoxStyle::Closure => r##"style="rounded" cellborder="0" cellpadding="9" bgcolor="#f1eaff""##,
    };
    let mut rows = Vec::new();
    if shape.heading.width() > 0 {
        let lines: Vec<String> = wrap(&shape.heading, LINE_WIDTH).iter().map(html).collect();
        rows.push(format!(
            r#"<td colspan="{}">{}</td>"#,
            shape.compartments.len().max(1),
            lines.join("<br/>")
        ));
    }
    let mut cells = String::new();
    for (port, compartment) in shape.compartments.iter().enumerate() {
        let mut content = html(&compartment.name);
        if !content.is_empty() {
            content.push_str(if shape.style == BoxStyle::Value { ":" } else { " = " });
        }
        content.push_str(&if compartment.arrow.is_some() {
            "●".to_owned()
        } else {
            html(&compartment.value)
        });
        cells.push_str(&format!(r#"<td port="p{port}" width="28">{content}</td>"#));
    }
    rows.extend((!cells.is_empty()).then_some(cells));
    format!(r#"<table {attributes} cellspacing="0"><tr>{}</tr></table>"#, rows.join("</tr><tr>"))
}

/// Graphviz reads `\N` and the like even in an HTML label, and can take `]` for the end of its own markup.
fn html(text: &Text) -> String {
    escape(&text.to_string()).replace('\\', "\\\\").replace(']', "&#93;")
}
