//! The parts of a result that printing would evaluate, in its order.

use super::Stepper;
use super::heap::{Object, Tag};
use super::state::Control;
use crate::runtime::{Bounds, Handle, Id, Outline, PrintPosition};

pub struct Printing {
    /// The result, once its outermost form is known.
    root: Option<Handle>,
    /// The parts still to evaluate, the next one last.
    pending: Vec<PendingPart>,
    bounds: Bounds,
}

struct PendingPart {
    value: Handle,
    position: PrintPosition,
}

impl Printing {
    pub fn new(bounds: Bounds) -> Printing {
        Printing { root: None, pending: Vec::new(), bounds: bounds.finite() }
    }

    pub fn root(&self) -> Option<&Handle> {
        self.root.as_ref()
    }

    /// Takes a value that was returned to an empty stack, and gives the control for the next part.
    pub fn next_part(&mut self, stepper: &mut Stepper, mut value: Id) -> Option<Control> {
        let position = self.pending.pop().map_or(PrintPosition::default(), |part| part.position);
        if self.root.is_none() {
            value = stepper.private_copy(value);
            self.root = Some(stepper.heap.hold(value));
        }
        self.queue_parts(stepper, value, position);
        let next = self.pending.last().filter(|_| self.bounds.parts > 0)?;
        Some(Control::Force(Id::of(&next.value)))
    }

    /// Counts a value against the bounds, and queues its parts if they would be printed.
    fn queue_parts(&mut self, stepper: &mut Stepper, value: Id, position: PrintPosition) {
        let Object::Compound { tag, parts, .. } = stepper.heap[value].clone() else {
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
                let value = stepper.heap.hold(*part);
                self.pending.push(PendingPart { value, position: position.of_part(outline, index) });
            }
        }
    }
}
