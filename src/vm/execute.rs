//! The execution rules: an arm for each instruction.
//!
//! Each arm cites the section of the notes that has its rule. "simPL" marks an instruction that
//! those chapters take over from the machine for simPL, and "ours" one that the notes do not have.

use super::instruction::{CodeAddress, Instruction, ValueTest, VariableRef};
use super::state::{Frame, Object, Resume, Thunk};
use super::{Machine, RunState};
use crate::base::Strategy;
use crate::core::{Arithmetic, Program};
use crate::runtime::{Abort, Id};
use std::cmp::Ordering;

pub type Executed = Result<RunState, Abort>;

impl Machine {
    pub(super) fn execute(&mut self, program: &Program) -> Executed {
        use Instruction::*;
        match self.code.lines[self.pc.0].instruction.clone() {
            // LDCI, LDCB (simPL): load a constant.
            Ldci(value, provenance) => self.push(Object::Int(value, provenance)),
            Ldcb(value) => self.push(Object::Bool(value)),
            // LD (simPL): load a variable.
            Ld(name, VariableRef::Local) => {
                let found = self.bindings(self.e).enumerate().find(|(_, entry)| *entry.name == name);
                let (distance, value) = found
                    .map(|(distance, entry)| (distance, entry.value))
                    .expect("the compiler found this name");
                self.heap.spend(distance);
                self.push_id(value)
            }
            // LD of a top-level definition (ours): by value, its code runs first.
            Ld(_, VariableRef::Global(id)) => {
                let value = self.definition(program, id)?;
                match self.heap[self.resolve(value)] {
                    Object::Thunk(_) if self.config.strategy == Strategy::Value => {
                        self.enter_thunk(value, Resume::Reload)
                    }
                    _ => self.push_id(self.resolve(value)),
                }
            }
            // LDF, LDRF (simPL): make a closure.
            Ldf(_) => self.push(Object::Closure { at: self.pc, e: self.e }),
            // CALL, TAILCALL (simPL): enter a function. A tail call pushes no frame.
            Call(count) => self.call(count, Some(self.pc.plus(1))),
            TailCall(count) => self.call(count, None),
            // RTN, DONE (simPL). The DONE of a definition's code returns to what needed it.
            Rtn | Done => self.return_value(),
            // JOFR (simPL): jump on false, relative.
            Jofr(distance) => {
                let condition = self.pop();
                match self.heap[condition] {
                    Object::Bool(true) => self.next(),
                    Object::Bool(false) => self.jump(self.pc.plus(distance)),
                    _ => self.fail(condition),
                }
            }
            // GOTOR (simPL): jump, relative.
            Gotor(distance) => self.jump(self.pc.plus(distance)),
            // The primitive operators (simPL; rePL 10.8.3 for DIV by zero; MOD is ours).
            Plus => self.arithmetic(Arithmetic::Add),
            Minus => self.arithmetic(Arithmetic::Subtract),
            Times => self.arithmetic(Arithmetic::Multiply),
            Div => self.arithmetic(Arithmetic::Divide),
            Mod => self.arithmetic(Arithmetic::Remainder),
            Less => self.order(Ordering::Less),
            Greater => self.order(Ordering::Greater),
            And => self.logic(|a, b| a && b),
            Or => self.logic(|a, b| a || b),
            Not => self.not(),
            Equal => self.equal(),

            // LDPS (rePL 10.8.1): load a property.
            Ldps(property) => self.push(Object::Property(property)),
            // LDCI idp(q) (rePL 10.8.4): load a property's number.
            LdciProperty(number) => self.push(Object::PropertyNumber(number)),
            // RCDS (rePL 10.8.1): build a symbolic record.
            Rcds(count) => self.symbolic_record(count),
            // RCD (rePL 10.8.4): build an indexed record.
            Rcd(count, index) => self.indexed_record(count, index),
            // DOT (rePL 10.8.2, 10.8.4). Without the property, jump to the sequence that throws (10.8.3).
            Dot => {
                let property = self.pop();
                let record = self.pop();
                if let Some(value) = self.field(record, property) {
                    return self.push_id(value);
                }
                let sequence = self.code.throw_sequences.map(|at| at.invalid_record_access);
                self.fail_at(sequence, None, record)
            }
            // HASP (rePL 10.8.2, 10.8.4): test for a property.
            Hasp => {
                let property = self.pop();
                let record = self.pop();
                self.push(Object::Bool(self.field(record, property).is_some()))
            }
            // EMPTY (rePL 10.8.2): test for the empty record.
            Empty => {
                let record = self.pop();
                let is_empty =
                    matches!(&self.heap[record], Object::Record { values, .. } if values.is_empty());
                self.push(Object::Bool(is_empty))
            }

            // TRY x i (rePL 10.8.3), TRY l (dPL 11.8.3): push a catch frame.
            Try(name, distance) => self.push_frame(Frame::Catch(name, self.save(self.pc.plus(distance)))),
            TryLabel(name, handler) => self.push_frame(Frame::Catch(name, self.save(handler))),
            // ENDTRY (rePL 10.8.3): pop the catch frame.
            EndTry => {
                self.rs.pop();
                self.next()
            }
            // ENDTRY l (dPL 11.8.3): pop the catch frame, and jump over the handler.
            EndTryLabel(exit) => {
                self.rs.pop();
                self.jump(exit)
            }
            // THROW (rePL 10.8.3, dPL 11.8.3): pop one frame. `pc` stays until that is a catch frame.
            Throw => {
                if self.cause.is_none() {
                    self.record_cause(self.pc, None, None);
                }
                Ok(self.throw_past_one_frame().unwrap_or(RunState::Running))
            }

            // LDCS (dPL 11.8.1): apply a constructor.
            Ldcs(constructor) => {
                let args = self.pop_many(constructor.arity());
                self.push(Object::Data(constructor, args.into()))
            }
            // SWITCH (dPL 11.8.2): bind a constructor's arguments, and jump by its tag.
            Switch(table) => {
                let subject = self.pop();
                match self.heap[subject].clone() {
                    Object::Data(constructor, args) if constructor.data == table.data => {
                        for (name, arg) in table.names[constructor.index].iter().zip(args.iter()) {
                            self.bind(name, *arg);
                        }
                        self.jump(self.pc.plus(constructor.index + 1))
                    }
                    _ => self.fail(subject),
                }
            }
            // GOTO (dPL 11.8.2): jump to a label.
            Goto(target) => self.jump(target),
            // ENDSC (dPL 11.8.2): end the scope of the latest bindings, and jump.
            EndSc(count, exit) => {
                if let Some(oldest) = self.bindings(self.e).take(count).last() {
                    self.e = oldest.outer;
                }
                self.jump(exit)
            }

            // LDT (ours, after rePL 10.6.2): make a thunk.
            Ldt => self.push(Object::Thunk(Thunk::Delayed { body: self.pc.plus(2), e: self.e })),
            // FORCE (ours, after rePL 10.6.2 and 10.6.3): replace a thunk by its value.
            Force => {
                let operand = self.resolve(self.operand(0));
                if let Object::Thunk(_) = self.heap[operand] {
                    return self.enter_thunk(operand, Resume::Next);
                }
                self.pop();
                self.push_id(operand)
            }
            // LETREC (ours): bind thunks and closures, and give each the environment that has them all.
            Letrec(names) => {
                let values = self.pop_many(names.len());
                for (name, value) in names.iter().zip(&values) {
                    self.bind(name, *value);
                }
                for value in values {
                    if let Object::Thunk(Thunk::Delayed { e, .. }) | Object::Closure { e, .. } =
                        &mut self.heap[value]
                    {
                        *e = self.e;
                    }
                }
                self.next()
            }
            // BIND (ours): move the top operand into the environment.
            Bind(name) => {
                let value = self.pop();
                self.bind(&name, value);
                self.next()
            }
            // IS (ours): test for a literal, or for a data type.
            Is(test) => {
                let value = self.pop();
                let passes = match (test, &self.heap[value]) {
                    (ValueTest::Int(wanted), Object::Int(found, _)) => wanted == *found,
                    (ValueTest::Bool(wanted), Object::Bool(found)) => wanted == *found,
                    (ValueTest::Data(wanted, _), Object::Data(found, _)) => wanted == found.data,
                    _ => false,
                };
                self.push(Object::Bool(passes))
            }
        }
    }

    pub(super) fn jump(&mut self, pc: CodeAddress) -> Executed {
        self.pc = pc;
        Ok(RunState::Running)
    }

    /// Goes on to the next instruction, as each `push` below does too.
    pub(super) fn next(&mut self) -> Executed {
        self.jump(self.pc.plus(1))
    }

    fn push_id(&mut self, value: Id) -> Executed {
        self.os.push(value);
        self.next()
    }

    pub(super) fn push(&mut self, object: Object) -> Executed {
        let value = self.heap.add(object);
        self.push_id(value)
    }

    fn push_frame(&mut self, frame: Frame) -> Executed {
        self.rs.push(frame);
        self.next()
    }
}

#[cfg(test)]
mod tests {
    use super::super::code::CodeLine;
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
            ..EvalConfig::default()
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
