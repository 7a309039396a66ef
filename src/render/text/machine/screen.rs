//! One whole state on a screen: the code around `pc`, beside the registers.

use super::registers;
use crate::base::{Role, Text, words};
use crate::render::text::listing;
use crate::view::machine::MachineState;
use unicode_width::UnicodeWidthChar;

/// The code takes this many fifths of the width, up to a limit.
const CODE_FIFTHS: usize = 2;
const MAX_CODE_WIDTH: usize = 48;
const DIVIDER: &str = " │ ";
/// The most lines, however tall the window is.
const MAX_HEIGHT: usize = 40;
/// The lines that stay in sight before and after `pc`.
const CONTEXT: usize = 2;
/// In a narrower window the registers go under a few lines of code.
const MIN_WIDTH: usize = 56;
const NARROW_CODE_LINES: usize = 5;

/// Remembers which part of the code is in sight, so that it moves only when `pc` leaves it.
#[derive(Default)]
pub struct MachineScreen {
    first_address: usize,
}

/// The columns and lines that there are.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl MachineScreen {
    /// What differs from `earlier` is marked.
    pub fn lines(
        &mut self,
        step: usize,
        state: &MachineState,
        earlier: &MachineState,
        size: Size,
    ) -> Vec<Text> {
        let height = size.height.min(MAX_HEIGHT) - 1;
        let mut lines = vec![clipped(&title(step, state), size.width)];
        if size.width < MIN_WIDTH {
            lines.extend(self.code(state, earlier, Size { height: NARROW_CODE_LINES, ..size }));
            lines.extend(registers::lines(state, earlier, size.width, height - NARROW_CODE_LINES));
            return lines;
        }
        let code_width = (size.width * CODE_FIFTHS / 5 + 2).min(MAX_CODE_WIDTH);
        let code = self.code(state, earlier, Size { width: code_width, height });
        let registers =
            registers::lines(state, earlier, size.width - code_width - DIVIDER.chars().count(), height);
        for index in 0..code.len().max(registers.len()) {
            let mut line = code.get(index).cloned().unwrap_or_default();
            line.pad_to(code_width);
            line.push(Role::Faint, DIVIDER);
            line.append(registers.get(index).unwrap_or(&Text::default()));
            lines.push(line);
        }
        lines
    }

    fn code(&mut self, state: &MachineState, earlier: &MachineState, size: Size) -> Vec<Text> {
        let (all, pc) = (&state.code.lines, state.pc.0);
        if pc < self.first_address + CONTEXT || pc + CONTEXT >= self.first_address + size.height {
            self.first_address = pc.saturating_sub((size.height / 4).max(CONTEXT));
        }
        self.first_address = self.first_address.min(all.len().saturating_sub(size.height));
        let digits = listing::address_width(&state.code);
        let mut lines = Vec::new();
        for line in all.iter().skip(self.first_address).take(size.height) {
            let mut text = match line.address {
                address if address == state.pc => Text::new(Role::Bad, "▶ "),
                address if address == earlier.pc => Text::new(Role::Faint, "· "),
                _ => Text::new(Role::Plain, "  "),
            };
            text.push(Role::Faint, format!("{:>digits$} ", line.address));
            let instruction = listing::instruction(&line.instruction);
            if line.address == state.pc {
                text.push(Role::Marked, instruction.to_string());
            } else {
                text.append(&instruction);
            }
            let label = line.definition.as_ref().map(|name| format!("start of {name}"));
            if let Some(remark) =
                label.into_iter().chain(listing::remark(line)).reduce(|a, b| format!("{a} {b}"))
            {
                text.pad_to(digits + 11);
                text.push(Role::Faint, format!(" {remark}"));
            }
            lines.push(clipped(&text, size.width));
        }
        lines
    }
}

fn title(step: usize, state: &MachineState) -> Text {
    let mut title = Text::new(Role::Heading, format!("step {}", words::thousands(step)));
    title.push(Role::Plain, format!(", pc {}", state.pc));
    let before = &state.code.lines[..=state.pc.0];
    if let Some(name) = before.iter().rev().find_map(|line| line.definition.as_ref()) {
        title.push(Role::Plain, format!(" in {name}"));
    }
    if state.printing.is_some() {
        title.push(Role::Plain, ", printing the result");
    }
    title.and(Role::Faint, format!("   * changed, {} not in the notes", listing::OURS))
}

/// One line of text, cut with `…` to at most `width` columns.
fn clipped(text: &Text, width: usize) -> Text {
    if text.width() <= width {
        return text.clone();
    }
    let mut kept = Text::default();
    for (role, piece) in &text.pieces {
        for c in piece.chars() {
            if kept.width() + c.width().unwrap_or(1) >= width {
                return kept.and(Role::Faint, "…");
            }
            kept.push(*role, c.encode_utf8(&mut [0; 4]));
        }
    }
    kept
}
