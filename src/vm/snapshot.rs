//! Copies the registers, to a bounded depth, for `:trace` to show.

use super::Machine;
use super::state::{Env, Frame, Object, Resume, SavedRegisters, Thunk};
use crate::base::{Language, Sugar};
use crate::runtime::{Id, Provenance};
use crate::view::machine::{FrameKind, MachineList, MachineValue, NamedValue, Register, StackFrame};
use crate::view::truncated::Truncated;
use rustc_hash::FxHashSet;

/// The most entries of a register, and of one that a frame has saved.
const ENTRIES: usize = 32;
const SAVED_ENTRIES: usize = 4;
/// The most parts of one record or constructed value.
const FIELDS: usize = 12;

/// A long list shows its first and last elements, since it changes at its ends.
const LEADING_ELEMENTS: usize = 8;
const TRAILING_ELEMENTS: usize = 3;
/// How far a list is followed to find its end.
const LIST_CELLS: usize = 500;

/// The most machine words in an integer that is shown.
const INTEGER_WORDS: usize = 16;

/// How many structures one value may show, and how deeply they may nest.
#[derive(Clone, Copy)]
struct Budget {
    structures: usize,
    depth: usize,
}

const WHOLE: Budget = Budget { structures: 16, depth: 6 };
const BRIEF: Budget = Budget { structures: 1, depth: 1 };

impl Machine {
    pub(super) fn describe(&self, value: Id) -> MachineValue {
        self.describe_within(value, WHOLE)
    }

    pub(super) fn describe_operands(&self) -> Register<MachineValue> {
        let operands = &self.os[self.base..];
        Register::new(operands.iter().rev(), operands.len(), ENTRIES, |operand| self.describe(*operand))
    }

    pub(super) fn describe_environment(&self) -> Register<NamedValue> {
        Register::new(self.bindings(self.e), self.bindings(self.e).count(), ENTRIES, |entry| NamedValue {
            name: entry.name.clone(),
            value: self.describe(entry.value),
        })
    }

    pub(super) fn describe_frames(&self) -> Register<StackFrame> {
        Register::new(self.rs.iter().rev(), self.rs.len(), ENTRIES, |frame| self.describe_frame(frame))
    }

    fn describe_frame(&self, frame: &Frame) -> StackFrame {
        let (kind, saved) = match frame {
            Frame::Call(saved) => (FrameKind::Call { return_to: saved.pc }, Some(saved)),
            Frame::Catch(name, saved) => {
                (FrameKind::Catch { name: name.clone(), handler: saved.pc }, Some(saved))
            }
            Frame::Force(_, Resume::Host, _) => (FrameKind::Print, None),
            Frame::Force(_, _, saved) => (FrameKind::Force { at: saved.pc }, Some(saved)),
            Frame::Apply(args, _) => {
                (FrameKind::Apply { arguments: self.describe_briefly(args.iter()) }, None)
            }
            Frame::Compare(_) => (FrameKind::Compare, None),
        };
        let (operands, e): (&[Id], Env) = match saved {
            Some(&SavedRegisters { base, height, e, .. }) => {
                (self.os.get(base..height).unwrap_or_default(), e)
            }
            None => (&[], None),
        };
        let environment = Truncated::new(self.bindings(e), SAVED_ENTRIES, |entry| NamedValue {
            name: entry.name.clone(),
            value: self.describe_within(entry.value, BRIEF),
        });
        StackFrame { kind, operands: self.describe_briefly(operands.iter().rev()), environment }
    }

    fn describe_briefly<'a>(&self, values: impl Iterator<Item = &'a Id>) -> Truncated<MachineValue> {
        Truncated::new(values, SAVED_ENTRIES, |value| self.describe_within(*value, BRIEF))
    }

    fn describe_within(&self, value: Id, budget: Budget) -> MachineValue {
        Describer { machine: self, structures: budget.structures }.value(value, budget.depth)
    }

    /// The element and the tail of a list's cell.
    fn list_cell(&self, value: Id) -> Option<(Id, Id)> {
        match &self.heap[value] {
            Object::Record { shape, values, .. } if shape.is_pair() => Some((values[0], values[1])),
            Object::Data(constructor, args)
                if self.language == Language::Dpl && &*constructor.name == "Cons" && args.len() == 2 =>
            {
                Some((args[0], args[1]))
            }
            _ => None,
        }
    }

    fn is_empty_list(&self, value: Id) -> bool {
        match &self.heap[value] {
            Object::Record { values, .. } => values.is_empty(),
            Object::Data(constructor, args) => {
                self.language == Language::Dpl && args.is_empty() && &*constructor.name == "Nil"
            }
            _ => false,
        }
    }

    fn character(&self, value: Id) -> Option<char> {
        let Object::Int(code, Provenance::Character) = &self.heap[self.resolve(value)] else { return None };
        char::from_u32(u32::try_from(code).ok()?)
    }
}

struct Describer<'a> {
    machine: &'a Machine,
    /// How many more structures may be shown.
    structures: usize,
}

impl Describer<'_> {
    fn value(&mut self, value: Id, depth: usize) -> MachineValue {
        let machine = self.machine;
        let value = machine.resolve(value);
        let is_sugared = machine.config.sugar == Sugar::On;
        let object = &machine.heap[value];
        if let Object::Record { values: parts, .. }
        | Object::Data(_, parts)
        | Object::Partial { args: parts, .. } = object
            && !parts.is_empty()
        {
            if depth == 0 || self.structures == 0 {
                return MachineValue::Elided;
            }
            self.structures -= 1;
        }
        match object {
            _ if is_sugared && machine.is_empty_list(value) => MachineValue::EmptyList,
            _ if is_sugared && machine.list_cell(value).is_some() => self.list(value, depth - 1),
            Object::Int(value, _) if value.as_sign_words().1.len() > INTEGER_WORDS => MachineValue::HugeInt,
            Object::Int(value, _) => MachineValue::Int(value.clone()),
            Object::Bool(value) => MachineValue::Bool(*value),
            Object::Property(name) => MachineValue::Property(name.clone()),
            Object::PropertyNumber(number) => MachineValue::PropertyNumber {
                number: *number,
                name: machine.code.tables.properties[*number].clone(),
            },
            Object::Closure { at, .. } => MachineValue::Closure { body: at.plus(2) },
            Object::Thunk(Thunk::Delayed { body, .. }) => MachineValue::Thunk { body: Some(*body) },
            Object::Thunk(_) => MachineValue::Thunk { body: None },
            Object::Data(constructor, args) => MachineValue::Data {
                constructor: constructor.name.clone(),
                arguments: self.parts(args, depth),
            },
            Object::Partial { closure, args } => MachineValue::PartialApplication {
                function: Box::new(self.value(*closure, 0)),
                arguments: self.parts(args, depth),
            },
            Object::Record { shape, index, values } => {
                let fields =
                    Truncated::new(shape.properties().iter().zip(values.iter()), FIELDS, |(name, value)| {
                        NamedValue { name: name.clone(), value: self.value(*value, depth - 1) }
                    });
                MachineValue::Record { index: *index, fields }
            }
            Object::Binding { .. } => unreachable!("an environment is no value"),
        }
    }

    fn parts(&mut self, parts: &[Id], depth: usize) -> Truncated<MachineValue> {
        Truncated::new(parts.iter(), FIELDS, |part| self.value(*part, depth - 1))
    }

    fn list(&mut self, first: Id, depth: usize) -> MachineValue {
        let machine = self.machine;
        let mut elements = Vec::new();
        let mut visited = FxHashSet::default();
        let mut rest = first;
        while let Some((element, tail)) = machine.list_cell(rest)
            && elements.len() < LIST_CELLS
            && visited.insert(rest)
        {
            elements.push(element);
            rest = machine.resolve(tail);
        }
        let text: Option<String> = elements.iter().map(|element| machine.character(*element)).collect();
        if let Some(text) = text.filter(|_| machine.is_empty_list(rest)) {
            return MachineValue::Text(text);
        }
        let has_gap = elements.len() > LEADING_ELEMENTS + TRAILING_ELEMENTS + 1;
        if has_gap {
            elements.drain(LEADING_ELEMENTS..elements.len() - TRAILING_ELEMENTS);
        }
        let mut elements: Vec<_> = elements.into_iter().map(|element| self.value(element, depth)).collect();
        if has_gap {
            elements.insert(LEADING_ELEMENTS, MachineValue::Elided);
        }
        let end =
            if machine.list_cell(rest).is_some() { MachineValue::Elided } else { self.value(rest, depth) };
        MachineValue::List(MachineList { language: machine.language, elements, end: Box::new(end) })
    }
}
