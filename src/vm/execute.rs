//! The execution rules: an arm for each.

use super::instruction::{CodeAddress, Instruction, ValueTest, VariableRef};
use super::state::{Frame, Object, Resume, Thunk};
use super::{Machine, RunState};
use crate::base::Strategy;
use crate::core::{Arithmetic, Program, Shape};
use crate::runtime::arithmetic::{self, Undefined};
use crate::runtime::{Abort, Fault, Id};
use std::cmp::Ordering;
use std::rc::Rc;

pub type Executed = Result<RunState, Abort>;

impl Machine {
    pub(super) fn execute(&mut self, program: &Program) -> Executed {
        use Instruction::*;
        match self.code.lines[self.pc.0].instruction.clone() {
            Ldci(value) => self.push(Object::Int(value)),
            Ldcb(value) => self.push(Object::Bool(value)),
            Ld(_, VariableRef::Local(distance)) => {
                let (_, value, _) =
                    self.bindings(self.e).nth(distance).expect("the compiler found this name");
                self.heap.spend(distance);
                self.push_id(value)
            }
            Ld(_, VariableRef::Global(id)) => {
                let value = self.definition(program, id)?;
                match self.heap[self.resolve(value)] {
                    Object::Thunk(_) if self.config.strategy == Strategy::Value => {
                        self.enter_thunk(value, Resume::Reload)
                    }
                    _ => self.push_id(self.resolve(value)),
                }
            }
            Ldf(_) => self.push(Object::Closure { at: self.pc, e: self.e }),
            Call(count) => self.call(count, Some(self.pc.plus(1))),
            TailCall(count) => self.call(count, None),
            Rtn | Done => self.return_value(),
            Jofr(distance) => {
                let condition = self.pop();
                match self.heap[condition] {
                    Object::Bool(holds) => self.jump(self.pc.plus(if holds { 1 } else { distance })),
                    _ => self.fail(condition),
                }
            }
            Gotor(distance) => self.jump(self.pc.plus(distance)),
            Plus => self.arithmetic(Arithmetic::Add),
            Minus => self.arithmetic(Arithmetic::Subtract),
            Times => self.arithmetic(Arithmetic::Multiply),
            Div => self.arithmetic(Arithmetic::Divide),
            Mod => self.arithmetic(Arithmetic::Remainder),
            Less => self.order(Ordering::Less),
            Greater => self.order(Ordering::Greater),
            And => self.logic(|a, b| a && b),
            Or => self.logic(|a, b| a || b),
            Not => {
                self.os.extend_from_within(self.os.len() - 1..);
                self.logic(|a, _| !a)
            }
            Equal => self.equal(),

            Ldps(property) => self.push(Object::Property(property)),
            Rcds(count) => {
                let pairs = self.pop_many(2 * count);
                let name = |id: &Id| {
                    if let Object::Property(name) = &self.heap[*id] {
                        name.clone()
                    } else {
                        unreachable!("LDPS came first")
                    }
                };
                self.record(Shape::new(pairs.iter().step_by(2).map(name)), None, &pairs)
            }
            Rcd(count, index) => {
                let pairs = self.pop_many(2 * count);
                self.record(self.code.tables.shapes[index].clone(), Some(index), &pairs)
            }
            Dot => {
                let (property, record) = (self.pop(), self.pop());
                match (self.field(record, property), self.code.throw_sequences(self.pc)) {
                    (Some(value), _) => self.push_id(value),
                    (None, throw_sequences) => {
                        self.fail_at(throw_sequences.map(|at| at.invalid_record_access), None, record)
                    }
                }
            }
            Hasp => {
                let (property, record) = (self.pop(), self.pop());
                self.push(Object::Bool(self.field(record, property).is_some()))
            }
            Empty => {
                let record = self.pop();
                self.push(Object::Bool(
                    matches!(&self.heap[record], Object::Record { values, .. } if values.is_empty()),
                ))
            }

            Try(name, distance) => self.push_frame(Frame::Catch(name, self.save(self.pc.plus(distance)))),
            TryLabel(name, handler) => self.push_frame(Frame::Catch(name, self.save(handler))),
            EndTry => {
                self.rs.pop();
                self.jump(self.pc.plus(1))
            }
            EndTryLabel(exit) => {
                self.rs.pop();
                self.jump(exit)
            }
            Throw => {
                if self.cause.is_none() {
                    self.record_cause(self.pc, None, None);
                }
                Ok(self.throw_past_one_frame().unwrap_or(RunState::Running))
            }

            Ldcs(constructor) => {
                let args = self.pop_many(constructor.arity());
                self.push(Object::Data(constructor, args.into()))
            }
            Switch(table) => {
                let subject = self.pop();
                match self.heap[subject].clone() {
                    Object::Data(constructor, args) if constructor.data == table.data => {
                        table.names[constructor.index]
                            .iter()
                            .zip(args.iter())
                            .for_each(|(name, arg)| self.bind(name, *arg));
                        self.jump(self.pc.plus(constructor.index + 1))
                    }
                    _ => self.fail(subject),
                }
            }
            Goto(target) => self.jump(target),
            EndSc(count, exit) => {
                self.e = self.bindings(self.e).take(count).last().map_or(self.e, |(.., outer)| outer);
                self.jump(exit)
            }

            Ldt => self.push(Object::Thunk(Thunk::Delayed { body: self.pc.plus(2), e: self.e })),
            Force => {
                let operand = self.os[self.os.len() - 1];
                if let Object::Thunk(_) = self.heap[self.resolve(operand)] {
                    return self.enter_thunk(operand, Resume::Next);
                }
                self.pop();
                self.push_id(self.resolve(operand))
            }
            Letrec(names) => {
                let thunks = self.pop_many(names.len());
                names.iter().zip(&thunks).for_each(|(name, thunk)| self.bind(name, *thunk));
                for thunk in thunks {
                    if let Object::Thunk(Thunk::Delayed { e, .. }) | Object::Closure { e, .. } =
                        &mut self.heap[thunk]
                    {
                        *e = self.e;
                    }
                }
                self.jump(self.pc.plus(1))
            }
            Bind(name) => {
                let value = self.pop();
                self.bind(&name, value);
                self.jump(self.pc.plus(1))
            }
            Is(test) => {
                let value = self.pop();
                self.push(Object::Bool(match (test, &self.heap[value]) {
                    (ValueTest::Int(wanted), Object::Int(found)) => wanted == *found,
                    (ValueTest::Bool(wanted), Object::Bool(found)) => wanted == *found,
                    (ValueTest::Data(wanted, _), Object::Data(found, _)) => wanted == found.data,
                    _ => false,
                }))
            }
        }
    }

    pub(super) fn jump(&mut self, pc: CodeAddress) -> Executed {
        self.pc = pc;
        Ok(RunState::Running)
    }

    fn push_id(&mut self, value: Id) -> Executed {
        self.os.push(value);
        self.jump(self.pc.plus(1))
    }

    fn push(&mut self, object: Object) -> Executed {
        let value = self.heap.add(object);
        self.push_id(value)
    }

    fn push_frame(&mut self, frame: Frame) -> Executed {
        self.rs.push(frame);
        self.jump(self.pc.plus(1))
    }

    fn arithmetic(&mut self, operation: Arithmetic) -> Executed {
        let (right, left) = (self.pop(), self.pop());
        let (result, effort) = match (&self.heap[left], &self.heap[right]) {
            (Object::Int(a), Object::Int(b)) => {
                (arithmetic::calculate(operation, a, b), arithmetic::size(a) / 64)
            }
            (Object::Int(_), _) => return self.fail(right),
            _ => return self.fail(left),
        };
        self.heap.spend(effort);
        match result {
            Ok(value) => self.push(Object::Int(value)),
            Err(Undefined::TooLarge) => Err(Abort::IntegerTooLarge),
            Err(Undefined::DivisionByZero) => self.fail_at(
                self.code.throw_sequences(self.pc).map(|at| at.division_by_zero),
                Some(Fault::DivisionByZero),
                left,
            ),
        }
    }

    fn order(&mut self, wanted: Ordering) -> Executed {
        let (right, left) = (self.pop(), self.pop());
        match (&self.heap[left], &self.heap[right]) {
            (Object::Int(a), Object::Int(b)) => self.push(Object::Bool(a.cmp(b) == wanted)),
            (Object::Int(_), _) => self.fail(right),
            _ => self.fail(left),
        }
    }

    fn logic(&mut self, operation: fn(bool, bool) -> bool) -> Executed {
        let (right, left) = (self.pop(), self.pop());
        match (&self.heap[left], &self.heap[right]) {
            (Object::Bool(a), Object::Bool(b)) => self.push(Object::Bool(operation(*a, *b))),
            (Object::Bool(_), _) => self.fail(right),
            _ => self.fail(left),
        }
    }

    /// Compares the outermost forms. If their parts are to be compared, it runs again for each pair.
    fn equal(&mut self) -> Executed {
        for depth in [1, 0] {
            let operand = self.resolve(self.os[self.os.len() - 1 - depth]);
            if let Object::Thunk(_) = self.heap[operand] {
                return self.enter_thunk(operand, Resume::Again(depth));
            }
        }
        let [right, left] = [self.pop(), self.pop()].map(|operand| self.resolve(operand));
        let mut pending = match self.rs.pop_if(|frame| matches!(frame, Frame::Compare(_))) {
            Some(Frame::Compare(pending)) => pending,
            _ => Vec::new(),
        };
        if let Some(function) = [left, right].into_iter().find(|operand| self.callable(*operand).is_some()) {
            return self.fail(function);
        }
        let (left, right): (&[Id], &[Id]) = match (&self.heap[left], &self.heap[right]) {
            (Object::Int(a), Object::Int(b)) if a == b => (&[], &[]),
            (Object::Bool(a), Object::Bool(b)) if a == b => (&[], &[]),
            (
                Object::Record { shape: a, values: left, .. },
                Object::Record { shape: b, values: right, .. },
            ) if a == b => (left, right),
            (Object::Data(a, left), Object::Data(b, right)) if a.id == b.id => (left, right),
            _ => return self.push(Object::Bool(false)),
        };
        pending.extend(left.iter().zip(right).rev().flat_map(|(left, right)| [*left, *right]));
        if pending.is_empty() {
            return self.push(Object::Bool(true));
        }
        if pending.len() * 16 > self.config.memory {
            return Err(Abort::TooDeep);
        }
        self.os.extend(pending.drain(pending.len() - 2..));
        self.rs.push(Frame::Compare(pending));
        Ok(RunState::Running)
    }

    /// Where a record of `shape` keeps the property that `LDPS` or `LDCI` pushed.
    fn position(&self, shape: &Shape, index: Option<usize>, property: Id) -> Option<usize> {
        match &self.heap[property] {
            Object::Property(name) => shape.position(name),
            Object::Int(number) => self.code.tables.p.get(&(index?, usize::try_from(number).ok()?)).copied(),
            _ => None,
        }
    }

    fn record(&mut self, shape: Rc<Shape>, index: Option<usize>, pairs: &[Id]) -> Executed {
        let mut values = pairs[..shape.properties().len()].to_vec();
        for pair in pairs.chunks(2) {
            values[self.position(&shape, index, pair[0]).expect("the shape has its properties")] = pair[1];
        }
        self.push(Object::Record { shape, index, values: values.into() })
    }

    fn field(&self, record: Id, property: Id) -> Option<Id> {
        let Object::Record { shape, index, values } = &self.heap[record] else { return None };
        Some(values[self.position(shape, *index, property)?])
    }

    /// `TAILCALL` has nowhere to come `back` to.
    fn call(&mut self, count: usize, back: Option<CodeAddress>) -> Executed {
        let (args, function) = (self.pop_many(count), self.pop());
        let made = self.apply(function, args, back, self.pc)?;
        made.map_or_else(|| self.jump(self.pc.plus(1)), Ok)
    }

    /// Enters a function. With too few arguments it only pushes a function of the rest, and gives `None`.
    fn apply(
        &mut self,
        function: Id,
        args: Vec<Id>,
        back: Option<CodeAddress>,
        site: CodeAddress,
    ) -> Result<Option<RunState>, Abort> {
        let Some((closure, held)) = self.callable(function) else {
            self.record_cause(site, None, Some(function));
            return Ok(Some(self.throw_fault()));
        };
        let (mut args, (lambda, body, e)) = ([held, &args].concat(), self.closure(closure));
        self.heap.spend(args.len());
        if args.len() < lambda.params.len() {
            let partial = self.heap.add(Object::Partial { closure, args: args.into() });
            self.os.push(partial);
            return Ok(None);
        }
        self.rs.extend(back.map(|pc| Frame::Call(self.save(pc))));
        let surplus = args.split_off(lambda.params.len());
        self.rs.extend((!surplus.is_empty()).then_some(Frame::Apply(surplus, site)));
        (self.base, self.pc, self.e) = (self.os.len(), body, e);
        lambda.own.iter().for_each(|own| self.bind(own, closure));
        lambda.params.iter().zip(args).for_each(|(param, arg)| self.bind(param, arg));
        Ok(Some(RunState::Running))
    }

    pub(super) fn enter_thunk(&mut self, thunk: Id, resume: Resume) -> Executed {
        match self.heap[thunk].clone() {
            Object::Thunk(Thunk::Delayed { body, e }) => {
                let kept = (self.config.strategy == Strategy::Name).then_some((body, e));
                self.heap[thunk] = Object::Thunk(Thunk::Running(kept));
                self.rs.push(Frame::Force(thunk, resume, self.save(self.pc)));
                (self.base, self.e) = (self.os.len(), e);
                self.jump(body)
            }
            Object::Thunk(Thunk::Thrown(exception, cause)) => {
                self.os.push(exception);
                self.cause = Some((*cause).clone());
                self.record_backtrace();
                Ok(self.unwind())
            }
            _ => Err(Abort::SelfDependent),
        }
    }

    /// `RTN`, and the `DONE` of a program, which returns if the program is a definition's.
    fn return_value(&mut self) -> Executed {
        let value = self.pop();
        match self.rs.pop() {
            None => return Ok(RunState::Done(value)),
            Some(Frame::Call(saved)) => {
                self.restore(saved);
                self.os.push(value);
            }
            Some(Frame::Catch(..) | Frame::Compare(_)) => self.os.push(value),
            Some(Frame::Apply(args, site)) => {
                return Ok(self.apply(value, args, None, site)?.unwrap_or(RunState::Running));
            }
            Some(Frame::Force(thunk, resume, saved)) => {
                self.finish_thunk(thunk, Thunk::Evaluated(value));
                self.restore(saved);
                match resume {
                    Resume::Next => (self.os[saved.height - 1], self.pc) = (value, saved.pc.plus(1)),
                    Resume::Again(depth) => self.os[saved.height - 1 - depth] = value,
                    Resume::Reload => {}
                    Resume::Host => return Ok(RunState::Done(value)),
                }
            }
        }
        Ok(RunState::Running)
    }
}

#[cfg(test)]
mod tests {
    use super::super::instruction::CodeLine;
    use super::*;
    use crate::base::{Language, Records};
    use crate::runtime::{EvalConfig, GcMode};

    /// No program reaches this rule of the notes, since the body of a `try` is never a tail.
    #[test]
    fn rtn_pops_a_catch_frame_and_stays() {
        let config = EvalConfig {
            strategy: Strategy::Value,
            records: Records::Symbolic,
            memory: 1 << 20,
            gc_mode: GcMode::Normal,
        };
        let (mut machine, program) = (Machine::new(config, Language::Repl), Program::new(Language::Repl));
        machine.code.lines.push(CodeLine { instruction: Instruction::Rtn, site: None, comment: None });
        machine.rs = vec![
            Frame::Call(machine.save(CodeAddress(7))),
            Frame::Catch("e".into(), machine.save(CodeAddress(3))),
        ];
        let result = machine.heap.add(Object::Bool(true));
        machine.os.push(result);
        for (pc, frames) in [(0, 1), (7, 0)] {
            assert!(machine.execute(&program).is_ok());
            assert_eq!(
                (&machine.os[..], machine.pc, machine.rs.len()),
                (&[result][..], CodeAddress(pc), frames)
            );
        }
    }
}
