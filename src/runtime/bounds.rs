//! How much of a value is printed, and so how much of it printing evaluates.

use crate::base::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// For each list.
    pub elements: usize,
    pub depth: usize,
    /// For the whole value.
    pub parts: usize,
}

impl Bounds {
    pub const USUAL: Bounds = Bounds { elements: 100, depth: 20, parts: limits::PRINTED_PARTS };
    pub const NONE: Bounds = Bounds { elements: usize::MAX, depth: usize::MAX, parts: usize::MAX };

    /// For views that must end even under `--full`, in a value that holds itself.
    pub fn finite(self) -> Bounds {
        Bounds { parts: self.parts.min(Bounds::USUAL.parts), ..self }
    }

    /// Whether a value at `position` is shown or cut. Either takes its share of the parts.
    pub fn admits(&mut self, position: PrintPosition, outline: Outline) -> bool {
        let run = position.run_of(outline);
        let within = match outline {
            Outline::Leaf => true,
            Outline::Record(_) => position.depth < self.depth,
            _ => run < self.elements && (position.spine.is_some() || position.depth < self.depth),
        };
        let admitted = within && (self.parts > 0 || position.spine.is_some() && outline == Outline::Leaf);
        // List cells after the first do not count against `parts`; each element and each `...` costs one.
        let is_free = admitted && run > 0 && outline != Outline::Data(1);
        self.parts = self.parts.saturating_sub(usize::from(!is_free));
        admitted
    }
}

/// The outermost form of a value, with the number of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outline {
    Leaf,
    Pair,
    Record(usize),
    Data(usize),
}

/// Where a part lies within the value being printed.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrintPosition {
    pub depth: usize,
    /// For a list's tail or a constructor's last argument: what it ends, and how many such cells came in a row.
    spine: Option<(Outline, usize)>,
}

impl PrintPosition {
    /// How many cells of the same kind lead up to a value here.
    pub fn run_of(self, outline: Outline) -> usize {
        match (self.spine, outline) {
            (Some((Outline::Pair, run)), Outline::Pair)
            | (Some((Outline::Data(_), run)), Outline::Data(_)) => run,
            _ => 0,
        }
    }

    /// The position of a part of the value here.
    pub fn of_part(self, outline: Outline, index: usize) -> PrintPosition {
        let ends_it = matches!(outline, Outline::Pair if index == 1) || outline == Outline::Data(index + 1);
        match ends_it {
            true => PrintPosition { depth: self.depth, spine: Some((outline, self.run_of(outline) + 1)) },
            false => PrintPosition { depth: self.depth + 1, spine: None },
        }
    }
}
