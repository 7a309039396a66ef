//! Call trees and derivations as rows in preorder, for the page to fold.

use super::encode;
use crate::base::{Role, Text, words};
use crate::render::derivation::{fitted, label, note};
use crate::render::text::calls::{call, result};
use crate::render::text::derivation::legend_lines;
use crate::render::text::phrase::line;
use crate::view::calls::CallTree;
use crate::view::derivation::{Derivation, Node};
use serde_json::{Value, json};

/// The page wraps a judgement, so it is shortened only when it would fill several lines.
const JUDGEMENT_COLUMNS: usize = 160;

fn tree(rows: &[Value], footer: &[Text]) -> Value {
    json!({ "kind": "tree", "rows": rows, "footer": encode::lines(footer) })
}

pub fn calls(calls: &CallTree) -> Value {
    let mut rows = Vec::new();
    for row in &calls.rows {
        let mut text = call(row, calls.language).and(Role::Plain, " ");
        text.append(&result(row));
        rows.push(json!({ "depth": row.depth, "text": encode::text(&text), "label": [] }));
    }
    let mut footer = Vec::new();
    if calls.omitted > 0 {
        footer.push(Text::new(Role::Faint, format!("and {}", words::count(calls.omitted, "more call"))));
    }
    tree(&rows, &footer)
}

pub fn derivation(derivation: &Derivation) -> Value {
    let mut rows = Vec::new();
    let mut pending = vec![(0, &derivation.root)];
    while let Some((depth, node)) = pending.pop() {
        rows.push(judgement(depth, node));
        pending.extend(node.premises.iter().rev().map(|premise| (depth + 1, premise)));
    }
    let mut footer = Vec::new();
    for entry in &derivation.legend {
        footer.extend(legend_lines(entry, 2 * JUDGEMENT_COLUMNS));
    }
    footer.extend(derivation.notes.iter().map(|each| Text::new(Role::Faint, note(each))));
    tree(&rows, &footer)
}

fn judgement(depth: usize, node: &Node) -> Value {
    let role = if node.judgement.fails { Role::Bad } else { Role::Faint };
    json!({
        "depth": depth,
        "text": encode::text(&line(&fitted(&node.judgement, JUDGEMENT_COLUMNS), usize::MAX)),
        "label": encode::text(&Text::new(role, label(node))),
        "omitted": node.folded.map(|folded| json!({ "count": folded.hidden, "from": folded.number })),
    })
}
