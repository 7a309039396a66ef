//! The heap for Graphviz.

use crate::base::{Role, Text};
use crate::view::heap::{Content, HeapGraph};

pub fn heap(graph: &HeapGraph) -> Vec<Text> {
    let quoted = |text: &str, special: &str| {
        text.chars()
            .flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c]))
            .collect::<String>()
    };
    let mut lines = vec![
        "digraph heap {".to_owned(),
        "  node [shape=record, fontname=\"monospace\"];".to_owned(),
        format!("  name [shape=plaintext, label=\"{}\"];", quoted(&graph.name, "\\\"")),
        "  name -> n0;".to_owned(),
    ];
    for (number, content) in graph.boxes.iter().enumerate() {
        if let Content::Thunk(source) = content {
            let label = quoted(source, "\\\"").replace('&', "&amp;");
            lines.push(format!("  n{number} [shape=box, style=\"rounded,dashed\", label=\"{label}\"];"));
            continue;
        }
        let compartments = graph.compartments(number);
        let fields = compartments
            .iter()
            .enumerate()
            .map(|(port, (text, _))| format!("<p{port}> {}", quoted(&text.to_string(), "\\\"{}|<>")));
        lines.push(format!("  n{number} [label=\"{}\"];", fields.collect::<Vec<_>>().join(" | ")));
        let targets =
            compartments.iter().enumerate().filter_map(|(port, (_, target))| Some((port, (*target)?)));
        lines.extend(targets.map(|(port, target)| format!("  n{number}:p{port} -> n{target};")));
    }
    lines.push("}".to_owned());
    lines.iter().map(|line| Text::new(Role::Plain, line)).collect()
}
