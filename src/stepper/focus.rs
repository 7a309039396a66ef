//! Finds the next redex. Nothing here changes the term that the state stands for, except that a
//! structure whose parts are ready becomes a value.

use super::Stepper;
use super::heap::{ExprInEnv, Object, Tag};
use super::state::{Control, Frame, Letrec, Operation, Redex};
use crate::base::Strategy;
use crate::core::{Infix, Kind, Program, Scoping};
use crate::runtime::{Abort, Context, Fault, Id};

impl Stepper {
    /// Goes on until the control is a redex, or the stack is empty and there is a result.
    pub(super) fn focus(&mut self, context: Context, control: Control) -> Result<Control, Abort> {
        self.focus_above(context, control, 0)
    }

    /// The same, but also stops when a value is returned to a stack of this height.
    pub(super) fn focus_above(
        &mut self,
        context: Context,
        mut control: Control,
        height: usize,
    ) -> Result<Control, Abort> {
        loop {
            self.maintain(context, &control)?;
            control = match control {
                Control::Return(_) if self.stack.len() <= height => return Ok(control),
                Control::Redex(_) | Control::Uncaught(..) => return Ok(control),
                control => self.transition(context, control)?,
            };
        }
    }

    /// Makes one transition toward the next redex. A redex or an end stays as it is.
    pub(super) fn transition(&mut self, context: Context, control: Control) -> Result<Control, Abort> {
        match control {
            Control::Evaluate(code) => self.evaluate(context, code),
            Control::Force(id) => self.force_object(id),
            Control::Return(value) => match self.pop() {
                Some(frame) => self.resume(context, frame, value),
                None => Ok(control),
            },
            Control::Redex(_) | Control::Uncaught(..) => Ok(control),
        }
    }

    fn evaluate(&mut self, context: Context, code: ExprInEnv) -> Result<Control, Abort> {
        if let Some(object) = self.immediate(context.program, &code.expr, code.env) {
            return Ok(Control::Force(object));
        }
        match &code.expr.kind {
            // Try (10.4): the body comes first.
            Kind::Try(body, ..) => {
                let body = ExprInEnv::new(body, code.env);
                self.stack.push(Frame::Try(code));
                Ok(Control::Evaluate(body))
            }
            // Letrec by value: the cells exist before any is evaluated.
            Kind::Let(Scoping::Recursive, bindings, _) if self.strategy == Strategy::Value => {
                let (env, cells) = self.bind_recursive(bindings, code.env);
                self.continue_letrec(Letrec { code: ExprInEnv { env, ..code }, cells, next: 0 })
            }
            _ => self.continue_operation(context, Operation::new(code)),
        }
    }

    /// Gives a value to the frame that waited for it.
    fn resume(&mut self, context: Context, frame: Frame, value: Id) -> Result<Control, Abort> {
        match frame {
            Frame::Operand(mut operation) => {
                operation.operands.push(value);
                self.continue_operation(context, operation)
            }
            // These three find the value in the cell that they had evaluated.
            Frame::Letrec(letrec) => self.continue_letrec(letrec),
            Frame::Match(search) => self.continue_match(search),
            Frame::Equality(equality) => self.continue_equality(context, equality),
            Frame::Apply { application, args } => {
                let operands = [&[value], &args[..]].concat();
                let consumed = application.children().count() - operands.len();
                let code = ExprInEnv { expr: application, env: None, consumed };
                Ok(self.application(Operation { code, operands }))
            }
            Frame::Update(cell) => Ok(self.update(cell, value)),
            Frame::Force(cell) => Ok(Control::Force(cell)),
            Frame::Try(_) | Frame::ByName(_) => Ok(Control::Return(value)),
        }
    }

    /// Whether one more operand must be a value before the expression's own rule applies. This is
    /// where pass-by-value (10.6.1, 11.6.1) differs from the lazy strategies (10.6.2, 11.6.2).
    fn needs_operand(&self, operation: &Operation) -> bool {
        let by_value = self.strategy == Strategy::Value;
        let evaluated = operation.operands.len();
        match operation.kind() {
            Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => by_value,
            Kind::Apply(..) => evaluated == 0 || by_value,
            Kind::Let(_, bindings, _) => by_value && evaluated < bindings.len(),
            Kind::Chain(_, links) => match links[operation.code.consumed] {
                (Infix::AndAlso | Infix::OrElse, _) => evaluated == 0,
                _ => evaluated < 2,
            },
            _ => evaluated == 0,
        }
    }

    fn continue_operation(&mut self, context: Context, mut operation: Operation) -> Result<Control, Abort> {
        if self.needs_operand(&operation)
            && let Some(operand) = operation.next_child()
        {
            let operand = ExprInEnv::new(operand, operation.code.env);
            self.stack.push(Frame::Operand(operation));
            return Ok(Control::Evaluate(operand));
        }
        let program = context.program;
        Ok(match operation.kind() {
            Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => {
                Control::Return(self.build(program, operation))
            }
            // Throw (10.5.2): the operand's value is the exception.
            Kind::Throw(_) => {
                self.raise(program, Fault::Throw, operation.operands[0], operation.code.expr.span.clone())
            }
            Kind::Apply(..) => {
                self.delay_other_children(program, &mut operation);
                self.application(operation)
            }
            Kind::Match(..) => self.start_match(operation)?,
            Kind::Chain(_, links)
                if matches!(links[operation.code.consumed], (Infix::Equal | Infix::Unequal, _)) =>
            {
                self.start_equality(context, operation)?
            }
            _ => Control::Redex(Redex::Operation(operation)),
        })
    }

    fn continue_letrec(&mut self, mut letrec: Letrec) -> Result<Control, Abort> {
        while let Some(&cell) = letrec.cells.get(letrec.next) {
            letrec.next += 1;
            if !self.is_evaluated(cell) {
                self.stack.push(Frame::Letrec(letrec));
                return self.evaluate_in_place(cell);
            }
        }
        Ok(Control::Redex(Redex::Letrec(letrec)))
    }

    fn delay_other_children(&mut self, program: &Program, operation: &mut Operation) {
        while let Some(child) = operation.next_child() {
            let delayed = self.delay(program, child, operation.code.env);
            operation.operands.push(delayed);
        }
    }

    /// With too few arguments an application is a value already.
    fn application(&mut self, operation: Operation) -> Control {
        let given = &operation.operands[1..];
        if let Some(callable) = self.callable(operation.operands[0])
            && callable.args.len() + given.len() < self.closure(callable.closure).function.params.len()
        {
            let args = [callable.args, given].concat().into();
            return Control::Return(self.heap.add(Object::Partial { closure: callable.closure, args }));
        }
        Control::Redex(Redex::Operation(operation))
    }

    /// Makes a structure. By name and by need its parts are delayed (10.7, 11.7).
    fn build(&mut self, program: &Program, mut operation: Operation) -> Id {
        let expr = operation.code.expr.clone();
        // `a :: b :: c` is `a :: (b :: c)`, so all after the first item is one thunk.
        if let Kind::List(items, _, spine) = &expr.kind
            && self.strategy != Strategy::Value
            && let [first, _, ..] = &items[operation.code.consumed..]
        {
            let first = self.delay(program, first, operation.code.env);
            let rest = self.thunk(operation.code.rest());
            return self.compound(Tag::of_cell(spine), &[first, rest]);
        }
        self.delay_other_children(program, &mut operation);
        let mut operands = operation.operands;
        match &expr.kind {
            // Data construction (11.5.1).
            Kind::Construct(constructor, _) => self.compound(Tag::Data(constructor.clone()), &operands),
            // Record construction (10.5.1).
            Kind::Record(shape, fields) => {
                let mut parts = operands[..shape.properties().len()].to_vec();
                for (field, value) in fields.iter().zip(operands) {
                    parts[field.position] = value;
                }
                let record = self.compound(Tag::Record(shape.clone()), &parts);
                self.label_compound(record, &expr);
                record
            }
            // `::` abbreviates a pair (10.2).
            Kind::List(_, _, spine) => {
                let mut list = operands.pop().expect("a list has a tail");
                for item in operands.into_iter().rev() {
                    list = self.compound(Tag::of_cell(spine), &[item, list]);
                }
                list
            }
            _ => unreachable!("the expression is a structure"),
        }
    }
}
