//! A heap graph in Graphviz's DOT language.

use super::heap_box::{compartments, thunk_label};
use crate::base::{Role, Text};
use crate::view::heap::{HeapGraph, HeapNode, NodeId};

/// What needs a backslash in any label, and in the label of a record shape.
const SPECIAL_IN_STRING: &str = "\\\"";
const SPECIAL_IN_RECORD: &str = "\\\"{}|<>";

pub fn heap(graph: &HeapGraph) -> Vec<Text> {
    let mut lines = vec![
        "digraph heap {".to_owned(),
        "  node [shape=record, fontname=\"monospace\"];".to_owned(),
        format!("  name [shape=plaintext, label=\"{}\"];", escape(&graph.name, SPECIAL_IN_STRING)),
        format!("  name -> n{};", NodeId::ROOT.number()),
    ];
    for (id, node) in graph.nodes() {
        lines.extend(statements(id, node));
    }
    lines.push("}".to_owned());
    lines.iter().map(|line| Text::new(Role::Plain, line)).collect()
}

/// A node, and then the edges that leave it.
fn statements(id: NodeId, node: &HeapNode) -> Vec<String> {
    let number = id.number();
    if let HeapNode::Thunk { source, scalars } = node {
        let label = escape(&thunk_label(source.text(), scalars), SPECIAL_IN_STRING).replace('&', "&amp;");
        return vec![format!("  n{number} [shape=box, style=\"rounded,dashed\", label=\"{label}\"];")];
    }
    let mut fields = Vec::new();
    let mut edges = Vec::new();
    for (port, compartment) in compartments(node).iter().enumerate() {
        fields.push(format!("<p{port}> {}", escape(&compartment.text.to_string(), SPECIAL_IN_RECORD)));
        if let Some(target) = compartment.target {
            edges.push(format!("  n{number}:p{port} -> n{};", target.number()));
        }
    }
    let mut statements = vec![format!("  n{number} [label=\"{}\"];", fields.join(" | "))];
    statements.extend(edges);
    statements
}

fn escape(text: &str, special: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if special.contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
