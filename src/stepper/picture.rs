//! The heap as it is at a step.

use super::Stepper;
use super::heap::{CellState, ExprInEnv, Object};
use super::state::{Control, Frame, Redex};
use crate::base::{Name, Sugar};
use crate::core::{Program, free_locals};
use crate::runtime::{Handle, Id};
use crate::view::heap::HeapGraph;

/// More names than this crowd the picture.
const MAX_ROOTS: usize = 8;
/// How many of the innermost frames are searched for variables.
const SEARCHED_FRAMES: usize = 8;

fn code_of_control(control: &Control) -> Option<&ExprInEnv> {
    match control {
        Control::Redex(Redex::Operation(operation)) => Some(&operation.code),
        Control::Redex(Redex::Match(search)) => Some(&search.code),
        Control::Redex(Redex::Equality(equality)) => Some(&equality.code),
        _ => None,
    }
}

fn code_of_frame(frame: &Frame) -> Option<&ExprInEnv> {
    match frame {
        Frame::Operand(operation) => Some(&operation.code),
        Frame::Match(search) => Some(&search.code),
        _ => None,
    }
}

impl Stepper {
    /// The picture starts from the result so far, from the cells that the term shows by a name, and from
    /// the structures that the variables in use hold, which the term shows in place.
    pub(super) fn picture(
        &mut self,
        program: &Program,
        control: &Control,
        result: Option<&Handle>,
        named: Vec<(Name, Id)>,
        sugar: Sugar,
    ) -> Vec<HeapGraph> {
        let mut roots: Vec<(String, Handle)> = Vec::new();
        roots.extend(result.map(|result| ("result".to_owned(), result.clone())));
        for (name, cell) in named {
            let is_defined = self.cell(cell).is_some_and(|cell| cell.label.is_definition());
            if !(is_defined && self.holds_function(cell)) {
                roots.push((name.to_string(), self.heap.hold(cell)));
            }
        }
        let frames = self.stack.iter().rev().take(SEARCHED_FRAMES).filter_map(code_of_frame);
        let running: Vec<ExprInEnv> = code_of_control(control).into_iter().chain(frames).cloned().collect();
        for code in running {
            for variable in self.held_variables(&free_locals(&code.expr, code.consumed), code.env) {
                let object = self.resolve(Id::of(&variable.value));
                let is_structure =
                    matches!(&self.heap[object], Object::Compound { parts, .. } if !parts.is_empty());
                let is_known = roots
                    .iter()
                    .any(|(name, root)| **name == *variable.name || self.resolve(Id::of(root)) == object);
                if is_structure && !is_known {
                    roots.push((variable.name.to_string(), variable.value));
                }
            }
        }
        roots.truncate(MAX_ROOTS);
        let mut parts = Vec::new();
        for group in HeapGraph::new(self, program, roots.clone(), sugar).connected_roots() {
            let group = group.into_iter().map(|index| roots[index].clone()).collect();
            parts.push(HeapGraph::new(self, program, group, sugar));
        }
        parts
    }

    /// The object that a cell stands for. A proxy with no value yet stands for its original.
    pub(super) fn seen_through(&self, mut id: Id) -> Id {
        while let Some(cell) = self.cell(id)
            && let (CellState::Proxy | CellState::Running(None), Some(original)) =
                (&cell.state, cell.original)
        {
            id = original;
        }
        self.resolve(id)
    }

    fn holds_function(&self, cell: Id) -> bool {
        self.callable(self.resolve(cell)).is_some()
    }
}
