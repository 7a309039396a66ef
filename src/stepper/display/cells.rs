//! The cells that a term reaches, what they hold, and where the bindings of the named ones go.

use super::fragment::{Fragment, Segment};
use super::readback::Readback;
use crate::base::Name;
use crate::runtime::Id;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Cells {
    /// In the order they are first met.
    pub order: Vec<Id>,
    pub uses: FxHashMap<Id, usize>,
    /// What each holds, except for those that are shown by name alone.
    pub contents: FxHashMap<Id, Fragment>,
    /// A cell with no name is written in place.
    pub names: FxHashMap<Id, Name>,
    /// For each `letrec` under evaluation that the term shows, the cells that are bound in it.
    pub letrec_bindings: FxHashMap<usize, Vec<Id>>,
}

impl Cells {
    pub fn count_use(&mut self, cell: Id) {
        let uses = self.uses.entry(cell).or_default();
        if *uses == 0 {
            self.order.push(cell);
        }
        *uses += 1;
    }

    /// Notes that the term shows a `letrec` under evaluation, and gives the cells that it declares.
    pub fn meet_letrec(&mut self, letrec: usize, readback: &Readback) -> Vec<Id> {
        self.letrec_bindings.insert(letrec, readback.letrecs[letrec].clone());
        readback.letrecs[letrec].clone()
    }

    pub fn is_declared_by_letrec(&self, cell: Id) -> bool {
        self.letrec_bindings.values().any(|cells| cells.contains(&cell))
    }

    /// Puts each binding in the innermost `letrec` under evaluation that it depends on, and gives the others.
    pub fn place_bindings(&mut self) -> Vec<Id> {
        let mut letrec_of = FxHashMap::default();
        for (letrec, cells) in &self.letrec_bindings {
            letrec_of.extend(cells.iter().map(|cell| (*cell, *letrec)));
        }
        let declared: FxHashSet<Id> = letrec_of.keys().copied().collect();
        let mut bound = self.order.clone();
        bound.retain(|cell| {
            self.names.contains_key(cell) && self.contents.contains_key(cell) && !declared.contains(cell)
        });
        // Moving one binding can move those that refer to it, so repeat until none moves.
        let mut has_moved = !declared.is_empty();
        while has_moved {
            has_moved = false;
            for cell in &bound {
                if let Some(letrec) = self.innermost_letrec(&self.contents[cell], &letrec_of) {
                    has_moved |= letrec_of.insert(*cell, letrec) != Some(letrec);
                }
            }
        }
        let mut outside = Vec::new();
        for cell in bound {
            match letrec_of.get(&cell) {
                Some(letrec) => self.letrec_bindings.entry(*letrec).or_default().push(cell),
                None => outside.push(cell),
            }
        }
        outside
    }

    /// The innermost `letrec` under evaluation that binds a cell which `content` refers to.
    fn innermost_letrec(&self, content: &Fragment, letrec_of: &FxHashMap<Id, usize>) -> Option<usize> {
        // A `letrec` within the content itself is no reason to move it.
        let mut within = Vec::new();
        let mut around = Vec::new();
        for reference in self.named_references(content) {
            match reference {
                Segment::LetrecBindings(letrec) => within.push(*letrec),
                Segment::Cell { cell, .. } => {
                    around.extend(letrec_of.get(cell).filter(|letrec| !within.contains(letrec)));
                }
                _ => {}
            }
        }
        around.into_iter().min()
    }

    /// The references that a fragment has once its unnamed cells are written in place.
    pub fn named_references<'a>(&'a self, fragment: &'a Fragment) -> Vec<&'a Segment> {
        let mut found = Vec::new();
        let mut pending = fragment.references();
        pending.reverse();
        while let Some(reference) = pending.pop() {
            match reference {
                Segment::Cell { cell, .. } if !self.names.contains_key(cell) => {
                    pending.extend(self.contents[cell].references().into_iter().rev());
                }
                _ => found.push(reference),
            }
        }
        found
    }
}
