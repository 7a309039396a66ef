//! `:asm`: a line for each instruction, and then the tables of indexed records.

use super::layout::table;
use crate::base::{Role, Text};
use crate::view::listing::{Assembly, Immediate, Listing, ListingLine, RecordTables};

/// The columns between an address and the comment on its line.
const INSTRUCTION_WIDTH: usize = 16;

/// Past this many entries, the table p lists only those that are not -1.
const MAX_GRID_ENTRIES: usize = 2_500;

/// `DivisionByZero` and `InvalidRecordAccess`, which every rePL program has.
const BUILT_IN_PROPERTIES: usize = 2;

/// Marks an instruction that the notes do not have.
pub const OURS: &str = "†";

/// Renders an instruction only when it is asked for, so that a long listing can be interrupted.
pub fn lines(listing: &Listing, is_on_screen: bool) -> impl Iterator<Item = Text> {
    let digits = address_width(listing);
    let mut legend = Vec::new();
    if listing.lines.iter().any(|line| line.is_ours) {
        legend = vec![
            Text::default(),
            Text::new(Role::Faint, format!("{OURS} is an instruction that the notes do not have")),
        ];
    }
    let code =
        listing.lines.iter().flat_map(move |line| heading(line).into_iter().chain([code_line(line, digits)]));
    // Tables of nothing but the built-in exceptions would only push the code off a screen.
    let shows_tables = !is_on_screen || listing.tables.properties.len() > BUILT_IN_PROPERTIES;
    code.chain(legend).chain(if shows_tables { record_tables(&listing.tables) } else { Vec::new() })
}

pub fn address_width(listing: &Listing) -> usize {
    listing.lines.last().map_or(0, |last| last.address.to_string().len())
}

/// The lines that go before the code of a definition.
fn heading(line: &ListingLine) -> Vec<Text> {
    let Some(name) = &line.definition else { return Vec::new() };
    let name = Text::new(Role::Heading, format!("{name}:"));
    if line.address.0 == 0 { vec![name] } else { vec![Text::default(), name] }
}

fn code_line(line: &ListingLine, digits: usize) -> Text {
    let mut text = Text::new(Role::Faint, format!("{:>digits$}", line.address)).and(Role::Plain, "  ");
    text.append(&instruction(&line.instruction));
    if let Some(remark) = remark(line) {
        text.pad_to(digits + INSTRUCTION_WIDTH);
        text.push(Role::Faint, format!("  // {remark}"));
    }
    text
}

/// An instruction's mark and its comment, if it has either.
pub fn remark(line: &ListingLine) -> Option<String> {
    let parts: Vec<&str> = line.is_ours.then_some(OURS).into_iter().chain(line.comment.as_deref()).collect();
    (!parts.is_empty()).then(|| parts.join(" "))
}

pub fn instruction(instruction: &Assembly) -> Text {
    let mut operands = String::new();
    for operand in &instruction.immediates {
        operands.push(' ');
        operands.push_str(&immediate(operand));
    }
    Text::new(Role::Keyword, instruction.mnemonic).and(Role::Plain, operands)
}

fn immediate(operand: &Immediate) -> String {
    match operand {
        Immediate::Int(value) => value.to_string(),
        Immediate::Bool(value) => value.to_string(),
        Immediate::Name(name) => name.to_string(),
        Immediate::Number(number) | Immediate::Offset(number) => number.to_string(),
        Immediate::Address(address) => address.to_string(),
        Immediate::Constructor { name, tag, arity } => format!("(({name}, {tag}), {arity})"),
        Immediate::ScopeEnd { bindings, exit } => format!("({bindings}, {exit})"),
    }
}

fn record_tables(tables: &RecordTables) -> Vec<Text> {
    let mut lines = Vec::new();
    if !tables.properties.is_empty() {
        for rows in [idp_rows(tables), idr_rows(tables), p_rows(tables)] {
            lines.push(Text::default());
            lines.extend(table(&rows, None));
        }
    }
    lines
}

fn number(number: usize) -> Text {
    Text::new(Role::Literal, number.to_string())
}

fn idp_rows(tables: &RecordTables) -> Vec<Vec<Text>> {
    let mut rows = vec![vec![Text::new(Role::Heading, "idp")]];
    for (n, property) in tables.properties.iter().enumerate() {
        rows.push(vec![Text::new(Role::Property, property), number(n)]);
    }
    rows
}

fn idr_rows(tables: &RecordTables) -> Vec<Vec<Text>> {
    let mut rows = vec![vec![Text::new(Role::Heading, "idr")]];
    for (m, set) in tables.property_sets.iter().enumerate() {
        let names: Vec<&str> = set.iter().map(|n| &*tables.properties[*n]).collect();
        rows.push(vec![Text::new(Role::Plain, format!("{{{}}}", names.join(", "))), number(m)]);
    }
    rows
}

fn p_rows(tables: &RecordTables) -> Vec<Vec<Text>> {
    let columns = tables.properties.len();
    let is_grid = tables.property_sets.len() * columns <= MAX_GRID_ENTRIES;
    let mut heading = vec![Text::new(Role::Heading, "p")];
    if is_grid {
        heading.extend((0..columns).map(|n| Text::new(Role::Plain, format!("n={n}"))));
    }
    let mut rows = vec![heading];
    for (m, set) in tables.property_sets.iter().enumerate() {
        let mut row = vec![Text::new(Role::Plain, format!("m={m}"))];
        if is_grid {
            for n in 0..columns {
                row.push(tables.position(m, n).map_or(Text::new(Role::Faint, "-1"), number));
            }
        } else {
            for (position, n) in set.iter().enumerate() {
                row.push(Text::new(Role::Plain, format!("n={n}: {position}")));
            }
        }
        rows.push(row);
    }
    rows
}
