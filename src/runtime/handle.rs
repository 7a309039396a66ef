//! References to an evaluator's values from outside it, which its collector treats as roots.

use std::cell::Cell;
use std::rc::{Rc, Weak};

/// Keeps a value of some evaluator alive, and follows it when it moves.
#[derive(Clone)]
pub struct Handle(Rc<Cell<u64>>);

impl Handle {
    /// The value, in the representation of the evaluator that gave out the handle.
    pub fn bits(&self) -> u64 {
        self.0.get()
    }
}

/// The handles that an evaluator has given out.
#[derive(Default)]
pub struct Handles(Vec<Weak<Cell<u64>>>);

impl Handles {
    pub fn hold(&mut self, bits: u64) -> Handle {
        // Forgets the dropped handles before the vector would grow.
        if self.0.len() == self.0.capacity() {
            self.update(|bits| bits);
            self.0.reserve(self.0.len().max(64));
        }
        let cell = Rc::new(Cell::new(bits));
        self.0.push(Rc::downgrade(&cell));
        Handle(cell)
    }

    /// Replaces the value of each live handle by what `moved` gives, and forgets the dropped ones.
    pub fn update(&mut self, mut moved: impl FnMut(u64) -> u64) {
        self.0.retain(|weak| {
            let Some(cell) = weak.upgrade() else { return false };
            cell.set(moved(cell.get()));
            true
        });
    }
}
