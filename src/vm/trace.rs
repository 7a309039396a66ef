//! `:trace`: the state before each instruction.

use super::instruction::Instruction;
use super::listing::disassemble;
use super::state::{Frame, Object, Thunk};
use super::{Machine, RunState, translate};
use crate::core::Expr;
use crate::runtime::{Abort, Context, EvalConfig, EvalError, Evaluator, Handle, Id};
use crate::view::machine::{MachineState, MachineValue, NamedValue, StackFrame};
use crate::view::steps::{Step, Steps};
use crate::view::truncated::Truncated;

/// The most entries shown of a stack, an environment or a structure.
const ENTRIES: usize = 8;

/// The most machine words in an integer that is shown.
const INTEGER_WORDS: usize = 16;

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

impl Machine {
    fn snapshot(&self) -> MachineState {
        let operands = self.os[self.base..].iter().rev();
        MachineState {
            pc: self.pc,
            instruction: disassemble(&self.code.lines[self.pc.0].instruction),
            operands: Truncated::new(operands, ENTRIES, |operand| self.describe(*operand, 2)),
            environment: Truncated::new(self.bindings(self.e), ENTRIES, |entry| NamedValue {
                name: entry.name.clone(),
                value: self.describe(entry.value, 1),
            }),
            frames: Truncated::new(self.rs.iter().rev(), ENTRIES, |frame| self.describe_frame(frame)),
        }
    }

    /// A value, with its parts down to `depth`.
    fn describe(&self, id: Id, depth: usize) -> MachineValue {
        let parts_depth = depth.saturating_sub(1);
        match &self.heap[self.resolve(id)] {
            Object::Int(value, _) if value.as_sign_words().1.len() > INTEGER_WORDS => MachineValue::HugeInt,
            Object::Int(value, _) => MachineValue::Int(value.clone()),
            Object::Bool(value) => MachineValue::Bool(*value),
            Object::Property(name) => MachineValue::Property(name.clone()),
            Object::Closure { at, .. } => MachineValue::Closure { body: at.plus(2) },
            Object::Thunk(Thunk::Delayed { body, .. }) => MachineValue::Thunk { body: Some(*body) },
            Object::Thunk(_) => MachineValue::Thunk { body: None },
            Object::Data(constructor, args) if depth > 0 || args.is_empty() => MachineValue::Data {
                constructor: constructor.name.clone(),
                arguments: self.describe_all(args, parts_depth),
            },
            Object::Partial { closure, args } if depth > 0 => MachineValue::PartialApplication {
                function: Box::new(self.describe(*closure, parts_depth)),
                arguments: self.describe_all(args, parts_depth),
            },
            Object::Record { shape, index, values } if depth > 0 || index.is_none() && values.is_empty() => {
                let fields =
                    Truncated::new(shape.properties().iter().zip(values.iter()), ENTRIES, |(name, value)| {
                        NamedValue { name: name.clone(), value: self.describe(*value, parts_depth) }
                    });
                MachineValue::Record { index: *index, fields }
            }
            Object::Data(..) | Object::Partial { .. } | Object::Record { .. } => MachineValue::Elided,
            Object::Binding { .. } => unreachable!("an environment is no value"),
        }
    }

    fn describe_all(&self, values: &[Id], depth: usize) -> Truncated<MachineValue> {
        Truncated::new(values.iter(), ENTRIES, |value| self.describe(*value, depth))
    }

    fn describe_frame(&self, frame: &Frame) -> StackFrame {
        match frame {
            Frame::Call(saved) => StackFrame::Call { return_to: saved.pc },
            Frame::Catch(name, saved) => StackFrame::Catch { name: name.clone(), handler: saved.pc },
            Frame::Force(_, _, saved) => StackFrame::Force { at: saved.pc },
            Frame::Apply(args, _) => StackFrame::Apply { arguments: self.describe_all(args, 0) },
            Frame::Compare(_) => StackFrame::Compare,
        }
    }
}

impl Steps for Trace {
    fn advance(&mut self, context: Context) -> Result<bool, EvalError> {
        if self.result.is_none()
            && let RunState::Done(value) = self.machine.step(context)?
        {
            self.result = Some(self.machine.heap.hold(value));
        }
        Ok(self.result.is_none())
    }

    fn current(&mut self, _: Context) -> Step {
        Step::Machine(self.machine.snapshot())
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
