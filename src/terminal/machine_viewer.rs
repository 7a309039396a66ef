//! Shows `:trace` one state to a screen, each in the place of the last.

use super::console::Console;
use super::editor::LineEditor;
use super::keys::{Key, KeyHelp};
use super::step_viewer::{END_HELP, KEY_HELP};
use crate::render::text::machine::screen::{MachineScreen, Size};
use crate::render::text::output::Output;
use crate::runtime::{Context, EvalError};
use crate::session::{StepCursor, Stepping};
use crate::view::machine::MachineState;
use crate::view::steps::Step;

/// The lines that are kept for the command above a state, and for the keys below it.
const OTHER_LINES: usize = 2;

struct MachineViewer<'a, 'b> {
    stepping: &'b Stepping<'a>,
    console: &'b Console,
    screen: MachineScreen,
    cursor: StepCursor<'a>,
    state: MachineState,
    /// The state that changes are marked against. The first has none.
    earlier: Option<MachineState>,
    shown_lines: usize,
}

fn machine_state(cursor: &mut StepCursor, context: Context) -> MachineState {
    match cursor.current(context) {
        Step::Machine(state) => state,
        _ => unreachable!("every step of a trace is a machine state"),
    }
}

/// Gives the cursor if the user goes past the last state.
pub fn browse<'a>(
    stepping: &Stepping<'a>,
    cursor: StepCursor<'a>,
    state: MachineState,
    console: &Console,
    editor: &mut LineEditor,
) -> Result<Option<StepCursor<'a>>, EvalError> {
    let screen = MachineScreen::default();
    let mut viewer =
        MachineViewer { stepping, console, screen, cursor, state, earlier: None, shown_lines: 0 };
    loop {
        viewer.show()?;
        let width = console.width();
        let (help, keys): (KeyHelp, &[Key]) = if viewer.cursor.has_ended() {
            (END_HELP, &[Key::Back])
        } else {
            (KEY_HELP, &[Key::Back, Key::Letter('o'), Key::Letter('e')])
        };
        let key = editor.read_key(console, help, keys)?;
        if editor.was_suspended() || console.width() != width {
            // Our lines have moved by an unknown amount.
            viewer.shown_lines = console.height();
        }
        let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
        match key {
            Key::Back => viewer.go_to(context, viewer.cursor.number().saturating_sub(1))?,
            _ if viewer.cursor.has_ended() => return Ok(Some(viewer.cursor)),
            Key::Out => return Ok(None),
            Key::Letter('o') => viewer.over(context)?,
            Key::Letter(_) => viewer.run_on(context)?,
            Key::Forward if viewer.cursor.advance(context)? => viewer.take_state(context),
            Key::Forward => return Ok(Some(viewer.cursor)),
        }
    }
}

impl MachineViewer<'_, '_> {
    fn show(&mut self) -> Result<(), EvalError> {
        let width = self.console.width().unwrap_or(80) - 1;
        let size = Size { width, height: self.console.height() - OTHER_LINES };
        let earlier = self.earlier.as_ref().unwrap_or(&self.state);
        let lines = self.screen.lines(self.cursor.number(), &self.state, earlier, size);
        self.console.erase(self.shown_lines)?;
        self.shown_lines = lines.len();
        Ok(self.console.lines(&lines)?)
    }

    fn take_state(&mut self, context: Context) {
        self.earlier = Some(std::mem::replace(&mut self.state, machine_state(&mut self.cursor, context)));
    }

    /// Runs again to a state, and marks what its own step changed.
    fn go_to(&mut self, context: Context, number: usize) -> Result<(), EvalError> {
        self.cursor = self.stepping.cursor_at(context, number.saturating_sub(1))?;
        self.state = machine_state(&mut self.cursor, context);
        self.earlier = None;
        if number > 0 && self.cursor.advance(context)? {
            self.take_state(context);
        }
        Ok(())
    }

    /// Shows the last state, since the step that ended the run has changed the machine.
    fn stop_at_end(&mut self, context: Context) -> Result<(), EvalError> {
        self.go_to(context, self.cursor.number())?;
        self.cursor.advance(context).map(drop)
    }

    fn over(&mut self, context: Context) -> Result<(), EvalError> {
        self.cursor.step_over(context)?;
        if self.cursor.has_ended() {
            return self.stop_at_end(context);
        }
        self.take_state(context);
        Ok(())
    }

    fn run_on(&mut self, context: Context) -> Result<(), EvalError> {
        let last = self.cursor.number().saturating_add(self.stepping.limit);
        while self.cursor.number() < last && self.cursor.advance(context)? {}
        if self.cursor.has_ended() { self.stop_at_end(context) } else { self.go_to(context, last) }
    }
}
