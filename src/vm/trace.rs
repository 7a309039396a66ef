//! `:trace`: the state before each instruction. Stacks and the environment are written latest first.

use super::instruction::Instruction;
use super::listing::instruction_text;
use super::state::{Frame, Object, Thunk};
use super::{Machine, Status, translate};
use crate::base::{Role, Text, words};
use crate::core::Expr;
use crate::runtime::{Abort, Context, EvalConfig, EvalError, Evaluator, Handle, Id};
use crate::view::machine::MachineState;
use crate::view::steps::{Step, Steps};

/// The most entries shown of a stack, an environment or a structure.
const ENTRIES: usize = 8;

pub struct Trace {
    machine: Machine,
    result: Option<Handle>,
}

impl Trace {
    pub fn new(context: Context, expr: &Expr, config: EvalConfig) -> Result<Trace, Abort> {
        let mut machine = Machine::new(config, context.program.language);
        machine.pc = translate::program(&mut machine.code, context.program, expr, config)?;
        Ok(Trace { machine, result: None })
    }
}

fn joined(entries: impl Iterator<Item = String>, separator: &str) -> String {
    let entries = entries
        .take(ENTRIES + 1)
        .enumerate()
        .map(|(index, entry)| if index == ENTRIES { "...".to_owned() } else { entry });
    entries.collect::<Vec<_>>().join(separator)
}

impl Machine {
    /// A value, with its parts down to `depth`.
    fn describe(&self, id: Id, depth: usize) -> String {
        let part = |id: &Id| self.describe(*id, depth - 1);
        match &self.heap[self.known(id)] {
            Object::Int(value) if value.as_sign_words().1.len() > 16 => "<a huge integer>".to_owned(),
            Object::Int(value) => words::shorten(&value.to_string(), 40),
            Object::Bool(value) => value.to_string(),
            Object::Property(name) => name.to_string(),
            Object::Closure { at, .. } => format!("fun@{}", at.plus(2).0),
            Object::Thunk(Thunk::Delayed { body, .. }) => format!("thunk@{}", body.0),
            Object::Thunk(_) => "thunk".to_owned(),
            Object::Data(constructor, args) if args.is_empty() => constructor.name.to_string(),
            Object::Record { values, index: None, .. } if values.is_empty() => "[]".to_owned(),
            _ if depth == 0 => "...".to_owned(),
            Object::Data(constructor, args) => {
                format!("{}({})", constructor.name, joined(args.iter().map(part), ", "))
            }
            Object::Partial { closure, args } => {
                format!("{}({})", part(closure), joined(args.iter().map(part), ", "))
            }
            Object::Record { index: Some(index), values, .. } => {
                format!("({index}, [{}])", joined(values.iter().map(part), ", "))
            }
            Object::Record { shape, values, .. } => {
                format!(
                    "[{}]",
                    joined(
                        shape
                            .properties()
                            .iter()
                            .zip(values.iter())
                            .map(|(name, value)| format!("{name}:{}", part(value))),
                        ", "
                    )
                )
            }
            Object::Binding { .. } => unreachable!("an environment is no value"),
        }
    }

    fn describe_frame(&self, frame: &Frame) -> String {
        match frame {
            Frame::Call(saved) => format!("return@{}", saved.pc.0),
            Frame::Catch(name, saved) => format!("catch {name}@{}", saved.pc.0),
            Frame::Force(_, _, saved) => format!("force@{}", saved.pc.0),
            Frame::Surplus(args, _) => {
                format!("apply({})", joined(args.iter().map(|arg| self.describe(*arg, 0)), ", "))
            }
            Frame::Compare(_) => "compare".to_owned(),
        }
    }
}

impl Steps for Trace {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        if self.result.is_none()
            && let Status::Done(value) = self.machine.step(context)?
        {
            self.result = Some(self.machine.heap.hold(value));
        }
        Ok(self.result.is_none())
    }

    fn current(&mut self, _: Context) -> Step {
        let machine = &self.machine;
        let os =
            joined(machine.os[machine.base..].iter().rev().map(|value| machine.describe(*value, 2)), ", ");
        let e = joined(
            machine
                .bindings(machine.e)
                .map(|(name, value, _)| format!("{name}={}", machine.describe(value, 1))),
            ", ",
        );
        let rs = joined(machine.rs.iter().rev().map(|frame| machine.describe_frame(frame)), ", ");
        let [os, e, rs] = [format!("<{os}>"), format!("{{{e}}}"), format!("<{rs}>")]
            .map(|text| Text::new(Role::Plain, text));
        let instruction = instruction_text(&machine.code.lines[machine.pc.0].instruction);
        Step::Machine(MachineState {
            registers: [Text::new(Role::Faint, machine.pc.0.to_string()), instruction, os, e, rs],
        })
    }

    fn depth(&self) -> usize {
        match self.machine.code.lines[self.machine.pc.0].instruction {
            Instruction::TailCall(_) => self.machine.rs.len(),
            // Entering a `try` is no call.
            Instruction::Try(..) | Instruction::TryLabel(..) => usize::MAX,
            _ => self.machine.rs.len() + 1,
        }
    }

    fn floor(&self) -> usize {
        self.machine.rs.len()
    }

    fn result(&mut self) -> Option<Handle> {
        self.result.clone()
    }

    fn evaluator(&mut self) -> &mut dyn Evaluator {
        &mut self.machine
    }
}
