//! Finds the next redex. Nothing here changes the term that the state stands for, except that a
//! structure whose parts are ready becomes a value.

use super::heap::{CellState, ExprInEnv, Object, Tag};
use super::{Control, Frame, Redex, Stepper, Thrown, Work};
use crate::base::Strategy;
use crate::core::{Expr, Infix, Kind, Prefix, Program, Scoping, Shape};
use crate::runtime::{Abort, Context, Fault, Id};
use std::rc::Rc;

impl Stepper {
    /// Goes on until the control is a redex, or the stack is empty and there is a result.
    pub(super) fn focus(&mut self, context: Context, mut control: Control) -> Result<Control, Abort> {
        loop {
            self.maintain(context, &control)?;
            control = match control {
                Control::Evaluate(code) => match self.immediate(context.program, &code.expr, code.env) {
                    Some(id) => Control::Use(id),
                    None => self.proceed(context, Work::of(code))?,
                },
                Control::Use(id) => self.use_of(id)?,
                Control::Return(value) => match self.pop() {
                    Some(frame) => self.resume(context, frame, value)?,
                    None => return Ok(control),
                },
                Control::Redex(_) | Control::Uncaught(..) => return Ok(control),
            };
        }
    }

    fn use_of(&mut self, id: Id) -> Result<Control, Abort> {
        let Some(cell) = self.cell(id) else { return Ok(Control::Return(id)) };
        let is_home = matches!(self.heap[self.known(id)], Object::Closure { home, .. } if home == Some(id));
        Ok(match &cell.state {
            CellState::Running(_) => return Err(Abort::SelfDependent),
            _ if self.copied.contains(&id) => return Err(Abort::SelfDependent),
            CellState::Delayed(_) | CellState::Untouched if self.remembers(cell) => {
                self.stack.push(Frame::Use(id));
                self.evaluate_in_place(id)?
            }
            _ if cell.name.is_some() && !is_home => {
                self.look_into(id).unwrap_or(Control::Redex(Redex::LookUp(id)))
            }
            _ => self.content(id),
        })
    }

    /// A named structure is not copied into the term just to have a part selected or matched.
    fn look_into(&mut self, cell: Id) -> Option<Control> {
        let value = self.known(cell);
        let has_parts = matches!(&self.heap[value], Object::Compound { parts, .. } if !parts.is_empty());
        let Some(Frame::Operand(work)) =
            self.stack.last_mut().filter(|_| has_parts && self.strategy != Strategy::Name)
        else {
            return None;
        };
        matches!(work.kind(), Kind::Select(..) | Kind::Match(..) | Kind::Prefix(Prefix::Empty, _)).then(
            || {
                work.alias = Some(cell);
                Control::Return(value)
            },
        )
    }

    /// What a cell holds: its value, its exception, or by name a copy of its expression.
    pub(super) fn content(&mut self, id: Id) -> Control {
        match self.cell_mut(id).state.clone() {
            CellState::Done(value) => Control::Return(value),
            CellState::Thrown(thrown) => Control::Redex(Redex::Throw(thrown)),
            CellState::Delayed(code) => {
                self.copied.insert(id);
                self.stack.push(Frame::Copy(id));
                Control::Evaluate(code)
            }
            CellState::Untouched | CellState::Running(_) => unreachable!("the cell was evaluated first"),
        }
    }

    pub(super) fn evaluate_in_place(&mut self, id: Id) -> Result<Control, Abort> {
        let cell = self.cell_mut(id);
        let (control, source) = match (&cell.state, cell.original) {
            (CellState::Delayed(code), _) => (Control::Evaluate(code.clone()), Some(code.span())),
            (CellState::Untouched, Some(original)) => (Control::Use(original), None),
            (CellState::Running(_), _) => return Err(Abort::SelfDependent),
            _ => return Ok(self.content(id)),
        };
        cell.state = CellState::Running(source);
        self.stack.push(Frame::Update(id));
        Ok(control)
    }

    fn resume(&mut self, context: Context, frame: Frame, value: Id) -> Result<Control, Abort> {
        match frame {
            Frame::Operand(mut work) => {
                work.done.push(value);
                self.proceed(context, work)
            }
            Frame::Again(work) => self.proceed(context, work),
            Frame::Surplus(expr, args) => {
                let done = [&[value], &args[..]].concat();
                let code =
                    ExprInEnv { from: expr.children().count() - done.len(), ..ExprInEnv::new(&expr, None) };
                Ok(self.application(Work { done, ..Work::of(code) }))
            }
            Frame::Update(cell) => {
                let stored =
                    if self.cell_mut(cell).original.is_some() { self.private_copy(value) } else { value };
                self.cell_mut(cell).state = CellState::Done(stored);
                Ok(Control::Return(stored))
            }
            Frame::Use(cell) => Ok(Control::Use(cell)),
            Frame::Copy(_) => Ok(Control::Return(value)),
        }
    }

    /// The next operand that must be a value before the expression's own rule applies.
    fn next_operand<'a>(&self, work: &'a Work) -> Option<&'a Expr> {
        let (by_value, done) = (self.strategy == Strategy::Value, work.done.len());
        let is_needed = match work.kind() {
            Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => by_value,
            Kind::Apply(..) => done == 0 || by_value,
            Kind::Let(scoping, bindings, _) => {
                by_value && *scoping == Scoping::Parallel && done < bindings.len()
            }
            Kind::Chain(_, links) => {
                done == 0 || done == 1 && !matches!(links[work.code.from].0, Infix::AndAlso | Infix::OrElse)
            }
            _ => done == 0,
        };
        work.code.expr.child(work.code.from + done).filter(|_| is_needed)
    }

    pub(super) fn proceed(&mut self, context: Context, mut work: Work) -> Result<Control, Abort> {
        if let Some(operand) = self.next_operand(&work) {
            let code = ExprInEnv::new(operand, work.code.env);
            self.stack.push(Frame::Operand(work));
            return Ok(Control::Evaluate(code));
        }
        let expr = work.code.expr.clone();
        let unevaluated = match &expr.kind {
            Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => {
                return Ok(Control::Return(self.build(context.program, work)));
            }
            Kind::Try(..) => return Ok(Control::Return(work.done[0])),
            Kind::Throw(_) => {
                let (value, place) = (work.done[0], expr.span.clone());
                return Ok(Control::Redex(Redex::Throw(Rc::new(Thrown {
                    value,
                    fault: Fault::Throw,
                    culprit: value,
                    place,
                }))));
            }
            Kind::Apply(..) => {
                self.delay_rest(context.program, &mut work);
                return Ok(self.application(work));
            }
            Kind::Let(Scoping::Recursive, bindings, _) if self.strategy == Strategy::Value => {
                if work.done.is_empty() {
                    (work.code.env, work.done) = self.recursive_cells(bindings, work.code.env);
                    work.unseen = work.done.iter().rev().copied().collect();
                }
                std::iter::from_fn(|| work.unseen.pop()).find(|cell| self.known(*cell) == *cell)
            }
            Kind::Match(_, arms) => self.find_arm(&mut work, arms),
            Kind::Chain(_, links) if matches!(links[work.code.from].0, Infix::Equal | Infix::Unequal) => {
                self.find_difference(context, &mut work)?
            }
            _ => None,
        };
        let Some(cell) = unevaluated else { return Ok(Control::Redex(Redex::Reduce(work))) };
        self.stack.push(Frame::Again(work));
        self.evaluate_in_place(cell)
    }

    /// Delays the children that were not evaluated.
    fn delay_rest(&mut self, program: &Program, work: &mut Work) {
        while let Some(child) = work.code.expr.child(work.code.from + work.done.len()) {
            let delayed = self.delay(program, child, work.code.env);
            work.done.push(delayed);
        }
    }

    /// With too few arguments an application is a value already.
    fn application(&mut self, work: Work) -> Control {
        if let Some((closure, held)) = self.callable(work.done[0])
            && held.len() + work.done.len() - 1 < self.closure(closure).0.params.len()
        {
            let args = [held, &work.done[1..]].concat().into();
            return Control::Return(self.heap.add(Object::Partial { closure, args }));
        }
        Control::Redex(Redex::Reduce(work))
    }

    fn build(&mut self, program: &Program, mut work: Work) -> Id {
        let (expr, pair) = (work.code.expr.clone(), Tag::Record(Shape::pair()));
        if let Kind::List(items, _) = &expr.kind
            && self.strategy != Strategy::Value
            && work.code.from + 1 < items.len()
        {
            let first = self.delay(program, &items[work.code.from], work.code.env);
            let rest = self.thunk(ExprInEnv { from: work.code.from + 1, ..work.code });
            return self.compound(pair, &[first, rest], None);
        }
        self.delay_rest(program, &mut work);
        match &expr.kind {
            Kind::Construct(constructor, _) => {
                self.compound(Tag::Data(constructor.clone()), &work.done, None)
            }
            Kind::Record(shape, fields) => {
                let mut parts = work.done[..shape.properties().len()].to_vec();
                fields.iter().zip(work.done).for_each(|(field, value)| parts[field.position] = value);
                self.compound(Tag::Record(shape.clone()), &parts, Some(&expr))
            }
            _ => work
                .done
                .into_iter()
                .rev()
                .reduce(|rest, first| self.compound(pair.clone(), &[first, rest], None))
                .expect("a list has a tail"),
        }
    }
}
