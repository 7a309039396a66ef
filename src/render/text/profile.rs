//! `:profile` as two tables.

use crate::base::{Origin, Role, Span, Text, printable, words};
use crate::view::profile::{Cost, Owner, PeakPart, Profile};
use unicode_width::UnicodeWidthStr;

/// The most rows of functions on a screen, so that the whole view fits 24 lines.
const SCREEN_ROWS: usize = 11;
/// The most columns of a name or an expression where there is no screen to fit.
const LONGEST: usize = 60;
const GAP: usize = 2;

#[derive(Clone, Copy)]
enum Column {
    Number,
    Words,
    /// Words that are cut short if the table is too wide.
    Elastic,
}

struct Cell {
    role: Role,
    text: String,
}

fn cell(role: Role, text: impl AsRef<str>) -> Cell {
    Cell { role, text: words::shorten(&printable(text.as_ref()), LONGEST) }
}

pub fn lines(profile: &Profile, width: Option<usize>) -> Vec<Text> {
    let mut lines = costs(profile, width);
    if !profile.peak_parts.is_empty() {
        lines.push(Text::default());
        lines.push(
            Text::new(Role::Heading, "peak of live memory: ")
                .and(Role::Literal, words::bytes(profile.peak_bytes)),
        );
        let rows: Vec<_> = profile.peak_parts.iter().map(|part| peak_row(part, profile.peak_bytes)).collect();
        use Column::*;
        lines.extend(table(&rows, &[Number, Number, Number, Words, Elastic, Words], width));
    }
    lines
}

fn costs(profile: &Profile, width: Option<usize>) -> Vec<Text> {
    let heading = ["function", "calls", "thunks", "never used", "allocated", ""];
    let mut rows = vec![heading.iter().map(|name| cell(Role::Heading, name)).collect()];
    let is_cut = width.is_some() && profile.rows.len() > SCREEN_ROWS;
    let (shown, others) = profile.rows.split_at(if is_cut { SCREEN_ROWS - 1 } else { profile.rows.len() });
    for row in shown {
        rows.push(cost_row(owner(&row.owner), row.cost, &location(&row.source)));
    }
    if is_cut {
        rows.push(cost_row(cell(Role::Faint, words::count(others.len(), "other")), Cost::of(others), ""));
    }
    rows.push(cost_row(cell(Role::Heading, "total"), Cost::of(&profile.rows), ""));
    use Column::*;
    table(&rows, &[Elastic, Number, Number, Number, Number, Words], width)
}

fn owner(owner: &Owner) -> Cell {
    match owner {
        Owner::Subject => cell(Role::Plain, "(the expression)"),
        Owner::Named(name) => cell(Role::Function, name),
        Owner::Anonymous { parameters, within: None } => cell(Role::Plain, format!("fun {parameters}")),
        Owner::Anonymous { parameters, within: Some(name) } => {
            cell(Role::Plain, format!("fun {parameters} in {name}"))
        }
    }
}

fn cost_row(name: Cell, cost: Cost, location: &str) -> Vec<Cell> {
    let number = |count| cell(Role::Literal, words::thousands(count));
    vec![
        name,
        number(cost.calls),
        number(cost.thunks),
        number(cost.thunks - cost.used_thunks),
        cell(Role::Literal, words::bytes(cost.bytes)),
        cell(Role::Faint, location),
    ]
}

fn location(source: &Span) -> String {
    match &source.source.origin {
        Origin::Prelude => "prelude".to_owned(),
        Origin::File(path) => {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            format!("{}:{}", words::shorten(&file, 14), source.line())
        }
        _ => String::new(),
    }
}

fn peak_row(part: &PeakPart, total: usize) -> Vec<Cell> {
    let mut row = vec![
        cell(Role::Literal, format!("{:.0}%", 100.0 * part.bytes() as f64 / total as f64)),
        cell(Role::Literal, words::bytes(part.bytes())),
    ];
    match part {
        PeakPart::Stack { .. } => {
            row.extend([
                cell(Role::Plain, ""),
                cell(Role::Plain, "stack"),
                cell(Role::Faint, "calls and thunks under way"),
            ]);
        }
        PeakPart::Objects { group, function } => {
            let plural = if group.count == 1 { "" } else { "s" };
            let within = function.as_ref().map(|name| format!("in {}", words::shorten(name, 16)));
            row.extend([
                cell(Role::Literal, words::thousands(group.count)),
                cell(Role::Plain, format!("{}{plural}", group.kind.noun())),
                cell(Role::Plain, group.source.as_ref().map(Span::excerpt).unwrap_or_default()),
                cell(Role::Faint, within.unwrap_or_default()),
            ]);
        }
    }
    row
}

/// One line to a row, with numbers set to the right.
fn table(rows: &[Vec<Cell>], columns: &[Column], width: Option<usize>) -> Vec<Text> {
    let widest =
        |index: usize| rows.iter().filter_map(|row| row.get(index)).map(|cell| cell.text.width()).max();
    let mut widths: Vec<usize> = (0..columns.len()).map(|index| widest(index).unwrap_or(0)).collect();
    let needed = widths.iter().sum::<usize>() + GAP * (columns.len() - 1);
    let excess = width.map_or(0, |width| (needed + 1).saturating_sub(width));
    for (column, width) in columns.iter().zip(&mut widths) {
        if let Column::Elastic = column {
            *width = width.saturating_sub(excess).max(8.min(*width));
        }
    }
    let mut lines = Vec::new();
    for row in rows {
        let mut line = Text::default();
        let mut start = 0;
        for ((cell, column), width) in row.iter().zip(columns).zip(&widths) {
            let (text, indent) = match column {
                Column::Number => (cell.text.clone(), width - cell.text.width()),
                Column::Words => (cell.text.clone(), 0),
                Column::Elastic => (words::shorten(&cell.text, *width), 0),
            };
            if !text.is_empty() {
                line.pad_to(start + indent);
                line.push(cell.role, text);
            }
            start += width + GAP;
        }
        lines.push(line);
    }
    lines
}
