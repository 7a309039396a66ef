//! Shows `:step` or `:trace` one key at a time.

use super::console::Console;
use super::editor::LineEditor;
use super::keys::{Key, KeyHelp};
use crate::base::Text;
use crate::render::text::output::Output;
use crate::render::text::steps::StepColumns;
use crate::runtime::{Context, EvalError};
use crate::session::{StepCursor, Stepping};
use crate::view::steps::Step;
use std::io;
use std::time::Duration;

const KEY_HELP: KeyHelp = KeyHelp {
    full: "Enter or → forward, b or ← back, o over a call, e to the end, q out",
    brief: "Enter b o e q",
};
const END_HELP: KeyHelp =
    KeyHelp { full: "the end: b or ← goes back, Enter leaves", brief: "the end: b q" };

/// How far ahead the viewer looks to set its columns.
const LOOKAHEAD_STEPS: usize = 60;
const LOOKAHEAD_TIME: Duration = Duration::from_millis(200);

struct ShownStep {
    number: usize,
    step: Step,
    lines: Vec<Text>,
}

struct StepViewer<'a, 'b> {
    stepping: &'b Stepping<'a>,
    console: &'b Console,
    columns: StepColumns,
    /// The width of the window that `columns` was fitted to.
    width: Option<usize>,
    cursor: StepCursor<'a>,
    shown: Vec<ShownStep>,
}

/// Gives the cursor if the user goes past the last step.
pub fn browse<'a>(
    stepping: &Stepping<'a>,
    console: &Console,
    editor: &mut LineEditor,
) -> Result<Option<StepCursor<'a>>, EvalError> {
    let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
    let columns = fit_columns(stepping, context, console);
    let mut viewer = StepViewer {
        stepping,
        console,
        columns,
        width: console.width(),
        cursor: stepping.cursor_at(context, 0)?,
        shown: Vec::new(),
    };
    viewer.show(context)?;
    loop {
        let key = if viewer.cursor.has_ended() {
            editor.read_key(console, END_HELP, &[Key::Back])?
        } else {
            editor.read_key(console, KEY_HELP, &[Key::Back, Key::Letter('o'), Key::Letter('e')])?
        };
        let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
        let leaves = key == Key::Out || key == Key::Forward && viewer.cursor.has_ended();
        if !leaves && (editor.was_suspended() || console.width() != viewer.width) {
            viewer.redraw(context)?;
        }
        match key {
            Key::Back => viewer.back(context)?,
            _ if viewer.cursor.has_ended() => return Ok(Some(viewer.cursor)),
            Key::Out => return Ok(None),
            Key::Letter('o') => viewer.over(context)?,
            Key::Letter(_) => viewer.run_on(context)?,
            Key::Forward if viewer.cursor.advance(context)? => viewer.show(context)?,
            Key::Forward => return Ok(Some(viewer.cursor)),
        }
    }
}

fn fit_columns(stepping: &Stepping, context: Context, console: &Console) -> StepColumns {
    let context = Context { cancellation: &context.cancellation.at_most(LOOKAHEAD_TIME), ..context };
    let mut page = Vec::new();
    // Whatever stops the lookahead will stop the real run too, in its turn.
    stepping
        .cursor_at(context, 0)
        .and_then(|mut cursor| cursor.fill(context, LOOKAHEAD_STEPS, &mut page))
        .ok();
    let last_number = if page.len() < LOOKAHEAD_STEPS { page.len().saturating_sub(1) } else { 999 };
    StepColumns::fit(page.iter().map(|(_, step)| step), last_number, console.width(), console.theme())
}

impl StepViewer<'_, '_> {
    fn show(&mut self, context: Context) -> Result<(), EvalError> {
        let number = self.cursor.number();
        let step = self.cursor.current(context);
        let lines = self.columns.lines(number, &step);
        self.console.lines(&lines)?;
        self.shown.push(ShownStep { number, step, lines });
        Ok(())
    }

    fn back(&mut self, context: Context) -> Result<(), EvalError> {
        let Some(number) = self.cursor.number().checked_sub(1) else { return Ok(()) };
        self.cursor = self.stepping.cursor_at(context, number)?;
        self.console.erase(self.shown.iter().map(|step| step.lines.len()).sum())?;
        self.shown.retain(|step| step.number < number);
        self.show_again()?;
        self.show(context)
    }

    /// Brings back the steps that were erased or had scrolled away, as far as there is room.
    fn show_again(&self) -> io::Result<()> {
        let earlier: Vec<&Text> = self.shown.iter().flat_map(|step| &step.lines).collect();
        let room = if self.console.is_screen() { self.console.height() } else { 0 };
        for line in &earlier[earlier.len().saturating_sub(room)..] {
            self.console.line(line)?;
        }
        Ok(())
    }

    /// Starts from an empty screen, since a resize or another program has moved our lines by an unknown amount.
    fn redraw(&mut self, context: Context) -> io::Result<()> {
        self.width = self.console.width();
        self.columns = fit_columns(self.stepping, context, self.console);
        for shown in &mut self.shown {
            shown.lines = self.columns.lines(shown.number, &shown.step);
        }
        self.console.erase(self.console.height())?;
        self.show_again()
    }

    fn over(&mut self, context: Context) -> Result<(), EvalError> {
        let from = self.cursor.number();
        self.cursor.step_over(context)?;
        if self.cursor.number() == from {
            return Ok(());
        }
        if self.cursor.has_ended() {
            self.cursor = self.stepping.cursor_at(context, self.cursor.number())?;
        }
        self.show(context)
    }

    fn run_on(&mut self, context: Context) -> Result<(), EvalError> {
        let last = self.cursor.number().saturating_add(self.stepping.limit);
        while self.cursor.number() < last && self.cursor.advance(context)? {
            context.cancellation.poll()?;
            self.show(context)?;
        }
        Ok(())
    }
}
