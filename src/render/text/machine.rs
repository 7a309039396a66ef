//! Sets the machine states of `:trace` in columns.

use super::layout::{columns, wrap};
use super::steps::{NARROW, hanging};
use crate::base::{Role, Text, words};
use crate::view::machine::MachineState;

const REGISTERS: [&str; 5] = ["pc", "instruction", "os", "e", "rs"];

pub struct MachineColumns {
    widths: [usize; 5],
    /// The columns that there are. `None` keeps each state on one line.
    room: Option<usize>,
}

impl MachineColumns {
    pub fn fit(states: &[&MachineState], room: Option<usize>) -> MachineColumns {
        let mut widths = [0; 5];
        for state in states {
            for (at, width) in widths.iter_mut().enumerate() {
                *width = (*width).max(state.registers[at].width()).max(REGISTERS[at].len()).max(3);
            }
        }
        if let Some(room) = room {
            while widths.iter().sum::<usize>() + 8 > room.max(NARROW) {
                if let Some(widest) = widths[1..].iter_mut().max() {
                    *widest -= 1;
                }
            }
        }
        MachineColumns { widths, room }
    }

    fn narrow(&self) -> Option<usize> {
        self.room.filter(|room| *room < NARROW)
    }

    pub fn lines(&self, step: usize, state: &MachineState) -> Vec<Text> {
        let mut lines = Vec::new();
        // At a terminal the names come again before they have scrolled far.
        let has_heading = step == 0 || self.room.is_some() && step.is_multiple_of(20);
        if has_heading && self.narrow().is_none() {
            lines.extend(self.registers(&REGISTERS.map(|name| Text::new(Role::Heading, name))));
        }
        lines.extend(self.registers(&state.registers));
        lines
    }

    fn registers(&self, cells: &[Text; 5]) -> Vec<Text> {
        if let Some(room) = self.narrow() {
            let named = (2..5).flat_map(|at| {
                hanging(Text::new(Role::Faint, format!("  {:<3}", REGISTERS[at])), &cells[at], room)
            });
            return hanging(cells[0].clone().and(Role::Plain, " "), &cells[1], room)
                .into_iter()
                .chain(named)
                .collect();
        }
        // The latest entries come first, so two lines of a register show what matters.
        let cut = |(cell, width): (&Text, usize)| match wrap(cell, width).len() {
            ..=2 => (vec![cell.clone()], width),
            _ => (vec![Text::new(Role::Plain, words::shorten(&cell.to_string(), width + width / 2))], width),
        };
        columns(&cells.iter().zip(self.widths).map(cut).collect::<Vec<_>>(), 2)
    }
}
