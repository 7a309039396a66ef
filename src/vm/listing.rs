//! `:asm`: the code of an expression, and the tables that go with indexed records.

use super::instruction::{Code, Instruction, Tables};
use super::translate;
use crate::base::{Role, Text};
use crate::core::{Expr, Program};
use crate::render::text::layout::table;
use crate::runtime::{Abort, EvalConfig};

/// Past this many entries, p lists only those that are not -1.
const GRID: usize = 2_500;

pub fn instruction_text(instruction: &Instruction) -> Text {
    let text = instruction.to_string();
    let (name, operands) = text.split_at(text.find(' ').unwrap_or(text.len()));
    Text::new(Role::Keyword, name).and(Role::Plain, operands)
}

pub fn listing(
    program: &Program,
    expr: &Expr,
    config: EvalConfig,
) -> Result<impl Iterator<Item = Text>, Abort> {
    let mut code = Code::default();
    translate::program(&mut code, program, expr, config)?;
    let digits = (code.lines.len() - 1).to_string().len();
    let lines = code.lines.into_iter().enumerate().map(move |(address, line)| {
        let mut text = Text::new(Role::Faint, format!("{address:>digits$}")).and(Role::Plain, "  ");
        text.append(&instruction_text(&line.instruction));
        if let Some(remark) = &line.remark {
            text.pad_to(digits + 16);
            text.push(Role::Faint, format!("  // {remark}"));
        }
        text
    });
    Ok(lines.chain(tables(&code.tables)))
}

fn tables(tables: &Tables) -> Vec<Text> {
    if tables.properties.is_empty() {
        return Vec::new();
    }
    let (heading, plain) =
        (|text: &str| Text::new(Role::Heading, text), |text: String| Text::new(Role::Plain, text));
    let number = |number: usize| Text::new(Role::Literal, number.to_string());
    let idp = tables
        .properties
        .iter()
        .enumerate()
        .map(|(index, name)| vec![Text::new(Role::Property, name), number(index)]);
    let set = |index: usize| plain(format!("{{{}}}", tables.shapes[index].properties().join(", ")));
    let idr = (0..tables.shapes.len()).map(|index| vec![set(index), number(index)]);
    let properties = || 0..tables.properties.len();
    let is_grid = tables.shapes.len() * tables.properties.len() <= GRID;
    let p = tables.shapes.iter().enumerate().map(|(m, shape)| {
        let entry =
            |n| tables.p.get(&(m, n)).map_or(Text::new(Role::Faint, "-1"), |position| number(*position));
        let sparse = shape
            .properties()
            .iter()
            .enumerate()
            .map(|(position, name)| plain(format!("n={}: {position}", tables.idp[name])));
        let entries: Vec<Text> = if is_grid { properties().map(entry).collect() } else { sparse.collect() };
        [vec![plain(format!("m={m}"))], entries].concat()
    });
    let p_heading =
        [heading("p")].into_iter().chain(properties().filter(|_| is_grid).map(|n| plain(format!("n={n}"))));
    let all: [Vec<Vec<Text>>; 3] = [
        [vec![heading("idp")]].into_iter().chain(idp).collect(),
        [vec![heading("idr")]].into_iter().chain(idr).collect(),
        [p_heading.collect()].into_iter().chain(p).collect(),
    ];
    all.iter().flat_map(|rows| [Text::default()].into_iter().chain(table(rows, None))).collect()
}
