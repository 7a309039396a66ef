//! Sets the machine states of `:trace` in columns.

use super::layout::{columns, wrap};
use super::listing;
use super::steps::{NARROW, hanging};
use crate::base::{Role, Text, words};
use crate::view::machine::{MachineState, MachineValue, StackFrame};
use crate::view::truncated::Truncated;

const HEADINGS: [&str; 5] = ["pc", "instruction", "os", "e", "rs"];

/// The columns between two cells.
const GAP: usize = 2;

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
            for (column, cell) in row(state).iter().enumerate() {
                widths[column] = widths[column].max(cell.width()).max(HEADINGS[column].len()).max(3);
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
            return stacked(row(state), room);
        }
        let mut lines = Vec::new();
        if step == 0 || self.room.is_some() && step.is_multiple_of(HEADING_INTERVAL) {
            lines.extend(self.side_by_side(HEADINGS.map(|name| Text::new(Role::Heading, name))));
        }
        lines.extend(self.side_by_side(row(state)));
        lines
    }

    fn side_by_side(&self, row: Cells) -> Vec<Text> {
        let mut cells = Vec::new();
        for (mut cell, width) in row.into_iter().zip(self.widths) {
            // The latest entries come first, so two lines of a register show what matters.
            if wrap(&cell, width).len() > 2 {
                cell = Text::new(Role::Plain, words::shorten(&cell.to_string(), width + width / 2));
            }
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

fn row(state: &MachineState) -> Cells {
    let bindings =
        joined(&state.environment, |binding| format!("{}={}", binding.name, value(&binding.value)));
    [
        Text::new(Role::Faint, state.pc.to_string()),
        listing::instruction(&state.instruction),
        Text::new(Role::Plain, format!("<{}>", joined(&state.operands, value))),
        Text::new(Role::Plain, format!("{{{bindings}}}")),
        Text::new(Role::Plain, format!("<{}>", joined(&state.frames, frame))),
    ]
}

fn joined<T>(excerpt: &Truncated<T>, render: impl Fn(&T) -> String) -> String {
    let mut entries: Vec<String> = excerpt.entries.iter().map(render).collect();
    if excerpt.has_more {
        entries.push("...".to_owned());
    }
    entries.join(", ")
}

fn value(shown: &MachineValue) -> String {
    match shown {
        MachineValue::Int(number) => words::shorten(&number.to_string(), 40),
        MachineValue::HugeInt => "<a huge integer>".to_owned(),
        MachineValue::Bool(truth) => truth.to_string(),
        MachineValue::Property(name) => name.to_string(),
        MachineValue::Closure { body } => format!("fun@{body}"),
        MachineValue::Thunk { body: Some(body) } => format!("thunk@{body}"),
        MachineValue::Thunk { body: None } => "thunk".to_owned(),
        MachineValue::PartialApplication { function, arguments } => {
            format!("{}({})", value(function), joined(arguments, value))
        }
        MachineValue::Data { constructor, arguments } if arguments.entries.is_empty() => {
            constructor.to_string()
        }
        MachineValue::Data { constructor, arguments } => {
            format!("{constructor}({})", joined(arguments, value))
        }
        MachineValue::Record { index: Some(index), fields } => {
            format!("({index}, [{}])", joined(fields, |field| value(&field.value)))
        }
        MachineValue::Record { index: None, fields } => {
            format!("[{}]", joined(fields, |field| format!("{}:{}", field.name, value(&field.value))))
        }
        MachineValue::Elided => "...".to_owned(),
    }
}

fn frame(frame: &StackFrame) -> String {
    match frame {
        StackFrame::Call { return_to } => format!("return@{return_to}"),
        StackFrame::Catch { name, handler } => format!("catch {name}@{handler}"),
        StackFrame::Force { at } => format!("force@{at}"),
        StackFrame::Apply { arguments } => format!("apply({})", joined(arguments, value)),
        StackFrame::Compare => "compare".to_owned(),
    }
}
