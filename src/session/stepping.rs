//! Moves through the steps of `:step`, `:explain` or `:trace`. Evaluation is deterministic, so going back is
//! starting again and going forward.

use super::event::{Event, EventSink, View, emit_value};
use crate::base::{Span, Sugar, words};
use crate::core::Program;
use crate::runtime::{Abort, Bounds, Cancellation, Context, EvalError, Exception};
use crate::view::calculation::Reductions;
use crate::view::heap::HeapGraph;
use crate::view::steps::{Step, Steps};
use crate::view::uncaught::UncaughtException;
use crate::view::value::Printer;

/// How many steps are sent together, so that a renderer can fit its columns to them.
const PAGE: usize = 256;

pub type Start<'a> = dyn Fn(Context) -> Result<Box<dyn Steps + 'a>, EvalError> + 'a;

/// An evaluation that can be started any number of times.
pub struct Stepping<'a> {
    pub program: &'a Program,
    pub start: &'a Start<'a>,
    /// Starts the clock anew, so that the time spent waiting for a key does not count.
    pub cancellation: &'a dyn Fn() -> Cancellation,
    /// The most steps that are shown in a row.
    pub limit: usize,
    pub bounds: Bounds,
    pub memory: usize,
    pub sugar: Sugar,
}

/// An evaluation, and how far it has got.
pub struct StepCursor<'a> {
    steps: Box<dyn Steps + 'a>,
    number: usize,
    end: Option<End>,
    sugar: Sugar,
}

/// Why there is no further step.
#[derive(Clone)]
enum End {
    Value,
    Exception(UncaughtException),
}

impl StepCursor<'_> {
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    pub fn current(&mut self, context: Context) -> Step {
        self.steps.current(context)
    }

    /// The heap at the step that was read last.
    #[cfg_attr(not(any(test, feature = "web")), expect(dead_code, reason = "only the page draws it"))]
    pub fn heap(&mut self, context: Context) -> Result<Vec<HeapGraph>, EvalError> {
        self.steps.heap(context)
    }

    /// Takes one step, and says whether there was one to take.
    pub fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        if self.has_ended() {
            return Ok(false);
        }
        match self.steps.advance(context) {
            Ok(true) => self.number += 1,
            Ok(false) => self.end = Some(End::Value),
            Err(EvalError::Uncaught(exception, trail)) => self.end_with(context, &exception, &trail)?,
            Err(error) => return Err(error),
        }
        Ok(!self.has_ended())
    }

    /// Runs until the stack drops below its current depth.
    pub fn step_over(&mut self, context: Context) -> Result<(), EvalError> {
        let depth = self.steps.depth();
        let first = self.number + 1;
        while self.advance(context)? && self.steps.is_working_on(first, depth) {}
        Ok(())
    }

    /// The first `most` of the reductions that the current step stands for.
    pub fn reductions_inside(&self, context: Context, most: usize) -> Result<Reductions, EvalError> {
        self.steps.reductions_inside(context, most)
    }

    /// Adds the current step and the following ones to `page`, up to `count` in all.
    pub fn fill(
        &mut self,
        context: Context,
        count: usize,
        page: &mut Vec<(usize, Step)>,
    ) -> Result<(), EvalError> {
        loop {
            context.cancellation.poll()?;
            page.push((self.number, self.current(context)));
            if page.len() >= count || !self.advance(context)? {
                return Ok(());
            }
        }
    }

    fn end_with(&mut self, context: Context, exception: &Exception, trail: &[Span]) -> Result<(), Abort> {
        let exception =
            UncaughtException::new(self.steps.evaluator(), context, exception, trail, self.sugar)?;
        self.end = Some(End::Exception(exception));
        Ok(())
    }
}

impl<'a> Stepping<'a> {
    pub fn cursor_at(&self, context: Context, number: usize) -> Result<StepCursor<'a>, EvalError> {
        let mut cursor =
            StepCursor { steps: (self.start)(context)?, number: 0, end: None, sugar: self.sugar };
        while cursor.number < number {
            // A step takes over the names of the one before, so the last ones are read again too.
            if number - cursor.number <= PAGE {
                context.cancellation.poll()?;
                cursor.current(context);
            }
            if !cursor.advance(context)? {
                break;
            }
        }
        Ok(cursor)
    }

    /// Sends the steps in a row, up to the limit.
    pub fn emit_all(&self, events: &mut dyn EventSink) -> Result<(), EvalError> {
        let context = Context { program: self.program, cancellation: &(self.cancellation)() };
        let mut cursor = self.cursor_at(context, 0)?;
        loop {
            let mut page = Vec::new();
            let count = PAGE.min((self.limit - cursor.number).saturating_add(1));
            let filled = cursor.fill(context, count, &mut page);
            events.show(View::Steps(&page))?;
            filled?;
            if !cursor.advance(context)? {
                return self.conclude(cursor, context, events);
            }
            if cursor.number > self.limit {
                let note =
                    format!("stopped after {}; `:set steps N` shows more", words::count(self.limit, "step"));
                return Ok(events.emit(Event::Note(&note))?);
            }
        }
    }

    /// Sends what comes after the last step: the value if no step showed it, or the exception.
    pub(super) fn conclude(
        &self,
        mut cursor: StepCursor,
        context: Context,
        events: &mut dyn EventSink,
    ) -> Result<(), EvalError> {
        if let Some(value) = cursor.steps.result() {
            let evaluator = cursor.steps.evaluator();
            match emit_value(events, |sink| {
                Printer::new(sink, self.bounds).with_sugar(self.sugar, self.program).force(
                    evaluator,
                    context,
                    value,
                    self.memory,
                )
            }) {
                Ok(_) => {}
                Err(EvalError::Uncaught(exception, trail)) => cursor.end_with(context, &exception, &trail)?,
                Err(error) => return Err(error),
            }
        }
        if let Some(End::Exception(exception)) = &cursor.end {
            events.show(View::Uncaught(exception))?;
        }
        Ok(())
    }
}
