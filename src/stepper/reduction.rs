//! One expression reduced step by step, and on into the parts that printing would evaluate.

use super::Stepper;
use super::display::{Readback, StepNames, TopLevel};
use super::heap::ExprInEnv;
use super::printing::Printing;
use super::state::{Control, Frame, Redex};
use crate::base::Sugar;
use crate::core::{GlobalId, Scope};
use crate::runtime::{Abort, Bounds, Context, EvalConfig, EvalError, Evaluator, Handle, Id};
use crate::view::heap::HeapGraph;
use crate::view::steps::{ReductionStep, Rule, Step, Steps};

/// An expression to watch, and how to evaluate and show it.
#[derive(Clone, Copy)]
pub struct Watched<'a> {
    /// The definition that holds the expression.
    pub id: GlobalId,
    pub scope: &'a Scope,
    pub config: EvalConfig,
    pub bounds: Bounds,
}

impl Watched<'_> {
    pub(super) fn start(&self, context: Context) -> Control {
        Control::Evaluate(ExprInEnv::new(&context.program.definition(self.id).expr, None))
    }
}

pub struct Reduction<'a> {
    stepper: Stepper,
    top_level: TopLevel<'a>,
    /// At a redex, or at the end.
    control: Control,
    printing: Printing,
    last_rule: Option<Rule>,
    names: StepNames,
    sugar: Sugar,
}

impl<'a> Reduction<'a> {
    pub fn new(context: Context, watched: Watched<'a>) -> Result<Reduction<'a>, EvalError> {
        let mut reduction = Reduction {
            stepper: Stepper::new(watched.config),
            top_level: TopLevel::new(context.program, watched),
            control: watched.start(context),
            printing: Printing::new(watched.bounds),
            last_rule: None,
            names: StepNames::default(),
            sugar: watched.config.sugar,
        };
        reduction
            .find_redex(context, watched.start(context))
            .map_err(|abort| reduction.stepper.aborted(abort))?;
        Ok(reduction)
    }

    /// Goes on to the next redex, in the result's next part if need be.
    fn find_redex(&mut self, context: Context, mut control: Control) -> Result<(), Abort> {
        loop {
            self.control = self.stepper.focus(context, control)?;
            let Control::Return(value) = self.control else { return Ok(()) };
            match self.printing.next_part(&mut self.stepper, value) {
                Some(next) => control = next,
                None => return Ok(()),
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
            && self.printing.root().is_none();
        let named_cell = self.stepper.cell_named_by_rule(&redex);
        self.stepper.floor = self.stepper.stack.len();
        let contraction =
            self.stepper.contract(context.program, redex).map_err(|abort| self.stepper.aborted(abort))?;
        self.last_rule = Some(self.names.as_shown(contraction.rule, named_cell));
        self.find_redex(context, contraction.next).map_err(|abort| self.stepper.aborted(abort))?;
        if is_last { self.advance(context) } else { Ok(true) }
    }

    fn current(&mut self, context: Context) -> Step {
        let mut readback = Readback::new(&mut self.stepper, context.program, &self.top_level);
        let fragment = readback.state(&self.control, self.printing.root().map(Id::of));
        let (term, bindings) = self.names.name_cells(&mut readback, &fragment);
        Step::Reduction(ReductionStep { rule: self.last_rule.clone(), term, bindings })
    }

    fn heap(&mut self, context: Context) -> Result<Vec<HeapGraph>, EvalError> {
        let Reduction { stepper, control, printing, names, sugar, .. } = self;
        Ok(stepper.picture(context.program, control, printing.root(), names.named_cells(), *sugar))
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
