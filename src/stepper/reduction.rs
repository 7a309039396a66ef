//! One expression reduced step by step, and on into the parts that printing would evaluate.

use super::Stepper;
use super::display::{self, PreviousNames};
use super::heap::{ExprInEnv, Object, Tag};
use super::state::{Control, Frame, Redex};
use crate::core::{Expr, Scope};
use crate::runtime::{
    Abort, Bounds, Context, EvalConfig, EvalError, Evaluator, Handle, Id, Outline, PrintPosition,
};
use crate::view::steps::{ReductionStep, Rule, Step, Steps};

pub struct Reduction<'a> {
    stepper: Stepper,
    scope: &'a Scope,
    /// At a redex, or at the end.
    control: Control,
    /// The result, once its outermost form is known.
    root: Option<Handle>,
    /// The parts of the result still to evaluate, the next one last.
    pending: Vec<PendingPart>,
    bounds: Bounds,
    last_rule: Option<Rule>,
    names: PreviousNames,
}

struct PendingPart {
    value: Handle,
    position: PrintPosition,
}

impl<'a> Reduction<'a> {
    pub fn new(
        context: Context,
        scope: &'a Scope,
        expr: &Expr,
        config: EvalConfig,
        bounds: Bounds,
    ) -> Result<Reduction<'a>, EvalError> {
        let start = || Control::Evaluate(ExprInEnv::new(expr, None));
        let mut reduction = Reduction {
            stepper: Stepper::new(config),
            scope,
            control: start(),
            root: None,
            pending: Vec::new(),
            bounds: bounds.finite(),
            last_rule: None,
            names: PreviousNames::default(),
        };
        reduction.find_redex(context, start()).map_err(|abort| reduction.stepper.aborted(abort))?;
        Ok(reduction)
    }

    /// Goes on to the next redex, in the result's next part if need be.
    fn find_redex(&mut self, context: Context, mut control: Control) -> Result<(), Abort> {
        loop {
            self.control = self.stepper.focus(context, control)?;
            let Control::Return(mut value) = self.control else { return Ok(()) };
            let position = self.pending.pop().map_or(PrintPosition::default(), |part| part.position);
            if self.root.is_none() {
                value = self.stepper.private_copy(value);
                self.root = Some(self.stepper.heap.hold(value));
            }
            self.queue_parts(value, position);
            match self.pending.last() {
                Some(next) if self.bounds.parts > 0 => control = Control::Force(Id::of(&next.value)),
                _ => return Ok(()),
            }
        }
    }

    /// Counts a value against the bounds of printing, and queues its parts if they would be printed.
    fn queue_parts(&mut self, value: Id, position: PrintPosition) {
        let Object::Compound { tag, parts, .. } = self.stepper.heap[value].clone() else {
            self.bounds.admits(position, Outline::Leaf);
            return;
        };
        let outline = match tag {
            _ if parts.is_empty() => Outline::Leaf,
            Tag::Record(shape) if shape.is_pair() => Outline::Pair,
            Tag::Record(_) => Outline::Record(parts.len()),
            Tag::Data(_) => Outline::Data(parts.len()),
        };
        if self.bounds.admits(position, outline) {
            for (index, part) in parts.iter().enumerate().rev() {
                let value = self.stepper.heap.hold(*part);
                self.pending.push(PendingPart { value, position: position.of_part(outline, index) });
            }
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
            && self.stepper.stack.iter().all(|frame| matches!(frame, Frame::ByName(_)))
            && self.root.is_none();
        // The term may show a cell as `x2`, where the rule knows it as `x`.
        let shown_name = match redex {
            Redex::LookUp(cell) => self.names.name(cell).cloned(),
            _ => None,
        };
        self.stepper.floor = self.stepper.stack.len();
        let contraction =
            self.stepper.contract(context.program, redex).map_err(|abort| self.stepper.aborted(abort))?;
        self.last_rule = Some(shown_name.map_or(contraction.rule, Rule::LookUp));
        self.find_redex(context, contraction.next).map_err(|abort| self.stepper.aborted(abort))?;
        if is_last { self.advance(context) } else { Ok(true) }
    }

    fn current(&mut self, context: Context) -> Step {
        let mut readback = display::Readback::new(&mut self.stepper, context.program);
        let fragment = readback.state(&self.control, self.root.as_ref().map(Id::of));
        let (term, bindings) = display::name_cells(&mut readback, &fragment, self.scope, &mut self.names);
        Step::Reduction(ReductionStep { rule: self.last_rule.clone(), term, bindings })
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
