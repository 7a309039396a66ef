//! The machine states of `:trace`: in columns, one after another, or one to a `screen`.

mod notation;
pub mod registers;
pub mod screen;

use super::layout::columns;
use super::listing;
use super::steps::{NARROW, hanging};
use crate::base::{Role, Sugar, Text};
use crate::view::machine::MachineState;
use notation::{Notation, latest};

const HEADINGS: [&str; 5] = ["pc", "instruction", "os", "e", "rs"];

/// The columns between two cells.
const GAP: usize = 2;

/// With no screen to fit, a wider cell pushes the rest of its own line to the right.
const PIPED_WIDTH: usize = 60;

/// The most entries shown of a stack, which changes only at its top.
const STACK_ENTRIES: usize = 8;

/// At a terminal the headings come again after this many states, before they have scrolled far.
const HEADING_INTERVAL: usize = 20;

/// A cell for each heading.
type Cells = [Text; HEADINGS.len()];

pub struct MachineColumns {
    widths: [usize; HEADINGS.len()],
    /// The width of the terminal. `None` keeps each state on one line.
    room: Option<usize>,
}

impl MachineColumns {
    pub fn fit(states: &[&MachineState], room: Option<usize>) -> MachineColumns {
        let mut widths = [0; HEADINGS.len()];
        for state in states {
            for (column, cell) in row(state, room).iter().enumerate() {
                widths[column] =
                    widths[column].max(cell.width().min(PIPED_WIDTH)).max(HEADINGS[column].len()).max(3);
            }
        }
        if let Some(room) = room {
            let gaps = GAP * (HEADINGS.len() - 1);
            while widths.iter().sum::<usize>() + gaps > room.max(NARROW) {
                if let Some(widest) = widths[1..].iter_mut().max() {
                    *widest -= 1;
                }
            }
        }
        MachineColumns { widths, room }
    }

    pub fn lines(&self, step: usize, state: &MachineState) -> Vec<Text> {
        if let Some(room) = self.room
            && room < NARROW
        {
            return stacked(row(state, self.room), room);
        }
        let mut lines = Vec::new();
        if step == 0 || self.room.is_some() && step.is_multiple_of(HEADING_INTERVAL) {
            lines.extend(self.side_by_side(HEADINGS.map(|name| Text::new(Role::Heading, name))));
        }
        lines.extend(self.side_by_side(row(state, self.room)));
        lines
    }

    fn side_by_side(&self, row: Cells) -> Vec<Text> {
        let mut cells = Vec::new();
        for (cell, width) in row.into_iter().zip(self.widths) {
            let width = if self.room.is_some() { width } else { width.max(cell.width()) };
            cells.push((vec![cell], width));
        }
        columns(&cells, GAP)
    }
}

/// One register under another, for a terminal too narrow for columns.
fn stacked(row: Cells, room: usize) -> Vec<Text> {
    let [pc, instruction, registers @ ..] = row;
    let mut lines = hanging(pc.and(Role::Plain, " "), &instruction, room);
    for (name, register) in HEADINGS[2..].iter().zip(&registers) {
        lines.extend(hanging(Text::new(Role::Faint, format!("  {name:<3}")), register, room));
    }
    lines
}

fn row(state: &MachineState, room: Option<usize>) -> Cells {
    let notation =
        if room.is_some() || state.sugar == Sugar::On { Notation::Names } else { Notation::Numbers };
    let operands = latest(&state.operands, STACK_ENTRIES, |value| notation.value(value));
    let bindings = latest(&state.environment, usize::MAX, |binding| notation.binding(binding));
    let frames = latest(&state.frames, STACK_ENTRIES, |frame| notation.frame(&frame.kind));
    [
        Text::new(Role::Faint, state.pc.to_string()),
        listing::instruction(&state.line().instruction),
        Text::new(Role::Plain, format!("<{operands}>")),
        Text::new(Role::Plain, format!("{{{bindings}}}")),
        Text::new(Role::Plain, format!("<{frames}>")),
    ]
}
