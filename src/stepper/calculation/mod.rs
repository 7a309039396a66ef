//! `:explain`: the stepper's run, shown once for each call.
//!
//! A call is **open** from when it is entered until its own `if`s, `match`es and `let`s (its **tests**)
//! are done, and is shown folded meanwhile. The run stops to look at three points:
//!
//! | at | what happens |
//! |---|---|
//! | a value for the innermost open call | the call is closed, and gets its line |
//! | a new call, while that one is not testing | the same |
//! | a new call in an argument that a test forces | nothing: its line will show it where it stands |
//! | any other new call in a test | it is worked on indented lines, until it has a value |
//! | the end of the outermost `let`s | a line for their body |
//! | an exception | a line where it is thrown, and one where it is caught |
//!
//! All other reductions are silent, and show in the next line.

mod lines;
mod open_call;
mod reductions;

pub use open_call::OpenCall;

use super::Stepper;
use super::printing::Printing;
use super::reduction::{Reduction, Watched};
use super::state::{Control, Frame, Redex};
use crate::base::Name;
use crate::core::Prefix;
use crate::runtime::{Abort, Context, EvalError, Evaluator, Handle, Id};
use crate::view::calculation::{Reason, Reductions};
use crate::view::heap::HeapGraph;
use crate::view::steps::{Rule, Step, Steps};
use lines::{Change, Lines};
use reductions::Recording;

pub struct Calculation<'a> {
    stepper: Stepper,
    watched: Watched<'a>,
    control: Control,
    printing: Printing,
    /// The open calls, innermost last.
    calls: Vec<OpenCall>,
    /// The height of the stack at each call of a test that is being worked, innermost last.
    tests: Vec<usize>,
    /// The height of the stack at a handler that has no line yet.
    handler: Option<usize>,
    /// What best describes the reductions since the last line.
    silent: Option<Reason>,
    reductions: usize,
    /// For each step, the outermost such call that it begins.
    unfinished: Vec<UnfinishedCall>,
    lines: Lines<'a>,
    recording: Option<Recording>,
    has_ended: bool,
}

/// A call that has no value yet, for stepping over it.
struct UnfinishedCall {
    height: usize,
    /// The first step that shows work on it.
    step: usize,
}

impl<'a> Calculation<'a> {
    /// With `only`, the lines of other functions are left out.
    pub fn new(context: Context, watched: Watched<'a>, only: Option<&'a [Name]>) -> Calculation<'a> {
        let mut calculation = Calculation {
            stepper: Stepper::new(watched.config),
            watched,
            control: watched.start(context),
            printing: Printing::new(watched.bounds),
            calls: Vec::new(),
            tests: Vec::new(),
            handler: None,
            silent: None,
            reductions: 0,
            unfinished: Vec::new(),
            lines: Lines::new(context.program, watched, only),
            recording: None,
            has_ended: false,
        };
        calculation.write_start(context);
        calculation
    }

    /// The height of the stack below the term that is being worked.
    fn base(&self) -> usize {
        self.tests.last().copied().unwrap_or(0)
    }

    /// The innermost open call in the term that is being worked.
    fn open_call(&self) -> Option<&OpenCall> {
        self.calls.last().filter(|call| call.height >= self.base())
    }

    /// Whether the control is outside all folded calls, or in their arguments.
    fn is_in_view(&self) -> bool {
        self.open_call().is_none_or(|call| call.forced_argument(&self.stepper, &self.stepper.stack).is_some())
    }

    /// Runs to the next redex or awaited value, and deals with it.
    fn run(&mut self, context: Context) -> Result<(), Abort> {
        let call_height = self.calls.last().map(|call| call.height);
        let awaited = self.base().max(call_height.max(self.handler).unwrap_or(0));
        self.stepper.floor = self.stepper.stack.len();
        self.control = self.stepper.focus_above(context, self.control.clone(), awaited)?;
        self.finish_calls_above(self.stepper.floor + 1);
        match &self.control {
            Control::Return(value) => self.returned(context, *value),
            Control::Redex(redex) => self.reduce(context, redex.clone())?,
            _ => unreachable!("an uncaught exception ends the calculation"),
        }
        Ok(())
    }

    /// Notes that each call at this height of the stack or above has its value.
    fn finish_calls_above(&mut self, height: usize) {
        while self.unfinished.pop_if(|call| call.height >= height).is_some() {}
    }

    fn returned(&mut self, context: Context, value: Id) {
        let height = self.stepper.stack.len();
        self.finish_calls_above(height);
        self.show_handler(context);
        if self.open_call().is_some_and(|call| call.height == height) {
            self.close_call(context, None, height);
        }
        if self.tests.last() == Some(&height) {
            self.write_value(context);
            self.tests.pop();
        } else if height == 0 {
            match self.printing.next_part(&mut self.stepper, value) {
                Some(next) => self.control = next,
                None => {
                    self.write_value(context);
                    self.has_ended = true;
                }
            }
        }
    }

    fn reduce(&mut self, context: Context, redex: Redex) -> Result<(), Abort> {
        let call = OpenCall::begun_by(&redex, &mut self.stepper);
        if call.is_some() {
            self.before_call(context);
        } else if let Redex::Throw(_) = redex {
            self.before_throw(context);
        }
        if self.has_ended {
            return Ok(());
        }
        let is_test = match &redex {
            Redex::Operation(operation) => open_call::is_test(operation.kind()),
            other => matches!(other, Redex::Match(_)),
        };
        let recorded = self.record_redex(context);
        let contraction = self.stepper.contract(context.program, redex)?;
        // The operation that fails is shown before it becomes a `throw`.
        if matches!(contraction.rule, Rule::Fail(_)) && !is_test {
            self.show_result(context);
        }
        self.reductions += 1;
        self.control = contraction.next;
        if let Some(recorded) = recorded {
            self.record_result(context, recorded, &contraction.rule);
        }
        self.note_silent(&contraction.rule);
        if let Some(call) = call {
            self.open(call);
        } else if let Rule::Catch | Rule::Throw = contraction.rule {
            self.after_unwinding(context);
        } else if let Rule::Bind(_) = contraction.rule {
            self.after_let(context);
        }
        Ok(())
    }

    /// A program that starts with its definitions gets a line for what is left after them.
    fn after_let(&mut self, context: Context) {
        let is_outermost = self.stepper.stack.is_empty() && self.calls.is_empty() && self.handler.is_none();
        if is_outermost
            && matches!(&self.control, Control::Evaluate(body) if !open_call::is_test(&body.expr.kind))
        {
            self.write(context, Reason::Let, Change { height: 0, top: 0 });
        }
    }

    fn note_silent(&mut self, rule: &Rule) {
        self.silent = Some(match (rule, &self.silent) {
            (Rule::Fail(_) | Rule::Throw, _) => Reason::Rule(rule.clone()),
            (Rule::Infix(_) | Rule::Prefix(Prefix::Minus | Prefix::Tilde | Prefix::Not), _)
            | (_, Some(Reason::Arithmetic)) => Reason::Arithmetic,
            _ => Reason::Rule(rule.clone()),
        });
    }

    fn open(&mut self, call: OpenCall) {
        for step in self.lines.next_steps() {
            if self.unfinished.last().is_none_or(|last| last.step < step) {
                self.unfinished.push(UnfinishedCall { height: call.height, step });
            }
        }
        self.calls.push(call);
    }

    fn before_call(&mut self, context: Context) {
        self.show_result(context);
        if !self.is_in_view() {
            self.tests.push(self.stepper.stack.len());
            self.write_test(context);
        }
    }

    /// Gives its line to a handler, or to a call that has chosen its result.
    fn show_result(&mut self, context: Context) {
        self.show_handler(context);
        if self.open_call().is_some_and(|call| !call.is_testing(&self.stepper.stack)) {
            self.close_call(context, None, self.stepper.stack.len());
        }
    }

    fn show_handler(&mut self, context: Context) {
        if let Some(height) = self.handler.take() {
            self.write(context, Reason::Rule(Rule::Catch), Change { height, top: self.stepper.stack.len() });
        }
    }

    /// Writes the line of the innermost open call, without the frames from `top` up.
    fn close_call(&mut self, context: Context, reason: Option<Reason>, top: usize) {
        let call = self.calls.pop().expect("a call is open");
        self.write_call(context, &call, reason, Change { height: call.height, top });
    }

    fn before_throw(&mut self, context: Context) {
        let fault = self.silent.clone().filter(|reason| matches!(reason, Reason::Rule(Rule::Fail(_))));
        self.show_handler(context);
        let stack = &self.stepper.stack;
        let top = stack.len();
        match self.open_call() {
            Some(call) if !call.is_testing(stack) => self.close_call(context, fault, top),
            Some(call) if !self.is_in_view() => {
                // A test that throws makes the whole call throw.
                if !stack[call.height..].iter().any(|frame| matches!(frame, Frame::Try(_))) {
                    self.close_call(context, fault, call.height);
                }
            }
            _ => {
                if let Some(reason) = self.silent.clone() {
                    self.write(context, reason, Change { height: top, top });
                }
            }
        }
    }

    fn after_unwinding(&mut self, context: Context) {
        let height = self.stepper.stack.len();
        self.finish_calls_above(height + 1);
        if matches!(self.control, Control::Uncaught(..)) {
            self.calls.clear();
            self.tests.clear();
            self.write_value(context);
            self.has_ended = true;
            return;
        }
        while self.calls.pop_if(|call| call.height > height).is_some() {}
        while self.tests.pop_if(|base| *base > height).is_some() {}
        if self.is_in_view() {
            self.handler = Some(height);
        }
    }
}

impl Steps for Calculation<'_> {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        while !self.lines.advance(self.has_ended) {
            match &self.control {
                _ if !self.has_ended => self.run(context).map_err(|abort| self.stepper.aborted(abort))?,
                Control::Uncaught(thrown, places) => {
                    return Err(self.stepper.uncaught(thrown, places.clone()));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn current(&mut self, _: Context) -> Step {
        Step::Calculation(self.lines.current().clone())
    }

    fn depth(&self) -> usize {
        self.stepper.stack.len()
    }

    fn floor(&self) -> usize {
        self.stepper.floor
    }

    fn is_working_on(&self, step: usize, _: usize) -> bool {
        let first = self.unfinished.partition_point(|call| call.step < step);
        self.unfinished.get(first).is_some_and(|call| call.step == step)
    }

    fn reductions_inside(&self, context: Context, most: usize) -> Result<Reductions, EvalError> {
        Ok(self.replay(context, self.lines.current().reductions.clone(), most)?)
    }

    /// The stepper has run ahead to write the next lines, so another repeats the reductions up to this one.
    fn heap(&mut self, context: Context) -> Result<Vec<HeapGraph>, EvalError> {
        let mut reduction = Reduction::new(context, self.watched)?;
        for _ in 0..self.lines.current().reductions.end {
            match reduction.advance(context) {
                Ok(true) => {}
                Ok(false) | Err(EvalError::Uncaught(..)) => break,
                Err(error) => return Err(error),
            }
        }
        reduction.current(context);
        reduction.heap(context)
    }

    fn result(&mut self) -> Option<Handle> {
        self.printing.root().filter(|_| self.lines.lacks_result()).cloned()
    }

    fn evaluator(&mut self) -> &mut dyn Evaluator {
        &mut self.stepper
    }
}
