//! A call that is still shown folded, and what the frames above it say about it.

use crate::core::{Kind, Naming};
use crate::runtime::{Handle, Id};
use crate::stepper::Stepper;
use crate::stepper::heap::Object;
use crate::stepper::state::{Frame, Redex};
use rustc_hash::FxHashSet;

/// How far to look for an argument that a test forces. One that is missed is worked on indented lines.
const SEARCHED_FRAMES: usize = 64;
const SEARCHED_OBJECTS: usize = 500;

pub struct OpenCall {
    /// The height of the stack that its result is returned to.
    pub height: usize,
    pub closure: Handle,
    pub args: Vec<Handle>,
}

impl OpenCall {
    /// The call that contracting a redex would begin. A constructor is no function.
    pub fn begun_by(redex: &Redex, stepper: &mut Stepper) -> Option<OpenCall> {
        let Redex::Operation(operation) = redex else { return None };
        let Kind::Apply(..) = operation.kind() else { return None };
        let callable = stepper.callable(operation.operands[0])?;
        let closure = callable.closure;
        let function = &stepper.closure(closure).function;
        if matches!(function.naming, Naming::Constructor(_)) {
            return None;
        }
        let mut args = [callable.args, &operation.operands[1..]].concat();
        // Arguments that are left over wait in a frame of their own.
        let height = stepper.stack.len() + usize::from(args.len() > function.params.len());
        args.truncate(function.params.len());
        let args = args.into_iter().map(|arg| stepper.heap.hold(arg)).collect();
        Some(OpenCall { height, closure: stepper.heap.hold(closure), args })
    }

    /// Whether an `if`, `match` or `let` of its own body is waiting for a value.
    pub fn is_testing(&self, stack: &[Frame]) -> bool {
        let mut own_frames = stack[self.height..].iter().take_while(|frame| forced_cell(frame).is_none());
        own_frames.any(|frame| match frame {
            Frame::Operand(operation) => is_test(operation.kind()),
            Frame::Match(_) | Frame::Letrec(_) => true,
            _ => false,
        })
    }

    /// The index of the frame that forces one of its arguments or a part of one, if there is such a frame.
    pub fn forced_argument(&self, stepper: &Stepper, stack: &[Frame]) -> Option<usize> {
        let mut parts = None;
        for (index, frame) in stack.iter().enumerate().skip(self.height).take(SEARCHED_FRAMES) {
            let Some(cell) = forced_cell(frame) else { continue };
            if self.args.iter().any(|arg| Id::of(arg) == cell)
                || parts.get_or_insert_with(|| self.parts_of_arguments(stepper)).contains(&cell)
            {
                return Some(index);
            }
        }
        None
    }

    fn parts_of_arguments(&self, stepper: &Stepper) -> FxHashSet<Id> {
        let mut found: Vec<Id> = self.args.iter().map(Id::of).collect();
        let mut next = 0;
        while next < found.len() && found.len() < SEARCHED_OBJECTS {
            if let Object::Compound { parts, .. } | Object::Partial { args: parts, .. } =
                &stepper.heap[stepper.resolve(found[next])]
            {
                found.extend(parts.iter().take(SEARCHED_OBJECTS));
            }
            next += 1;
        }
        found.into_iter().collect()
    }
}

pub fn is_test(kind: &Kind) -> bool {
    matches!(kind, Kind::If(_) | Kind::Match(..) | Kind::Let(..))
}

fn forced_cell(frame: &Frame) -> Option<Id> {
    match frame {
        Frame::Update(cell) | Frame::ByName(cell) => Some(*cell),
        _ => None,
    }
}
