//! A derivation as a tree of lines, with its root at the top, and a desugared program.

use super::layout::wrap;
use super::phrase::{lay_out, line};
use super::tree::Branches;
use crate::base::{Role, Text};
use crate::render::derivation::{fitted, folded, label, note, result, subject};
use crate::view::derivation::{Derivation, LegendEntry, Node, Relation};
use crate::view::desugar::Desugared;
use crate::view::phrase::Phrase;

/// Where nothing is wrapped, lines are still shortened to this.
const PIPED_WIDTH: usize = 160;
/// What a judgement may take however deep it is.
const LEAST_COLUMNS: usize = 16;
/// The columns between a judgement and its rule.
const GAP: usize = 2;

struct Row {
    /// The branches, and then the judgement.
    text: Text,
    label: Text,
}

struct Drawing {
    branches: Branches,
    width: usize,
    /// The columns that are left beside the names of the rules.
    columns: usize,
    rows: Vec<Row>,
}

pub fn lines(derivation: &Derivation, width: Option<usize>) -> Vec<Text> {
    let columns = width.map_or(PIPED_WIDTH, |width| width - 1);
    let mut drawing = Drawing {
        branches: Branches::new(Some(columns)),
        width: columns,
        columns: columns.saturating_sub(GAP + widest_label(&derivation.root)),
        rows: Vec::new(),
    };
    drawing.add(&derivation.root, 0, true);

    let labelled = drawing.rows.iter().filter(|row| row.label.width() > 0);
    let label_column = labelled.map(|row| row.text.width()).max().unwrap_or(0).min(drawing.columns) + GAP;
    let mut lines = Vec::new();
    for Row { mut text, label } in drawing.rows {
        if label.width() > 0 {
            text.pad_to(label_column.max(text.width() + 1));
            text.append(&label);
        }
        lines.push(text);
    }
    for entry in &derivation.legend {
        lines.extend(legend_lines(entry, columns));
    }
    for each in &derivation.notes {
        lines.extend(wrap(&Text::new(Role::Faint, note(each)), columns));
    }
    lines
}

fn widest_label(node: &Node) -> usize {
    node.premises.iter().map(widest_label).fold(label(node).len(), usize::max)
}

impl Drawing {
    fn add(&mut self, node: &Node, depth: usize, is_last: bool) {
        let mut text = self.branches.row(depth, is_last);
        let room = self.columns.saturating_sub(text.width()).max(LEAST_COLUMNS);
        let judgement = &node.judgement;
        // A type is what its judgement is read for, so it takes a second row before it is cut.
        let type_width = result(judgement, usize::MAX).width();
        let has_second_row = judgement.relation == Relation::Typing
            && type_width > room / 2
            && subject(judgement, usize::MAX).width() + type_width > room;
        let first_row = if has_second_row { subject(judgement, room) } else { fitted(judgement, room) };
        text.append(&line(&first_row, usize::MAX));
        let role = if node.judgement.fails { Role::Bad } else { Role::Faint };
        self.rows.push(Row { text, label: Text::new(role, label(node)) });
        if has_second_row {
            let mut text = self.branches.continuation(!node.premises.is_empty() || node.folded.is_some());
            let room = self.width.saturating_sub(text.width()).max(LEAST_COLUMNS);
            text.append(&line(&result(judgement, room), usize::MAX));
            self.rows.push(Row { text, label: Text::default() });
        }

        for (index, premise) in node.premises.iter().enumerate() {
            self.add(premise, depth + 1, index + 1 == node.premises.len() && node.folded.is_none());
        }
        if let Some(hidden) = node.folded {
            let text = self.branches.row(depth + 1, true).and(Role::Faint, format!("… {}", folded(hidden)));
            self.rows.push(Row { text, label: Text::default() });
        }
    }
}

pub fn legend_lines(entry: &LegendEntry, columns: usize) -> Vec<Text> {
    let mut current = line(&Phrase::from(entry.name).text(" = "), usize::MAX);
    let indentation = current.width();
    let mut lines = Vec::new();
    for piece in &entry.meaning {
        // The name of the outer environment is not left alone on its line.
        if current.width() + piece.width() > columns && current.width() > 2 * indentation {
            lines.push(std::mem::replace(&mut current, Text::new(Role::Plain, " ".repeat(indentation))));
        }
        current.append(&line(piece, columns.saturating_sub(current.width())));
    }
    lines.push(current);
    lines
}

/// A program for a pipe is laid out too, since it is there to be read.
pub fn desugared(desugared: &Desugared, width: Option<usize>) -> Vec<Text> {
    let mut lines = lay_out(&desugared.program, width.unwrap_or(80) - 1);
    if desugared.keeps_polymorphic_let {
        lines.push(Text::new(
            Role::Faint,
            "// A `let` stays if its name is polymorphic: a parameter has just one type.",
        ));
    }
    lines
}
