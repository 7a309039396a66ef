//! One expression reduced step by step, and on into the parts that printing would evaluate.

use super::display::naming::{self, PreviousNames};
use super::display::readback::Readback;
use super::heap::{ExprInEnv, Object, Tag};
use super::rules::Reason;
use super::{Control, Frame, Redex, Stepper};
use crate::core::{Expr, Scope};
use crate::runtime::{
    Abort, Bounds, Context, EvalConfig, EvalError, Evaluator, Handle, Id, Outline, PrintPosition,
};
use crate::view::steps::{Step, Steps};

pub struct Reduction<'a> {
    stepper: Stepper,
    scope: &'a Scope,
    /// At a redex, or at the end.
    control: Control,
    /// The value, once its outermost form is known, and the parts of it still to evaluate.
    root: Option<Handle>,
    parts: Vec<(Handle, PrintPosition)>,
    bounds: Bounds,
    reason: Option<String>,
    names: PreviousNames,
}

impl<'a> Reduction<'a> {
    pub fn new(
        context: Context,
        scope: &'a Scope,
        expr: &Expr,
        config: EvalConfig,
        bounds: Bounds,
    ) -> Result<Reduction<'a>, EvalError> {
        let (stepper, start) = (Stepper::new(config), || Control::Evaluate(ExprInEnv::new(expr, None)));
        let (root, parts, reason, names) = Default::default();
        let bounds = bounds.finite();
        let mut reduction =
            Reduction { stepper, scope, control: start(), root, parts, bounds, reason, names };
        reduction.settle(context, start()).map_err(|abort| reduction.stepper.aborted(abort))?;
        Ok(reduction)
    }

    /// Goes on to the next redex, in the value's next part if need be.
    fn settle(&mut self, context: Context, mut control: Control) -> Result<(), Abort> {
        loop {
            self.control = self.stepper.focus(context, control)?;
            let Control::Return(mut value) = self.control else { return Ok(()) };
            let position = self.parts.pop().map_or(PrintPosition::default(), |(_, position)| position);
            if self.root.is_none() {
                value = self.stepper.private_copy(value);
                self.root = Some(self.stepper.heap.hold(value));
            }
            if let Object::Compound { tag, parts, .. } = self.stepper.heap[value].clone() {
                let outline = match tag {
                    _ if parts.is_empty() => Outline::Leaf,
                    Tag::Record(shape) if shape.is_pair() => Outline::Pair,
                    Tag::Record(_) => Outline::Record(parts.len()),
                    Tag::Data(_) => Outline::Data(parts.len()),
                };
                if self.bounds.admits(position, outline) {
                    let each = parts.iter().enumerate().rev();
                    self.parts.extend(each.map(|(index, part)| {
                        (self.stepper.heap.hold(*part), position.of_part(outline, index))
                    }));
                }
            } else {
                self.bounds.admits(position, Outline::Leaf);
            }
            let Some((next, _)) = self.parts.last().filter(|_| self.bounds.parts > 0) else { return Ok(()) };
            control = Control::Use(Id::of(next));
        }
    }
}

impl Steps for Reduction<'_> {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        let redex = match &self.control {
            Control::Redex(redex) => redex.clone(),
            Control::Uncaught(thrown, places) => return Err(self.stepper.uncaught(thrown, places.clone())),
            _ => return Ok(false),
        };
        // A `throw` with nothing around it is as far as the term goes.
        let is_last = matches!(redex, Redex::Throw(_))
            && self.stepper.stack.iter().all(|frame| matches!(frame, Frame::Copy(_)))
            && self.root.is_none();
        self.stepper.floor = self.stepper.stack.len();
        let (control, reason) =
            self.stepper.contract(context.program, redex).map_err(|abort| self.stepper.aborted(abort))?;
        self.reason = Some(match reason {
            Reason::LookUp(cell) => {
                let name =
                    self.names.name(cell).or(self.stepper.cell(cell).and_then(|cell| cell.name.as_ref()));
                format!("{reason} {}", name.map_or("", |name| name))
            }
            _ => reason.to_string(),
        });
        self.settle(context, control).map_err(|abort| self.stepper.aborted(abort))?;
        if is_last { self.advance(context) } else { Ok(true) }
    }

    fn current(&mut self, context: Context) -> Step {
        let mut readback = Readback::new(&mut self.stepper, context.program);
        let term = readback.state(&self.control, self.root.as_ref().map(Id::of));
        let (term, bindings) = naming::write(&mut readback, &term, self.scope, &mut self.names);
        Step::Term { term, bindings, reason: self.reason.clone() }
    }

    fn depth(&self) -> usize {
        self.stepper.stack.len()
    }

    fn floor(&self) -> usize {
        self.stepper.floor
    }

    fn result(&mut self) -> Option<Handle> {
        None
    }

    fn evaluator(&mut self) -> &mut dyn Evaluator {
        &mut self.stepper
    }
}
