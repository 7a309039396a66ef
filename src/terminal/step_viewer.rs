//! Shows `:step`, `:explain` or `:trace` one key at a time.

use super::console::Console;
use super::editor::LineEditor;
use super::keys::{Key, KeyHelp};
use super::machine_viewer;
use crate::base::{Name, Text};
use crate::render::text::output::Output;
use crate::render::text::steps::StepColumns;
use crate::runtime::{Context, EvalError};
use crate::session::{StepCursor, Stepping};
use crate::view::calculation::{Reason, Reductions};
use crate::view::steps::{Rule, Step};
use rustc_hash::FxHashSet;
use std::io;
use std::rc::Rc;
use std::time::Duration;

pub(super) const KEY_HELP: KeyHelp = KeyHelp {
    full: "Enter or → forward, b or ← back, o over a call, e to the end, q out",
    brief: "Enter b o e q",
};
const CALCULATION_HELP: KeyHelp = KeyHelp {
    full: "Enter or → forward, b or ← back, o over a call, r reductions, e end, q out",
    brief: "Enter b o r e q",
};
const CALCULATION_END_HELP: KeyHelp = KeyHelp {
    full: "the end: b or ← goes back, r shows the reductions, Enter leaves",
    brief: "the end: b r q",
};
pub(super) const END_HELP: KeyHelp =
    KeyHelp { full: "the end: b or ← goes back, Enter leaves", brief: "the end: b q" };

/// How far ahead the viewer looks to set its columns.
const LOOKAHEAD_STEPS: usize = 60;
const LOOKAHEAD_TIME: Duration = Duration::from_millis(200);

/// From so many steps on, `:step` mentions `:explain`.
const LONG: usize = 20;
/// With more, a long `:explain` mentions `--only`.
const FEW_FUNCTIONS: usize = 4;
/// The most reductions that are shown inside one line of `:explain`.
const MAX_REDUCTIONS: usize = 40;

struct ShownStep {
    number: usize,
    step: Step,
    /// The reductions that lead to a line of `:explain`, if it was opened.
    inside: Option<Reductions>,
    lines: Vec<Text>,
}

impl ShownStep {
    fn lay_out(&mut self, columns: &StepColumns) {
        self.lines = self.inside.as_ref().map(|inside| columns.reductions(inside)).unwrap_or_default();
        self.lines.extend(columns.lines(self.number, &self.step));
    }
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
    let mut cursor = stepping.cursor_at(context, 0)?;
    if console.is_screen()
        && let Step::Machine(state) = cursor.current(context)
    {
        return machine_viewer::browse(stepping, cursor, state, console, editor);
    }
    let page = look_ahead(stepping, context);
    if let Some(hint) = hint(&page) {
        console.remark(hint)?;
    }
    let columns = fit_columns(&page, console);
    let mut viewer =
        StepViewer { stepping, console, columns, width: console.width(), cursor, shown: Vec::new() };
    viewer.show(context)?;
    loop {
        let key = viewer.read_key(editor)?;
        let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
        let leaves = key == Key::Out || key == Key::Forward && viewer.cursor.has_ended();
        if !leaves && (editor.was_suspended() || console.width() != viewer.width) {
            viewer.redraw(context)?;
        }
        match key {
            Key::Back => viewer.back(context)?,
            Key::Letter('r') => viewer.toggle_reductions(context)?,
            _ if viewer.cursor.has_ended() => return Ok(Some(viewer.cursor)),
            Key::Out => return Ok(None),
            Key::Letter('o') => viewer.over(context)?,
            Key::Letter(_) => viewer.run_on(context)?,
            Key::Forward if viewer.cursor.advance(context)? => viewer.show(context)?,
            Key::Forward => return Ok(Some(viewer.cursor)),
        }
    }
}

fn look_ahead(stepping: &Stepping, context: Context) -> Vec<(usize, Step)> {
    let context = Context { cancellation: &context.cancellation.at_most(LOOKAHEAD_TIME), ..context };
    let mut page = Vec::new();
    // Whatever stops the lookahead will stop the real run too, in its turn.
    stepping
        .cursor_at(context, 0)
        .and_then(|mut cursor| cursor.fill(context, LOOKAHEAD_STEPS, &mut page))
        .ok();
    page
}

/// A way to see less, if the first steps show that there will be many.
fn hint(page: &[(usize, Step)]) -> Option<&'static str> {
    let mut has_call = false;
    let mut functions = FxHashSet::default();
    for (_, step) in page {
        match step {
            Step::Reduction(step) => has_call |= matches!(step.rule, Some(Rule::Call(_))),
            Step::Calculation(line) => {
                if let Some(Reason::Call(name)) = &line.reason {
                    functions.insert(name);
                }
            }
            _ => {}
        }
    }
    if has_call && page.len() > LONG {
        Some("this takes many steps; `:explain` shows one line for each call")
    } else if functions.len() > FEW_FUNCTIONS && page.len() >= LOOKAHEAD_STEPS {
        Some("this makes many calls; `:explain --only f,g` keeps those of some functions")
    } else {
        None
    }
}

fn fit_columns(page: &[(usize, Step)], console: &Console) -> StepColumns {
    let last_number = if page.len() < LOOKAHEAD_STEPS { page.len().saturating_sub(1) } else { 999 };
    StepColumns::fit(page.iter().map(|(_, step)| step), last_number, console.width(), console.theme())
}

impl StepViewer<'_, '_> {
    fn read_key(&self, editor: &mut LineEditor) -> io::Result<Key> {
        let is_calculation = matches!(self.shown.last(), Some(ShownStep { step: Step::Calculation(_), .. }));
        let (help, letters) = match (is_calculation, self.cursor.has_ended()) {
            (false, false) => (KEY_HELP, "oe"),
            (false, true) => (END_HELP, ""),
            (true, false) => (CALCULATION_HELP, "oer"),
            (true, true) => (CALCULATION_END_HELP, "r"),
        };
        let keys: Vec<Key> = letters.chars().map(Key::Letter).chain([Key::Back]).collect();
        editor.read_key(self.console, help, &keys)
    }

    fn show(&mut self, context: Context) -> Result<(), EvalError> {
        let mut step = self.cursor.current(context);
        if let Step::Calculation(line) = &mut step
            && self.shown.len() < self.cursor.number()
        {
            *line = Rc::new(line.after_skipping(|name| self.has_shown(name)));
        }
        let mut shown = ShownStep { number: self.cursor.number(), step, inside: None, lines: Vec::new() };
        shown.lay_out(&self.columns);
        self.console.lines(&shown.lines)?;
        self.shown.push(shown);
        Ok(())
    }

    /// Opens the reductions that lead to the last line, above it, or closes them again.
    fn toggle_reductions(&mut self, context: Context) -> Result<(), EvalError> {
        let rows = self.rows();
        let Some(last) = self.shown.last_mut() else { return Ok(()) };
        last.inside = match last.inside {
            None => Some(self.cursor.reductions_inside(context, MAX_REDUCTIONS)?),
            Some(_) => None,
        };
        last.lay_out(&self.columns);
        if !self.console.is_screen() {
            return Ok(self.console.lines(&last.lines)?);
        }
        self.console.erase(rows)?;
        Ok(self.show_again()?)
    }

    /// Whether a line of `:explain` that was shown has given a binding.
    fn has_shown(&self, name: &Name) -> bool {
        self.shown.iter().any(|shown| match &shown.step {
            Step::Calculation(line) => line.bindings.iter().any(|given| given.binding.name == *name),
            _ => false,
        })
    }

    fn rows(&self) -> usize {
        self.shown.iter().map(|step| step.lines.len()).sum()
    }

    fn back(&mut self, context: Context) -> Result<(), EvalError> {
        let Some(number) = self.cursor.number().checked_sub(1) else { return Ok(()) };
        self.cursor = self.stepping.cursor_at(context, number)?;
        self.console.erase(self.rows())?;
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
        self.columns = fit_columns(&look_ahead(self.stepping, context), self.console);
        for shown in &mut self.shown {
            shown.lay_out(&self.columns);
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
