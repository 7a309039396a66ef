//! What the heap's objects are shown as. The rules say when something is made or bound, and cannot
//! read a label. Labels decide which look-ups are steps, and never what a program gives.

use crate::base::{Name, Strategy};
use crate::core::{Expr, GlobalId, Kind, Local, Naming, Prefix};
use crate::runtime::Id;
use crate::stepper::Stepper;
use crate::stepper::heap::{CellState, Object};
use crate::stepper::state::{Frame, Redex};

#[derive(Clone, Default)]
pub struct CompoundLabel {
    /// The record or string that made it, so that it is shown as it was written.
    pub(super) source: Option<Expr>,
}

#[derive(Clone, Default)]
pub struct ClosureLabel {
    /// The cell whose name it is shown by.
    pub(super) defining_cell: Option<Id>,
    /// The first variable that it was bound to.
    pub(super) parameter: Option<Name>,
}

#[derive(Clone, Default)]
pub struct CellLabel {
    /// A field has none until something binds it.
    pub(super) name: Option<Name>,
    pub(super) global: Option<GlobalId>,
    /// Whether it is a definition, or bound by `letrec`.
    pub(super) may_be_recursive: bool,
}

impl ClosureLabel {
    pub fn trace(&self, reached: &mut Vec<Id>) {
        reached.extend(self.defining_cell);
    }
}

impl CellLabel {
    pub fn of_definition(name: &Name, id: GlobalId) -> CellLabel {
        CellLabel { name: Some(name.clone()), global: Some(id), may_be_recursive: true }
    }

    pub fn is_definition(&self) -> bool {
        self.global.is_some()
    }

    pub fn of_letrec_binding(local: &Local) -> CellLabel {
        let name = name_of(local).unwrap_or_else(|| "unused".into());
        CellLabel { name: Some(name), global: None, may_be_recursive: true }
    }

    fn local(name: Option<Name>) -> CellLabel {
        CellLabel { name, ..CellLabel::default() }
    }
}

/// `_` names nothing.
fn name_of(local: &Local) -> Option<Name> {
    (&*local.name != "_").then(|| local.name.clone())
}

impl Stepper {
    pub(in crate::stepper) fn label_compound(&mut self, value: Id, source: &Expr) {
        if let Object::Compound { label, .. } = &mut self.heap[value] {
            label.source = Some(source.clone());
        }
    }

    pub(in crate::stepper) fn label_closure(&mut self, value: Id, defining_cell: Id) {
        if let Object::Closure(closure) = &mut self.heap[value] {
            closure.label.defining_cell = Some(defining_cell);
        }
    }

    /// What to bind a name to: the value, or a cell that holds it. A small value is shown in place
    /// of the name, and a thunk or a structure is shown by it.
    pub(in crate::stepper) fn label_bound_value(&mut self, value: Id, local: &Local) -> Id {
        let is_large = match &mut self.heap[value] {
            Object::Cell(cell) => {
                if cell.label.name.is_none() {
                    cell.label.name = name_of(local);
                }
                false
            }
            Object::Compound { parts, label, .. } => {
                let is_literal = label.source.as_ref().is_some_and(|source| source.is_literal());
                !parts.is_empty() && !is_literal
            }
            Object::Partial { .. } => true,
            Object::Closure(closure) => {
                if closure.label.parameter.is_none() {
                    closure.label.parameter = name_of(local);
                }
                false
            }
            _ => false,
        };
        if is_large { self.new_cell(CellState::Done(value), CellLabel::local(name_of(local))) } else { value }
    }

    /// A function that `let` binds is shown by that name, unless it has one. A constructor has.
    pub(in crate::stepper) fn label_let_function(&mut self, value: Id, local: &Local) {
        if let Object::Closure(closure) = &self.heap[value]
            && !matches!(closure.function.naming, Naming::Constructor(_))
            && let Some(name) = name_of(local)
        {
            self.defining_cell(value, name);
        }
    }

    /// What to bind the own name of a `recfun` to: a cell that holds its closure.
    pub(in crate::stepper) fn label_recursive_function(&mut self, closure: Id, own_name: &Local) -> Id {
        self.defining_cell(closure, name_of(own_name).unwrap_or_else(|| "self".into()))
    }

    /// The cell that a closure is shown by. If it has none, one is made with the given name.
    fn defining_cell(&mut self, closure: Id, name: Name) -> Id {
        if let Some(cell) = self.closure(closure).label.defining_cell {
            return cell;
        }
        let cell = self.new_cell(CellState::Done(closure), CellLabel::local(Some(name)));
        self.label_closure(closure, cell);
        cell
    }

    pub(super) fn label_name(&self, cell: Id) -> Option<&Name> {
        self.cell(cell)?.label.name.as_ref()
    }

    /// The name of a cell that `is_looked_up`.
    pub(in crate::stepper) fn cell_name(&self, cell: Id) -> Name {
        self.label_name(cell).expect("only a named cell is looked up").clone()
    }

    pub(in crate::stepper) fn function_name(&self, closure: Id) -> Option<Name> {
        let closure = self.closure(closure);
        let bound_name = closure.label.defining_cell.and_then(|cell| self.label_name(cell));
        bound_name.or(closure.function.name()).cloned()
    }

    /// Every name that the program has for a function, the best first.
    pub(in crate::stepper) fn function_names(&self, closure: Id) -> impl Iterator<Item = &Name> {
        let closure = self.closure(closure);
        let bound_name = closure.label.defining_cell.and_then(|cell| self.label_name(cell));
        [bound_name, closure.function.name(), closure.label.parameter.as_ref()].into_iter().flatten()
    }

    /// The cell whose name is in the words for a redex's rule: the one looked up, or the function called.
    pub(in crate::stepper) fn cell_named_by_rule(&self, redex: &Redex) -> Option<Id> {
        match redex {
            Redex::LookUp(cell) => Some(*cell),
            Redex::Operation(operation) => {
                let callee = self.callable(*operation.operands.first()?)?;
                self.closure(callee.closure).label.defining_cell
            }
            _ => None,
        }
    }

    /// Whether an object is a closure, or the cell that a closure is shown by.
    pub(super) fn is_function_object(&self, id: Id) -> bool {
        match &self.heap[self.resolve(id)] {
            Object::Closure(closure) => self.cell(id).is_none() || closure.label.defining_cell == Some(id),
            _ => false,
        }
    }

    /// Whether taking a cell's content changes the term that is shown, and so is a step.
    pub(in crate::stepper) fn is_looked_up(&self, cell: Id) -> bool {
        self.label_name(cell).is_some() && !self.is_function_object(cell)
    }

    /// A named structure is not copied into the term just to have a part selected or matched.
    pub(in crate::stepper) fn is_inspected_under_its_name(&self, cell: Id) -> bool {
        let Some(Frame::Operand(operation)) = self.stack.last() else { return false };
        let inspects =
            matches!(operation.kind(), Kind::Select(..) | Kind::Match(..) | Kind::Prefix(Prefix::Empty, _));
        let has_parts =
            matches!(&self.heap[self.resolve(cell)], Object::Compound { parts, .. } if !parts.is_empty());
        inspects && has_parts && self.strategy != Strategy::Name
    }
}
