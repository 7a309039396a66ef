//! Shows a film of `:step` or `:trace`: a key for each step at a terminal, and otherwise all in a row.
//! Evaluation is deterministic, so going back is starting again and going forward.

use super::console::Console;
use super::prompt::{Key, Terminal};
use super::session::print_to;
use crate::base::{Role, Span, Text, words};
use crate::core::Program;
use crate::render::text::steps::StepColumns;
use crate::runtime::{Abort, Bounds, Cancellation, Context, EvalError, Exception, Fault};
use crate::view::runtime_error::{cause, exception_text};
use crate::view::steps::{Step, Steps};
use crate::view::value::Unfinished;
use std::time::Duration;

/// How many steps are measured together to set their columns.
const PAGE: usize = 256;
/// Each in full, and for a narrow window.
const KEY_HELP: [&str; 2] =
    ["Enter or → forward, b or ← back, o over a call, e to the end, q out", "Enter b o e q"];
const END_HELP: [&str; 2] = ["the end: b or ← goes back, Enter leaves", "the end: b q"];

pub type Start<'a> = dyn Fn(Context) -> Result<Box<dyn Steps + 'a>, EvalError> + 'a;

pub struct Projector<'a> {
    pub console: &'a Console,
    pub program: &'a Program,
    pub start: &'a Start<'a>,
    /// Gives a cancellation whose clock starts now.
    pub cancellation: &'a dyn Fn() -> Cancellation,
    pub steps: usize,
    pub bounds: Bounds,
    pub memory: usize,
}

/// A film, and how far it has got.
struct Reel<'a> {
    film: Box<dyn Steps + 'a>,
    step: usize,
    end: Option<End>,
}

/// Why there is no further step.
#[derive(Clone)]
enum End {
    Value,
    /// Its text, and what caused it if the program did not throw it itself.
    Exception(String, Vec<String>),
}

fn explain(
    film: &mut dyn Steps,
    context: Context,
    exception: &Exception,
    trail: &[Span],
) -> Result<End, EvalError> {
    let place = trail.first().filter(|_| exception.fault != Fault::Throw);
    let cause = place.map(|place| cause(film.evaluator(), context.program, exception, place));
    match exception_text(film.evaluator(), context, &exception.value) {
        (_, Some(Abort::Interrupted)) => Err(Abort::Interrupted.into()),
        (text, _) => Ok(End::Exception(
            text,
            cause.into_iter().flat_map(|(label, help)| [label].into_iter().chain(help)).collect(),
        )),
    }
}

impl Reel<'_> {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        match self.end.is_none().then(|| self.film.advance(context)) {
            Some(Ok(true)) => self.step += 1,
            Some(Ok(false)) => self.end = Some(End::Value),
            Some(Err(EvalError::Uncaught(exception, trail))) => {
                self.end = Some(explain(&mut *self.film, context, &exception, &trail)?)
            }
            Some(Err(aborted)) => return Err(aborted),
            None => {}
        }
        Ok(self.end.is_none())
    }

    /// Adds this shot and the following ones to `page`, up to `count` in all.
    fn shoot(
        &mut self,
        context: Context,
        count: usize,
        page: &mut Vec<(usize, Step)>,
    ) -> Result<(), EvalError> {
        loop {
            context.cancellation.poll()?;
            page.push((self.step, self.film.current(context)));
            if page.len() >= count || !self.advance(context)? {
                return Ok(());
            }
        }
    }
}

impl<'a> Projector<'a> {
    fn reel_at(&self, context: Context, step: usize) -> Result<Reel<'a>, EvalError> {
        let mut reel = Reel { film: (self.start)(context)?, step: 0, end: None };
        while reel.step < step && reel.advance(context)? {}
        Ok(reel)
    }

    fn grid(&self, page: &[(usize, Step)], last_step: usize) -> StepColumns {
        StepColumns::fit(
            page.iter().map(|(_, shot)| shot),
            last_step,
            self.console.width(),
            self.console.theme(),
        )
    }

    pub fn print(&self) -> Result<(), Unfinished> {
        let context = Context { program: self.program, cancellation: &(self.cancellation)() };
        let mut reel = self.reel_at(context, 0)?;
        loop {
            let (mut page, count) = (Vec::new(), PAGE.min((self.steps - reel.step).saturating_add(1)));
            let shot = reel.shoot(context, count, &mut page);
            let grid = self.grid(&page, reel.step);
            page.iter().try_for_each(|(step, shot)| self.console.lines(&grid.lines(*step, shot)))?;
            shot?;
            if !reel.advance(context)? {
                return self.conclude(&mut reel, context);
            }
            if reel.step > self.steps {
                let stopped =
                    format!("stopped after {}; `:set steps N` shows more", words::count(self.steps, "step"));
                return Ok(self.console.say(Role::Faint, &stopped)?);
            }
        }
    }

    fn conclude(&self, reel: &mut Reel, context: Context) -> Result<(), Unfinished> {
        let mut end = reel.end.clone();
        if let Some(value) = reel.film.result() {
            match print_to(self.console, reel.film.evaluator(), context, value, self.bounds, self.memory) {
                Err(Unfinished::Stopped(EvalError::Uncaught(exception, trail))) => {
                    end = Some(explain(&mut *reel.film, context, &exception, &trail)?)
                }
                printed => drop(printed?),
            }
        }
        self.console.finish()?;
        if let Some(End::Exception(text, causes)) = end {
            self.console.say(Role::Bad, &format!("uncaught exception {text}"))?;
            causes.iter().try_for_each(|cause| self.console.remark(cause))?;
        }
        Ok(())
    }

    pub fn present(&self, terminal: &mut Terminal) -> Result<(), Unfinished> {
        let cancellation = (self.cancellation)();
        let (context, mut page) =
            (Context { program: self.program, cancellation: &cancellation }, Vec::new());
        // A look ahead sets the columns. Whatever stops it will stop the real run too, in its turn.
        let glance = Context { cancellation: &cancellation.at_most(Duration::from_millis(200)), ..context };
        self.reel_at(glance, 0).and_then(|mut reel| reel.shoot(glance, 60, &mut page)).ok();
        let grid = self.grid(&page, if page.len() < 60 { page.len().saturating_sub(1) } else { 999 });

        let mut reel = self.reel_at(context, 0)?;
        // The lines of each step that has been shown.
        let mut shown: Vec<(usize, Vec<Text>)> = Vec::new();
        let show = |reel: &mut Reel, shown: &mut Vec<(usize, Vec<Text>)>, context: Context| {
            let lines = grid.lines(reel.step, &reel.film.current(context));
            self.console.lines(&lines).map(|()| shown.push((reel.step, lines)))
        };
        show(&mut reel, &mut shown, context)?;
        loop {
            let key = match reel.end {
                Some(_) => terminal.read_key(self.console, END_HELP, &[Key::Back])?,
                None => terminal.read_key(
                    self.console,
                    KEY_HELP,
                    &[Key::Back, Key::Letter('o'), Key::Letter('e')],
                )?,
            };
            let context = Context { program: self.program, cancellation: &(self.cancellation)() };
            match key {
                Key::Back if reel.step > 0 => {
                    reel = self.reel_at(context, reel.step - 1)?;
                    self.console.erase(shown.iter().map(|(_, lines)| lines.len()).sum())?;
                    shown.retain(|(step, _)| *step < reel.step);
                    // What had scrolled away comes back, as far as there is room.
                    let earlier: Vec<&Text> = shown.iter().flat_map(|(_, lines)| lines).collect();
                    let room = if self.console.is_screen() { self.console.height() } else { 0 };
                    earlier[earlier.len().saturating_sub(room)..]
                        .iter()
                        .try_for_each(|line| self.console.line(line))?;
                    show(&mut reel, &mut shown, context)?;
                }
                Key::Back => {}
                _ if reel.end.is_some() => return self.conclude(&mut reel, context),
                Key::Out => return Ok(()),
                Key::Letter('o') => {
                    let (depth, from) = (reel.film.depth(), reel.step);
                    while reel.advance(context)? && reel.film.floor() >= depth {}
                    if reel.step > from {
                        reel = if reel.end.is_some() { self.reel_at(context, reel.step)? } else { reel };
                        show(&mut reel, &mut shown, context)?;
                    }
                }
                Key::Letter(_) => {
                    let last = reel.step.saturating_add(self.steps);
                    while reel.step < last && reel.advance(context)? {
                        context.cancellation.poll()?;
                        show(&mut reel, &mut shown, context)?;
                    }
                }
                Key::Forward => {
                    if reel.advance(context)? {
                        show(&mut reel, &mut shown, context)?;
                    } else {
                        return self.conclude(&mut reel, context);
                    }
                }
            }
        }
    }
}
