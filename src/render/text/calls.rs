//! `:calls` as a tree.

use super::layout::wrap;
use super::tree::Branches;
use crate::base::{Language, Role, Text, words};
use crate::view::calls::{CallResult, CallRow, CallTree};

/// The most lines that a call takes on a screen, and its result too.
const MOST_LINES: usize = 2;

pub fn lines(tree: &CallTree, width: Option<usize>) -> Vec<Text> {
    let mut branches = Branches::new(width);
    let mut lines = Vec::new();
    for (index, row) in tree.rows.iter().enumerate() {
        let mut lead = branches.row(row.depth, row.is_last);
        let has_children = tree.rows.get(index + 1).is_some_and(|next| next.depth > row.depth);
        let room = width.map_or(usize::MAX, |width| width.saturating_sub(lead.width() + 1));
        let further = branches.continuation(has_children);
        for line in fitted(call(row, tree.language), result(row), room) {
            lead.append(&line);
            lines.push(std::mem::replace(&mut lead, further.clone()));
        }
    }
    if tree.omitted > 0 {
        lines.push(Text::new(Role::Faint, format!("... and {}", words::count(tree.omitted, "more call"))));
    }
    lines
}

pub fn call(row: &CallRow, language: Language) -> Text {
    let [open, close] = if language == Language::Repl { ["(", ")"] } else { ["", ""] };
    let mut text = Text::new(Role::Plain, open);
    text.append(&row.function);
    for argument in &row.arguments {
        text.push(Role::Plain, " ");
        text.append(argument);
    }
    text.and(Role::Plain, close)
}

pub fn result(row: &CallRow) -> Text {
    let (mut text, value) = match &row.result {
        CallResult::Value(value) => (Text::new(Role::Plain, "= "), value),
        CallResult::Throws(exception) => (Text::new(Role::Bad, "throws "), exception),
        CallResult::Unfinished => (Text::new(Role::Bad, "is unfinished"), &Text::default()),
    };
    text.append(value);
    if row.omitted > 0 {
        text.push(Role::Faint, format!("  (+{})", words::count(row.omitted, "call")));
    }
    text
}

/// On one line if there is room, and else with the result on a line of its own.
fn fitted(mut call: Text, result: Text, room: usize) -> Vec<Text> {
    if call.width() + 1 + result.width() <= room {
        call.push(Role::Plain, " ");
        call.append(&result);
        return vec![call];
    }
    let room = room.saturating_sub(2).max(12);
    let mut lines = Vec::new();
    for part in [call, result] {
        let mut wrapped = wrap(&part, room);
        if wrapped.len() > MOST_LINES {
            wrapped = wrap(&part, room - 4);
            wrapped.truncate(MOST_LINES);
            wrapped[MOST_LINES - 1].push(Role::Faint, " ...");
        }
        lines.extend(wrapped);
    }
    lines
}
